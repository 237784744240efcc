"""The points of the Earth that satellites and the Sun stand over."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import blaming
from tracker.operations.requests import use_case
from tracker.operations.scope import DEFAULT_STEP_S, StepS, Window
from tracker.operations.selection import Selection
from tracker.operations.timelines import select_timeline
from tracker.sky.earth.celestial import sun_teme_km
from tracker.sky.earth.sampling import sample_times_s
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.frames import geodetic_below


class GroundTrack(NamedTuple):
    """The geodetic points under a satellite, with NaN where it has no position."""

    orbit: Orbit
    lat_deg: Floats
    lon_deg: Floats
    alt_km: Floats


def ground_tracks(timeline: Timeline, time_s: Floats) -> Iterator[GroundTrack]:
    """Yield the ground track of each satellite in a timeline, at these times."""
    for number, leg in zip(*np.unique(timeline.satellite, return_index=True), strict=True):
        states = states_along(timeline, np.full(len(time_s), number), time_s)
        yield GroundTrack(timeline.orbits[leg], *geodetic_below(time_s, states.r_teme_km))


class MapRequest(Selection, Window):
    """Satellites at even steps."""

    step: StepS = None


@dataclass(slots=True)
class GroundPoint:
    """A geodetic latitude and longitude."""

    lat_deg: float
    lon_deg: float


@dataclass(slots=True)
class TrackPoint:
    """The point under a satellite at a time, and its height above that."""

    time: datetime
    lat_deg: float
    lon_deg: float
    alt_km: float


@dataclass(slots=True)
class GroundTrackRow:
    """A satellite's ground track, without the times at which it has no position."""

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    points: list[TrackPoint]


@dataclass(slots=True)
class Map:
    """Ground tracks that start at `time`, and the point under the Sun at that moment."""

    time: datetime
    sun: GroundPoint
    tracks: list[GroundTrackRow]


@use_case
def world_map(app: App, request: MapRequest, now: datetime) -> Map:
    """Give ground tracks, and the point under the Sun at their start."""
    start, end = request.window(now)
    with app.db.read() as connection:
        satellites = request.resolve(connection)
    time_s = sample_times_s(start, end, request.step or DEFAULT_STEP_S, len(satellites))
    with blaming("start"):
        start_s = np.array([start.timestamp()])
        lat_deg, lon_deg, _ = geodetic_below(start_s, sun_teme_km(start_s))[:, 0].round(3).tolist()
    times, rows = [to_datetime(moment_s) for moment_s in time_s.tolist()], []
    for orbit, *columns in ground_tracks(select_timeline(app, request, start, end), time_s):
        places = zip(times, np.column_stack(columns).round(3).tolist(), strict=True)
        points = [TrackPoint(time, *place) for time, place in places if not math.isnan(place[0])]
        rows.append(GroundTrackRow(orbit.satellite_id, orbit.norad_id, orbit.name, points))
    return Map(start, GroundPoint(lat_deg, lon_deg), rows)
