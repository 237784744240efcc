"""A plain eclipse finder to compare with: it samples every second and bisects.

It shares no code with the product, nor its method. The product compares angles as the satellite
sees them. This measures the distance from the two cones that touch both the Earth and the Sun.
"""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from skyfield.api import EarthSatellite
from skyfield.sgp4lib import TEME

from tests.support.reference import satrec_of
from tests.support.skyfield_peer import TIMESCALE, planets, skyfield_times

EARTH_KM, SUN_KM = 6378.137, 695_700.0
TOLERANCE_S = 0.1
EDGES = ("start", "umbra_start", "umbra_end", "end")


def seconds(times):
    """NumPy's times as POSIX seconds, with NaN for NaT."""
    return (times - np.datetime64(0, "s")) / np.timedelta64(1, "s")


@cache
def sun_teme_km(start_s, end_s):
    time_s = np.arange(start_s - 7200, end_s + 7201, 1800)
    sun = (planets()["sun"] - planets()["earth"]).at(skyfield_times(time_s))
    return CubicSpline(time_s, sun.frame_xyz(TEME).km.T)


def changes_s(holds, start_s, end_s, step_s=1):
    """The times at which a condition changes, and whether each is the start of its holding."""
    time_s = np.arange(start_s, end_s + 1, step_s)
    state = holds(time_s)
    before = np.flatnonzero(np.diff(state))
    low_s, high_s = time_s[before], time_s[before + 1]
    for _ in range(16 if len(before) else 0):
        middle_s = (low_s + high_s) / 2
        same = holds(middle_s) == state[before]
        low_s, high_s = np.where(same, middle_s, low_s), np.where(same, high_s, middle_s)
    return high_s, ~state[before]


def in_cone(r_km, sun_km, side):
    """`side` is 1 for the penumbra, which widens behind the Earth, and -1 for the umbra."""
    distance_km = np.linalg.norm(sun_km, axis=1)
    behind_km = -(r_km * sun_km).sum(axis=1) / distance_km
    aside_km = np.sqrt(np.abs((r_km**2).sum(axis=1) - behind_km**2))
    sine = (side * SUN_KM + EARTH_KM) / distance_km
    radius_km = (EARTH_KM + behind_km * sine) / np.sqrt(1 - sine**2)
    return (behind_km > -EARTH_KM * sine) & (aside_km < radius_km)


def sgp4_states(elements):
    record = satrec_of(elements)

    def states(time_s):
        day, second = np.divmod(time_s, 86400)
        return record.sgp4_array(day + 2440587.5, second / 86400)[1:]

    return states


def shadow_edges_s(positions, start_s, end_s):
    """Every entry and exit in a window, by the name of its column."""
    sun, edges = sun_teme_km(start_s, end_s), {}
    for prefix, side in (("", 1), ("umbra_", -1)):
        time_s, enters = changes_s(
            lambda time_s, side=side: in_cone(positions(time_s), sun(time_s), side), start_s, end_s
        )
        edges[f"{prefix}start"], edges[f"{prefix}end"] = time_s[enters], time_s[~enters]
    return edges


def worst_difference_s(found, positions, start_s, end_s):
    """Of one satellite's `Eclipses` from the reference. A missed or invented edge is infinite."""
    worst_s = 0.0
    for name, expected_s in shadow_edges_s(positions, start_s, end_s).items():
        ours_s = seconds(getattr(found, name))
        ours_s = ours_s[(ours_s > start_s) & (ours_s < end_s)]
        if len(ours_s) != len(expected_s):
            return np.inf
        worst_s = np.abs(ours_s - expected_s).max(initial=worst_s)
    return worst_s


def outside_penumbra_s(found, elements, start_s, end_s):
    """For each change of Skyfield's `is_sunlit`, how far it is from lying between our two edges.

    Skyfield is slow, so it is asked once a minute and then bisected.
    """
    satellite = EarthSatellite.from_satrec(satrec_of(elements), TIMESCALE)
    time_s, brightens = changes_s(
        lambda time_s: satellite.at(skyfield_times(time_s)).is_sunlit(planets()), start_s, end_s, 60
    )
    start, umbra_start, umbra_end, end = (seconds(getattr(found, name)) for name in EDGES)
    low_s = np.where(brightens[:, None], np.fmax(start, umbra_end), start)
    high_s = np.where(brightens[:, None], end, np.fmin(end, umbra_start))
    gap_s = np.maximum(np.maximum(low_s - time_s[:, None], time_s[:, None] - high_s), 0)
    return np.nanmin(gap_s, axis=1, initial=np.inf)
