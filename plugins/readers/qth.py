"""Reads the .qth files of Gpredict and of PREDICT, whose longitudes have opposite signs."""

from collections.abc import Iterator
from pathlib import PurePath

from tracker.kit import (
    Document,
    Reader,
    Station,
    TrackerError,
    clean_name,
    key_file_sections,
    parse_degrees,
    parse_number,
)


def _is_gpredict(document: Document) -> bool:
    return any(line.strip().upper() == "[QTH]" for line in document.head.split("\n"))


def _read_gpredict(document: Document) -> Iterator[Station]:
    """Read Gpredict's .qth file. The station takes the file's name, as it does in Gpredict."""
    values = next(
        section.values for section in key_file_sections(document) if section.name.upper() == "QTH"
    )
    file_name = PurePath(document.name).stem
    yield Station(
        clean_name(values.get("DESCRIPTION", file_name) if file_name == "stdin" else file_name)
        or "",
        parse_degrees(values.get("LAT"), "latitude", "NS"),
        parse_degrees(values.get("LON"), "longitude", "EW"),
        parse_number(values.get("ALT", 0), "altitude"),
    )


def _predict_lines(document: Document) -> list[str]:
    lines = map(str.strip, document.head.split("\n"))
    return [line for line in lines if line and not line.startswith("#")]


def _is_predict(document: Document) -> bool:
    lines = _predict_lines(document)
    try:
        return len(lines) == 4 and parse_degrees(lines[1], "latitude", "NS") is not None
    except TrackerError:
        return False


def _read_predict(document: Document) -> Iterator[Station]:
    """Read PREDICT's four lines: callsign, latitude, longitude counted westwards, and metres."""
    callsign, latitude, longitude, altitude = _predict_lines(document)
    lon_deg = parse_degrees(longitude, "longitude", "EW")
    if not {"E", "W"} & {longitude[0].upper(), longitude[-1].upper()}:
        lon_deg = 360 - lon_deg if 180 < lon_deg <= 360 else 0 - lon_deg
    yield Station(
        clean_name(callsign) or "",
        parse_degrees(latitude, "latitude", "NS"),
        round(lon_deg, 12),
        parse_number(altitude.removesuffix("m"), "altitude"),
    )


READERS = [
    Reader("gpredict-qth", "stations", _is_gpredict, _read_gpredict),
    Reader("predict-qth", "stations", _is_predict, _read_predict),
]
