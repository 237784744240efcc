"""One satellite at given times: as a station sees it, or as a state vector."""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.operations.prediction.search import warn_if_stale
from tracker.sky.earth.celestial import teme_to_gcrf
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.ephemeris import Frame as Frame
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.look import doppler_hz, look_angles
from tracker.sky.site.station import Station
from tracker.sky.site.sunlight import is_sunlit
from tracker.text import format_time

log = logging.getLogger(__name__)

MAX_ROWS = 1_000_000


def sample_times_s(start: datetime, end: datetime, step_s: float, rows_each: int = 1) -> Floats:
    """Both ends are included, even if the last step is short."""
    span_s = (end - start).total_seconds()
    steps = int(np.ceil(span_s / step_s - 1e-9))
    if (steps + 1) * rows_each > MAX_ROWS:
        raise TrackerError(f"that is over the limit of {MAX_ROWS:,} rows: take a longer --step")
    return np.append(start.timestamp() + np.arange(steps) * step_s, end.timestamp())


def valid_states(app: App, timeline: Timeline, time_s: Floats) -> tuple[Floats, States]:
    """The times at which the timeline's one satellite has a position, and its states there."""
    warn_if_stale(app, timeline, time_s[0], time_s[-1])
    errors: list[str] = []
    states = states_along(timeline, np.zeros(len(time_s), int), time_s, errors)
    if not states.valid.all():
        first = format_time(to_datetime(time_s[~states.valid][0]))
        cause = errors[0] if errors else "it has decayed, or its orbit does not reach that time"
        problem = f"{timeline.orbits[0].label} has no position at {first}: {cause}"
        if not states.valid.any():
            raise TrackerError(problem)
        log.warning("%s; %d rows are left out", problem, np.count_nonzero(~states.valid))
    rows = states.valid
    return time_s[rows], States(states.r_teme_km[rows], states.v_teme_km_s[rows], rows[rows])


def look_rows(
    app: App,
    timeline: Timeline,
    stations: Sequence[Station],
    time_s: Floats,
    frequency_hz: float | None = None,
) -> Iterator[dict[str, Any]]:
    time_s, states = valid_states(app, timeline, time_s)
    sunlit = is_sunlit(time_s, states.r_teme_km)
    looks = [look_angles(station, time_s, states) for station in stations]
    return (
        _identity(timeline)
        | {
            "station": station.name,
            "time": format_time(to_datetime(time_s[k])),
            "azimuth_deg": round(float(look.azimuth_deg[k]), 5) % 360,
            "elevation_deg": round(float(look.elevation_deg[k]), 5),
            "range_km": round(float(look.range_km[k]), 4),
            "range_rate_km_s": round(float(look.range_rate_km_s[k]), 7),
            "doppler_hz": frequency_hz
            and round(float(doppler_hz(frequency_hz, look.range_rate_km_s[k])), 2),
            "sunlit": bool(sunlit[k]),
        }
        for k in range(len(time_s))
        for station, look in zip(stations, looks, strict=True)
    )


def in_frame(time_s: Floats, states: States, frame: Frame) -> tuple[Floats, Floats]:
    if frame == "teme":
        return states.r_teme_km, states.v_teme_km_s
    convert = teme_to_gcrf if frame == "gcrf" else teme_to_itrf
    return convert(time_s, states.r_teme_km, states.v_teme_km_s)


def ephemeris_rows(
    app: App, timeline: Timeline, time_s: Floats, frame: Frame
) -> Iterator[dict[str, Any]]:
    time_s, states = valid_states(app, timeline, time_s)
    r_km, v_km_s = in_frame(time_s, states, frame)
    names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    return (
        _identity(timeline)
        | {"time": format_time(to_datetime(moment_s))}
        | dict(zip(names, values.tolist(), strict=True))
        for moment_s, values in zip(
            time_s, np.hstack([r_km.round(7), v_km_s.round(10)]), strict=True
        )
    )


def _identity(timeline: Timeline) -> dict[str, Any]:
    return {
        "satellite_id": timeline.orbits[0].satellite_id,
        "norad_id": timeline.orbits[0].norad_id,
    }
