"""The Sun and the Moon in a station's sky, against which a mount is calibrated."""

import numpy as np

from tracker.astro.arrays import Floats, norm
from tracker.sky.celestial import surroundings
from tracker.sky.look import Look
from tracker.sky.station import Station, azimuth_deg, elevation_deg

BODIES = ("sun", "moon")


def body_look(station: Station, body: str, time_s: Floats) -> Look:
    """Geometric, which is within 0.01 degrees of apparent. The range rate is left as NaN."""
    itrf_from_gcrf, *bodies_gcrf_km = surroundings(time_s)
    r_itrf_km = np.einsum("nij,nj->ni", itrf_from_gcrf, bodies_gcrf_km[BODIES.index(body)])
    offset_km = r_itrf_km - station.r_itrf_km
    sez_km = station.sez_from_itrf @ offset_km.T
    seen_deg = station.seen_elevation_deg(elevation_deg(sez_km))
    return Look(azimuth_deg(sez_km), seen_deg, norm(offset_km), np.full(len(time_s), np.nan))
