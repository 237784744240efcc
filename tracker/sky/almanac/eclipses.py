"""When satellites are in the Earth's shadow.

The shadow is that of a sphere with no air, lit by the Sun's whole disc. The penumbra begins when
the two discs touch, as the satellite sees them, and the umbra when the Sun's is wholly hidden.
"""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats, Ints, dot, unit
from tracker.sky.almanac.paths import Paths, in_batches
from tracker.sky.earth.celestial import sun_teme_km
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.intervals import Intervals
from tracker.sky.passes.search import BEYOND_WINDOW_S
from tracker.sky.passes.search.columns import Columns
from tracker.sky.site.sunlight import sun_over_limb_rad

_USUAL_REACH_S = 2 * 3600.0  # Hardly an eclipse is longer.


@dataclass(frozen=True)
class Shadows(Columns):
    """Eclipses, by satellite and then by time. `satellite` is the number in the timeline.

    A start or an end is NaN if the path stops first, or if it lies over a day beyond the window.
    The umbra's are also NaN if the Sun is never wholly hidden.
    """

    satellite: Ints
    start_s: Floats
    end_s: Floats
    umbra_start_s: Floats
    umbra_end_s: Floats
    beta_deg: Floats

    def by_start(self) -> "Shadows":
        """Sort them by their start. Those with none come first."""
        return self.take(np.argsort(np.nan_to_num(self.start_s, nan=-np.inf), kind="stable"))


def search_eclipses(
    timeline: Timeline, start_s: float, end_s: float
) -> tuple[Shadows, list[tuple[Orbit, str]]]:
    """Find every eclipse of which some part lies in the window, in order of start.

    It also returns the orbits that fell short, each with the reason.
    """
    sun_teme_km(np.array([start_s, end_s]))  # This refuses a time beyond the Sun's table at once.
    found, problems = [Shadows(np.empty(0, int), *[np.empty(0)] * 5)], []
    for some in in_batches(timeline, start_s, end_s):
        for reach_s in (_USUAL_REACH_S, BEYOND_WINDOW_S):
            from_s, to_s = start_s - reach_s, end_s + reach_s
            paths = Paths(some, from_s, to_s)
            penumbra = paths.where_negative(_lower_edge_rad)
            penumbra = penumbra.take((penumbra.start_s < end_s) & (penumbra.end_s > start_s))
            if ((penumbra.start_s > from_s) & (penumbra.end_s < to_s)).all():
                break
        found.append(_shadows(paths, penumbra))
        problems += paths.problems(start_s, end_s)
    return Shadows.concatenate(found).by_start(), problems


def _lower_edge_rad(time_s: Floats, states: States) -> Floats:
    centre_rad, radius_rad = sun_over_limb_rad(time_s, states.r_teme_km)
    return centre_rad - radius_rad


def _upper_edge_rad(time_s: Floats, states: States) -> Floats:
    centre_rad, radius_rad = sun_over_limb_rad(time_s, states.r_teme_km)
    return centre_rad + radius_rad


def _shadows(paths: Paths, penumbra: Intervals) -> Shadows:
    umbra = paths.where_negative(_upper_edge_rad)
    # Complex numbers sort by their real part first, so this is by satellite and then by time.
    middles = umbra.key + 0.5j * (umbra.start_s + umbra.end_s)
    first = np.searchsorted(middles, penumbra.key + 1j * penumbra.start_s)
    stop = np.searchsorted(middles, penumbra.key + 1j * penumbra.end_s)
    is_total = stop > first
    entries_s, exits_s = paths.crossings_s(umbra)
    umbra_start_s, umbra_end_s = np.full((2, len(penumbra)), np.nan)
    umbra_start_s[is_total] = entries_s[first[is_total]]
    umbra_end_s[is_total] = exits_s[stop[is_total] - 1]

    middle_s = (penumbra.start_s + penumbra.end_s) / 2
    beta_deg = _beta_deg(middle_s, paths.batch.along(penumbra.key, middle_s))
    return Shadows(penumbra.key, *paths.crossings_s(penumbra), umbra_start_s, umbra_end_s, beta_deg)


def _beta_deg(time_s: Floats, states: States) -> Floats:
    """Return the Sun's angle from the orbit's plane, positive towards the angular momentum."""
    with np.errstate(invalid="ignore"):  # A straight fall has no plane.
        normal = unit(np.cross(states.r_teme_km, states.v_teme_km_s))
    beta_deg: Floats = np.degrees(np.arcsin(dot(normal, unit(sun_teme_km(time_s))).clip(-1, 1)))
    return beta_deg
