"""An orbit and the ground under it: launch azimuth and coverage, on a spherical body."""

from dataclasses import dataclass

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers
from tracker.astro.bodies import EARTH, Body
from tracker.astro.conics import circular_speed_km_s, period_s


@dataclass(frozen=True, eq=False)
class Launch:
    """A northbound launch. The southbound azimuths are pi minus these."""

    inertial_azimuth_rad: Floats
    azimuth_rad: Floats  # To steer over the turning ground.
    surface_speed_km_s: Floats
    speed_to_gain_km_s: Floats  # Without the losses to gravity and drag.


@dataclass(frozen=True, eq=False)
class Coverage:
    """The footprint of a satellite, as angles, distances and area."""

    central_angle_rad: Floats  # From the point below the satellite to the footprint's edge.
    nadir_angle_rad: Floats  # The same, as the satellite sees it.
    footprint_radius_km: Floats
    slant_range_km: Floats
    area_km2: Floats
    surface_fraction: Floats  # Of the whole surface.
    overhead_pass_s: Floats  # On a circular orbit, if the body did not turn.


def launch_inclination_rad(lat_rad: Numbers, inertial_azimuth_rad: Numbers) -> Floats:
    """Return the inclination that a launch from this latitude, on this azimuth, reaches."""
    lat_rad = checks.angle(lat_rad, "the latitude", -90, 90)
    azimuth_rad = checks.finite(inertial_azimuth_rad, "the azimuth")
    i_rad: Floats = np.arccos(np.cos(lat_rad) * np.sin(azimuth_rad))
    return i_rad


def launch(
    lat_rad: Numbers, i_rad: Numbers, *, altitude_km: Numbers = 200.0, body: Body = EARTH
) -> Launch:
    """Work out a launch straight into a circular orbit, with no turn on the way."""
    lat_rad = checks.angle(lat_rad, "the latitude", -90, 90)
    i_rad = checks.angle(i_rad, "the inclination")
    latitude_deg = np.abs(np.degrees(lat_rad))
    checks.require(
        np.abs(np.cos(i_rad)) <= np.cos(lat_rad) + 1e-15,
        "from that latitude a direct launch reaches inclinations of {:g}° to {:g}°: "
        "{:g}° needs a plane change",
        latitude_deg,
        180 - latitude_deg,
        np.degrees(i_rad),
    )
    inertial_rad = np.arcsin(np.clip(np.cos(i_rad) / np.cos(lat_rad), -1, 1))
    radius_km = body.radius_km + checks.not_negative(altitude_km, "the altitude")
    orbit_km_s = circular_speed_km_s(radius_km, mu_km3_s2=body.mu_km3_s2)
    surface_km_s = body.rotation_rad_s * body.radius_km * np.cos(lat_rad)
    east, north = (
        orbit_km_s * np.sin(inertial_rad) - surface_km_s,
        orbit_km_s * np.cos(inertial_rad),
    )
    turn = 2 * np.pi
    return Launch(
        inertial_rad % turn, np.arctan2(east, north) % turn, surface_km_s, np.hypot(east, north)
    )


def coverage(altitude_km: Numbers, *, horizon_rad: Numbers = 0.0, body: Body = EARTH) -> Coverage:
    """Work out the ground from which a satellite stands above the elevation `horizon_rad`."""
    surface_km = checks.positive(body.radius_km, "the body's radius")
    radius_km = surface_km + checks.positive(altitude_km, "the altitude")
    horizon_rad = checks.angle(horizon_rad, "the elevation", 0, 90)
    nadir_rad = np.arcsin(surface_km / radius_km * np.cos(horizon_rad))
    central_rad = np.maximum(np.pi / 2 - horizon_rad - nadir_rad, 0)
    surface_fraction = np.sin(central_rad / 2) ** 2
    return Coverage(
        central_rad,
        nadir_rad,
        surface_km * central_rad,
        radius_km * np.cos(nadir_rad) - surface_km * np.sin(horizon_rad),
        4 * np.pi * surface_km**2 * surface_fraction,
        surface_fraction,
        period_s(radius_km, mu_km3_s2=body.mu_km3_s2) * central_rad / np.pi,
    )
