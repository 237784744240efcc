"""Orbits chosen for what they do. The elements are mean ones, with J2 to first order."""

import math
from typing import NamedTuple

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats
from tracker.astro.bodies import EARTH, Body
from tracker.astro.conics import semi_major_axis_km
from tracker.astro.j2 import j2_rates_rad_s
from tracker.astro.patched_conics import reach_km
from tracker.astro.solvers import bisect

CRITICAL_INCLINATION_RAD = math.atan(2)  # Where J2 leaves the periapsis still.
_QZSS_INCLINATION_RAD = math.radians(43)
_APOAPSIS_NORTH_RAD = 1.5 * math.pi


class Design(NamedTuple):
    """The mean elements that a design fixes. The node and the anomaly are left free."""

    a_km: Floats
    e: Floats
    i_rad: Floats
    argp_rad: Floats


def _fitting(a_km: Floats, e: Floats, body: Body, what: str = "the orbit") -> Floats:
    """Return the semi-major axis, if the orbit clears the body and stays with it."""
    depth_km = body.radius_km - a_km * (1 - e)
    checks.require(depth_km <= 0, what + " would dip {:,.0f} km below the surface", depth_km)
    if body.parent:
        checks.require(
            a_km * (1 + e) < reach_km(body),
            what + " would reach {:,.0f} km, outside the body's sphere of influence of {:,.0f} km",
            a_km * (1 + e),
            reach_km(body),
        )
    return a_km


def _design(a_km: Numbers, e: Numbers, i_rad: Numbers, argp_rad: Numbers = 0.0) -> Design:
    columns = np.broadcast_arrays(a_km, e, i_rad, argp_rad)
    return Design(*(np.array(column, float)[()] for column in columns))


def _polar_limit_km(e: Floats, body: Body) -> Floats:
    """Return the largest sun-synchronous orbit. Below it, cos i = -(a / limit)^3.5."""
    checks.require(
        body.j2 > 0 and body.year_s > 0 and body.radius_km > 0,
        "a sun-synchronous orbit needs a body with a known bulge (J2) and year",
    )
    rate_rad_s = j2_rates_rad_s(body.radius_km, e, np.pi, body=body)[0]
    limit_km: Floats = body.radius_km * (rate_rad_s * body.year_s / (2 * np.pi)) ** (2 / 7)
    checks.require(
        limit_km > body.radius_km, "this body is too round: J2 turns no orbit as fast as the Sun"
    )
    return limit_km


def sun_synchronous(a_km: Numbers, *, e: Numbers = 0.0, body: Body = EARTH) -> Design:
    """Design the orbit of this size whose plane keeps pace with the mean Sun."""
    a_km, e = checks.positive(a_km, "the semi-major axis"), checks.elliptic(e)
    limit_km = _polar_limit_km(e, body)
    checks.require(
        a_km <= limit_km,
        "{:,.0f} km is too high for a sun-synchronous orbit: above an altitude of {:,.0f} km, "
        "J2 turns no plane as fast as the Sun moves",
        a_km - body.radius_km,
        limit_km - body.radius_km,
    )
    return _design(_fitting(a_km, e, body), e, np.arccos(-((a_km / limit_km) ** 3.5)))


def sun_synchronous_at_inclination(
    i_rad: Numbers, *, e: Numbers = 0.0, body: Body = EARTH
) -> Design:
    """Design the sun-synchronous orbit that has this inclination."""
    i_rad, e = checks.angle(i_rad, "the inclination"), checks.elliptic(e)
    checks.require(
        np.cos(i_rad) < 0,
        "at {:g}° the plane does not turn eastwards: a sun-synchronous orbit is inclined over 90°",
        np.degrees(i_rad),
    )
    a_km = _polar_limit_km(e, body) * (-np.cos(i_rad)) ** (2 / 7)
    return _design(_fitting(a_km, e, body), e, i_rad)


def revolutions_per_day(a_km: Numbers, e: Numbers, i_rad: Numbers, *, body: Body = EARTH) -> Floats:
    """Count the revolutions, node to node, in one turn of the body under the orbit's plane."""
    checks.require(body.rotation_rad_s > 0, "this needs a body with a known rotation")
    node, apse, mean = j2_rates_rad_s(
        checks.positive(a_km, "the semi-major axis"),
        checks.elliptic(e),
        checks.angle(i_rad, "the inclination"),
        body=body,
    )
    return (mean + apse) / (body.rotation_rad_s - node)


def repeat_track(
    revolutions: Numbers,
    days: Numbers,
    *,
    i_rad: Numbers | None = None,
    e: Numbers = 0.0,
    body: Body = EARTH,
) -> Design:
    """Design an orbit whose ground track closes after so many revolutions and days.

    Without an inclination, the orbit is also sun-synchronous.
    """
    wanted = checks.counted(revolutions, "the revolutions") / checks.counted(days, "the days")
    e = checks.elliptic(e)
    checks.require(body.rotation_rad_s > 0, "this needs a body with a known rotation")

    def inclination_rad(a_km: Floats) -> Floats:
        if i_rad is not None:
            return floats(i_rad)
        return np.arccos(-(np.minimum(a_km / _polar_limit_km(e, body), 1) ** 3.5))

    def too_high(a_km: Floats) -> Floats:
        return wanted - revolutions_per_day(a_km, e, inclination_rad(a_km), body=body)

    kepler_km = semi_major_axis_km(
        2 * np.pi / (body.rotation_rad_s * wanted), mu_km3_s2=body.mu_km3_s2
    )
    lowest_km = np.maximum(body.radius_km / (1 - e), kepler_km / 2)
    checks.require(
        too_high(lowest_km) < 0,
        "{:.6g} revolutions a day with an eccentricity of {:g} would dip below the surface, "
        "where an orbit makes {:.4g}",
        wanted,
        e,
        wanted - too_high(lowest_km),
    )
    a_km = _fitting(bisect(too_high, lowest_km, 2 * np.maximum(kepler_km, lowest_km)), e, body)
    return sun_synchronous(a_km, e=e, body=body) if i_rad is None else _design(a_km, e, i_rad)


def synchronous_radius_km(*, body: Body = EARTH) -> Floats:
    """Return the radius at which Kepler's period is the body's sidereal day.

    `repeat_track(1, 1, ...)` gives the same with J2.
    """
    checks.require(body.rotation_rad_s > 0, "this needs a body with a known rotation")
    radius_km = semi_major_axis_km(2 * np.pi / body.rotation_rad_s, mu_km3_s2=body.mu_km3_s2)
    return _fitting(radius_km, floats(0), body, "a synchronous orbit")


def _dwelling(revolutions: int, i_rad: Numbers, e: Numbers, body: Body) -> Design:
    orbit = repeat_track(revolutions, 1, i_rad=i_rad, e=e, body=body)
    return _design(orbit.a_km, orbit.e, orbit.i_rad, _APOAPSIS_NORTH_RAD)


def molniya(*, e: Numbers = 0.74, body: Body = EARTH) -> Design:
    """Design an orbit of two revolutions a day, with the apoapsis held in the north."""
    return _dwelling(2, CRITICAL_INCLINATION_RAD, e, body)


def tundra(*, e: Numbers = 0.27, body: Body = EARTH) -> Design:
    """Design an orbit of one revolution a day, with the apoapsis held in the north."""
    return _dwelling(1, CRITICAL_INCLINATION_RAD, e, body)


def quasi_zenith(
    *, i_rad: Numbers = _QZSS_INCLINATION_RAD, e: Numbers = 0.075, body: Body = EARTH
) -> Design:
    """Design a synchronous figure of eight, whose smaller, slower loop is in the north."""
    return _dwelling(1, i_rad, e, body)
