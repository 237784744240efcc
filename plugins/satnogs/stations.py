"""Reads SatNOGS Network's list of its stations."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

from tracker.kit import (
    Document,
    Rejected,
    Station,
    TrackerError,
    clean_name,
    json_records,
    looks_like_json,
    parse_integer,
    parse_number,
)
from tracker.kit.networks import NetworkStation

_HIGHEST_HZ = 1e12


def parse_id(text: str) -> str:
    """Return a station's id in its plain form."""
    if not 0 < (number := parse_integer(text, "a station's id")) < 2**31:
        raise TrackerError(f"{number} is not the id of a SatNOGS station")
    return str(number)


def read_stations(document: Document) -> Iterator[NetworkStation | Rejected]:
    """Yield the stations of /api/stations/. A damaged list is refused whole.

    Half a list would pass for one from which the other stations have been deleted.
    """
    if not looks_like_json(document):
        return
    for result in json_records(document):
        if isinstance(result, Rejected):
            raise TrackerError(f"line {result.line}: {result.reason}")
        line, record, _ = result
        try:
            # A station that is not set up yet has no place, and nothing is wrong with its record.
            if record.get("lat", 0) is not None and record.get("lng", 0) is not None:
                yield _station(record)
        except TrackerError as error:
            yield Rejected(line, f"{clean_name(record.get('name')) or 'a station'}: {error}")


def _station(record: Mapping[str, Any]) -> NetworkStation:
    if missing := [key for key in ("id", "lat", "lng") if record.get(key) is None]:
        raise TrackerError(f"it has no {missing[0]}, as each of SatNOGS's stations has")
    key = parse_id(str(record["id"]))
    lat_deg, lon_deg, alt_m, horizon_deg, peak_deg = (
        parse_number(record.get(name) or 0, name)
        for name in ("lat", "lng", "altitude", "min_horizon", "min_culmination")
    )
    name = clean_name(record.get("name")) or f"satnogs-{key}"
    bands_mhz = _bands_mhz(record.get("antenna") or [])
    return NetworkStation(
        key,
        Station(name, lat_deg, lon_deg, alt_m, horizon_deg),
        bands_mhz=bands_mhz or None,
        min_peak_deg=None if record.get("min_culmination") is None else peak_deg,
        status="offline" if record.get("antenna") == [] else _status(record),
    )


def _bands_mhz(antennas: object) -> tuple[tuple[float, float], ...]:
    """Return the ranges of all antennas, with those that overlap made one."""
    if not (isinstance(antennas, list) and all(isinstance(each, dict) for each in antennas)):
        raise TrackerError("its antenna is not a list of objects")
    ranges_hz = []
    for antenna in antennas:
        low_hz = parse_number(antenna.get("frequency") or 0, "frequency")
        high_hz = parse_number(antenna.get("frequency_max") or low_hz, "frequency_max")
        if not 0 <= low_hz <= high_hz <= _HIGHEST_HZ:
            raise TrackerError(f"an antenna runs from {low_hz:g} to {high_hz:g} Hz")
        ranges_hz.append((low_hz, high_hz))
    joined_hz: list[tuple[float, float]] = []
    for low_hz, high_hz in sorted(ranges_hz):
        if joined_hz and low_hz <= joined_hz[-1][1]:
            joined_hz[-1] = joined_hz[-1][0], max(joined_hz[-1][1], high_hz)
        else:
            joined_hz.append((low_hz, high_hz))
    return tuple((low_hz / 1e6, high_hz / 1e6) for low_hz, high_hz in joined_hz)


def _status(record: Mapping[str, Any]) -> Literal["online", "testing", "offline"]:
    if "is_connected" not in record:  # An older list has only the word.
        word = str(record.get("status", "online")).lower()
        return "online" if word == "online" else "testing" if word == "testing" else "offline"
    if not (record["is_connected"] and record.get("is_available", True)):
        return "offline"
    return "testing" if record.get("testing") else "online"
