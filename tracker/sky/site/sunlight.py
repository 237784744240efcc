"""Whether the Sun shines on a satellite, and how high it stands at a station."""

import numpy as np

from tracker.astro.arrays import Bools, Floats, dot, norm
from tracker.astro.bodies import SUN
from tracker.astro.constants import EARTH_RADIUS_KM
from tracker.sky.earth.celestial import sun_teme_km
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.site.station import Station, elevation_deg


def sun_over_limb_rad(time_s: Floats, r_teme_km: Floats) -> tuple[Floats, Floats]:
    """Return the angle of the Sun's centre over the Earth's limb, and the radius of its disc.

    Both are as seen from each position. The Earth is a sphere of its equatorial radius.
    """
    to_sun_km = sun_teme_km(time_s) - r_teme_km
    apart_rad = np.arctan2(norm(np.cross(r_teme_km, to_sun_km)), -dot(r_teme_km, to_sun_km))
    earth_rad = np.arcsin(np.minimum(EARTH_RADIUS_KM / norm(r_teme_km), 1))
    return apart_rad - earth_rad, np.arcsin(SUN.radius_km / norm(to_sun_km))


def is_sunlit(time_s: Floats, r_teme_km: Floats) -> Bools:
    """Return whether the Sun's centre clears a spherical Earth, as seen from each position."""
    return sun_over_limb_rad(time_s, r_teme_km)[0] > 0


def sun_elevation_deg(station: Station, time_s: Floats) -> Floats:
    """Return the Sun's geometric elevation at the station."""
    sun_km = sun_teme_km(time_s)
    sun_itrf_km, _ = teme_to_itrf(time_s, sun_km, np.zeros_like(sun_km))
    return elevation_deg(station.sez_from_itrf @ (sun_itrf_km - station.r_itrf_km).T)
