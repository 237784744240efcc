"""Reads AMSAT's verbose keps, in which each element has a labelled line."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from tracker.kit import (
    Document,
    ElementSet,
    Rejected,
    TrackerError,
    clean_name,
    parse_integer,
    parse_norad_id,
    parse_number,
    warn,
)
from tracker.kit.dynamics import sgp4_record

from .ccsds import Item
from .conventions import BadLineError, required
from .records import rejected
from .tle import is_tle, read_tle
from .tle_lines import midnight

_ELEMENTS = {
    "Inclination": ("inclination_deg", "deg"),
    "RA of node": ("raan_deg", "deg"),
    "Eccentricity": ("eccentricity", ""),
    "Arg of perigee": ("argp_deg", "deg"),
    "Mean anomaly": ("mean_anomaly_deg", "deg"),
    "Mean motion": ("mean_motion_rev_day", "rev/day"),
    "Decay rate": ("mean_motion_dot_rev_day2", "rev/day^2"),
}
_COUNTS = {"Element set": "element_set_number", "Epoch rev": "revolution_number"}
_LABELS = {
    label.lower(): label
    for label in ("Satellite", "Catalog number", "Epoch time", *_ELEMENTS, *_COUNTS, "Checksum")
}
_ANY_LABEL = "|".join(_LABELS).replace(" ", r"[ \t]+")
_LINE = re.compile(rf"[ \t>]*({_ANY_LABEL})[ \t]*:(.*)", re.IGNORECASE)
_TELLING = re.compile(r"^[ \t>]*Epoch[ \t]+time[ \t]*:[ \t]*\d", re.MULTILINE | re.IGNORECASE)
_EPOCH = re.compile(r"(\d\d)(\d{3})[.,](\d+)")
_UNIT = re.compile(r"°|[a-z]{2}\S*", re.IGNORECASE)  # A remark may follow it.
_UNITS = {
    "deg": re.compile(r"°|deg(rees?|s)?", re.IGNORECASE),
    "rev/day": re.compile(r"revs?/day", re.IGNORECASE),
    "rev/day^2": re.compile(r"revs?/day(\^?2|²|/day)", re.IGNORECASE),
}
_LONGEST_LINE = 200
_TRIAL_BSTAR, _TRIAL_MINUTES = 1e-6, 1440.0
_LOWEST_REV_DAY = 6.4  # Below this, the Sun and the Moon change the rate more than drag does.
_MOST_BSTAR = 1.0  # A rate that needs more than this is not from drag.


def is_keps(document: Document) -> bool:
    """Return whether a document has verbose keps."""
    return bool(_TELLING.search(document.head))


def read_keps(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield each set among any other text, TLEs included, and a `Rejected` for each bad one."""
    for fields in _records(document):
        try:
            yield _element_set(fields, document)
        except TrackerError as error:
            first = next(iter(fields.values()))
            line = error.line if isinstance(error, BadLineError) else first.line
            yield rejected(line, first.value if first.key == "Satellite" else None, error)
    if is_tle(document):
        yield from read_tle(document)


def _records(document: Document) -> Iterator[dict[str, Item]]:
    """Yield each set's lines by label. A new set starts at a name, or when a label repeats."""
    fields: dict[str, Item] = {}
    for number, line in enumerate(document.lines, start=1):
        if not (found := _LINE.match(line[:_LONGEST_LINE])):
            continue
        label = _LABELS[" ".join(found[1].lower().split())]
        if label == "Satellite" or label in fields:
            if len(fields) > 1:  # One labelled line alone is part of the prose.
                yield fields
            fields = {}
        fields[label] = Item(number, label, found[2].strip())
    if fields:
        yield fields


def _element_set(fields: Mapping[str, Item], document: Document) -> ElementSet:
    given = {label: item for label, item in fields.items() if item.value}
    last = list(fields.values())[-1]
    if given.keys().isdisjoint(("Decay rate", "Epoch rev", "Checksum")):
        raise BadLineError(last.line, f"the set ends at {last.key}, before Decay rate: cut short?")
    if last.line == len(document.lines):  # With no line break, a number may have lost digits.
        if last.key in _ELEMENTS and not _split_unit(last)[1]:
            raise BadLineError(last.line, f"{last.key} has no unit or line break: cut short?")
        if last.key in _COUNTS:
            warn(f"{document.name}:{last.line}: no line break follows: check that it is not cut")
    if "Checksum" in given and not document.ignore_checksum:
        _check_sum(given)
    if not (epoch := _EPOCH.fullmatch(text := required(given, "Epoch time").value)):
        raise TrackerError(f"Epoch time {text[:40]!r} is not a year and day like 26117.50000000")
    given.setdefault("Decay rate", Item(0, "Decay rate", "0"))
    values: dict[str, Any] = {
        name: _quantity(required(given, label), unit) for label, (name, unit) in _ELEMENTS.items()
    }
    for label in given.keys() & _COUNTS:
        values[_COUNTS[label]] = parse_integer(given[label].value, label)
    if "Catalog number" in given:
        values["norad_id"] = parse_norad_id(given["Catalog number"].value) or None
    if not values.get("norad_id") or "Satellite" in given:
        values["name"] = clean_name(required(given, "Satellite").value)
    elements = ElementSet(
        original="".join(f"{item.key}: {item.value}\n" for item in fields.values()),
        epoch=midnight(epoch[1], epoch[2]) + timedelta(float(f".{epoch[3]}")),
        **values,
    )
    return replace(elements, bstar_per_earth_radius=_bstar_for(elements))


def _split_unit(item: Item) -> tuple[str, str]:
    unit = _UNIT.search(item.value)
    return (item.value[: unit.start()], unit[0]) if unit else (item.value, "")


def _quantity(item: Item, unit: str) -> float:
    number, given_unit = _split_unit(item)
    try:
        if given_unit and (not unit or not _UNITS[unit].fullmatch(given_unit)):
            raise TrackerError(f"{item.key} is in {given_unit[:20]}, not {unit or 'a bare number'}")
        # No element reaches a thousand, so a comma is always the decimal mark.
        return parse_number(number.replace(",", "."), item.key)
    except TrackerError as error:
        raise BadLineError(item.line, error) from None


def _check_sum(fields: Mapping[str, Item]) -> None:
    """Add up the digits of all lines, the name's and the units' too, and 1 for each minus sign."""
    text = "".join(item.value for item in fields.values() if item.key != "Checksum")
    total = sum(int(char) for char in text if char in "0123456789") + text.count("-")
    stated = fields["Checksum"]
    # A plus sign is said to count 2, but in a TLE it counts nothing, so both are accepted.
    if parse_integer(stated.value, "Checksum") not in (total, total + 2 * text.count("+")):
        raise BadLineError(stated.line, f"wrong checksum {stated.value}: its digits give {total}")


def _bstar_for(elements: ElementSet) -> float:
    """Return the BSTAR with which SGP4 decays at the set's rate, which SGP4 itself ignores."""
    if elements.mean_motion_rev_day < _LOWEST_REV_DAY:
        return 0.0
    record = sgp4_record(replace(elements, bstar_per_earth_radius=_TRIAL_BSTAR))
    record.sgp4_tsince(0.0)
    before_rad_min = record.nm
    failed, _, _ = record.sgp4_tsince(_TRIAL_MINUTES)
    # Like a TLE's, the rate is half the derivative of the mean motion.
    rate_rev_day2 = (record.nm - before_rad_min) / _TRIAL_MINUTES * 1440**2 / math.tau / 2
    if failed or not rate_rev_day2 > 0:
        return 0.0
    bstar = _TRIAL_BSTAR * elements.mean_motion_dot_rev_day2 / rate_rev_day2
    return float(bstar) if abs(bstar) < _MOST_BSTAR else 0.0
