"""Perturbing accelerations, and the decay of a circular orbit by drag."""

from collections.abc import Callable

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, norm
from tracker.astro.bodies import EARTH, Body
from tracker.astro.constants import EARTH_MU_KM3_S2

# The usual exponential model of a mean atmosphere (CIRA-72): altitude in km, density in kg/m^3.
_AIR = {
    0: 1.225, 25: 3.899e-2, 50: 1.057e-3, 70: 8.770e-5, 80: 1.905e-5, 90: 3.396e-6,
    100: 5.297e-7, 110: 9.661e-8, 120: 2.438e-8, 130: 8.484e-9, 140: 3.845e-9, 150: 2.070e-9,
    180: 5.464e-10, 200: 2.789e-10, 250: 7.248e-11, 300: 2.418e-11, 350: 9.518e-12,
    400: 3.725e-12, 450: 1.585e-12, 500: 6.967e-13, 600: 1.454e-13, 700: 3.614e-14,
    800: 1.170e-14, 900: 5.245e-15, 1000: 3.019e-15,
}  # fmt: skip
_AIR_KM, _AIR_LOG = floats(list(_AIR)), np.log(list(_AIR.values()))
_TOP_SCALE_HEIGHT_KM = 268.0
_M_PER_KM = 1000.0


def j2_acceleration_km_s2(r_km: Numbers, *, body: Body = EARTH) -> Floats:
    """Return the acceleration by a body's oblateness, in a frame whose z axis is its pole."""
    r_km = checks.position(r_km)
    radius_km = norm(r_km)[..., None]
    scale = 1.5 * body.j2 * body.mu_km3_s2 * body.radius_km**2 / radius_km**5
    return floats(scale * r_km * (5 * (r_km[..., 2:] / radius_km) ** 2 - floats([1, 1, 3])))


def third_body_acceleration_km_s2(
    r_km: Numbers, third_r_km: Numbers, third_mu_km3_s2: Numbers
) -> Floats:
    """Return a third body's pull on the satellite, less its pull on the central body."""
    third_r_km = checks.position(third_r_km, "the third body")
    offset_km = checks.position(third_r_km - checks.vectors(r_km, "the position"), "the satellite")
    direct, indirect = (d / norm(d)[..., None] ** 3 for d in (offset_km, third_r_km))
    return checks.gravity(third_mu_km3_s2)[..., None] * (direct - indirect)


def air_density_kg_m3(altitude_km: Numbers) -> Floats:
    """Return the density of the Earth's air, for average solar activity.

    Above 400 km, the solar cycle changes it tenfold.
    """
    altitude_km = checks.finite(altitude_km, "the altitude")
    above_km = np.maximum(altitude_km - _AIR_KM[-1], 0)
    density: Floats = np.exp(
        np.interp(altitude_km, _AIR_KM, _AIR_LOG) - above_km / _TOP_SCALE_HEIGHT_KM
    )
    return density


def _drag_per_km(density_kg_m3: Numbers, ballistic_m2_kg: Numbers) -> Floats:
    ballistic_m2_kg = checks.positive(ballistic_m2_kg, "the ballistic coefficient")
    return checks.not_negative(density_kg_m3, "the density") * ballistic_m2_kg * _M_PER_KM


def drag_acceleration_km_s2(
    v_through_air_km_s: Numbers, density_kg_m3: Numbers, ballistic_m2_kg: Numbers
) -> Floats:
    """Return the acceleration by drag, given the velocity through the air.

    The ballistic coefficient is the drag coefficient times the area, over the mass.
    """
    v_km_s = checks.vectors(v_through_air_km_s, "the velocity")
    return -(_drag_per_km(density_kg_m3, ballistic_m2_kg) * norm(v_km_s) / 2)[..., None] * v_km_s


def decay_rate_km_s(
    a_km: Numbers,
    density_kg_m3: Numbers,
    ballistic_m2_kg: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
) -> Floats:
    """Return the rate of a circular orbit's radius in still air, which is negative."""
    momentum_km2_s = np.sqrt(checks.gravity(mu_km3_s2) * checks.positive(a_km, "the radius"))
    return -_drag_per_km(density_kg_m3, ballistic_m2_kg) * momentum_km2_s


def decay_time_s(
    from_altitude_km: Numbers,
    to_altitude_km: Numbers,
    ballistic_m2_kg: Numbers,
    *,
    body: Body = EARTH,
    density_kg_m3: Callable[[Floats], Floats] | None = None,
) -> Floats:
    """Return how long a circular orbit takes to sink, given the density by altitude."""
    checks.require(
        density_kg_m3 is not None or body.name == EARTH.name,
        "only the Earth's air is built in: give density_kg_m3",
    )
    high_km = checks.finite(from_altitude_km, "the altitude")[..., None]
    low_km = checks.not_negative(to_altitude_km, "the final altitude")[..., None]
    checks.require(high_km >= low_km, "drag cannot lift {:g} km to {:g} km", high_km, low_km)
    # Gauss's two-point rule on many panels, since a tabulated density has corners.
    panels = 500
    share = (np.arange(panels)[:, None] + 0.5 + floats([-0.5, 0.5]) / np.sqrt(3)).ravel() / panels
    altitude_km = low_km + share * (high_km - low_km)
    density = (density_kg_m3 or air_density_kg_m3)(altitude_km)
    checks.require(density > 1e-30, "there is no air to speak of at {:g} km", high_km)
    rate_km_s = decay_rate_km_s(
        body.radius_km + altitude_km,
        density,
        floats(ballistic_m2_kg)[..., None],
        mu_km3_s2=body.mu_km3_s2,
    )
    time_s: Floats = np.mean((low_km - high_km) / rate_km_s, axis=-1)
    return time_s
