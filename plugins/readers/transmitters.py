"""Reads transmitters from SatNOGS DB's list, Gpredict's .trsp files and SatPC32's Doppler.sqf."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any
from unicodedata import normalize

from tracker import hookimpl
from tracker.kit import (
    Document,
    Reader,
    Rejected,
    TrackerError,
    clean_name,
    json_records,
    key_file_sections,
    looks_like_json,
    parse_integer,
    parse_norad_id,
    parse_number,
)
from tracker.kit.hardware import Transmitter

from .records import parse_truth, rejected
from .satpc32 import is_sqf, read_sqf

_SATNOGS_EDGES = ("downlink_low", "downlink_high", "uplink_low", "uplink_high")
_GPREDICT_EDGES = ("DOWN_LOW", "DOWN_HIGH", "UP_LOW", "UP_HIGH")


def _edges_hz(fields: Mapping[str, Any], keys: tuple[str, ...]) -> list[int | None]:
    """Return the low and high edge of each link.

    Both formats write 0 for none, and some lists give an inverted passband high end first.
    """
    edges: list[int | None] = []
    for link in (keys[:2], keys[2:]):
        given = sorted({parse_integer(fields.get(key) or 0, key) for key in link} - {0})
        edges += [*given, None, None][:2]
    return edges


def _truth(fields: Mapping[str, Any], key: str, default: bool) -> bool:
    return default if fields.get(key) is None else parse_truth(fields[key], key)


def _from_satnogs(record: Mapping[str, Any]) -> Transmitter:
    own, follows = (
        parse_norad_id(str(record[key]).removesuffix(".0")) if record.get(key) else None
        for key in ("norad_cat_id", "norad_follow_id")
    )
    if not (own or follows):
        raise TrackerError("norad_cat_id is missing")
    status = normalize("NFKC", clean_name(record.get("status")) or "active")
    return Transmitter(
        clean_name(record.get("description")) or "unnamed",
        *_edges_hz(record, _SATNOGS_EDGES),
        inverting=_truth(record, "invert", False),
        mode=clean_name(record.get("mode")),
        uplink_mode=clean_name(record.get("uplink_mode")),
        baud=parse_number(record.get("baud") or 0, "baud") or None,
        downlink_drift_ppb=parse_number(record.get("downlink_drift") or 0, "downlink_drift"),
        uplink_drift_ppb=parse_number(record.get("uplink_drift") or 0, "uplink_drift"),
        active=_truth(record, "alive", True) and status.casefold().rstrip(".") == "active",
        key=clean_name(record.get("uuid")),
        norad_id=own,
        follows_norad_id=follows,
    )


def _is_satnogs(document: Document) -> bool:
    return looks_like_json(document) and 'link_low"' in document.head


def _read_satnogs(document: Document) -> Iterator[Transmitter | Rejected]:
    for result in json_records(document):
        if isinstance(result, Rejected):
            yield result
            continue
        line, record, _ = result
        try:
            yield _from_satnogs(record)
        except TrackerError as error:
            yield rejected(line, record.get("uuid") or record.get("description"), error)


def _is_gpredict(document: Document) -> bool:
    lines = document.head.upper().split("\n")
    return any(line.partition("=")[0].strip() in _GPREDICT_EDGES for line in lines if "=" in line)


def _read_gpredict(document: Document) -> Iterator[Transmitter | Rejected]:
    try:
        norad_id = parse_norad_id(PurePath(document.name).name.partition(".")[0])
    except TrackerError:
        raise TrackerError("it must be named for its satellite, like 25544.trsp") from None
    seen: Counter[str] = Counter()
    for section in key_file_sections(document):
        name, values = clean_name(section.name) or "unnamed", section.values
        seen[name] += 1
        try:
            yield Transmitter(
                name,
                *_edges_hz(values, _GPREDICT_EDGES),
                inverting=_truth(values, "INVERT", False),
                mode=clean_name(values.get("MODE")),
                baud=parse_number(values.get("BAUD", 0), "BAUD") or None,
                key=f"gpredict {norad_id} {seen[name]} {name}",
                norad_id=norad_id,
            )
        except TrackerError as error:
            yield rejected(section.line, name, error)


@hookimpl
def register_readers() -> list[Reader]:
    """Offer the readers of transmitters."""
    return [
        Reader("satnogs-transmitters", "transmitters", _is_satnogs, _read_satnogs),
        Reader("gpredict-trsp", "transmitters", _is_gpredict, _read_gpredict),
        Reader("satpc32-sqf", "transmitters", is_sqf, read_sqf),
    ]
