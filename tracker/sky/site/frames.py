"""States in the frames that users ask for, by any of their names."""

from typing import Literal, TypeAlias

import numpy as np

from tracker.astro.arrays import Floats
from tracker.sky.earth.celestial import teme_to_gcrf
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.geodesy import geodetic
from tracker.sky.orbits.propagation import States
from tracker.sky.site.station import Station

GeocentricFrame: TypeAlias = Literal["teme", "gcrf", "itrf", "eci", "ecef"]
OutputFrame: TypeAlias = Literal[GeocentricFrame, "sez", "geodetic"]

_ALIASES = {"eci": "gcrf", "ecef": "itrf"}


def proper_name(frame: str) -> str:
    """Return the exact name of a frame that may be given by its textbook name."""
    return _ALIASES.get(frame, frame)


def in_frame(
    time_s: Floats, states: States, frame: str, station: Station | None = None
) -> tuple[Floats, Floats]:
    """Return positions and velocities, shaped (n, 3), in any output frame but geodetic.

    SEZ needs the station. Its velocity is relative to that, as the ITRF's is to the turning Earth.
    """
    frame = proper_name(frame)
    if frame == "teme":
        return states.r_teme_km, states.v_teme_km_s
    convert = teme_to_gcrf if frame == "gcrf" else teme_to_itrf
    r_km, v_km_s = convert(time_s, states.r_teme_km, states.v_teme_km_s)
    if frame != "sez":
        return r_km, v_km_s
    assert station
    return (r_km - station.r_itrf_km) @ station.sez_from_itrf.T, v_km_s @ station.sez_from_itrf.T


def geodetic_below(time_s: Floats, r_teme_km: Floats) -> Floats:
    """Return the latitudes and longitudes in degrees, and the heights in km, shaped (3, n)."""
    r_itrf_km, _ = teme_to_itrf(time_s, r_teme_km, np.zeros_like(r_teme_km))
    return np.array(geodetic(r_itrf_km))
