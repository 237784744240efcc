"""What a station is to follow next, and the track that its mount would take."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.control.sky_track import SkyTrack
from tracker.errors import RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.hardware.mount import Mount
from tracker.hardware.pointing import plan_track
from tracker.operations.equipment import equipment_of, warn_of_stray_hardware
from tracker.operations.prediction.next_pass import next_pass
from tracker.operations.prediction.states import valid_states
from tracker.operations.requests import use_case
from tracker.operations.selection import OneSatellite, select_stations
from tracker.operations.timelines import require_affordable
from tracker.records import HIDDEN, Rounded
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.look import BODIES, Look, body_look, look_angles
from tracker.sky.site.station import Station
from tracker.text import fold

_BODY_SEARCH_DAYS = 2
_BODY_STEP_S = 20.0


def one_station(app: App, name: str | None) -> Station:
    """Return the station of this name, or else the only station, or the only one with hardware."""
    warn_of_stray_hardware(app)
    stations = select_stations(app, [name] if name else [])
    if len(stations) > 1:
        stations = [station for station in stations if equipment_of(app, station.name)]
    if len(stations) != 1:
        raise RequestError("station", "there are several stations: say which with `station`")
    return stations[0]


def mount_of(app: App, station: Station) -> Mount:
    """Return a station's mount, or the default one if it has no rotator.

    A rotator that is not enabled will do, so that its track can be looked at first.
    """
    tables = [
        rotator
        for rotator in app.settings.core.rotators
        if fold(rotator.station) == fold(station.name)
    ]
    if not tables:
        warn(f"{station.name} has no [[rotators]] table, so this is for the default mount")
        return Mount()
    return max(tables, key=lambda rotator: rotator.enabled).mount


def next_target(
    app: App, name: str, station: Station, start: datetime, longest_s: float
) -> SkyTrack:
    """Return the track of the pass in progress, or of the next. `name` may be sun or moon.

    It reaches at most `longest_s` back from `start`, and as far on from there or from its rise.
    """
    start_s = start.timestamp()
    if fold(name) in BODIES:
        return _body_target(fold(name), station, start_s, longest_s)
    passes, timeline, _ = next_pass(app, name, [station], start)
    aos_s, los_s = passes.aos_s[0], passes.los_s[0]
    from_s = aos_s if aos_s >= start_s - longest_s else start_s
    to_s = np.fmin(los_s, max(from_s, start_s) + longest_s)
    return satellite_target(app, timeline, station, float(from_s), float(to_s))


def satellite_target(
    app: App, timeline: Timeline, station: Station, start_s: float, end_s: float
) -> SkyTrack:
    """Return a satellite's track across a station's sky, with a point for every second."""
    time_s, states = valid_states(app, timeline, _seconds(start_s, end_s))
    orbit, look = timeline.orbits[0], look_angles(station, time_s, states)
    return SkyTrack(orbit.label, time_s, look, orbit.satellite_id, orbit.norad_id)


def waiting_at_skyline(target: SkyTrack, station: Station) -> SkyTrack:
    """Hold a widened contact's track at the skyline while the satellite is out of view.

    A satellite that is early or late still rises and sets in the same places, with the same Doppler
    shift.
    """
    azimuth_deg, elevation_deg = target.look.azimuth_deg, target.look.elevation_deg
    skyline_deg = station.mask.elevation_deg(azimuth_deg) if station.mask else -90
    in_view = np.flatnonzero(elevation_deg >= np.maximum(station.horizon_deg, skyline_deg))
    if not len(in_view):
        return target
    rows = np.clip(np.arange(len(elevation_deg)), in_view[0], in_view[-1])
    return replace(target, look=Look(*(column[rows] for column in target.look)))


def _body_target(body: str, station: Station, start_s: float, longest_s: float) -> SkyTrack:
    time_s = start_s + np.arange(0, _BODY_SEARCH_DAYS * DAY_S, _BODY_STEP_S)
    up = body_look(station, body, time_s).elevation_deg > station.horizon_deg
    if not up.any():
        raise TrackerError(
            f"the {body.title()} stays down at {station.name} for over {_BODY_SEARCH_DAYS} days"
        )
    rise_s = time_s[up][0]
    set_s = time_s[~up & (time_s > rise_s)].min(initial=rise_s + longest_s)
    time_s = _seconds(float(rise_s), float(set_s))
    return SkyTrack(body.title(), time_s, body_look(station, body, time_s))


def _seconds(start_s: float, end_s: float) -> Floats:
    """Return both ends of a span, and every whole second between them."""
    whole_s = np.arange(math.ceil(start_s), math.floor(end_s) + 1.0)
    return np.union1d([start_s, end_s], whole_s)


class SkyObject(OneSatellite):
    """A satellite, the Sun or the Moon, over one station."""

    sat: Annotated[str, About("A satellite, or sun or moon.", "SAT")]
    station: Annotated[str | None, About("Needed if there are several.", "NAME")] = None

    def next_track(self, app: App, station: Station, start: datetime, hours: float) -> SkyTrack:
        """Return at most `hours` of its pass in progress at `start`, or of its next."""
        if fold(self.sat) not in BODIES:
            require_affordable(app, self.selection, start, start + timedelta(days=1), "sat")
        with blaming("sat"):
            return next_target(app, self.sat, station, start, hours * 3600)


class PointingRequest(SkyObject):
    """One pass, for a station's rotator."""

    start: Annotated[datetime | None, About("The pass in progress then, or the next.", "TIME")] = (
        None
    )
    hours: Annotated[
        float, About("Of a long pass, show this much. Default: 2.", "H", 0.001, 24)
    ] = 2.0


@dataclass(slots=True)
class PointingRow:
    """Where a rotator would be sent at one second, and how far that is from its target."""

    satellite_id: int | None
    norad_id: int | None
    time: datetime
    azimuth_deg: Annotated[float, Rounded(6)]
    elevation_deg: Annotated[float, Rounded(6)]
    error_deg: Annotated[float, Rounded(6)]
    target_azimuth_deg: Annotated[float, Rounded(6)]
    target_elevation_deg: Annotated[float, Rounded(6)]
    label: Annotated[str, HIDDEN]
    station: Annotated[str, HIDDEN]


@use_case
def pointing(app: App, request: PointingRequest, now: datetime) -> list[PointingRow]:
    """Show the rotator's track through a pass, a row a second, and its error. Nothing moves."""
    station = one_station(app, request.station)
    target = request.next_track(app, station, request.start or now, request.hours)
    look = target.look
    track = plan_track(mount_of(app, station), target.time_s, look.azimuth_deg, look.elevation_deg)
    return [
        PointingRow(
            target.satellite_id,
            target.norad_id,
            to_datetime(track.time_s[k]),
            float(track.azimuth_deg[k]),
            float(track.elevation_deg[k]),
            float(track.error_deg[k]),
            float(look.azimuth_deg[k]),
            float(look.elevation_deg[k]),
            target.label,
            station.name,
        )
        for k in np.flatnonzero(track.time_s % 1 == 0)
    ]
