"""Searches a window day by day, and follows the passes that are in progress at its ends."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from tracker.astro.arrays import Ints
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes, aos_key_s, in_order_of_aos, stable_order
from tracker.sky.passes.search.chunks import BEYOND_WINDOW_S, Search
from tracker.sky.passes.search.crossings import find_fragments
from tracker.sky.passes.search.fragments import TOUCH_S, Fragments
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.pieces import fit_pieces
from tracker.sky.passes.search.screen import Spans, screen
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
    """Find one chunk's passes. They are in order of AOS."""
    if not len(chunk.timeline):
        return chunk.no_passes()
    searcher, window_s = _Searcher(chunk), (chunk.start_s, chunk.end_s)
    # The matrix products are small: BLAS's threads would double the CPU time and gain nothing.
    with _thread_pools().limit(limits=1, user_api="blas"):
        found = searcher.passes(*window_s)
    # Sorting is quick while the columns fit in the cache, and speeds up the merging of chunks.
    order = stable_order(aos_key_s(found.start_s))
    columns = {name: getattr(found, source).take(order) for name, source in _COLUMNS.items()}
    return Passes(chunk.timeline, chunk.stations, searcher.problems(), window_s, **columns)


class _Stretch(NamedTuple):
    """Some time beyond one side of the window, with the passes that may go on in it.

    `row_of_pair[station, satellite]` is the row of such a pass, or -1.
    """

    side: str
    near_s: float
    row_of_pair: Ints
    spans: Spans


class _Searcher:
    def __init__(self, chunk: Search) -> None:
        self.timeline, self.is_compiled = chunk.timeline, chunk.is_compiled
        self.network, self.batch = Network(chunk.stations), BatchPropagator(chunk.timeline)
        self.lost: list[int] = []
        self._first_satellite = chunk.timeline.satellite[0]
        self._number_of_leg = chunk.timeline.satellite - self._first_satellite
        self._rate_rad_s = np.full(self._number_of_leg[-1] + 1, np.nan)

    def passes(self, start_s: float, end_s: float) -> Fragments:
        blocks_s = np.linspace(start_s, end_s, int(np.ceil((end_s - start_s) / _BLOCK_S)) + 1)
        passes = self._joined(part for block in pairwise(blocks_s) for part in self._inside(*block))
        self._complete(passes, start_s, end_s)
        if (bent := self.network.refracts[passes.station]).any():
            passes.peak_deg[bent] = apparent_elevation_deg(passes.peak_deg[bent])
        return passes

    def problems(self) -> list[tuple[Orbit, str]]:
        by_leg = dict.fromkeys(self.lost, NO_POSITION) | self.batch.errors
        return [(self.timeline.orbits[leg], why) for leg, why in by_leg.items()]

    def _joined(self, parts: Iterable[Fragments]) -> Fragments:
        return Fragments.concatenate(list(parts) or [Fragments.none()]).joined(self.timeline)

    def _inside(self, start_s: float, end_s: float) -> Iterable[Fragments]:
        """Search a part of the window."""
        if not len(legs := np.flatnonzero(self.timeline.during(start_s, end_s))):
            return []
        spans = screen(self.batch, legs, self.network, start_s, end_s)
        np.fmax.at(self._rate_rad_s, self._number_of_leg[spans.leg], spans.rate_rad_s)
        pieces, lost = fit_pieces(self.batch, spans)
        self.lost += lost.tolist()
        return find_fragments(self.timeline, pieces, self.network, None, self.is_compiled)

    def _complete(self, passes: Fragments, start_s: float, end_s: float) -> None:
        """Move the ends that the window cut off to the true AOS and LOS, or to NaN."""
        cut = np.flatnonzero(
            (passes.start_s < start_s + TOUCH_S) | (passes.end_s > end_s - TOUCH_S)
        )
        inside, whole = passes.take(cut), passes.take(cut)
        for near_s, far_s in pairwise(_REACHES_S):
            before = self._stretch(whole, "start", start_s - near_s, start_s - far_s)
            after = self._stretch(whole, "end", end_s + near_s, end_s + far_s)
            self._follow(whole, [before, after])
        for side, limit_s in ("start", start_s - far_s), ("end", end_s + far_s):
            endless = np.abs(getattr(whole, f"{side}_s") - limit_s) < TOUCH_S
            getattr(whole, f"{side}_s")[endless] = np.nan
            getattr(whole, f"{side}_azimuth_deg")[endless] = np.nan
        endless = np.flatnonzero(np.isnan(whole.start_s + whole.end_s))
        whole.copy_part("peak", endless, inside.take(endless))
        for part in ("start", "end", "peak"):
            passes.copy_part(part, cut, whole)

    def _stretch(self, passes: Fragments, side: str, near_s: float, far_s: float) -> _Stretch:
        """Set out where to follow the passes whose "start" or "end" is cut off at `near_s`."""
        rows = np.flatnonzero(np.abs(getattr(passes, f"{side}_s") - near_s) < TOUCH_S)
        row_of_pair = np.full((len(self.network), len(self._rate_rad_s)), -1)
        row_of_pair[passes.station[rows], passes.satellite[rows] - self._first_satellite] = rows
        from_s, to_s = sorted([near_s, far_s])
        is_followed = row_of_pair.max(axis=0)[self._number_of_leg] >= 0
        legs = np.flatnonzero(is_followed & self.timeline.during(from_s, to_s))
        spans = Spans(
            legs,
            np.maximum(self.timeline.start_s[legs], from_s),
            np.minimum(self.timeline.end_s[legs], to_s),
            self._rate_rad_s[self._number_of_leg[legs]],
        )
        return _Stretch(side, near_s, row_of_pair, spans)

    def _follow(self, passes: Fragments, stretches: Sequence[_Stretch]) -> None:
        """Extend the passes over some stretches. One search does all, since each has a set cost."""
        if not len(spans := Spans.concatenate([stretch.spans for stretch in stretches])):
            return
        pieces, _ = fit_pieces(self.batch, spans.take(np.argsort(spans.leg, kind="stable")))
        row_of_pair = np.maximum.reduce([stretch.row_of_pair for stretch in stretches])
        wanted = row_of_pair[:, self._number_of_leg] >= 0
        found = self._joined(
            find_fragments(self.timeline, pieces, self.network, wanted, self.is_compiled)
        )
        for side, near_s, row_of_pair, _ in stretches:
            rows = row_of_pair[found.station, found.satellite - self._first_satellite]
            touches = (found.start_s < near_s + TOUCH_S) & (found.end_s > near_s - TOUCH_S)
            rows, more = rows[touches & (rows >= 0)], found.take(touches & (rows >= 0))
            passes.copy_part(side, rows, more)
            higher = more.peak_deg > passes.peak_deg[rows]
            passes.copy_part("peak", rows[higher], more.take(higher))
