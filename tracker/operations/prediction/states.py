"""One satellite at given times: as a station sees it, or as a state vector."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.requests import use_case
from tracker.operations.scope import DEFAULT_STEP_S, PropagatorName, StepS, Window
from tracker.operations.selection import OneSatellite, select_stations
from tracker.operations.timelines import select_timeline
from tracker.records import INLINE, Rounded
from tracker.sky.earth.sampling import sample_times_s
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.propagation import States, states_at
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.frames import OutputFrame, geodetic_below, in_frame
from tracker.sky.site.station import Station
from tracker.text import format_time


def valid_states(app: App, timeline: Timeline, time_s: Floats) -> tuple[Floats, States]:
    """Propagate a timeline's one satellite, and return the times that worked with their states.

    It warns if some times have no position, and fails if none has.
    """
    warn_if_stale(app, timeline, time_s[0], time_s[-1])
    errors: list[str] = []
    states = states_along(timeline, np.zeros(len(time_s), int), time_s, errors)
    if not states.valid.all():
        first = format_time(to_datetime(time_s[~states.valid][0]))
        cause = errors[0] if errors else "it has decayed, or its orbit does not reach that time"
        if not states.valid[0] and time_s[0] < timeline.start_s[0]:
            cause = f"it separates at {format_time(to_datetime(timeline.start_s[0]))}"
        problem = f"{timeline.orbits[0].label} has no position at {first}: {cause}"
        if not states.valid.any():
            raise TrackerError(problem)
        warn(f"{problem}; {np.count_nonzero(~states.valid)} rows are left out")
    return time_s[states.valid], states_at(states, states.valid)


class Sampling(OneSatellite, Window):
    """One satellite at even steps."""

    step: StepS = None
    propagator: PropagatorName = None

    def sampled(self, app: App, now: datetime) -> tuple[Timeline, Floats]:
        """Return the satellite's orbits, and the times that are asked for."""
        start, end = self.window(now)
        time_s = sample_times_s(start, end, self.step or DEFAULT_STEP_S)
        return select_timeline(app, self.selection, start, end, self.propagator), time_s


class EphemerisRequest(Sampling):
    """One satellite's states at even steps, in any frame."""

    frame: Annotated[
        OutputFrame, About("eci is gcrf, ecef is itrf, and sez is a station's. Default: teme.")
    ] = "teme"
    station: Annotated[str | None, About("For sez. Default: the only station.", "NAME")] = None

    def check(self, now: datetime) -> None:
        """Refuse a station for a frame that has none."""
        super().check(now)
        if self.station and self.frame != "sez":
            raise BadCombinationError("station", "`station` goes only with `frame` sez")

    def origin(self, app: App) -> Station | None:
        """Return the station whose frame is asked for, if it is one's."""
        if self.frame != "sez":
            return None
        station, *others = select_stations(app, [self.station] if self.station else [])
        if others:
            raise RequestError("station", "each station has its own SEZ: say which with `station`")
        return station


@dataclass(slots=True)
class Vectors:
    """A position and a velocity. In SEZ, x is south, y is east and z is the zenith."""

    x_km: float
    y_km: float
    z_km: float
    vx_km_s: float
    vy_km_s: float
    vz_km_s: float


@dataclass(slots=True)
class GeodeticPosition:
    """The point of WGS84 under a satellite, and its height above that."""

    lat_deg: Annotated[float, Rounded(7)]
    lon_deg: Annotated[float, Rounded(7)]
    alt_km: Annotated[float, Rounded(5)]


@dataclass(slots=True)
class StateRow:
    """Where a satellite is: a position and a velocity, or else a latitude, longitude and height."""

    satellite_id: int | None
    norad_id: int | None
    time: datetime
    vectors: Annotated[Vectors | None, INLINE] = None
    geodetic: Annotated[GeodeticPosition | None, INLINE] = None


@use_case
def ephemeris(app: App, request: EphemerisRequest, now: datetime) -> Iterator[StateRow]:
    """List a satellite's positions and velocities. Both ends of the window are included."""
    station = request.origin(app)
    timeline, time_s = request.sampled(app, now)
    row = partial(StateRow, timeline.orbits[0].satellite_id, timeline.orbits[0].norad_id)
    with blaming("start"):
        time_s, states = valid_states(app, timeline, time_s)
        times = map(to_datetime, time_s)
        if request.frame == "geodetic":
            places = geodetic_below(time_s, states.r_teme_km).T
            return (
                row(time, geodetic=GeodeticPosition(*place.tolist()))
                for time, place in zip(times, places, strict=True)
            )
        r_km, v_km_s = in_frame(time_s, states, request.frame, station)
    vectors = np.hstack([r_km.round(7), v_km_s.round(10)])
    return (
        row(time, Vectors(*vector.tolist())) for time, vector in zip(times, vectors, strict=True)
    )
