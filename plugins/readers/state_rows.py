"""Turns rows of times and states into segments, for each format that lists an ephemeris so.

A table has a row for each state: its time, its position in km, its velocity in km/s or three NaNs,
its line in the file, and whether a bad row came just before it.
"""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import pairwise
from typing import TypeVar

import numpy as np

from tracker.astro import EARTH_MU_KM3_S2
from tracker.kit import Bools, Ephemeris, Floats, Rejected, Segment, TrackerError, parse_number
from tracker.kit.frames import to_datetime

from .conventions import STATE_UNITS, BadLineError, Metadata, in_leap_second, to_utc_s

Row = TypeVar("Row")

FEWEST_POSITIONS = 8  # Without velocities, fewer cannot be interpolated.
LINE, _FOLLOWS_BAD = 7, 8
_HOLE_STEPS, _HOLE_RAD = 4.0, 1.0  # A step this long, by both measures, is no step but a hole.
_YEARS_S = -410_227_200, 7_258_118_400  # From 1957 to 2199.
_BOUNDARY_S = 1e-4  # A boundary may be written with fewer digits than its row.
_HEADER_LINES, _LONGEST_ORIGINAL = 100, 20_000


def state_in(words: Sequence[str], unit_km: float = 1.0) -> list[float]:
    """Read a position and any velocity, as km and km/s. What follows them is passed over."""
    state = [unit_km * parse_number(w, key) for w, key in zip(words, STATE_UNITS, strict=False)]
    return state + [np.nan] * (len(STATE_UNITS) - len(state))


def read_rows(
    rows: Iterable[tuple[int, Row]], numbers: Callable[[Row], list[float]], time_system: str
) -> Generator[Rejected, None, Floats]:
    """Yield a `Rejected` for each bad row, and return the table of the others, in UTC.

    `rows` come with their lines, and `numbers` reads the time and state of one. A row in a leap
    second, for which it gives the time NaN, is left out, and so is a repeated row.
    """
    found, follows_bad = [], False
    for line, row in rows:
        try:
            values = numbers(row)
            if values[0] < _YEARS_S[0] or values[0] >= _YEARS_S[1]:
                raise TrackerError("the time is outside the years 1957 to 2199")
        except TrackerError as error:
            follows_bad = True
            yield Rejected(line, str(error))
        else:
            found.append([*values, line, follows_bad])
            follows_bad = False
    table: Floats = np.array(found, float).reshape(-1, _FOLLOWS_BAD + 1)
    table = table[~np.isnan(table[:, 0]) & ~in_leap_second(table[:, 0], time_system)]
    table[:, 0] = to_utc_s(table[:, 0], time_system)
    table = table[np.diff(np.nan_to_num(table[:, :LINE]), axis=0, prepend=np.nan).any(axis=1)]
    if (back := np.flatnonzero(np.diff(table[:, 0]) < 0)).size:
        raise BadLineError(
            int(table[back[0] + 1, LINE]), "this state is earlier than the one before"
        )
    return table


def ends_before(table: Floats, end_s: float) -> bool:
    """Return whether two or more states stop a whole step short of the end that was declared."""
    return bool(end_s - table[-1, 0] > max(np.median(np.diff(table[:, 0])) - 1e-3, 1e-3))


def segments_of(
    meta: Metadata,
    table: Floats,
    span_s: tuple[float, float] = (-np.inf, np.inf),
    boundaries_s: Sequence[float] = (),
) -> Iterator[Segment | Rejected]:
    """Cut a table into segments: at bad rows, holes, times given twice, and the boundaries."""
    if len(table) < 2:
        return
    time_s, has_velocity = table[:, 0], not np.isnan(table[0, 4])
    frame, r_km, v_km_s = meta.to_kept_frame(time_s, table[:, 1:4], np.nan_to_num(table[:, 4:7]))
    is_break = _breaks(time_s, r_km, v_km_s if has_velocity else None) | (
        table[1:, _FOLLOWS_BAD] > 0
    )
    # A state on a boundary belongs to both sides. A boundary between two states leaves a gap.
    edges_s = np.array([s for s in boundaries_s if time_s[0] < s < time_s[-1]])
    after = np.searchsorted(time_s, edges_s - _BOUNDARY_S)
    is_shared = time_s[after] - edges_s <= _BOUNDARY_S
    is_break[after[~is_shared] - 1] = True
    cuts = [(k, k + 1) for k in np.flatnonzero(is_break)] + [(k, k) for k in after[is_shared]]
    for (_, first), (last, _) in pairwise([(0, 0), *sorted(cuts), (len(table) - 1, 0)]):
        start_s, end_s = max(span_s[0], float(time_s[first])), min(span_s[1], float(time_s[last]))
        if start_s >= end_s:
            continue
        own = slice(first, last + 1)
        if has_velocity or last + 1 - first >= FEWEST_POSITIONS:
            velocities = v_km_s[own] if has_velocity else None
            yield Segment(frame, start_s, end_s, time_s[own], r_km[own], velocities)
        else:
            reason = f"under {FEWEST_POSITIONS} positions in a row are too few to interpolate"
            yield Rejected(int(table[first, LINE]), reason)


def _breaks(time_s: Floats, r_km: Floats, v_km_s: Floats | None) -> Bools:
    """Flag the steps not to be bridged: holes, and a time given twice, which marks an impulse."""
    step_s, radius_km = np.diff(time_s), np.maximum(np.hypot.reduce(r_km, axis=1), 1)
    if v_km_s is None:
        rate_rad_s = np.sqrt(EARTH_MU_KM3_S2 / radius_km) / radius_km
    else:
        rate_rad_s = np.hypot.reduce(v_km_s, axis=1) / radius_km
    long = step_s > _HOLE_STEPS * np.median(step_s)
    turn_rad = step_s * np.maximum(rate_rad_s[:-1], rate_rad_s[1:])
    return np.asarray((step_s == 0) | (long & (turn_rad > _HOLE_RAD)))


def ephemeris_of(
    meta: Metadata,
    table: Floats,
    header: Sequence[str],
    issued_at: datetime | None = None,
    boundaries_s: Sequence[float] = (),
) -> Iterator[Ephemeris | Rejected]:
    """Yield the ephemeris of a file with one table. Of its text, only the `header` is kept."""
    segments = []
    for result in segments_of(meta, table, boundaries_s=boundaries_s):
        if isinstance(result, Rejected):
            yield result
        else:
            segments.append(result)
    if not segments:
        yield Rejected(None, "it has too few states in a row to interpolate")
        return
    yield Ephemeris(
        **meta.identity(),
        original="\n".join(header[:_HEADER_LINES])[:_LONGEST_ORIGINAL],
        epoch=to_datetime(segments[0].start_s),
        segments=tuple(segments),
        issued_at=issued_at,
    )
