"""Writes one satellite's states as a CCSDS OEM."""

from collections.abc import Iterator
from datetime import datetime
from itertools import pairwise
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import RequestError, blaming
from tracker.operations.prediction.states import Sampling, valid_states
from tracker.operations.requests import use_case
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit, StateVector
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.frames import GeocentricFrame, in_frame, proper_name

_NUDGE_S = 2e-5  # A segment's ends are taken from just inside it, on its own side of any jump.
_CLOSEST_S = 5e-4


class OemRequest(Sampling):
    """One satellite's states at even steps, in a frame that an OEM can hold."""

    frame: Annotated[GeocentricFrame, About("eci is gcrf, and ecef is itrf.")] = "teme"


@use_case
def oem(app: App, request: OemRequest, now: datetime) -> bytes:
    """Give a satellite's positions and velocities as a CCSDS Orbit Ephemeris Message."""
    timeline, time_s = request.sampled(app, now)
    content = bytearray()
    with blaming("start"):
        for line in _lines(app, timeline, time_s, proper_name(request.frame)):
            content += f"{line}\n".encode()
    return bytes(content)


def _lines(app: App, timeline: Timeline, time_s: Floats, frame: str) -> Iterator[str]:
    """Yield an OEM. A segment ends where the path jumps, so that no reader interpolates across."""
    valid_states(app, timeline, time_s)  # For its warnings, and its error if there is no state.
    edges_s = [time_s[0], *_breaks_s(timeline, time_s[0], time_s[-1]), time_s[-1]]
    segments = []
    for start_s, end_s in pairwise(edges_s):
        inner_s = time_s[
            slice(*np.searchsorted(time_s, [start_s + _CLOSEST_S, end_s - _CLOSEST_S]))
        ]
        own_s = np.concatenate([[start_s], inner_s, [end_s]]).round(6)
        asked_s = own_s.clip(start_s + _NUDGE_S, end_s - _NUDGE_S)
        states = states_along(timeline, np.zeros(len(own_s), int), asked_s)
        states.r_teme_km[:] += states.v_teme_km_s * (own_s - asked_s)[:, None]
        table = np.column_stack([own_s, *in_frame(own_s, states, frame)])[states.valid]
        if len(table) > 1 and end_s > start_s:
            segments.append((int(timeline.leg_at(np.zeros(1, int), asked_s[:1])[0]), table))
    if not segments:
        reason = "an OEM needs two or more states: widen the window or shorten `step`"
        raise RequestError("step", reason)

    yield "CCSDS_OEM_VERS = 2.0"
    yield f"CREATION_DATE = {_time(round(app.clock.now().timestamp()))}"
    yield "ORIGINATOR = TRACKER"
    for leg, table in segments:
        yield from _segment(timeline.orbits[leg], timeline.propagators[leg].name, frame, table)


def _breaks_s(timeline: Timeline, start_s: float, end_s: float) -> list[float]:
    """Return the times at which the orbit changes, or a burn starts or ends."""
    found = list(timeline.start_s)
    for orbit, from_s, to_s in zip(timeline.orbits, timeline.start_s, timeline.end_s, strict=True):
        for burn in orbit.manoeuvres if isinstance(orbit, StateVector) else ():
            edges_s = burn.start.timestamp() + np.array([0, burn.duration_s])
            found += [edge_s for edge_s in edges_s if from_s < edge_s < to_s]
    ordered = np.sort([s for s in found if start_s + _CLOSEST_S < s < end_s - _CLOSEST_S])
    return list(ordered[np.diff(ordered, prepend=-np.inf) > _CLOSEST_S].round(5))


def _segment(orbit: Orbit, propagator: str, frame: str, table: Floats) -> Iterator[str]:
    number = f"{orbit.norad_id:05}" if orbit.norad_id else "UNKNOWN"
    yield from (
        "",
        "META_START",
        f"COMMENT By the {_ascii(propagator)} propagator, from the {orbit.kind} "
        f"of {_time(orbit.epoch.timestamp())}",
        f"OBJECT_NAME = {_ascii(orbit.label)}",
        f"OBJECT_ID = {orbit.cospar_id or number}",
        "CENTER_NAME = EARTH",
        f"REF_FRAME = {frame.upper()}",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {_time(table[0, 0])}",
        f"STOP_TIME = {_time(table[-1, 0])}",
        "INTERPOLATION = LAGRANGE",
        f"INTERPOLATION_DEGREE = {min(7, len(table) - 1)}",
        "META_STOP",
        "",
    )
    for row in table:
        moment_s, x, y, z, vx, vy, vz = row.tolist()
        yield f"{_time(moment_s)} {x:.7f} {y:.7f} {z:.7f} {vx:.10f} {vy:.10f} {vz:.10f}"


def _time(time_s: float) -> str:
    return f"{to_datetime(time_s):%Y-%m-%dT%H:%M:%S.%f}"


def _ascii(text: str) -> str:
    """Replace what is not printable ASCII, which is all that the standard allows."""
    return "".join(c if " " <= c <= "~" else "?" for c in text)
