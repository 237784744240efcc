"""The secular effect of a body's oblateness, to first order."""

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_J2, EARTH_MU_KM3_S2, EARTH_RADIUS_KM


def j2_rates_rad_s(
    a_km: Floats,
    e: Floats,
    i_rad: Floats,
    mu_km3_s2: float = EARTH_MU_KM3_S2,
    radius_km: float = EARTH_RADIUS_KM,
    j2: float = EARTH_J2,
) -> tuple[Floats, Floats, Floats]:
    """The rates of the node, the argument of periapsis and the mean anomaly."""
    mean_motion_rad_s = np.sqrt(mu_km3_s2 / a_km**3)
    scale_rad_s = 0.75 * j2 * mean_motion_rad_s * (radius_km / (a_km * (1 - e * e))) ** 2
    cos_i = np.cos(i_rad)
    return (
        -2 * scale_rad_s * cos_i,
        scale_rad_s * (5 * cos_i**2 - 1),
        mean_motion_rad_s + scale_rad_s * np.sqrt(1 - e * e) * (3 * cos_i**2 - 1),
    )


def brouwer_mean_motion_rad_s(kozai_rad_s: Floats, e: Floats, i_rad: Floats) -> Floats:
    """The mean motion that obeys Kepler's third law, from the one in a TLE.

    Kozai's is the whole rate of the mean anomaly. It includes J2's share, which would
    otherwise be counted twice.
    """
    brouwer_rad_s = kozai_rad_s
    for _ in range(4):  # Each round gains three digits.
        a_km = np.cbrt(EARTH_MU_KM3_S2 / brouwer_rad_s**2)
        brouwer_rad_s = brouwer_rad_s * kozai_rad_s / j2_rates_rad_s(a_km, e, i_rad)[2]
    return brouwer_rad_s
