"""One satellite at given times: as a station sees it, or as a state vector."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.requests import use_case
from tracker.operations.scope import DEFAULT_STEP_S, PropagatorName, StepS, Window
from tracker.operations.selection import OneSatellite
from tracker.operations.timelines import select_timeline
from tracker.sky.earth.celestial import teme_to_gcrf
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.ephemeris import Frame
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.text import format_time

MAX_ROWS = 1_000_000


def sample_times_s(start: datetime, end: datetime, step_s: float, rows_each: int = 1) -> Floats:
    """Return times at even steps. Both ends are included, even if the last step is short."""
    span_s = (end - start).total_seconds()
    steps = int(np.ceil(span_s / step_s - 1e-9))
    if (steps + 1) * rows_each > MAX_ROWS:
        raise RequestError(
            "step", f"that is over the limit of {MAX_ROWS:,} rows: take a longer `step`"
        )
    return np.append(start.timestamp() + np.arange(steps) * step_s, end.timestamp())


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
    rows = states.valid
    return time_s[rows], States(states.r_teme_km[rows], states.v_teme_km_s[rows], rows[rows])


def in_frame(time_s: Floats, states: States, frame: Frame) -> tuple[Floats, Floats]:
    """Return positions and velocities in a frame."""
    if frame == "teme":
        return states.r_teme_km, states.v_teme_km_s
    convert = teme_to_gcrf if frame == "gcrf" else teme_to_itrf
    return convert(time_s, states.r_teme_km, states.v_teme_km_s)


class EphemerisRequest(OneSatellite, Window):
    """One satellite's states at even steps."""

    step: StepS = None
    frame: Annotated[Frame, About("Of the positions and velocities. Default: teme.")] = "teme"
    propagator: PropagatorName = None

    def sampled(self, app: App, now: datetime) -> tuple[Timeline, Floats]:
        """Return the satellite's orbits, and the times that are asked for."""
        start, end = self.window(now)
        time_s = sample_times_s(start, end, self.step or DEFAULT_STEP_S)
        return select_timeline(app, self.selection, start, end, self.propagator), time_s


@dataclass(slots=True)
class StateRow:
    """A position and a velocity, in the frame that was asked for."""

    satellite_id: int | None
    norad_id: int | None
    time: datetime
    x_km: float
    y_km: float
    z_km: float
    vx_km_s: float
    vy_km_s: float
    vz_km_s: float


@use_case
def ephemeris(app: App, request: EphemerisRequest, now: datetime) -> Iterator[StateRow]:
    """List a satellite's positions and velocities. Both ends of the window are included."""
    timeline, time_s = request.sampled(app, now)
    with blaming("start"):
        time_s, states = valid_states(app, timeline, time_s)
        r_km, v_km_s = in_frame(time_s, states, request.frame)
    orbit, vectors = timeline.orbits[0], np.hstack([r_km.round(7), v_km_s.round(10)])
    return (
        StateRow(orbit.satellite_id, orbit.norad_id, to_datetime(moment_s), *vector.tolist())
        for moment_s, vector in zip(time_s, vectors, strict=True)
    )
