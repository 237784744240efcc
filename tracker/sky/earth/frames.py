"""Rotations between TEME, where propagators work, and the Earth-fixed ITRF."""

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_ROTATION_RAD_S
from tracker.sky.earth.orientation import polar_motion_rad, ut1_minus_utc_s
from tracker.sky.earth.time import DAY_S

_J2000_S = 946728000.0


def sidereal_angle_rad(time_s: Floats) -> Floats:
    """Return Greenwich mean sidereal time (IAU 1982), the angle by which TEME is defined."""
    ut1_s = time_s - _J2000_S + ut1_minus_utc_s(time_s)
    centuries = ut1_s / (36525 * DAY_S)
    gain_s = centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries))
    turns = (67310.54841 + gain_s + ut1_s) / DAY_S
    return 2 * np.pi * (turns - np.floor(turns))


def itrf_from_teme(time_s: Floats) -> Floats:
    """Return the rotation from TEME to the ITRF as matrices, shaped (n, 3, 3)."""
    angle_rad = sidereal_angle_rad(time_s)
    cos, sin, ones = np.cos(angle_rad), np.sin(angle_rad), np.ones(len(time_s))
    x_rad, y_rad = polar_motion_rad(time_s)
    last = [-x_rad * cos - y_rad * sin, y_rad * cos - x_rad * sin, ones]
    return np.array([[cos, sin, x_rad], [-sin, cos, -y_rad], last]).transpose(2, 0, 1)


def itrf_to_teme(time_s: Floats, r_itrf_km: Floats, v_itrf_km_s: Floats) -> tuple[Floats, Floats]:
    """Convert Earth-fixed positions and velocities, shaped (n, 3), to TEME."""
    matrix = itrf_from_teme(time_s)
    r_km, v_km_s = (np.einsum("nji,nj->ni", matrix, vector) for vector in (r_itrf_km, v_itrf_km_s))
    return r_km, v_km_s + np.cross([0, 0, EARTH_ROTATION_RAD_S], r_km)


def teme_to_itrf(time_s: Floats, r_teme_km: Floats, v_teme_km_s: Floats) -> tuple[Floats, Floats]:
    """Convert positions and velocities, shaped (n, 3), from TEME to the Earth-fixed ITRF.

    The velocity that results is relative to the turning Earth. Polar motion is applied.
    """
    angle_rad = sidereal_angle_rad(time_s)
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    pole_x_rad, pole_y_rad = polar_motion_rad(time_s)

    def turn(vector: Floats) -> tuple[Floats, Floats, Floats]:
        x, y, z = vector.T
        return cos * x + sin * y, cos * y - sin * x, z

    def tilt(x: Floats, y: Floats, z: Floats) -> Floats:
        # The pole wanders by under an arcsecond, so first order is exact to micrometres.
        tilted = [x + pole_x_rad * z, y - pole_y_rad * z, z - pole_x_rad * x + pole_y_rad * y]
        return np.array(tilted).T

    x, y, z = turn(r_teme_km)
    vx, vy, vz = turn(v_teme_km_s)
    return tilt(x, y, z), tilt(vx + EARTH_ROTATION_RAD_S * y, vy - EARTH_ROTATION_RAD_S * x, vz)
