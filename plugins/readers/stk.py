"""Reads STK's ephemeris files (.e) of Cartesian positions about the Earth."""

import re
from calendar import month_abbr
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import TypeVar

import numpy as np

from tracker.kit import Document, Ephemeris, Rejected, TrackerError, parse_number, warn
from tracker.kit.frames import to_datetime, utc_to_tai_s

from .ccsds import Item
from .conventions import DAY_S, POSIX_EPOCH_JD, POSIX_EPOCH_MJD, Metadata, naming_line, to_utc_s
from .omm import full_time
from .records import name_of_file, numbered_lines
from .state_rows import ephemeris_of, read_rows, state_in

Meaning = TypeVar("Meaning")

_BEGIN = re.compile(r"^[ \t]*BEGIN[ \t]+Ephemeris[ \t]*$", re.MULTILINE | re.IGNORECASE)
_STAMP = re.compile(r"^[ \t]*stk\.v\.\d", re.MULTILINE | re.IGNORECASE)
_END = re.compile(r"END\s+Ephemeris", re.IGNORECASE)
_OTHER_TABLE = re.compile(r"Covariance|StateErrorTransition", re.IGNORECASE)
_GREGORIAN = re.compile(r"(\d\d?)\s+([A-Za-z]{3})\s+(\d{4})\s+(\d\d?)(:\d\d:\d\d(?:[.,]\d*)?)")
_MONTHS = {name.lower(): number for number, name in enumerate(month_abbr)}

# The numbers in a row after its time. The older names imply a frame.
_LAYOUTS = {
    f"Ephemeris{frame}TimePos{more}": (count, implied)
    for frame, implied in (("", None), ("Eci", "J2000"), ("Ecf", "Fixed"))
    for more, count in (("", 3), ("Vel", 6), ("VelAcc", 9))
}
_FRAMES = {
    "Fixed": "ITRF",
    "ITRF": "ITRF",
    "ICRF": "GCRF",
    "Inertial": "GCRF",
    "J2000": "EME2000",
    "TrueOfDate": "TOD",
    "TrueOfEpoch": "TOD",
    "TEMEOfDate": "TEME",
    "TEMEOfEpoch": "TEME",
}
_UNITS_KM = {"Meters": 1e-3, "Kilometers": 1.0, "Feet": 0.3048e-3, "NauticalMiles": 1.852}
# Each has its time system and, unless it is a date, its unit in seconds. Time since the scenario's
# epoch runs on through a leap second.
_TIME_FORMATS: dict[str, tuple[str, float | None]] = {
    "EpSec": ("TAI", 1),
    "EpMin": ("TAI", 60),
    "EpHr": ("TAI", 3600),
    "EpDay": ("TAI", DAY_S),
    "UTCG": ("UTC", None),
    "TAIG": ("TAI", None),
    "TDTG": ("TT", None),
    "GPSG": ("GPS", None),
    "ISO-YMD": ("UTC", None),
    "ISO-YD": ("UTC", None),
    "JDate": ("UTC", DAY_S),
    "ModJDate": ("UTC", DAY_S),
}
_POSIX_EPOCH_DAY = {"jdate": POSIX_EPOCH_JD, "modjdate": POSIX_EPOCH_MJD}


def is_stk(document: Document) -> bool:
    """Return whether a document is an ephemeris of STK's, and not a satellite that names one."""
    head = document.head
    return bool(_STAMP.search(head) and _BEGIN.search(head)) and "BEGIN Satellite" not in head


def read_stk(document: Document) -> Iterator[Ephemeris | Rejected]:
    """Yield the file's ephemeris, and a `Rejected` for each bad row. It is named after its file."""
    lines = [(number, line) for number, line in numbered_lines(document) if line[0] != "#"]
    end = next((k for k, (_, line) in enumerate(lines) if _END.match(line)), len(lines))
    keys, boundaries, body = _header(lines[:end])
    count, implied_frame = _meaning("the table", lines[body - 1][1].split()[0], _LAYOUTS)
    unit_km = _meaning("DistanceUnit", keys.get("distanceunit", "Meters"), _UNITS_KM)
    system, clock_s = _clock(keys)
    meta = _metadata(keys, implied_frame, name_of_file(document))

    def numbers(line: str) -> list[float]:
        time, *words = line.rsplit(maxsplit=count)
        if len(words) < count or (len(time.split()) > 1 and not _GREGORIAN.search(time)):
            raise TrackerError(f"a row needs a time and {count} numbers: {line[:60]!r}")
        return [clock_s(time), *state_in(words, unit_km)]

    rows = list(takewhile(lambda row: not _OTHER_TABLE.match(row[1]), lines[body:end]))
    if end == len(lines):
        yield Rejected(lines[-1][0], "END Ephemeris is missing, so the file may be cut short")
        if rows and rows[-1][0] == len(document.lines):
            rows.pop()  # Its last number may have lost digits.
    elif "numberofephemerispoints" in keys:
        declared = int(parse_number(keys["numberofephemerispoints"], "NumberOfEphemerisPoints"))
        if 0 < declared < len(rows):
            warn(f"{document.name}: as in STK, only the {declared:,} points it declares are used")
            del rows[declared:]
        elif declared > len(rows):
            warn(f"{document.name} declares {declared:,} points, but has {len(rows):,}")
    if second := next((number for number, line in lines[end:] if _BEGIN.match(line)), None):
        yield Rejected(second, "a second ephemeris starts here: give it a file of its own")
    with naming_line():
        table = yield from read_rows(rows, numbers, system)
    boundaries_s = to_utc_s(np.array([clock_s(text) for text in boundaries]), system).tolist()
    header = [line for _, line in lines[:body]]
    yield from ephemeris_of(meta, table, header, boundaries_s=boundaries_s)


def _header(lines: Sequence[tuple[int, str]]) -> tuple[dict[str, str], list[str], int]:
    """Return the values by lower-case keyword, the segments' boundaries, and where rows start."""
    keys: dict[str, str] = {}
    boundaries, block = [], ""
    for k, (number, line) in enumerate(lines):
        key, _, value = " ".join(line.split()).partition(" ")
        key, value = key.lower(), value.strip('"')
        if key in ("begin", "end"):
            block = value.lower() if key == "begin" and value.lower() != "ephemeris" else ""
        elif block == "segmentboundarytimes":
            boundaries.append(line)
        elif key.startswith("ephemeris") and "time" in key:
            return keys, boundaries, k + 1
        elif not block and keys.setdefault(key, value) != value:
            raise TrackerError(f"line {number}: {line.split()[0][:40]} is given twice")
    raise TrackerError("it has no table such as EphemerisTimePosVel: cut short?")


def _meaning(what: str, given: str, known: Mapping[str, Meaning]) -> Meaning:
    """Look a word up in any case. Raises TrackerError with the word and those that would do."""
    for name, meaning in known.items():
        if name.lower() == given.lower():
            return meaning
    raise TrackerError(
        f"{what} is {given[:40] or 'missing'}, but must be one of {', '.join(known)}"
    )


def _metadata(keys: Mapping[str, str], implied_frame: str | None, name: str) -> Metadata:
    _meaning("CentralBody", keys.get("centralbody", "Earth"), {"Earth": None})
    given = keys.get("coordinatesystem") or keys.get("coordinateaxes") or implied_frame or ""
    frame, frame_epoch = _meaning("CoordinateSystem", given, _FRAMES), None
    if given.lower().endswith("ofepoch"):
        epoch = to_datetime(_epoch_s(keys, "CoordinateSystemEpoch"))
        frame_epoch = Item(0, "CoordinateSystemEpoch", epoch.isoformat())
    return Metadata(name, None, None, frame, "UTC", frame_epoch)


def _clock(keys: Mapping[str, str]) -> tuple[str, Callable[[str], float]]:
    """Return the time system of the rows, and a function that reads their times in it."""
    _meaning("TimeScale", keys.get("timescale", "TAI"), {"TAI": None})
    given = keys.get("timeformat", "EpSec")
    system, unit_s = _meaning("TimeFormat", given, _TIME_FORMATS)
    if unit_s is None:
        return system, lambda text: np.nan if "23:59:60" in text else _date_s(text, "the time")
    zero = _POSIX_EPOCH_DAY.get(given.lower(), 0.0)
    start_s = 0.0 if zero else float(utc_to_tai_s(np.array([_epoch_s(keys, "ScenarioEpoch")]))[0])
    return system, lambda text: start_s + (parse_number(text, "the time") - zero) * unit_s


def _epoch_s(keys: Mapping[str, str], key: str) -> float:
    if not keys.get(key.lower()):
        raise TrackerError(f"{key} is missing")
    return _date_s(keys[key.lower()], key)


def _date_s(text: str, what: str) -> float:
    """Read a date like 27 Apr 2026 12:00:00.000, or one in ISO 8601."""
    if date := _GREGORIAN.fullmatch(text := text.strip('"')):
        day, month, year, hour, rest = date.groups()
        if number := _MONTHS.get(month.lower()):
            text = f"{year}-{number:02}-{int(day):02}T{int(hour):02}{rest}"
    return full_time(text, what).timestamp()
