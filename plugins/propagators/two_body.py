"""The `two-body` propagator: an ellipse, parabola or hyperbola, fixed among the stars."""

from collections.abc import Sequence

import numpy as np

from tracker import hookimpl
from tracker.astro import EARTH_RADIUS_KM, elements_from_state, propagate_conic, time_of_flight_s
from tracker.kit import Floats, Ints, Orbit, Propagator, States, gcrf_to_teme

from .initial_state import initial_states_gcrf, not_decayed


class TwoBodyMotion:
    """The `Motion` of some orbits about a point mass, until they meet the ground."""

    def __init__(self, orbits: Sequence[Orbit]) -> None:
        self._epoch_s, self._r_km, self._v_km_s = initial_states_gcrf(orbits)
        self._launch_s, self._impact_s = _flight_s(self._r_km, self._v_km_s)
        self._not_decayed = not_decayed(orbits)

    def __call__(self, index: Ints, time_s: Floats) -> States:
        """Return the state of orbit `index[k]` at `time_s[k]`."""
        age_s = time_s - self._epoch_s[index]
        r_km, v_km_s = propagate_conic(self._r_km[index], self._v_km_s[index], age_s)
        aloft = (age_s > self._launch_s[index]) & (age_s < self._impact_s[index])
        return States(*gcrf_to_teme(time_s, r_km, v_km_s), aloft & self._not_decayed(index, time_s))


def _flight_s(r_km: Floats, v_km_s: Floats) -> tuple[Floats, Floats]:
    """Return the ages at which each conic left the ground and meets it. Most are infinite."""
    p_km, e, *_, anomaly_rad = elements_from_state(r_km, v_km_s)
    launch_s, impact_s = np.full(len(e), -np.inf), np.full(len(e), np.inf)
    for k in np.flatnonzero(p_km / (1 + e) < EARTH_RADIUS_KM):
        if np.linalg.norm(r_km[k]) < EARTH_RADIUS_KM:
            launch_s[k] = impact_s[k] = 0.0
            continue
        ground_rad = np.arccos((p_km[k] / EARTH_RADIUS_KM - 1) / e[k])
        if e[k] < 1 or anomaly_rad[k] < np.pi:
            launch_s[k] = -time_of_flight_s(p_km[k], e[k], ground_rad, anomaly_rad[k])
        if e[k] < 1 or anomaly_rad[k] > np.pi:
            impact_s[k] = time_of_flight_s(p_km[k], e[k], anomaly_rad[k], -ground_rad)
    return launch_s, impact_s


@hookimpl
def register_propagators() -> list[Propagator]:
    """Offer the propagator named two-body."""
    return [Propagator("two-body", TwoBodyMotion, ("elements", "state"))]
