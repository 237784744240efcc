"""Orbital mechanics on arrays. Lengths are in km, times in seconds and angles in radians."""

from tracker.astro.constants import EARTH_J2, EARTH_MU_KM3_S2, EARTH_RADIUS_KM
from tracker.astro.elements import ClassicalElements, elements_from_state, state_from_elements
from tracker.astro.j2 import brouwer_mean_motion_rad_s, j2_rates_rad_s
from tracker.astro.kepler import mean_from_true_anomaly, propagate_conic, true_from_mean_anomaly

__all__ = [
    "EARTH_J2",
    "EARTH_MU_KM3_S2",
    "EARTH_RADIUS_KM",
    "ClassicalElements",
    "brouwer_mean_motion_rad_s",
    "elements_from_state",
    "j2_rates_rad_s",
    "mean_from_true_anomaly",
    "propagate_conic",
    "state_from_elements",
    "true_from_mean_anomaly",
]
