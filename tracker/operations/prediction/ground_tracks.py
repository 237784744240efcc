"""The points of the Earth that satellites and the Sun stand over."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from tracker.astro.arrays import Floats
from tracker.sky.earth.celestial import sun_teme_km
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.geodesy import geodetic
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.text import format_time


class GroundTrack(NamedTuple):
    """Geodetic, and NaN where the satellite has no position."""

    orbit: Orbit
    lat_deg: Floats
    lon_deg: Floats
    alt_km: Floats


def ground_tracks(timeline: Timeline, time_s: Floats) -> Iterator[GroundTrack]:
    for number, leg in zip(*np.unique(timeline.satellite, return_index=True), strict=True):
        states = states_along(timeline, np.full(len(time_s), number), time_s)
        places = np.full((3, len(time_s)), np.nan)
        places[:, states.valid] = _below(time_s[states.valid], states.r_teme_km[states.valid])
        yield GroundTrack(timeline.orbits[leg], *places)


def ground_track_rows(timeline: Timeline, time_s: Floats) -> list[dict[str, Any]]:
    """Times at which a satellite has no position are left out."""
    times = [format_time(to_datetime(moment_s)) for moment_s in time_s.tolist()]
    rows = []
    for orbit, *columns in ground_tracks(timeline, time_s):
        places = np.column_stack(columns).round(3).tolist()
        points = [
            {"time": time, "lat_deg": lat_deg, "lon_deg": lon_deg, "alt_km": alt_km}
            for time, (lat_deg, lon_deg, alt_km) in zip(times, places, strict=True)
            if not math.isnan(alt_km)
        ]
        identity = {key: getattr(orbit, key) for key in ("satellite_id", "norad_id", "name")}
        rows.append(identity | {"points": points})
    return rows


def subsolar_point(time: datetime) -> dict[str, float]:
    time_s = np.array([time.timestamp()])
    lat_deg, lon_deg, _ = _below(time_s, sun_teme_km(time_s))[:, 0].round(3).tolist()
    return {"lat_deg": lat_deg, "lon_deg": lon_deg}


def _below(time_s: Floats, r_teme_km: Floats) -> Floats:
    r_itrf_km, _ = teme_to_itrf(time_s, r_teme_km, np.zeros_like(r_teme_km))
    return np.array(geodetic(r_itrf_km))
