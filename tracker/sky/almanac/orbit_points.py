"""When satellites pass their nodes and their apsides."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints, dot, unit
from tracker.sky.almanac.paths import Measure, Paths, in_batches
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search.columns import Columns

# An exactly equatorial or circular orbit stays at zero, where rounding alone would make crossings.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Crossings(Columns):
    """The moments at which a measure passes zero. `satellite` is the number in the timeline."""

    satellite: Ints
    time_s: Floats
    rises: Bools


def sine_of_latitude(time_s: Floats, states: States) -> Floats:
    """Return a measure that rises through zero at the ascending node, on the true equator."""
    return unit(states.r_teme_km)[:, 2]


def sine_of_climb(time_s: Floats, states: States) -> Floats:
    """Return a measure that rises through zero at perigee, and falls through it at apogee."""
    return dot(unit(states.r_teme_km), unit(states.v_teme_km_s))


def search_crossings(
    timeline: Timeline, measure: Measure, start_s: float, end_s: float
) -> tuple[Crossings, list[tuple[Orbit, str]]]:
    """Find where a measure passes zero in the window, and say which orbits fell short."""
    found, problems = [Crossings(np.empty(0, int), np.empty(0), np.empty(0, bool))], []
    for some in in_batches(timeline, start_s, end_s):
        paths = Paths(some, start_s, end_s)
        below = paths.where_negative(lambda time_s, states: measure(time_s, states) + _ROUNDING)
        for time_s, rises in zip(paths.crossings_s(below), (False, True), strict=True):
            crossings = Crossings(below.key, time_s, np.full(len(below), rises))
            found.append(crossings.take(~np.isnan(time_s)))
        problems += paths.problems(start_s, end_s)
    return Crossings.concatenate(found), problems
