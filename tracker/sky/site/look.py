"""Where a satellite is in a station's sky."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Floats, Ints, dot, norm
from tracker.astro.constants import SPEED_OF_LIGHT_KM_S
from tracker.sky.earth.celestial import surroundings
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.orbits.propagation import States, states_at
from tracker.sky.site.station import Station, azimuth_deg, elevation_deg

BODIES = ("sun", "moon")


class Look(NamedTuple):
    """Directions and distances from a station. Range rate is positive while it recedes."""

    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats


def look_angles(station: Station, time_s: Floats, states: States) -> Look:
    """Return where each state is in the station's sky. An invalid state gives NaN."""
    r_itrf_km, v_itrf_km_s = teme_to_itrf(time_s, states.r_teme_km, states.v_teme_km_s)
    offset_km = r_itrf_km - station.r_itrf_km
    sez_km = station.sez_from_itrf @ offset_km.T
    range_km = norm(offset_km)
    return Look(
        azimuth_deg(sez_km),
        station.seen_elevation_deg(elevation_deg(sez_km)),
        range_km,
        dot(offset_km, v_itrf_km_s) / range_km,
    )


def looks_from(stations: Sequence[Station], index: Ints, time_s: Floats, states: States) -> Look:
    """Return where state k is in the sky of `stations[index[k]]`."""
    columns = np.empty((len(Look._fields), len(index)))
    for station in np.unique(index).tolist():
        here = index == station
        columns[:, here] = look_angles(stations[station], time_s[here], states_at(states, here))
    return Look(*columns)


def doppler_hz(emitted_hz: float, range_rate_km_s: Floats) -> Floats:
    """Return the received minus the emitted frequency, to first order."""
    return -emitted_hz * range_rate_km_s / SPEED_OF_LIGHT_KM_S


def body_look(station: Station, body: str, time_s: Floats) -> Look:
    """Return where the Sun or the Moon is in the station's sky.

    The direction is geometric, which is within 0.01 degrees of apparent. The range rate is NaN.
    """
    itrf_from_gcrf, *bodies_gcrf_km = surroundings(time_s)
    r_itrf_km = np.einsum("nij,nj->ni", itrf_from_gcrf, bodies_gcrf_km[BODIES.index(body)])
    offset_km = r_itrf_km - station.r_itrf_km
    sez_km = station.sez_from_itrf @ offset_km.T
    seen_deg = station.seen_elevation_deg(elevation_deg(sez_km))
    return Look(azimuth_deg(sez_km), seen_deg, norm(offset_km), np.full(len(time_s), np.nan))
