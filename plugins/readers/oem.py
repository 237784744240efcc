"""Reads a CCSDS OEM: segments of states, which become one ephemeris for each object."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

import numpy as np

from tracker.kit import (
    Bools,
    Ephemeris,
    Floats,
    Rejected,
    Segment,
    TrackerError,
    format_time,
    parse_number,
)
from tracker.kit.frames import to_datetime

from .ccsds import Item
from .conventions import (
    STATE_UNITS,
    BadLineError,
    Metadata,
    in_leap_second,
    quantity,
    required,
    to_utc_s,
)
from .omm import full_time

_HOLE_STEPS, _HOLE_RAD = 4.0, 1.0  # A step this long, by both measures, is no step but a hole.


@dataclass
class _Block:
    """A segment as written. A row is a line of KVN, or the items of an XML state."""

    fields: dict[str, Item] = field(default_factory=dict)
    rows: list[Item | dict[str, Item]] = field(default_factory=list)


def read_oem(items: Sequence[Item], original: str) -> Iterator[Ephemeris | Rejected]:
    """Yield an ephemeris for each object of an OEM.

    A bad row is rejected and leaves a gap. Bad metadata fails the whole message.
    """
    blocks = [(Metadata.of(block.fields), block) for block in _blocks(items)]
    by_object = defaultdict(list)
    for meta, block in blocks:
        for result in _segments(meta, block):
            if isinstance(result, Rejected):
                yield result
            else:
                by_object[tuple(meta.identity().items())].append(result)
    if not by_object:
        raise TrackerError("no segment has two or more states in its usable span")
    for identity, segments in by_object.items():
        segments.sort(key=lambda segment: segment.start_s)
        epoch = to_datetime(segments[0].start_s)
        yield Ephemeris(
            **dict(identity),
            original=original,
            epoch=epoch,
            segments=tuple(segments),
            issued_at=_issued_at(items),
        )


def _issued_at(items: Sequence[Item]) -> datetime | None:
    """Return the header's date. The states are good without it, so a bad one is passed over."""
    with suppress(TrackerError):
        return full_time(next((item.value for item in items if item.key == "CREATION_DATE"), None))
    return None


def _blocks(items: Sequence[Item]) -> list[_Block]:
    blocks: list[_Block] = []
    section = ""
    for item in items:
        marker = "" if item.key else item.value.upper()
        if marker in ("META_START", "META_STOP", "COVARIANCE_START", "COVARIANCE_STOP"):
            section = marker
            if marker == "META_START":
                blocks.append(_Block())
        elif section == "META_START":
            blocks[-1].fields[item.key] = item
        elif blocks and section != "COVARIANCE_START":
            rows = blocks[-1].rows
            if not item.key:
                rows.append(item)
            elif item.key in ("EPOCH", *STATE_UNITS):
                if rows and isinstance(rows[-1], dict) and item.key not in rows[-1]:
                    rows[-1][item.key] = item
                else:
                    rows.append({item.key: item})
    return blocks


def _numbers(row: Item | dict[str, Item]) -> list[float]:
    """Return a row's time and state. Second 60 of UTC has no POSIX time, and reads as NaN."""
    if isinstance(row, dict):
        time = required(row, "EPOCH").value
        state = [quantity(required(row, key), unit) for key, unit in STATE_UNITS.items()]
    else:
        time, *words = row.value.split()
        if len(words) not in (6, 9):
            raise TrackerError(f"a row needs a time and 6 or 9 numbers: {row.value[:60]!r}")
        state = [parse_number(word, key) for word, key in zip(words, STATE_UNITS, strict=False)]
    return [np.nan if "23:59:60" in time else full_time(time, "the time").timestamp(), *state]


def _segments(meta: Metadata, block: _Block) -> Iterator[Segment | Rejected]:
    lines, rows, follows_bad, damaged = [], [], [], False
    for row in block.rows:
        line = next(iter(row.values())).line if isinstance(row, dict) else row.line
        try:
            rows.append(_numbers(row))
        except TrackerError as error:
            damaged = True
            yield Rejected(line, str(error))
        else:
            lines.append(line)
            follows_bad.append(damaged)
            damaged = False
    if len(rows) < 2:
        return
    table = np.column_stack([rows, lines, follows_bad])
    table = table[~np.isnan(table[:, 0]) & ~in_leap_second(table[:, 0], meta.time_system)]
    table[:, 0] = to_utc_s(table[:, 0], meta.time_system)
    table = table[np.diff(table[:, :7], axis=0, prepend=np.nan).any(axis=1)]  # Repeated rows go.
    if len(table) < 2:
        return
    if (back := np.flatnonzero(np.diff(table[:, 0]) < 0)).size:
        raise BadLineError(int(table[back[0] + 1, 7]), "this state is earlier than the one before")

    def limit_s(key: str, default_s: float) -> float:
        item = block.fields.get(f"USEABLE_{key}") or block.fields.get(key)
        return meta.time_s(item) if item else default_s

    start_s, end_s = limit_s("START_TIME", table[0, 0]), limit_s("STOP_TIME", table[-1, 0])
    if end_s - table[-1, 0] > max(np.median(np.diff(table[:, 0])) - 1e-3, 1e-3) and not damaged:
        last = format_time(to_datetime(table[-1, 0]))
        yield Rejected(int(table[-1, 7]), f"the states end at {last}, before STOP_TIME: cut short?")
        table = table[:-1]  # Its last number may have lost digits.

    frame, r_km, v_km_s = meta.to_kept_frame(table[:, 0], table[:, 1:4], table[:, 4:7])
    time_s = table[:, 0]
    breaks = np.flatnonzero(_breaks(time_s, r_km, v_km_s) | (table[1:, 8] > 0)) + 1
    for first, stop in pairwise([0, *breaks, len(table)]):
        span_s = max(start_s, float(time_s[first])), min(end_s, float(time_s[stop - 1]))
        if span_s[0] < span_s[1]:
            own = slice(first, stop)
            yield Segment(frame, *span_s, time_s[own], r_km[own], v_km_s[own])


def _breaks(time_s: Floats, r_km: Floats, v_km_s: Floats) -> Bools:
    """Flag the steps not to be bridged: holes, and a time given twice, which marks an impulse."""
    step_s = np.diff(time_s)
    if not len(step_s):
        return step_s > 0
    rate_rad_s = np.hypot.reduce(v_km_s, axis=1) / np.maximum(np.hypot.reduce(r_km, axis=1), 1)
    long = step_s > _HOLE_STEPS * np.median(step_s)
    turn_rad = step_s * np.maximum(rate_rad_s[:-1], rate_rad_s[1:])
    return np.asarray((step_s == 0) | (long & (turn_rad > _HOLE_RAD)))
