"""Cuts a search into chunks that stand alone, so that memory is bounded and workers can help.

The cuts depend on the search alone, so the numbers are the same whichever worker does a chunk.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from tracker.errors import TrackerError
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.site.station import Station

BEYOND_WINDOW_S = DAY_S

_MAX_SATELLITES = 4000
_MAX_STATIONS = 256
_MAX_PAIRS = 24_000
_MAX_PAIR_DAYS = 32_000  # That is some 150,000 passes.
_COMPILED_PAIR_DAYS = 100_000  # From here on, compiled code saves more than its import takes.


class Chunk(NamedTuple):
    """A part of a search: whole satellites, some stations and the whole window.

    Each pass is in exactly one chunk.
    """

    legs: range
    stations: range


@dataclass(frozen=True)
class Search:
    """What to search: the satellites of a timeline, over some stations, in a window.

    `is_compiled` says that the whole search is so large that importing numba pays.
    """

    timeline: Timeline
    stations: Sequence[Station]
    start_s: float
    end_s: float
    is_compiled: bool = False

    @classmethod
    def of(
        cls, timeline: Timeline, stations: Sequence[Station], start_s: float, end_s: float
    ) -> "Search":
        """Build a search, leaving out the legs that are too far from the window to matter."""
        if not end_s > start_s:
            raise TrackerError("the window must end after it starts")
        relevant = timeline.during(start_s - BEYOND_WINDOW_S, end_s + BEYOND_WINDOW_S)
        if not relevant.all():
            timeline = timeline.take(np.flatnonzero(relevant))
        pair_days = len(np.unique(timeline.satellite)) * len(stations) * (end_s - start_s) / DAY_S
        return cls(timeline, tuple(stations), start_s, end_s, pair_days > _COMPILED_PAIR_DAYS)

    @property
    def days(self) -> float:
        """The length of the window."""
        return (self.end_s - self.start_s) / DAY_S

    def chunks(self) -> list[Chunk]:
        """Cut the search into chunks that each fit in bounded memory."""
        if not self.stations:
            return []
        max_pairs = min(_MAX_PAIRS, _MAX_PAIR_DAYS / self.days)
        networks = list(_even_ranges(len(self.stations), min(_MAX_STATIONS, max_pairs)))
        first_legs = np.flatnonzero(np.diff(self.timeline.satellite, prepend=-1, append=-1))
        max_satellites = min(_MAX_SATELLITES, max_pairs / max(map(len, networks)))
        batches = [
            range(first_legs[some.start], first_legs[some.stop])
            for some in _even_ranges(max(len(first_legs) - 1, 0), max_satellites)
        ]
        return [Chunk(*pair) for pair in product(batches, networks)]

    def part(self, chunk: Chunk) -> "Search":
        """Return the search of one chunk alone."""
        return replace(
            self,
            timeline=self.timeline.take(np.array(chunk.legs)),
            stations=self.stations[chunk.stations.start : chunk.stations.stop],
        )

    def adopt(self, chunk: Chunk, passes: Passes) -> Passes:
        """Renumber the legs and stations of a chunk's passes as those of the whole search."""
        return replace(
            passes,
            timeline=self.timeline,
            stations=self.stations,
            leg=passes.leg + chunk.legs.start,
            station_index=passes.station_index + chunk.stations.start,
        )

    def no_passes(self) -> Passes:
        """Return an empty result for this search."""
        window_s, indices, numbers = (self.start_s, self.end_s), np.empty(0, int), np.empty(0)
        return Passes(self.timeline, self.stations, (), window_s, *[indices] * 2, *[numbers] * 7)


def _even_ranges(count: int, longest: float) -> Iterator[range]:
    parts = math.ceil(count / max(1, int(longest)))
    edges = [count * part // parts for part in range(parts + 1)] if parts else []
    return (range(*pair) for pair in pairwise(edges))
