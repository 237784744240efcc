"""Places on the WGS84 ellipsoid: geodetic coordinates and Maidenhead locators."""

import re

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_FLATTENING, EARTH_RADIUS_KM
from tracker.errors import TrackerError

_LOCATOR = re.compile(r"[A-R]{2}([0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?)")


def locator_centre_deg(locator: str) -> tuple[float, float]:
    """Return the latitude and longitude of the middle of a Maidenhead square."""
    text = locator.strip().upper()
    if not _LOCATOR.fullmatch(text):
        raise TrackerError(f"{locator!r} is not a Maidenhead locator like JO22 or JO22ea")
    east = north = 0.0
    size = 1.0
    for x, y, parts in zip(text[::2], text[1::2], (18, 10, 24, 10, 24), strict=False):
        zero = ord("0" if parts == 10 else "A")
        size /= parts
        east += (ord(x) - zero) * size
        north += (ord(y) - zero) * size
    return round((north + size / 2) * 180 - 90, 7), round((east + size / 2) * 360 - 180, 7)


def geodetic(r_itrf_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the latitude and longitude in degrees, and the height in km, of ITRF positions.

    The method is one iteration of Bowring's formula.
    """
    x, y, z = r_itrf_km.T
    across_km, squash = np.hypot(x, y), 1 - EARTH_FLATTENING
    e2 = 1 - squash**2
    reduced_rad = np.arctan2(z, across_km * squash)
    lat_rad = np.arctan2(
        z + e2 / squash * EARTH_RADIUS_KM * np.sin(reduced_rad) ** 3,
        across_km - e2 * EARTH_RADIUS_KM * np.cos(reduced_rad) ** 3,
    )
    sin = np.sin(lat_rad)
    height_km = across_km * np.cos(lat_rad) + z * sin - EARTH_RADIUS_KM * np.sqrt(1 - e2 * sin**2)
    return np.degrees(lat_rad), np.degrees(np.arctan2(y, x)), height_km
