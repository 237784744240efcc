"""Reads a CCSDS OEM: segments of states, which become one ephemeris for each object."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from tracker.kit import Ephemeris, Rejected, Segment, TrackerError, format_time
from tracker.kit.frames import to_datetime

from .ccsds import Item
from .conventions import STATE_UNITS, Metadata, quantity, required
from .omm import full_time
from .state_rows import LINE, ends_before, read_rows, segments_of, state_in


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
        state = state_in(words)
    return [np.nan if "23:59:60" in time else full_time(time, "the time").timestamp(), *state]


def _segments(meta: Metadata, block: _Block) -> Iterator[Segment | Rejected]:
    rows = [
        (next(iter(row.values())).line if isinstance(row, dict) else row.line, row)
        for row in block.rows
    ]
    table = yield from read_rows(rows, _numbers, meta.time_system)
    if len(table) < 2:
        return

    def limit_s(key: str, default_s: float) -> float:
        item = block.fields.get(f"USEABLE_{key}") or block.fields.get(key)
        return meta.time_s(item) if item else default_s

    start_s, end_s = limit_s("START_TIME", table[0, 0]), limit_s("STOP_TIME", table[-1, 0])
    if ends_before(table, end_s) and _is_good(block.rows[-1]):
        last = format_time(to_datetime(table[-1, 0]))
        reason = f"the states end at {last}, before STOP_TIME: cut short?"
        yield Rejected(int(table[-1, LINE]), reason)
        table = table[:-1]  # Its last number may have lost digits.
    yield from segments_of(meta, table, (start_s, end_s))


def _is_good(row: Item | dict[str, Item]) -> bool:
    try:
        _numbers(row)
    except TrackerError:
        return False
    return True
