"""What the plots show, as arrays."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from tracker.app import App
from tracker.astro.arrays import Bools, Floats
from tracker.astro.constants import EARTH_FLATTENING
from tracker.errors import TrackerError
from tracker.operations.predict import predict_passes
from tracker.operations.selection import Selection, select_stations, select_timeline
from tracker.sky.fleet import states_along
from tracker.sky.frames import teme_to_itrf
from tracker.sky.look import Look, look_angles
from tracker.sky.passes import Pass
from tracker.sky.station import Station
from tracker.sky.sunlight import is_sunlit
from tracker.sky.timeline import Timeline
from tracker.store.contacts import Contact, list_contacts

MAX_TRACKS = 20
_SEARCH = timedelta(days=7)
_PASS_POINTS = 1001
_TRACK_STEP_S = 20.0
_MAX_TRACK_POINTS = 50_000


@dataclass(frozen=True)
class PassCurve:
    """One pass from end to end. An end that is unknown is a day from the start of the search."""

    summary: Pass
    station: Station
    time_s: Floats
    look: Look
    sunlit: Bools


def pass_curve(app: App, name: str, station_name: str | None, start: datetime) -> PassCurve:
    """The pass in progress at `start`, or the next, at the named station or at any."""
    timeline = select_timeline(app, Selection([name]), start, start + _SEARCH)
    stations = select_stations(app, [station_name] if station_name else [])
    passes = predict_passes(app, timeline, stations, start, start + _SEARCH)
    if not len(passes):
        label = timeline.orbits[0].label
        raise TrackerError(f"{label} has no pass in the next {_SEARCH.days} days")
    first, station = passes[0], passes.stations[passes.station_index[0]]
    ends = first.aos or start, first.los or max(first.tca, start + timedelta(days=1))
    time_s = np.linspace(ends[0].timestamp(), ends[1].timestamp(), _PASS_POINTS)
    time_s = np.union1d(time_s, [first.tca.timestamp()])
    states = states_along(timeline, np.zeros(len(time_s), int), time_s)
    look = look_angles(station, time_s, states)
    return PassCurve(first, station, time_s, look, is_sunlit(time_s, states.r_teme_km))


def ground_tracks(
    timeline: Timeline, start: datetime, end: datetime
) -> list[tuple[str, Floats, Floats]]:
    """Each satellite's name, latitudes and longitudes, which are NaN where it has no position."""
    satellites, first_legs = np.unique(timeline.satellite, return_index=True)
    if len(satellites) > MAX_TRACKS:
        raise TrackerError(
            f"a map holds {MAX_TRACKS} satellites, not {len(satellites):,}: name some"
        )
    points = int((end - start).total_seconds() / _TRACK_STEP_S) + 2
    if points > _MAX_TRACK_POINTS:
        raise TrackerError(f"a map holds {_MAX_TRACK_POINTS * _TRACK_STEP_S // 86400:.0f} days")
    time_s, tracks = np.linspace(start.timestamp(), end.timestamp(), points), []
    for satellite, leg in zip(satellites, first_legs.tolist(), strict=True):
        states = states_along(timeline, np.full(points, satellite), time_s)
        r_itrf_km, _ = teme_to_itrf(time_s, states.r_teme_km, states.v_teme_km_s)
        x, y, z = r_itrf_km.T
        # The latitude of the ground on the line to the Earth's centre.
        lat_deg = np.degrees(np.arctan2(z, np.hypot(x, y) * (1 - EARTH_FLATTENING) ** 2))
        tracks.append((timeline.orbits[leg].label, lat_deg, np.degrees(np.arctan2(y, x))))
    return tracks


def stored_contacts(
    app: App, stations: list[Station], start: datetime, end: datetime
) -> list[Contact]:
    with app.db.read() as connection:
        return list_contacts(connection, start, end, {station.name for station in stations})
