"""Flights between bodies, as one conic after another. The bodies move on circles in one plane."""

from dataclasses import dataclass

import numpy as np

from tracker.astro import checks
from tracker.astro.anomalies import time_since_periapsis_s
from tracker.astro.arrays import Floats, Numbers, dot, floats, norm, stack, unit
from tracker.astro.bodies import MOON, Body
from tracker.astro.conics import circular_speed_km_s, period_s, true_anomaly_at_radius_rad
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.elements import elements_from_state, perifocal_state
from tracker.astro.manoeuvres import hohmann
from tracker.errors import TrackerError


@dataclass(frozen=True, eq=False)
class Hyperbola:
    """The shape and speeds of a departure, an arrival or a flyby."""

    excess_speed_km_s: Floats
    a_km: Floats
    e: Floats
    periapsis_speed_km_s: Floats
    burn_km_s: Floats  # From or into a circular orbit at periapsis.
    turn_rad: Floats
    asymptote_rad: Floats  # Its true anomaly.
    aiming_radius_km: Floats


@dataclass(frozen=True, eq=False)
class PlanetTransfer:
    """A flight between two planets, with the hyperbola at each end."""

    delta_v_km_s: Floats
    time_s: Floats
    phase_rad: Floats  # By which the target leads at departure.
    synodic_period_s: Floats
    departure: Hyperbola
    arrival: Hyperbola


@dataclass(frozen=True, eq=False)
class LunarTransfer:
    """A flight to a moon, from the injection to the closest approach."""

    injection_burn_km_s: Floats  # From a circular orbit.
    phase_rad: Floats  # By which the moon leads at injection.
    time_to_sphere_s: Floats
    time_s: Floats  # To the closest approach.
    entry_r_km: Floats  # From the moon, with x away from the planet and y along its motion.
    entry_v_km_s: Floats
    e: Floats
    periapsis_radius_km: Floats  # Below the moon's radius, it is an impact.
    periapsis_speed_km_s: Floats
    capture_burn_km_s: Floats  # Into a circular orbit there.


def sphere_of_influence_km(
    distance_km: Numbers, mu_km3_s2: Numbers, parent_mu_km3_s2: Numbers
) -> Floats:
    """Return the radius of Laplace's sphere of influence of a body that circles a parent."""
    ratio = checks.gravity(mu_km3_s2) / checks.gravity(parent_mu_km3_s2)
    checks.require(ratio < 1, "a sphere of influence belongs to the lighter of two bodies")
    return checks.positive(distance_km, "the distance") * ratio**0.4


def hyperbola(
    excess_speed_km_s: Numbers,
    periapsis_radius_km: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
) -> Hyperbola:
    """Work out the hyperbola that has this excess speed and this periapsis."""
    excess_km_s = checks.positive(excess_speed_km_s, "the excess speed")[()]
    circular_km_s = circular_speed_km_s(periapsis_radius_km, mu_km3_s2=mu_km3_s2)
    e = 1 + (excess_km_s / circular_km_s) ** 2
    speed_km_s = circular_km_s * np.sqrt(1 + e)
    return Hyperbola(
        excess_km_s,
        -floats(mu_km3_s2) / excess_km_s**2,
        e,
        speed_km_s,
        speed_km_s - circular_km_s,
        2 * np.arcsin(1 / e),
        np.arccos(-1 / e),
        floats(periapsis_radius_km) * speed_km_s / excess_km_s,
    )


def periapsis_from_aim_km(
    excess_speed_km_s: Numbers, aiming_radius_km: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the closest approach of a craft whose straight path would miss by this much."""
    size_km = (
        checks.gravity(mu_km3_s2) / checks.positive(excess_speed_km_s, "the excess speed") ** 2
    )
    aim_km = checks.not_negative(aiming_radius_km, "the aiming radius")
    return aim_km**2 / (size_km + np.hypot(size_km, aim_km))


def swing_by_velocity_km_s(
    v_km_s: Numbers,
    planet_v_km_s: Numbers,
    periapsis_radius_km: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    normal: Numbers = (0.0, 0.0, 1.0),
) -> Floats:
    """Return the velocity after a flyby that bends the path anticlockwise about `normal`.

    Only the part of `normal` that is square to the approach counts.
    """
    planet_km_s = checks.vectors(planet_v_km_s, "the planet's velocity")
    approach_km_s = checks.vectors(v_km_s, "the velocity") - planet_km_s
    excess_km_s = norm(approach_km_s)
    turn_rad = hyperbola(excess_km_s, periapsis_radius_km, mu_km3_s2=mu_km3_s2).turn_rad
    sideways = np.cross(checks.vectors(normal, "the normal"), approach_km_s)
    checks.require(norm(sideways) > 0, "the normal of the flyby must not lie along the approach")
    bent_km_s = (excess_km_s * np.sin(turn_rad))[..., None] * unit(sideways)
    return floats(planet_km_s + np.cos(turn_rad)[..., None] * approach_km_s + bent_km_s)


def parent_of(body: Body) -> Body:
    """Return the body that this one circles. Raises TrackerError if there is none."""
    if body.parent is None:
        raise TrackerError(f"{body.name} orbits no other body here")
    return body.parent


def reach_km(body: Body) -> Floats:
    """Return the radius of a body's sphere of influence."""
    return sphere_of_influence_km(body.distance_km, body.mu_km3_s2, parent_of(body).mu_km3_s2)


def parking_radius_km(body: Body, altitude_km: Numbers) -> Floats:
    """Return the radius at an altitude, which must lie within the sphere of influence."""
    radius_km = body.radius_km + checks.not_negative(altitude_km, "the altitude")
    checks.require(
        radius_km < reach_km(body),
        "an altitude of {:,.0f} km is outside the sphere of influence, of radius {:,.0f} km",
        altitude_km,
        reach_km(body),
    )
    return radius_km


def _signed_rad(angle_rad: Floats) -> Floats:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi


def planet_transfer(
    origin: Body,
    target: Body,
    *,
    from_altitude_km: Numbers = 200.0,
    to_altitude_km: Numbers = 500.0,
) -> PlanetTransfer:
    """Work out a Hohmann transfer between circular parking orbits about two planets."""
    sun = parent_of(origin)
    if parent_of(target) != sun or origin.distance_km == target.distance_km:
        raise TrackerError(
            f"{origin.name} and {target.name} are not on two orbits about the same body"
        )
    cruise = hohmann(origin.distance_km, target.distance_km, mu_km3_s2=sun.mu_km3_s2)
    departure, arrival = (
        hyperbola(
            cruise.burns_km_s[k], parking_radius_km(body, altitude_km), mu_km3_s2=body.mu_km3_s2
        )
        for k, (body, altitude_km) in enumerate(
            [(origin, from_altitude_km), (target, to_altitude_km)]
        )
    )
    origin_s, target_s = (
        period_s(body.distance_km, mu_km3_s2=sun.mu_km3_s2) for body in (origin, target)
    )
    return PlanetTransfer(
        departure.burn_km_s + arrival.burn_km_s,
        cruise.time_s,
        _signed_rad(np.pi - 2 * np.pi * cruise.time_s / target_s),
        1 / np.abs(1 / origin_s - 1 / target_s),
        departure,
        arrival,
    )


def lunar_transfer(
    radius_km: Numbers,
    speed_km_s: Numbers,
    flight_path_rad: Numbers,
    arrival_rad: Numbers,
    *,
    moon: Body = MOON,
) -> LunarTransfer:
    """Follow a flight from its injection into a moon's sphere of influence, to periapsis.

    The sphere is met `arrival_rad` from the line to the planet, towards the moon's leading side.
    """
    mu, sphere_km = parent_of(moon).mu_km3_s2, reach_km(moon)
    radius_km = checks.positive(radius_km, "the radius")
    speed_km_s = checks.positive(speed_km_s, "the speed")
    path_rad = checks.angle(flight_path_rad, "the flight path angle", -89, 89)
    arrival_rad = checks.finite(arrival_rad, "the arrival angle")
    v_km_s = stack(speed_km_s * np.sin(path_rad), speed_km_s * np.cos(path_rad), 0)
    p_km, e, *_, start_rad = elements_from_state(stack(radius_km, 0, 0), v_km_s, mu_km3_s2=mu)

    entry_km = sphere_km * stack(-np.cos(arrival_rad), np.sin(arrival_rad), 0)
    meeting_km = entry_km + floats([moon.distance_km, 0, 0])
    far_km, lead_rad = norm(meeting_km), np.arctan2(meeting_km[..., 1], meeting_km[..., 0])
    checks.require(radius_km < moon.distance_km - sphere_km, "the injection is too near the moon")
    checks.require(
        p_km >= far_km * (1 - e),
        "{:g} km/s is too slow: the craft falls back before the meeting point, {:,.0f} km out",
        speed_km_s,
        far_km,
    )
    start_rad, end_rad = _signed_rad(start_rad), true_anomaly_at_radius_rad(p_km, e, far_km)
    out_s = time_since_periapsis_s(p_km, e, end_rad, mu_km3_s2=mu) - time_since_periapsis_s(
        p_km, e, start_rad, mu_km3_s2=mu
    )
    vx, vy, _ = np.moveaxis(perifocal_state(p_km, e, end_rad, mu_km3_s2=mu)[1], -1, 0)
    cos, sin = np.cos(lead_rad - end_rad), np.sin(lead_rad - end_rad)
    moon_km_s = circular_speed_km_s(moon.distance_km, mu_km3_s2=mu)
    entry_km_s = stack(cos * vx - sin * vy, sin * vx + cos * vy - moon_km_s, 0)
    checks.require(
        dot(entry_km, entry_km_s) < 0,
        "at {:g}° the craft is leaving the sphere of influence, not entering it",
        np.degrees(arrival_rad),
    )

    near = elements_from_state(entry_km, entry_km_s, mu_km3_s2=moon.mu_km3_s2)
    in_s = -time_since_periapsis_s(
        near.p_km, near.e, near.true_anomaly_rad, mu_km3_s2=moon.mu_km3_s2
    )
    periapsis_radius_km = near.p_km / (1 + near.e)
    circular_km_s = circular_speed_km_s(periapsis_radius_km, mu_km3_s2=moon.mu_km3_s2)
    return LunarTransfer(
        norm(v_km_s - stack(0, circular_speed_km_s(radius_km, mu_km3_s2=mu), 0)),
        _signed_rad(end_rad - start_rad - lead_rad - moon_km_s / moon.distance_km * out_s),
        out_s,
        out_s + in_s,
        entry_km,
        entry_km_s,
        near.e,
        periapsis_radius_km,
        circular_km_s * np.sqrt(1 + near.e),
        circular_km_s * (np.sqrt(1 + near.e) - 1),
    )
