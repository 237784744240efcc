"""Searches a window in batches, and follows the passes that are in progress at its ends."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from threadpoolctl import ThreadpoolController

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.errors import TrackerError
from tracker.sky.fleet import Fleet
from tracker.sky.orbits import Orbit
from tracker.sky.passes import Passes
from tracker.sky.refraction import apparent_elevation_deg
from tracker.sky.search.crossings import find_fragments
from tracker.sky.search.fragments import TOUCH_S, Fragments
from tracker.sky.search.network import Network
from tracker.sky.search.pieces import fit_pieces
from tracker.sky.search.screen import screen
from tracker.sky.station import Station
from tracker.sky.time import DAY_S
from tracker.sky.timeline import Timeline

BEYOND_WINDOW_S = DAY_S
NO_POSITION = "decayed or otherwise without a position for some or all of the window"

_REACHES_S = (0.0, 900.0, 4 * 3600.0, BEYOND_WINDOW_S)
_BLOCK_S = DAY_S
_LEGS_AT_ONCE = 4000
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

Progress: TypeAlias = Callable[[float], None]
"""Called now and then with the fraction of the work that is done."""


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def search_passes(
    timeline: Timeline,
    stations: Sequence[Station],
    start_s: float,
    end_s: float,
    progress: Progress | None = None,
) -> Passes:
    """Every pass of which some part lies in the window."""
    if not end_s > start_s:
        raise TrackerError("the window must end after it starts")
    relevant = timeline.during(start_s - BEYOND_WINDOW_S, end_s + BEYOND_WINDOW_S)
    if not relevant.all():
        timeline = timeline.take(np.flatnonzero(relevant))

    found, problems = [Fragments.none()], {}
    network = Network(stations) if stations else None
    # The matrix products are small: BLAS's threads would double the CPU time and gain nothing.
    with _thread_pools().limit(limits=1, user_api="blas"):
        for legs in _batches(timeline, len(stations), (end_s - start_s) / DAY_S):
            assert network
            search = _Search(timeline.take(legs), network)
            found.append(search.passes(start_s, end_s))
            found[-1].peak_leg[:] += legs[0]
            problems.update(search.problems())
            if progress:
                progress((legs[-1] + 1) / len(timeline))

    order = _order_of_aos(np.concatenate([passes.start_s for passes in found]))
    columns = {
        name: np.concatenate([getattr(passes, source) for passes in found])[order]
        for name, source in _COLUMNS.items()
    }
    return Passes(timeline, tuple(stations), tuple(problems.values()), (start_s, end_s), **columns)


def _order_of_aos(aos_s: Floats) -> Ints:
    """Those with no AOS come first. A quick sort with its ties mended beats a stable one."""
    aos_s = np.nan_to_num(aos_s, nan=-1e300)
    order = np.argsort(aos_s)
    same = np.diff(aos_s[order], prepend=np.nan) == 0
    places = np.flatnonzero(same | np.roll(same, -1))
    tied = order[places]
    order[places] = tied[np.lexsort((tied, aos_s[tied]))]
    return order


def _batches(timeline: Timeline, stations: int, days: float) -> Iterator[Ints]:
    """The legs of whole satellites, few enough at a time to bound the memory."""
    size = int(np.ceil(_LEGS_AT_ONCE / max(1, stations / 3, stations * days / 25)))
    first = 0
    while stations and first < len(timeline):
        last_satellite = timeline.satellite[min(first + size, len(timeline)) - 1]
        stop = int(np.searchsorted(timeline.satellite, last_satellite, "right"))
        yield np.arange(first, stop)
        first = stop


class _Search:
    def __init__(self, timeline: Timeline, network: Network) -> None:
        self.timeline, self.network, self.fleet = timeline, network, Fleet(timeline)
        self.lost: list[int] = []

    def passes(self, start_s: float, end_s: float) -> Fragments:
        blocks_s = np.linspace(start_s, end_s, int(np.ceil((end_s - start_s) / _BLOCK_S)) + 1)
        parts = [part for block_s in pairwise(blocks_s) for part in self._fragments(*block_s)]
        passes = Fragments.concatenate([Fragments.none(), *parts]).joined(self.timeline)
        self._complete(passes, start_s, end_s)
        if (bent := self.network.refracts[passes.station]).any():
            passes.peak_deg[bent] = apparent_elevation_deg(passes.peak_deg[bent])
        return passes

    def problems(self) -> dict[int, tuple[Orbit, str]]:
        """One for each satellite that had any."""
        by_leg = dict.fromkeys(self.lost, NO_POSITION) | self.fleet.errors
        return {
            int(self.timeline.satellite[leg]): (self.timeline.orbits[leg], why)
            for leg, why in by_leg.items()
        }

    def _fragments(
        self, start_s: float, end_s: float, wanted: Bools | None = None
    ) -> list[Fragments]:
        active = self.timeline.during(start_s, end_s)
        legs = np.flatnonzero(active if wanted is None else active & wanted.any(axis=0))
        if not len(legs):
            return []
        spans = screen(self.fleet, legs, self.network, start_s, end_s)
        pieces, lost = fit_pieces(self.fleet, spans)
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
