"""What the plots show, as arrays."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Bools, Floats
from tracker.errors import TrackerError, blaming
from tracker.operations.prediction.ground_tracks import GroundTrack, ground_tracks
from tracker.operations.prediction.next_pass import next_pass
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.selection import Selection, select_stations
from tracker.operations.timelines import select_timeline
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.passes.results import Pass
from tracker.sky.site.look import Look, look_angles
from tracker.sky.site.station import Station
from tracker.sky.site.sunlight import is_sunlit

MAX_TRACKS = 20
_PASS_POINTS = 1001
_TRACK_STEP_S = 20.0
_MAX_TRACK_DAYS = 11


@dataclass(frozen=True)
class PassCurve:
    """One pass from end to end. An end that is unknown is a day from the start of the search."""

    summary: Pass
    orbit: Orbit
    station: Station
    time_s: Floats
    look: Look
    sunlit: Bools


def pass_curve(app: App, name: str, station_name: str | None, start: datetime) -> PassCurve:
    """Sample the pass in progress at `start`, or the next, at the named station or at any."""
    stations = select_stations(app, [station_name] if station_name else [])
    with blaming("sat"):
        passes, timeline, _ = next_pass(app, name, stations, start)
    first, station = passes[0], passes.stations[passes.station_index[0]]
    ends = first.aos or start, first.los or max(first.tca, start + timedelta(days=1))
    time_s = np.linspace(ends[0].timestamp(), ends[1].timestamp(), _PASS_POINTS)
    time_s = np.union1d(time_s, [first.tca.timestamp()])
    states = states_along(timeline, np.zeros(len(time_s), int), time_s)
    look = look_angles(station, time_s, states)
    return PassCurve(
        first,
        timeline.orbits[passes.leg[0]],
        station,
        time_s,
        look,
        is_sunlit(time_s, states.r_teme_km),
    )


def mapped_tracks(
    app: App, selection: Selection, start: datetime, end: datetime
) -> list[GroundTrack]:
    """Return the ground tracks for a map, or refuse more than one can show."""
    start_s, end_s = start.timestamp(), end.timestamp()
    if end_s - start_s > _MAX_TRACK_DAYS * DAY_S:
        raise TrackerError(f"a map holds {_MAX_TRACK_DAYS} days: take a shorter window")
    timeline = select_timeline(app, selection, start, end)
    if (count := len(np.unique(timeline.satellite))) > MAX_TRACKS:
        raise TrackerError(f"a map holds {MAX_TRACKS} satellites, not {count:,}: name some")
    warn_if_stale(app, timeline, start_s, end_s)
    time_s = np.linspace(start_s, end_s, int((end_s - start_s) / _TRACK_STEP_S) + 2)
    return list(ground_tracks(timeline, time_s))
