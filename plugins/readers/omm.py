"""Reads OMMs as JSON, CSV, XML and KVN, and SatNOGS DB's TLEs in JSON."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from tracker.kit import (
    Document,
    ElementSet,
    Rejected,
    Table,
    TrackerError,
    clean_name,
    find_table,
    json_records,
    parse_cospar_id,
    parse_integer,
    parse_norad_id,
    parse_number,
    parse_time,
    restore_iso,
)

from .ccsds import Item, Record, has_xml_element, kvn_messages, xml_items
from .cut_short import cut_reason
from .records import SGP4_XP, rejected, require_sgp4_type
from .tle import name_in
from .tle_lines import parse_lines

_KVN = re.compile(r"^[ \t]*(CCSDS_OMM_VERS|MEAN_MOTION)[ \t]*=", re.MULTILINE | re.IGNORECASE)
_FULL_EPOCH = re.compile(r"\d{4}-(\d\d-\d\d|\d{3})[T ]\d\d:\d\d:\d\d|\d{8}T\d{6}", re.IGNORECASE)
_TELLING_KEYS = {"MEAN_MOTION", "EPOCH", "NORAD_CAT_ID", "CCSDS_OMM_VERS", "TLE1"}
_FIRST_SET_WITHIN_RECORDS = 1000
_REQUIRED_VALUES = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP", "SGP/SGP4", "TLE"),
}


def is_xml(document: Document) -> bool:
    """Return whether a document holds OMMs in XML."""
    return has_xml_element(document, "omm")


def is_kvn(document: Document) -> bool:
    """Return whether a document holds OMMs in KVN."""
    return bool(_KVN.search(document.head))


def is_csv(document: Document) -> bool:
    """Return whether a document holds OMMs as a CSV table."""
    return _table(document) is not None


def read_json(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield the element sets of a JSON document, and a `Rejected` for each bad one."""
    return _element_sets(json_records(document), document)


def read_xml(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield the element sets of an XML document, and a `Rejected` for each bad one."""
    records = (found for found in xml_items(document) if not isinstance(found, Item))
    return _element_sets(records, document)


def read_kvn(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield the element sets of a KVN document, and a `Rejected` for each bad one."""
    messages = kvn_messages(document)
    return _element_sets((kvn_record(document, items) for items in messages), document)


def kvn_record(document: Document, items: Sequence[Item]) -> Record | Rejected:
    """Return the record of one OMM in KVN, or a `Rejected` if it is cut short."""
    fields = {item.key: item.value for item in items}
    first, last = items[0].line, items[-1].line
    if reason := cut_reason(document, "OMM", items):
        return rejected(last, fields.get("OBJECT_NAME"), TrackerError(reason))
    return first, fields, "\n".join(document.lines[first - 1 : last])


def read_csv(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield the element sets of a CSV document, and a `Rejected` for each bad one."""
    table = _table(document)
    assert table
    header = document.lines[table.header_line - 1]
    records = (
        row if isinstance(row, Rejected) else (*row, f"{header}\n{document.lines[row[0] - 1]}")
        for row in table.rows()
    )
    return _element_sets(records, document)


def _table(document: Document) -> Table | None:
    return find_table(
        document, lambda columns: len(columns & {"epoch", "mean_motion", "eccentricity"}) > 1
    )


def _element_sets(
    records: Iterable[Record | Rejected], document: Document
) -> Iterator[ElementSet | Rejected]:
    seen_any = False
    for count, record in enumerate(records, start=1):
        if isinstance(record, Rejected):
            yield record
        # A service's error reply is JSON too. It should be quoted, not picked apart.
        elif seen_any := seen_any or not _TELLING_KEYS.isdisjoint(_given(record[1])):
            yield element_set(record, document)
        elif count >= _FIRST_SET_WITHIN_RECORDS:
            return


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {key.upper(): value for key, value in fields.items() if value not in (None, "")}


def element_set(record: Record, document: Document) -> ElementSet | Rejected:
    """Return a record's element set, or a `Rejected` if it is bad."""
    line, given, original = record
    fields = _given(given)
    try:
        if "TLE1" in fields:
            return _from_satnogs(fields, original, document.ignore_checksum)
        return _from_omm(fields, original)
    except TrackerError as error:
        return rejected(line, fields.get("OBJECT_NAME") or fields.get("TLE0"), error)


def _from_satnogs(fields: Mapping[str, Any], original: str, ignore_checksum: bool) -> ElementSet:
    title, line_1, line_2 = (str(fields.get(f"TLE{k}", ""))[:200].strip() for k in range(3))
    elements = parse_lines(line_1, line_2, name_in(title), original, ignore_checksum)
    # A new satellite has a temporary number, and borrows the lines of a catalogued object.
    number = _norad_id(fields)
    return elements if number == elements.norad_id else replace(elements, temporary_id=number)


def _from_omm(fields: Mapping[str, Any], original: str) -> ElementSet:
    """Build an element set from an OMM's keys. Raises TrackerError unless it is for SGP4."""

    def number(key: str, default: float | None = None) -> float:
        # No element reaches a thousand, so a comma is always the decimal mark.
        value = fields.get(key, default)
        return parse_number(value.replace(",", ".") if isinstance(value, str) else value, key)

    def integer(key: str) -> int | None:
        return parse_integer(fields[key], key) if key in fields else None

    theory = str(fields.get("MEAN_ELEMENT_THEORY", "")).upper()
    if "XP" in theory or "BTERM" in fields or "AGOM" in fields:
        raise TrackerError(SGP4_XP)
    require_sgp4_type(integer("EPHEMERIS_TYPE") or 0)
    for key, allowed in _REQUIRED_VALUES.items():
        if str(fields.get(key, allowed[0])).strip().upper() not in allowed:
            raise TrackerError(
                f"{key} is {str(fields[key])[:40]}, but only {allowed[0]} is supported"
            )
    elements = ElementSet(
        norad_id=_norad_id(fields),
        name=clean_name(fields.get("OBJECT_NAME")),
        cospar_id=parse_cospar_id(str(fields.get("OBJECT_ID", ""))),
        original=original,
        epoch=full_time(fields.get("EPOCH")),
        mean_motion_rev_day=number("MEAN_MOTION"),
        eccentricity=number("ECCENTRICITY"),
        inclination_deg=number("INCLINATION"),
        raan_deg=number("RA_OF_ASC_NODE"),
        argp_deg=number("ARG_OF_PERICENTER"),
        mean_anomaly_deg=number("MEAN_ANOMALY"),
        bstar_per_earth_radius=number("BSTAR"),
        mean_motion_dot_rev_day2=number("MEAN_MOTION_DOT", 0),
        mean_motion_ddot_rev_day3=number("MEAN_MOTION_DDOT", 0),
        classification=(clean_name(fields.get("CLASSIFICATION_TYPE")) or "U")[0].upper(),
        element_set_number=integer("ELEMENT_SET_NO"),
        revolution_number=integer("REV_AT_EPOCH"),
    )
    if not (elements.norad_id or elements.name or elements.cospar_id):
        raise TrackerError("NORAD_CAT_ID, OBJECT_ID and OBJECT_NAME are all missing")
    return elements


def _norad_id(fields: Mapping[str, Any]) -> int | None:
    text = str(fields.get("NORAD_CAT_ID", 0)).strip()
    return (
        parse_norad_id(text) if text[:1].isalpha() else parse_integer(text, "NORAD_CAT_ID")
    ) or None


def full_time(value: object, what: str = "EPOCH") -> datetime:
    """Read a time that must have its date and its seconds, as an epoch does."""
    if value is None:
        raise TrackerError(f"{what} is missing")
    text = restore_iso(str(value)[:60].strip().lstrip("'"))
    if not _FULL_EPOCH.match(text):
        # Guessing would be worse: a second lost is 7 km, and day and month may be swapped.
        raise TrackerError(
            f"{what} {text!r} is not a full time like 2026-04-28T13:05:07.123456; "
            "if a spreadsheet rewrote it, import that column as text"
        )
    return parse_time(text.replace(",", "."))
