"""The secular effect of a body's oblateness, to first order."""

import numpy as np

from tracker.astro.arrays import Floats, Numbers, floats
from tracker.astro.bodies import EARTH, Body
from tracker.astro.checks import in_radians


def j2_rates_rad_s(
    a_km: Numbers, e: Numbers, i_rad: Numbers, *, body: Body = EARTH
) -> tuple[Floats, Floats, Floats]:
    """Return the rates of the node, the argument of periapsis and the mean anomaly."""
    a_km, e, cos_i = floats(a_km), floats(e), np.cos(in_radians(i_rad, "the inclination"))
    mean_motion_rad_s = np.sqrt(body.mu_km3_s2 / a_km**3)
    scale_rad_s = 0.75 * body.j2 * mean_motion_rad_s * (body.radius_km / (a_km * (1 - e * e))) ** 2
    return (
        -2 * scale_rad_s * cos_i,
        scale_rad_s * (5 * cos_i**2 - 1),
        mean_motion_rad_s + scale_rad_s * np.sqrt(1 - e * e) * (3 * cos_i**2 - 1),
    )
