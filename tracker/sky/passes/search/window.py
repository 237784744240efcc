"""Searches a window day by day, and follows the passes that are in progress at its ends."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from threadpoolctl import ThreadpoolController

from tracker.astro.arrays import Bools
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes, in_order_of_aos
from tracker.sky.passes.search.chunks import BEYOND_WINDOW_S, Search
from tracker.sky.passes.search.crossings import find_fragments
from tracker.sky.passes.search.fragments import TOUCH_S, Fragments
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.pieces import fit_pieces
from tracker.sky.passes.search.screen import screen
from tracker.sky.site.refraction import apparent_elevation_deg
from tracker.sky.site.station import Station

NO_POSITION = "decayed or otherwise without a position for some or all of the window"

_REACHES_S = (0.0, 900.0, 4 * 3600.0, BEYOND_WINDOW_S)
_BLOCK_S = DAY_S
_COLUMNS = {
    "leg": "peak_leg",
    "station_index": "station",
    "aos_s": "start_s",
    "tca_s": "peak_s",
    "los_s": "end_s",
    "max_elevation_deg": "peak_deg",
    "aos_azimuth_deg": "start_azimuth_deg",
    "tca_azimuth_deg": "peak_azimuth_deg",
    "los_azimuth_deg": "end_azimuth_deg",
}


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def search_passes(
    timeline: Timeline, stations: Sequence[Station], start_s: float, end_s: float
) -> Passes:
    """Find every pass of which some part lies in the window, in order of AOS."""
    search = Search.of(timeline, stations, start_s, end_s)
    found = [search.adopt(chunk, search_chunk(search.part(chunk))) for chunk in search.chunks()]
    return in_order_of_aos([search.no_passes(), *found])


def search_chunk(chunk: Search) -> Passes:
    """Find one chunk's passes. They are in order of satellite and station, not yet of AOS."""
    if not len(chunk.timeline):
        return chunk.no_passes()
    searcher, window_s = _Searcher(chunk.timeline, chunk.stations), (chunk.start_s, chunk.end_s)
    # The matrix products are small: BLAS's threads would double the CPU time and gain nothing.
    with _thread_pools().limit(limits=1, user_api="blas"):
        found = searcher.passes(*window_s)
    columns = {name: getattr(found, source) for name, source in _COLUMNS.items()}
    return Passes(chunk.timeline, chunk.stations, searcher.problems(), window_s, **columns)


class _Searcher:
    def __init__(self, timeline: Timeline, stations: Sequence[Station]) -> None:
        self.timeline, self.network, self.batch = (
            timeline,
            Network(stations),
            BatchPropagator(timeline),
        )
        self.lost: list[int] = []

    def passes(self, start_s: float, end_s: float) -> Fragments:
        blocks_s = np.linspace(start_s, end_s, int(np.ceil((end_s - start_s) / _BLOCK_S)) + 1)
        parts = [part for block_s in pairwise(blocks_s) for part in self._fragments(*block_s)]
        passes = Fragments.concatenate([Fragments.none(), *parts]).joined(self.timeline)
        self._complete(passes, start_s, end_s)
        if (bent := self.network.refracts[passes.station]).any():
            passes.peak_deg[bent] = apparent_elevation_deg(passes.peak_deg[bent])
        return passes

    def problems(self) -> list[tuple[Orbit, str]]:
        by_leg = dict.fromkeys(self.lost, NO_POSITION) | self.batch.errors
        return [(self.timeline.orbits[leg], why) for leg, why in by_leg.items()]

    def _fragments(
        self, start_s: float, end_s: float, wanted: Bools | None = None
    ) -> list[Fragments]:
        active = self.timeline.during(start_s, end_s)
        legs = np.flatnonzero(active if wanted is None else active & wanted.any(axis=0))
        if not len(legs):
            return []
        spans = screen(self.batch, legs, self.network, start_s, end_s)
        pieces, lost = fit_pieces(self.batch, spans)
        if wanted is None:
            self.lost += lost.tolist()
        return list(find_fragments(self.timeline, pieces, self.network, wanted))

    def _complete(self, passes: Fragments, start_s: float, end_s: float) -> None:
        """Move the ends that the window cut off to the true AOS and LOS, or to NaN."""
        cut = np.flatnonzero(
            (passes.start_s < start_s + TOUCH_S) | (passes.end_s > end_s - TOUCH_S)
        )
        inside, whole = passes.take(cut), passes.take(cut)
        self._follow(whole, "start", start_s, -1)
        self._follow(whole, "end", end_s, 1)
        endless = np.flatnonzero(np.isnan(whole.start_s + whole.end_s))
        whole.copy_part("peak", endless, inside.take(endless))
        for part in ("start", "end", "peak"):
            passes.copy_part(part, cut, whole)

    def _follow(self, passes: Fragments, side: str, edge_s: float, direction: int) -> None:
        end_s, near_side = getattr(passes, f"{side}_s"), "end" if side == "start" else "start"
        number = passes.satellite - self.timeline.satellite[0]
        number_of_leg = self.timeline.satellite - self.timeline.satellite[0]
        for near_s, far_s in pairwise(edge_s + direction * np.array(_REACHES_S)):
            open_rows = np.flatnonzero(np.abs(end_s - near_s) < TOUCH_S)
            if not len(open_rows):
                return
            row_of_pair = np.full((len(self.network), number_of_leg[-1] + 1), -1)
            row_of_pair[passes.station[open_rows], number[open_rows]] = open_rows
            wanted = row_of_pair[:, number_of_leg] >= 0
            parts = self._fragments(min(near_s, far_s), max(near_s, far_s), wanted)
            more = Fragments.concatenate([Fragments.none(), *parts]).joined(self.timeline)
            more = more.take(np.abs(getattr(more, f"{near_side}_s") - near_s) < TOUCH_S)
            rows = row_of_pair[more.station, more.satellite - self.timeline.satellite[0]]
            passes.copy_part(side, rows, more)
            higher = more.peak_deg > passes.peak_deg[rows]
            passes.copy_part("peak", rows[higher], more.take(higher))
        endless = np.abs(end_s - far_s) < TOUCH_S
        end_s[endless] = getattr(passes, f"{side}_azimuth_deg")[endless] = np.nan
