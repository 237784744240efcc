"""Passes that are found once and served many times."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Hashable, Iterable, Mapping
from datetime import datetime
from typing import Any

import numpy as np

from tracker import Passes
from tracker.kit import Ints

from .paging import encode

_MOST_TIMETABLES = 200
_MOST_PASSES = 50_000  # Some 25 MB.


class Timetable:
    """Each pass as JSON, beside the columns that a request picks by."""

    def __init__(self, passes: Passes, rows: Iterable[Mapping[str, Any]]) -> None:
        self.encoded = [encode(row) for row in rows]
        self._aos_s = np.nan_to_num(passes.aos_s, nan=-math.inf)
        self._los_s = np.nan_to_num(passes.los_s, nan=math.inf)
        self._peak_deg = passes.max_elevation_deg
        self._name, self._norad_id = passes.name, passes.norad_id

    def pick(
        self,
        start: datetime,
        end: datetime,
        min_peak_deg: float | None,
        min_duration_s: float | None,
        search: str | None,
    ) -> Ints:
        keep = (self._los_s >= start.timestamp()) & (self._aos_s <= end.timestamp())
        if min_peak_deg is not None:
            keep &= self._peak_deg >= min_peak_deg
        if min_duration_s is not None:
            keep &= self._los_s - self._aos_s >= min_duration_s
        if search:
            pairs = zip(self._name.tolist(), self._norad_id.tolist(), strict=True)
            keep &= np.array([is_found(search, *pair) for pair in pairs], bool)
        return np.flatnonzero(keep)


def is_found(search: str, name: str | None, norad_id: int | None) -> bool:
    """Part of the name, or the start of the number."""
    return search.casefold() in (name or "").casefold() or str(norad_id or "").startswith(search)


class Timetables:
    """Those last used. Any change to the database drops them all, so none is ever out of date."""

    def __init__(self) -> None:
        self._revision = 0
        self._kept: dict[Hashable, asyncio.Future[Timetable]] = {}
        self._sizes: dict[Hashable, int] = {}

    async def get(
        self, revision: int, key: Hashable, find: Callable[[], Awaitable[Timetable]]
    ) -> Timetable:
        """All who ask while one is being found wait for that one. A failure is not kept."""
        if revision != self._revision:
            self._revision, self._kept, self._sizes = revision, {}, {}
        kept, sizes = self._kept, self._sizes
        kept[key] = future = kept.pop(key, None) or asyncio.ensure_future(find())
        try:
            timetable = await asyncio.shield(future)
        except Exception:
            kept.pop(key, None)
            raise
        if key in kept:
            sizes[key] = len(timetable.encoded)
        while len(kept) > _MOST_TIMETABLES or (
            len(kept) > 1 and sum(sizes.values()) > _MOST_PASSES
        ):
            del kept[oldest := next(iter(kept))]
            sizes.pop(oldest, None)
        return timetable
