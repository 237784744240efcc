"""Reads stations from GeoJSON, CSV, SatNOGS Network's list and .qth files."""

from collections.abc import Iterator, Mapping, Set
from typing import Any

from tracker import hookimpl
from tracker.kit import (
    Document,
    Reader,
    Rejected,
    Station,
    Table,
    TrackerError,
    clean_name,
    find_table,
    json_records,
    locator_centre_deg,
    looks_like_json,
    parse_degrees,
    parse_number,
)

from . import qth
from .records import parse_truth, rejected
from .station_headings import KEYS, HeadingCheck, key_of, require_known_numbers

_TOTALS = ("total", "totals", "grand total")


def _station(given: Mapping[str, Any], decimal_mark: str | None = None) -> Station:
    fields = {key_of(heading): value for heading, value in given.items() if value not in (None, "")}

    def get(what: str, default: object = None) -> Any:
        return next((fields[k] for k in KEYS[what] if k in fields), default)

    name = clean_name(get("name"))
    try:
        if get("lat") is None and get("lon") is None and get("locator"):
            lat_deg, lon_deg = locator_centre_deg(str(get("locator")))
        else:
            lat_deg = parse_degrees(get("lat"), "latitude", "NS")
            lon_deg = parse_degrees(get("lon"), "longitude", "EW")
        return Station(
            name or "",
            lat_deg,
            lon_deg,
            parse_number(str(get("alt", 0)).removesuffix("m"), "altitude", decimal_mark),
            parse_degrees(get("horizon", 0), "horizon"),
            refraction=parse_truth(get("refraction", False), "refraction"),
            timezone=str(get("timezone", "UTC")),
            turnaround_s=parse_number(get("turnaround", 60), "turnaround", decimal_mark),
        )
    except TrackerError as error:
        raise TrackerError(f"{name}: {error}" if name else str(error)) from None


def _flatten(record: object) -> dict[str, Any]:
    """Return the fields of a plain record, or of a GeoJSON feature."""
    if not isinstance(record, dict):
        raise TrackerError("this is not a JSON object")
    if record.get("type") != "Feature":
        return record
    match record.get("geometry"):
        case {"type": "Point", "coordinates": [lon, lat, *height]}:
            fields = {"id": record.get("id")} | _flatten(record.get("properties") or {})
            point = {"lon": lon, "lat": lat}
            # Mapping programs write a height of zero where they know none.
            if height and height[0] != 0:
                point["alt"] = height[0]
            return {k: value for k, value in fields.items() if key_of(k) not in point} | point
    raise TrackerError("its geometry is not a point")


def _read_json(document: Document) -> Iterator[Station | Rejected]:
    headings = HeadingCheck(document.name)
    for result in json_records(document):
        if isinstance(result, Rejected):
            yield result
            continue
        line, record, _ = result
        if not isinstance(features := record.get("features"), list):
            yield _from_json(record, headings, line)
            continue
        for number, feature in enumerate(features, start=1):
            yield _from_json(feature, headings, None, f"feature {number}")


def _from_json(
    record: object, headings: HeadingCheck, line: int | None, place: str = ""
) -> Station | Rejected:
    try:
        fields = _flatten(record)
        headings.check(fields)
        return _station(fields, ".")
    except TrackerError as error:
        return rejected(line, place, error)


def _is_header(columns: Set[str]) -> bool:
    return any(not columns.isdisjoint(KEYS[what]) for what in ("lat", "locator"))


def _table(document: Document) -> Table | None:
    return find_table(document, _is_header)


def _read_csv(document: Document) -> Iterator[Station | Rejected]:
    table = _table(document)
    assert table
    require_known_numbers(table.columns)
    HeadingCheck(document.name).check(table.columns)
    for row in table.rows():
        if isinstance(row, Rejected):
            yield row
            continue
        try:
            station = _station(row[1], table.decimal_mark)
            if station.name.lower().rstrip(":") in _TOTALS:
                raise TrackerError(f"{station.name}: this is a spreadsheet's sum, not a station")
            yield station
        except TrackerError as error:
            yield Rejected(row[0], str(error))


@hookimpl
def register_readers() -> list[Reader]:
    """Offer the readers of stations."""
    return [
        Reader("station-json", "stations", looks_like_json, _read_json),
        Reader("station-csv", "stations", lambda document: bool(_table(document)), _read_csv),
        *qth.READERS,
    ]
