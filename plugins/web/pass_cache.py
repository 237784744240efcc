"""Passes that are found once and served many times."""

import asyncio
import math
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.kit import Floats, Ints

from .paging import encode

_MOST_SEARCHES = 1000
_MOST_PASSES = 50_000  # Some 25 MB.


@dataclass(frozen=True)
class CachedPasses:
    """The passes of one search, each as JSON, beside the columns that a request picks by."""

    encoded: NDArray[np.object_]
    satellite_id: Ints
    norad_id: NDArray[np.object_]
    name: NDArray[np.object_]
    aos_s: Floats
    los_s: Floats
    peak_deg: Floats
    warnings: Sequence[str]

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]]) -> "CachedPasses":
        """Encode the rows of a search."""

        def column(name: str, kind: type) -> NDArray[Any]:
            return np.array([row[name] for row in rows], kind)

        def times_s(name: str, unknown_s: float) -> Floats:
            times = (row[name] for row in rows)
            return np.array(
                [datetime.fromisoformat(t).timestamp() if t else unknown_s for t in times]
            )

        return cls(
            np.array([encode(row) for row in rows], object),
            column("satellite_id", int),
            column("norad_id", object),
            column("name", object),
            times_s("aos", -math.inf),
            times_s("los", math.inf),
            column("max_elevation_deg", float),
            getattr(rows, "warnings", ()),
        )

    def only(self, satellite_ids: Sequence[int]) -> "CachedPasses | None":
        """Return the part that is about these satellites, or None if it cannot be told from here.

        A satellite with no pass here may not have been searched for.
        """
        keep = np.isin(self.satellite_id, satellite_ids)
        if set(self.satellite_id[keep].tolist()) != set(satellite_ids):
            return None
        for warning in self.warnings:  # One that concerns these would be worded otherwise for them.
            if set(getattr(warning, "satellite_ids", satellite_ids)) & set(satellite_ids):
                return None
        arrays = {name: value for name, value in vars(self).items() if name != "warnings"}
        return replace(self, warnings=(), **{name: column[keep] for name, column in arrays.items()})

    def pick(
        self,
        start: datetime,
        end: datetime,
        min_peak_deg: float | None,
        min_duration_s: float | None,
        search: str | None,
    ) -> Ints:
        """Return the places of the passes that touch a window and pass these filters."""
        keep = (self.los_s >= start.timestamp()) & (self.aos_s <= end.timestamp())
        if min_peak_deg is not None:
            keep &= self.peak_deg >= min_peak_deg
        if min_duration_s is not None:
            keep &= self.los_s - self.aos_s >= min_duration_s
        if search:
            pairs = zip(self.name.tolist(), self.norad_id.tolist(), strict=True)
            keep &= np.array([is_found(search, *pair) for pair in pairs], bool)
        return np.flatnonzero(keep)


def is_found(search: str, name: str | None, norad_id: int | None) -> bool:
    """Whether a search is part of a satellite's name, or the start of its number."""
    return search.casefold() in (name or "").casefold() or str(norad_id or "").startswith(search)


class PassCache:
    """The searches last used. Any change to their inputs drops them all, so none is out of date."""

    def __init__(self) -> None:
        self._revision: Hashable = None
        self._kept: dict[Hashable, asyncio.Future[CachedPasses]] = {}
        self._sizes: dict[Hashable, int] = {}

    def ready(self, revision: Hashable, key: Hashable) -> CachedPasses | None:
        """Return a search if it is finished and still current, or else None."""
        if revision != self._revision or key not in self._sizes:
            return None
        self._kept[key] = self._kept.pop(key)
        return self._kept[key].result()

    async def get(
        self, revision: Hashable, key: Hashable, find: Callable[[], Awaitable[CachedPasses]]
    ) -> CachedPasses:
        """Return a search, running it once for all who ask meanwhile. A failure is not kept."""
        if revision != self._revision:
            self._revision, self._kept, self._sizes = revision, {}, {}
        kept, sizes = self._kept, self._sizes
        kept[key] = future = kept.pop(key, None) or asyncio.ensure_future(find())
        try:
            cached = await asyncio.shield(future)
        except Exception:
            if kept.get(key) is future:
                del kept[key]
            raise
        if kept.get(key) is future:
            sizes[key] = len(cached.encoded)
        while len(kept) > _MOST_SEARCHES or (len(kept) > 1 and sum(sizes.values()) > _MOST_PASSES):
            del kept[oldest := next(iter(kept))]
            sizes.pop(oldest, None)
        return cached
