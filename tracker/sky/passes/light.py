"""The parts of passes in which the satellite is sunlit, or the station has day or night."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.orbits.propagation import States
from tracker.sky.passes.intervals import Intervals, greatest, where_negative
from tracker.sky.passes.results import Passes, ends_s
from tracker.sky.passes.search import BEYOND_WINDOW_S
from tracker.sky.site.look import looks_from
from tracker.sky.site.sunlight import sun_elevation_deg, sun_over_limb_rad

DUSK_DEG = -6.0
_STEP_S = 300.0  # Neither the light nor the elevation turns twice in this time.
_STEPS_AT_ONCE = 50_000


class VisibleParts(NamedTuple):
    """For each pass, the longest stretch in which it can be seen. All is NaN if it has none."""

    start_s: Floats
    end_s: Floats
    max_elevation_deg: Floats


def sunlit_passes(passes: Passes, start_s: float, end_s: float) -> Bools:
    """Return whether the satellite is in sunlight at some moment of each pass.

    The two times stand in for an unknown AOS and LOS.
    """
    return _have_a_part(passes, (start_s, end_s), lambda sky, steps: sky.sunlit(steps))


def daylight_passes(passes: Passes) -> Bools:
    """Return whether the Sun's centre is up at the station at some moment of each pass."""
    return _have_a_part(passes, passes.window_s, lambda sky, steps: sky.by_day(steps))


def visible_passes(passes: Passes) -> Bools:
    """Return whether the satellite is sunlit in a dark sky at some moment of each pass."""
    return _have_a_part(passes, passes.window_s, lambda sky, steps: sky.visible(steps))


def visible_parts(passes: Passes) -> VisibleParts:
    """Find the stretch of each pass in which the satellite is sunlit in a dark sky.

    In a pass with no known AOS or LOS, a stretch is followed past that end of the window.
    """
    parts = VisibleParts(*np.full((3, len(passes)), np.nan))
    (start_s, end_s), (from_s, to_s) = passes.window_s, ends_s(passes, *passes.window_s)
    for rows, sky, steps in _batches(passes, (start_s - BEYOND_WINDOW_S, end_s + BEYOND_WINDOW_S)):
        found = sky.visible(steps).joined()
        own = rows[found.key]
        found = found.take((found.end_s > from_s[own]) & (found.start_s < to_s[own]))
        longest_first = found.take(np.lexsort((found.start_s - found.end_s, found.key)))
        found = longest_first.take(np.unique(longest_first.key, return_index=True)[1])
        parts.start_s[rows[found.key]], parts.end_s[rows[found.key]] = found.start_s, found.end_s
        peak_deg = greatest(sky.elevation_deg, found.in_steps(_STEP_S), len(rows))
        parts.max_elevation_deg[rows] = peak_deg
    return parts


class _Sky:
    """The light in some passes, which are in order of satellite. A key is a pass's row."""

    def __init__(self, passes: Passes) -> None:
        self._passes, self._satellite = passes, passes.timeline.satellite[passes.leg]
        self._batch = BatchPropagator(passes.timeline.of_satellites(self._satellite))

    def sunlit(self, steps: Intervals) -> Intervals:
        def shade_rad(rows: Ints, time_s: Floats) -> Floats:
            return -sun_over_limb_rad(time_s, self._states(rows, time_s).r_teme_km)[0]

        return where_negative(shade_rad, steps)

    def by_day(self, steps: Intervals) -> Intervals:
        return where_negative(lambda rows, time_s: -self._sun_deg(rows, time_s), steps)

    def visible(self, steps: Intervals) -> Intervals:
        dark = where_negative(lambda rows, time_s: self._sun_deg(rows, time_s) - DUSK_DEG, steps)
        return self.sunlit(dark)

    def elevation_deg(self, rows: Ints, time_s: Floats) -> Floats:
        stations, index = self._passes.stations, self._passes.station_index[rows]
        return looks_from(stations, index, time_s, self._states(rows, time_s)).elevation_deg

    def _sun_deg(self, rows: Ints, time_s: Floats) -> Floats:
        index, angle_deg = self._passes.station_index[rows], np.empty(len(rows))
        for station in np.unique(index).tolist():
            here = index == station
            angle_deg[here] = sun_elevation_deg(self._passes.stations[station], time_s[here])
        return angle_deg

    def _states(self, rows: Ints, time_s: Floats) -> States:
        return self._batch.along(self._satellite[rows], time_s)


def _batches(
    passes: Passes, window_s: tuple[float, float]
) -> Iterator[tuple[Ints, _Sky, Intervals]]:
    """Yield some rows of the passes at a time, with their sky and their steps."""
    aos_s, los_s = ends_s(passes, *window_s)
    order = np.argsort(passes.timeline.satellite[passes.leg], kind="stable")
    batch = np.cumsum(1 + (los_s - aos_s)[order] / _STEP_S) // _STEPS_AT_ONCE
    for rows in np.split(order, np.flatnonzero(np.diff(batch)) + 1):
        whole = Intervals(np.arange(len(rows)), aos_s[rows], los_s[rows])
        yield rows, _Sky(passes[rows]), whole.in_steps(_STEP_S)


def _have_a_part(
    passes: Passes, window_s: tuple[float, float], parts: Callable[[_Sky, Intervals], Intervals]
) -> Bools:
    found = np.zeros(len(passes), bool)
    for rows, sky, steps in _batches(passes, window_s):
        found[rows[parts(sky, steps).key]] = True
    return found
