"""Reads SP3 precise orbits, versions a to d: an ephemeris in the ITRF for each vehicle."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from tracker.kit import Document, Ephemeris, Floats, Rejected, Segment, TrackerError
from tracker.kit.frames import to_datetime

from .conventions import in_leap_second, time_system_named, to_utc_s
from .records import rejected
from .state_rows import FEWEST_POSITIONS

_FIRST_LINE = re.compile(r"^[ \t]*#[a-d][PV ] ?\d{4}[ \t].*\n\s*##", re.MULTILINE)
_RECORD = re.compile(r"[PV]([A-Z]?)\s*(\d{1,3})" + r"\s*(-?\d*\.\d{6}(?:\d(?=\s|$))?)" * 3)
_CELESTIAL = re.compile(r"\b(TEME|TOD|MOD|J2000|EME\w*|[GI]CR[FS]|ECI|INERT)\b")
_KM_S_PER_UNIT = 1e-4  # Velocities are in decimetres a second.
_LONGEST_BRIDGE_STEPS = 2.5


def is_sp3(document: Document) -> bool:
    """Return whether a document starts with the two first lines of an SP3 file."""
    return bool(_FIRST_LINE.search(document.head))


def read_sp3(document: Document) -> Iterator[Ephemeris | Rejected]:
    """Yield an ephemeris for each vehicle, and a `Rejected` for each bad line."""
    lines = [line.strip() for line in document.lines]
    body = next((k for k, line in enumerate(lines) if line.startswith("*")), len(lines))
    header = [line for line in lines[:body] if line]
    system = _time_system(header)

    rows: dict[str, dict[float, list[float]]] = defaultdict(dict)
    clock_s = None
    for number, line in enumerate(lines[body:], start=body + 1):
        if line.startswith("*"):
            if (clock_s := _clock_s(line)) is None:
                yield Rejected(number, f"{line[:40]!r} is not a time")
        elif line.startswith(("P", "V")) and clock_s is not None:
            if not (record := _RECORD.match(line)):
                yield Rejected(number, "this record is damaged or cut short")
                continue
            own = rows[f"{record[1] or 'G'}{int(record[2]):02}"]
            vector = [float(text) for text in record.groups()[2:]]
            if line[0] == "P" and any(vector):  # Zeros stand for a missing value.
                own[clock_s] = [clock_s, *vector, np.nan, np.nan, np.nan]
            elif line[0] == "V" and any(vector) and clock_s in own:
                own[clock_s][4:] = [value * _KM_S_PER_UNIT for value in vector]
    if rows and "EOF" not in lines[body:]:
        yield Rejected(len(lines), "EOF is missing, so the file may be cut short")

    for vehicle, own in rows.items():
        table = np.reshape(sorted(own.values()), (-1, 7))
        table = table[~in_leap_second(table[:, 0], system)]
        table[:, 0] = to_utc_s(table[:, 0], system)
        try:
            if not (segments := tuple(_segments(table))):
                raise TrackerError("it has too few positions in a row to interpolate")
            epoch = to_datetime(segments[0].start_s)
            original = "\n".join(header[:100])
            yield Ephemeris(name=vehicle, original=original, epoch=epoch, segments=segments)
        except TrackerError as error:
            yield rejected(None, vehicle, error)


def _time_system(header: list[str]) -> str:
    first = next(line for line in header if re.match("#[a-d]", line))
    if frame := _CELESTIAL.search(first.upper()):
        raise TrackerError(f"its frame is {frame[1]}, but an SP3 file must be Earth-fixed")
    words = next((line.split() for line in header if line.startswith("%c")), [])
    name = words[3] if len(words) > 3 else "ccc"
    # Versions a and b have only a filler there, and always keep GPS time.
    return time_system_named("GPS" if name == "ccc" else name, "its time system")


def _clock_s(line: str) -> float | None:
    try:
        year, month, day, hour, minute, second = line[1:].split()
        midnight = datetime(int(year), int(month), int(day), tzinfo=UTC)
        # Some producers round up without carrying, and so write 16:60 for 17:00.
        if not (0 <= int(hour) <= 24 and 0 <= int(minute) <= 60 and 0 <= float(second) <= 60):
            return None
        return midnight.timestamp() + int(hour) * 3600 + int(minute) * 60 + float(second)
    except (ValueError, OverflowError):
        return None


def _segments(table: Floats) -> Iterator[Segment]:
    """Cut a table into segments. One missing record is bridged, and more end a segment."""
    if len(table) < 2:
        return
    step_s = np.diff(table[:, 0])
    breaks = np.flatnonzero(step_s > _LONGEST_BRIDGE_STEPS * np.median(step_s)) + 1
    for first, stop in pairwise([0, *breaks, len(table)]):
        time_s, r_km, v_km_s = np.split(table[first:stop], [1, 4], axis=1)
        time_s = time_s[:, 0]
        trusted = len(time_s) > 1 and _is_rate_of(time_s, r_km, v_km_s)
        if trusted or len(time_s) >= FEWEST_POSITIONS:
            span_s = float(time_s[0]), float(time_s[-1])
            yield Segment("itrf", *span_s, time_s, r_km, v_km_s if trusted else None)


def _is_rate_of(time_s: Floats, r_km: Floats, v_km_s: Floats) -> bool:
    """Return whether the velocities fit the positions. Some producers use another unit."""
    if np.isnan(v_km_s).any():
        return False
    moved_km = np.linalg.norm(np.diff(r_km, axis=0), axis=1).sum()
    implied_km = np.linalg.norm(v_km_s[1:] + v_km_s[:-1], axis=1) @ np.diff(time_s) / 2
    return bool(abs(implied_km - moved_km) <= 0.3 * moved_km)
