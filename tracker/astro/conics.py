"""The size, shape and speeds of a conic. A hyperbola's semi-major axis is negative."""

from typing import NamedTuple

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, dot, floats, norm
from tracker.astro.constants import EARTH_MU_KM3_S2


class CanonicalUnits(NamedTuple):
    """The units in which mu is 1."""

    distance_km: Floats
    time_s: Floats
    speed_km_s: Floats


def canonical_units(
    distance_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> CanonicalUnits:
    """Return the units of time and speed that make mu 1, for this unit of distance."""
    speed_km_s = circular_speed_km_s(distance_km, mu_km3_s2=mu_km3_s2)
    return CanonicalUnits(floats(distance_km)[()], floats(distance_km) / speed_km_s, speed_km_s)


def circular_speed_km_s(radius_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2) -> Floats:
    """Return the speed of a circular orbit of this radius."""
    return np.sqrt(checks.gravity(mu_km3_s2) / checks.positive(radius_km, "the radius"))


def escape_speed_km_s(radius_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2) -> Floats:
    """Return the least speed that escapes from this radius."""
    return np.sqrt(2 * checks.gravity(mu_km3_s2) / checks.positive(radius_km, "the radius"))


def excess_speed_km_s(
    radius_km: Numbers, speed_km_s: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the speed that is left at infinity. Its square is C3."""
    speed_km_s = checks.not_negative(speed_km_s, "the speed")
    escape_km_s = escape_speed_km_s(radius_km, mu_km3_s2=mu_km3_s2)
    checks.require(
        speed_km_s >= escape_km_s * (1 - 1e-15),
        "{:g} km/s does not escape: that takes {:.6g} km/s",
        speed_km_s,
        escape_km_s,
    )
    return np.sqrt(np.maximum(speed_km_s**2 - escape_km_s**2, 0))


def orbital_speed_km_s(
    radius_km: Numbers, a_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the speed at a radius, by vis-viva. A parabola's semi-major axis is infinity."""
    radius_km, a_km = checks.positive(radius_km, "the radius"), floats(a_km)
    checks.require(
        (a_km < 0) | (radius_km <= 2 * a_km),
        "no orbit with a semi-major axis of {:g} km reaches a radius of {:g} km",
        a_km,
        radius_km,
    )
    return np.sqrt(checks.gravity(mu_km3_s2) * (2 / radius_km - 1 / a_km))


def specific_energy_km2_s2(
    radius_km: Numbers, speed_km_s: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the kinetic plus the potential energy of unit mass."""
    kinetic = checks.not_negative(speed_km_s, "the speed") ** 2 / 2
    return kinetic - circular_speed_km_s(radius_km, mu_km3_s2=mu_km3_s2) ** 2


def angular_momentum_km2_s(r_km: Numbers, v_km_s: Numbers) -> Floats:
    """Return the angular momentum vector of unit mass."""
    return np.cross(checks.vectors(r_km, "the position"), checks.vectors(v_km_s, "the velocity"))


def flight_path_angle_rad(r_km: Numbers, v_km_s: Numbers) -> Floats:
    """Return the velocity's angle above the local horizontal."""
    r_km, v_km_s = checks.position(r_km), checks.vectors(v_km_s, "the velocity")
    return np.arctan2(dot(r_km, v_km_s), norm(np.cross(r_km, v_km_s)))


def period_s(a_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2) -> Floats:
    """Return the period of an ellipse with this semi-major axis."""
    a_km = checks.positive(a_km, "a closed orbit's semi-major axis")
    return 2 * np.pi * np.sqrt(a_km**3 / checks.gravity(mu_km3_s2))


def semi_major_axis_km(period_s: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2) -> Floats:
    """Return the semi-major axis that has this period, by Kepler's third law."""
    radian_s = checks.positive(period_s, "the period") / (2 * np.pi)
    return np.cbrt(checks.gravity(mu_km3_s2) * radian_s**2)


def _shape(p_km: Numbers, e: Numbers) -> tuple[Floats, Floats]:
    return checks.positive(p_km, "the semi-latus rectum"), checks.not_negative(
        e, "the eccentricity"
    )


def apsides_km(p_km: Numbers, e: Numbers) -> tuple[Floats, Floats]:
    """Return the radii of periapsis and apoapsis. An open orbit's apoapsis is infinity."""
    p_km, e = _shape(p_km, e)
    with np.errstate(divide="ignore"):
        return p_km / (1 + e), p_km / np.maximum(1 - e, 0)


def conic_from_apsides(
    periapsis_radius_km: Numbers, apoapsis_radius_km: Numbers
) -> tuple[Floats, Floats]:
    """Return the semi-latus rectum and eccentricity of the ellipse with these two radii."""
    low_km = checks.positive(periapsis_radius_km, "the periapsis")
    high_km = checks.positive(apoapsis_radius_km, "the apoapsis")
    checks.require(
        low_km <= high_km, "the apoapsis, {:g} km, is below the periapsis, {:g} km", high_km, low_km
    )
    e = (high_km - low_km) / (high_km + low_km)
    return low_km * (1 + e), e


def conic_through_points(
    radius1_km: Numbers, true_anomaly1_rad: Numbers, radius2_km: Numbers, true_anomaly2_rad: Numbers
) -> tuple[Floats, Floats]:
    """Return the semi-latus rectum and eccentricity, from the radii at two true anomalies."""
    r1_km, r2_km = (checks.positive(r, "the radius") for r in (radius1_km, radius2_km))
    cos1, cos2 = (
        np.cos(checks.finite(a, "the anomaly")) for a in (true_anomaly1_rad, true_anomaly2_rad)
    )
    with np.errstate(all="ignore"):
        e = (r1_km - r2_km) / (r2_km * cos2 - r1_km * cos1)
        p_km = r1_km * (1 + e * cos1)
    checks.require(
        np.isfinite(p_km) & (e >= 0) & (p_km > 1e-12 * r1_km),
        "no single orbit has those radii at those true anomalies",
    )
    return p_km, e


def radius_at_anomaly_km(p_km: Numbers, e: Numbers, true_anomaly_rad: Numbers) -> Floats:
    """Return the distance from the centre at a true anomaly."""
    (p_km, e), true_rad = _shape(p_km, e), checks.finite(true_anomaly_rad, "the true anomaly")
    checks.require_on_conic(e, true_rad)
    radius_km: Floats = p_km / (1 + e * np.cos(true_rad))
    return radius_km


def true_anomaly_at_radius_rad(p_km: Numbers, e: Numbers, radius_km: Numbers) -> Floats:
    """Return the true anomaly at a radius on the way out. On the way in it is minus this."""
    (p_km, e), radius_km = _shape(p_km, e), checks.positive(radius_km, "the radius")
    e_cos = p_km / radius_km - 1
    checks.require(
        np.abs(e_cos) <= e + 1e-12,
        "the orbit's radius runs from {:.8g} to {:.8g} km, so it is never {:.8g} km",
        *apsides_km(p_km, e),
        radius_km,
    )
    return np.arctan2(np.sqrt(np.maximum(e * e - e_cos * e_cos, 0)), e_cos)
