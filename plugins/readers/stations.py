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

_KEYS = {
    "name": ("name", "station", "station_name", "site", "callsign", "title", "id"),
    "lat": ("lat", "latitude", "lat_deg", "latitude_deg"),
    "lon": ("lon", "lng", "long", "longitude", "lon_deg", "longitude_deg"),
    "alt": (
        "alt",
        "altitude",
        "height",
        "elevation",
        "alt_m",
        "altitude_m",
        "height_m",
        "elevation_m",
    ),
    "horizon": ("horizon", "horizon_deg", "min_horizon", "min_elevation", "min_elevation_deg"),
    "locator": ("locator", "qthlocator", "maidenhead", "grid"),
    "timezone": ("timezone", "time_zone", "tz"),
    "turnaround": ("turnaround", "turnaround_s"),
    "refraction": ("refraction",),
}
_OTHER_UNITS = {f"{key}_{unit}" for key in _KEYS["alt"] for unit in ("ft", "feet", "km")}
_TOTALS = ("total", "totals", "grand total")
# A column that sounds like one of these must not be passed over in silence.
_NUMBERS = {
    "altitude": "alt_m",
    "height": "alt_m",
    "horizon": "horizon_deg",
    "elev": "alt_m or horizon_deg",
}


def _station(fields: Mapping[str, Any], decimal_mark: str | None = None) -> Station:
    def get(what: str, default: object = None) -> Any:
        return next((fields[k] for k in _KEYS[what] if fields.get(k) not in (None, "")), default)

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
        return {key.lower(): value for key, value in record.items()}
    match record.get("geometry"):
        case {"type": "Point", "coordinates": [lon, lat, *height]}:
            fields = {"id": record.get("id")} | _flatten(record.get("properties") or {})
            return fields | {"lon": lon, "lat": lat} | ({"alt": height[0]} if height else {})
    raise TrackerError("its geometry is not a point")


def _read_json(document: Document) -> Iterator[Station | Rejected]:
    for result in json_records(document):
        if isinstance(result, Rejected):
            yield result
            continue
        line, record, _ = result
        if not isinstance(features := record.get("features"), list):
            yield _from_json(record, line)
            continue
        for number, feature in enumerate(features, start=1):
            yield _from_json(feature, None, f"feature {number}")


def _from_json(record: object, line: int | None, place: str = "") -> Station | Rejected:
    try:
        return _station(_flatten(record), ".")
    except TrackerError as error:
        return rejected(line, place, error)


def _is_header(columns: Set[str]) -> bool:
    return any(not columns.isdisjoint(_KEYS[what]) for what in ("lat", "locator"))


def _table(document: Document) -> Table | None:
    return find_table(document, _is_header)


def _read_csv(document: Document) -> Iterator[Station | Rejected]:
    table = _table(document)
    assert table
    if other := _OTHER_UNITS.intersection(table.columns):
        raise TrackerError(f"the column {other.pop()} must be in metres, and named alt_m")
    known = {key for keys in _KEYS.values() for key in keys}
    for column in table.columns:
        if column not in known and (like := next((k for k in _NUMBERS if k in column), None)):
            raise TrackerError(f"the column {column} is not understood: name it {_NUMBERS[like]}")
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
