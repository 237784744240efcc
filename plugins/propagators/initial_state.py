"""The osculating state from which a propagator other than SGP4 starts."""

from collections.abc import Callable, Sequence

import numpy as np

from tracker.kit import Bools, ElementSet, Floats, Ints, Orbit, StateVector, teme_to_gcrf

from .sgp4 import Sgp4Motion


def initial_states_gcrf(orbits: Sequence[Orbit]) -> tuple[Floats, Floats, Floats]:
    """Return the epochs, positions and velocities. An element set gives SGP4's at its epoch."""
    epoch_s = np.array([orbit.epoch.timestamp() for orbit in orbits])
    r_km, v_km_s = np.full((2, len(orbits), 3), np.nan)
    sets = {}
    for k, orbit in enumerate(orbits):
        if isinstance(orbit, StateVector):
            r_km[k], v_km_s[k] = orbit.r_gcrf_km, orbit.v_gcrf_km_s
        elif isinstance(orbit, ElementSet):
            sets[k] = orbit
    if sets:
        rows = np.array(list(sets))
        states = Sgp4Motion(list(sets.values()))(np.arange(len(rows)), epoch_s[rows])
        r_km[rows], v_km_s[rows] = teme_to_gcrf(epoch_s[rows], states.r_teme_km, states.v_teme_km_s)
        r_km[rows[~states.valid]] = np.nan
    return epoch_s, r_km, v_km_s


def not_decayed(orbits: Sequence[Orbit]) -> Callable[[Ints, Floats], Bools]:
    """Return a check of whether each orbit is still up, by its element set's own drag.

    A model with no drag would otherwise fly on for ever.
    """
    sets = [orbit for orbit in orbits if isinstance(orbit, ElementSet)]
    is_set = np.array([isinstance(orbit, ElementSet) for orbit in orbits])
    place, lifespans = np.cumsum(is_set) - 1, Sgp4Motion(sets).lifespans

    def check(index: Ints, time_s: Floats) -> Bools:
        alive, rows = np.ones(len(index), bool), is_set[index]
        alive[rows] = lifespans.alive(place[index[rows]], time_s[rows])
        return alive

    return check
