"""Draws where in a station's sky frames came from, and where it listened in vain."""

from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError
from tracker.feedback import warn
from tracker.operations.export.files import Written
from tracker.operations.export.plots.axes import BLUE, ORANGE, PALE_BLUE, sky_axes
from tracker.operations.export.plots.figures import figure
from tracker.operations.export.plots.pictures import Picture
from tracker.operations.frames import FrameScope
from tracker.operations.requests import use_case
from tracker.operations.selection import select_stations
from tracker.operations.timelines import timelines_apart
from tracker.sky.orbits.batch import states_along
from tracker.sky.site.look import Look, look_angles
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.frames import FrameFilter, SkyCell, sky_cells, worked_contacts
from tracker.store.outcomes import with_outcomes
from tracker.store.satellites import satellites_with_ids
from tracker.text import count, local, printable, summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DEFAULT_HOURS = 720
_MOST_TRACKS = 300
_TRACK_POINTS = 200


class HeardPicture(FrameScope, Picture):
    """The frames of one station to draw."""

    hours: Annotated[
        float | None, About(f"Or its length. Default: {_DEFAULT_HOURS}, or 30 days.", "H", 0)
    ] = None


class _Track(NamedTuple):
    look: Look
    was_heard: bool


@use_case
def plot_heard(app: App, request: HeardPicture, now: datetime) -> Written:
    """Draw where in a station's sky frames came from, over its mask."""
    which = request.frame_filter(app, now, _DEFAULT_HOURS)
    with app.db.read() as connection:
        cells = sky_cells(connection, which)
        listened = [
            (row.contact, row.reception == "heard")
            for row in with_outcomes(connection, worked_contacts(connection, which), now)
            if row.reception in ("heard", "silent")
        ]
        named = request.resolve(connection) if which.satellite_ids else []
    station = _only_station(app, cells, [contact for contact, _ in listened])
    if unplaced := sum(cell.frames for cell in cells if cell.azimuth_deg is None):
        warn(f"left out {count(unplaced, 'frame')} whose direction is not known")
    if len(listened) > _MOST_TRACKS:
        warn(f"only the latest {_MOST_TRACKS} of {len(listened):,} contacts have their track drawn")
    tracks = _tracks(app, station, listened[-_MOST_TRACKS:], now)
    with figure(request.output, 6.5, 7) as drawing:
        axes = sky_axes(drawing, station)
        _draw_tracks(axes, tracks)
        _draw_frames(axes, [cell for cell in cells if cell.azimuth_deg is not None])
        _label(drawing, summarise([satellite.label for satellite in named]), station, which)
    return Written(request.output)


def _only_station(app: App, cells: Sequence[SkyCell], contacts: Sequence[Contact]) -> Station:
    names = sorted({cell.station for cell in cells} | {contact.station for contact in contacts})
    if not names:
        raise TrackerError("nothing was heard or listened for then: give an earlier `start`")
    if len(names) > 1:
        raise RequestError("station", f"each has its own sky, so name one of {summarise(names)}")
    return select_stations(app, names)[0]


def _tracks(
    app: App, station: Station, listened: Sequence[tuple[Contact, bool]], now: datetime
) -> list[_Track]:
    if not listened:
        return []
    ids = {contact.satellite_id for contact, _ in listened}
    start, end = listened[0][0].start, max(contact.end for contact, _ in listened)
    with app.db.read() as connection:
        satellites = satellites_with_ids(connection, sorted(ids))
        timelines, failures = timelines_apart(app, connection, satellites, start, end)
    for satellite in satellites:
        if satellite.id in failures:
            warn(f"{satellite.label}: its tracks are left out: {failures[satellite.id]}")
    tracks = []
    for contact, was_heard in listened:
        if (timeline := timelines.get(contact.satellite_id)) is not None:
            ends_s = contact.start.timestamp(), min(contact.end, now).timestamp()
            time_s = np.linspace(ends_s[0], max(ends_s), _TRACK_POINTS)
            states = states_along(timeline, np.full(len(time_s), timeline.satellite[0]), time_s)
            tracks.append(_Track(look_angles(station, time_s, states), was_heard))
    return tracks


def _draw_tracks(axes: Any, tracks: Sequence[_Track]) -> None:
    for was_heard, colour, style, word in [
        (True, PALE_BLUE, "-", "heard"),
        (False, ORANGE, "--", "silent"),
    ]:
        looks = [track.look for track in tracks if track.was_heard == was_heard]
        for place, look in enumerate(looks):
            label = None if place else f"{count(len(looks), 'contact')} {word}"
            azimuth_rad = np.radians(look.azimuth_deg)
            axes.plot(azimuth_rad, look.elevation_deg, style, color=colour, lw=0.7, label=label)


def _draw_frames(axes: Any, cells: Sequence[SkyCell]) -> None:
    azimuth_rad = np.radians([cell.azimuth_deg or 0.0 for cell in cells])
    # A frame from just under the horizon is drawn on the rim, since it would be lost outside.
    elevation_deg = np.maximum([cell.elevation_deg or 0.0 for cell in cells], min(axes.get_ylim()))
    label = count(sum(cell.frames for cell in cells), "frame")
    style = {"color": BLUE, "ms": 3, "mew": 0, "alpha": 0.7, "clip_on": not cells}
    axes.plot(azimuth_rad, elevation_deg, "o", label=label, rasterized=len(cells) > 5000, **style)


def _label(drawing: "Figure", satellites: str, station: Station, which: FrameFilter) -> None:
    if which.contact_id or not (which.start and which.end):
        when = f"in contact {which.contact_id}"
    else:
        start, end = local(which.start, station.zone), local(which.end, station.zone)
        when = f"from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M %Z}"
    drawing.suptitle(printable(f"{satellites or 'Frames'} heard at {station.name}") + f"\n{when}")
    drawing.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=8)
