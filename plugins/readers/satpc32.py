"""Reads SatPC32's Doppler.sqf, in which a user keeps a line for each pair of frequencies.

A pair is one point at the satellite with the user's calibration in it, and not a passband.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tracker.kit import Document, Rejected, TrackerError, clean_name, parse_number, warn
from tracker.kit.hardware import Transmitter

from .records import rejected

# Spreadsheets save it with semicolons or tabs, may quote the cells, and may begin with sep=.
_TREND = re.compile(r"""[a-z][ "]*([,;\t])[ "]*(?:NOR|REV)[ "]*(?:[,;\t]|$)""", re.I | re.M)
_COMMENT = re.compile(r"""[\s"']*(?:[;#]|sep=)""")
_MODES = {"PKT": "FM", "CWN": "CW"}  # These name a radio's data socket and its narrow filter.
_RANGE_KHZ = 14_000, 100_000_000  # Any other number is in the wrong unit.
_BAND_HZ = 10_000_000


def is_sqf(document: Document) -> bool:
    """Return whether a line has NOR or REV after a mode."""
    return bool(_TREND.search(document.head))


def read_sqf(document: Document) -> Iterator[Transmitter | Rejected]:
    """Yield a transmitter for each line. A satellite's first line is the preferred one."""
    separator = Counter(_TREND.findall(document.head)).most_common(1)[0][0]
    seen: set[Transmitter] = set()
    lines_of: Counter[str] = Counter()
    alike: Counter[str] = Counter()
    converted = []
    for number, line in enumerate(document.lines, start=1):
        if _COMMENT.match(line) or not line.strip(f' \t"{separator}'):
            continue
        cells: list[str] = []
        try:
            cells = _cells(line, separator)
            transmitter = _transmitter(cells)
            if any(parse_number(cell or 0, "a converter's offset") for cell in cells[6:8]):
                converted.append(cells[0])
        except TrackerError as error:
            yield rejected(number, cells[0] if cells else None, error)
            continue
        if transmitter not in seen:
            seen.add(transmitter)
            satellite, likeness = cells[0].upper(), _likeness(transmitter)
            lines_of[satellite] += 1
            alike[likeness] += 1
            key = f"satpc32 {alike[likeness]} {likeness}"
            yield replace(transmitter, key=key, preference=lines_of[satellite])
    if converted:
        warn(
            f"{document.name}: the converter offsets of {', '.join(dict.fromkeys(converted))} are "
            "not taken over: set downlink_lo_hz or uplink_lo_hz on the radio that has the converter"
        )


def _cells(line: str, separator: str) -> list[str]:
    if separator != ";":
        line = line.partition(";")[0]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise TrackerError(str(error)) from None
    return [clean_name(cell) or "" for cell in cells]


def _transmitter(cells: Sequence[str]) -> Transmitter:
    if len(cells) < 6 or not cells[0]:
        raise TrackerError("a line needs a name, two frequencies, two modes, and NOR or REV")
    if (trend := cells[5].upper()) not in ("NOR", "REV"):
        hint = ": write decimals with a point" if cells[3].isdecimal() else ""
        raise TrackerError(f"the sixth field must be NOR or REV, not {cells[5]!r}{hint}")
    down_hz, up_hz = _hertz(cells[1], "the downlink"), _hertz(cells[2], "the uplink")
    # The fields of a link that is not there may hold anything.
    mode, uplink_mode = (
        _MODES.get(cell.upper(), cell.upper()) if hz and cell else None
        for hz, cell in ((down_hz, cells[3]), (up_hz, cells[4]))
    )
    return Transmitter(
        clean_name(", ".join(filter(None, cells[8:]))) or mode or uplink_mode or "unnamed",
        downlink_low_hz=down_hz,
        uplink_low_hz=up_hz,
        inverting=trend == "REV" and bool(down_hz and up_hz),
        mode=mode,
        uplink_mode=uplink_mode,
        satellite_name=cells[0],
    )


def _hertz(cell: str, what: str) -> int | None:
    khz = parse_number(cell, what)
    if khz and not _RANGE_KHZ[0] <= khz <= _RANGE_KHZ[1]:
        raise TrackerError(f"{what} {cell} must be in kilohertz, like 145950.5")
    return round(khz * 1000) or None


def _likeness(transmitter: Transmitter) -> str:
    """Describe a line without its exact frequencies, which each calibration rewrites."""
    bands = (
        (hz or 0) // _BAND_HZ for hz in (transmitter.downlink_low_hz, transmitter.uplink_low_hz)
    )
    parts = transmitter.satellite_name, *bands, transmitter.mode, transmitter.name
    return " ".join(map(str, parts)).upper()
