"""The use cases that draw passes and ground tracks."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import blaming
from tracker.files.numbers import parse_frequency_hz
from tracker.operations.contacts.reports import select_contacts
from tracker.operations.contacts.standing import observed
from tracker.operations.export.files import Written
from tracker.operations.export.plots.data import PassCurve, mapped_tracks, pass_curve
from tracker.operations.export.plots.figures import figure, picture_path
from tracker.operations.export.plots.one_pass import draw_doppler, draw_sky
from tracker.operations.export.plots.overview import (
    draw_ground_tracks,
    draw_timeline,
    require_drawable,
    timeline_rows,
)
from tracker.operations.prediction.links import downlinks
from tracker.operations.prediction.search import predict_passes
from tracker.operations.requests import Request, use_case
from tracker.operations.scope import Scope
from tracker.operations.selection import OneSatellite, select_stations, stations_if_any
from tracker.operations.timelines import require_affordable, select_timeline


class Picture(Request):
    """Where to write a picture."""

    output: Annotated[
        Path, About("A .png or .svg file to write.", "FILE", parse=picture_path, local=True)
    ]


class PassPicture(OneSatellite, Picture):
    """One pass to draw."""

    station: Annotated[str | None, About("Default: the first to see it.", "NAME")] = None
    start: Annotated[
        datetime | None, About("Take the pass in progress then, or the next.", "TIME")
    ] = None

    def curve(self, app: App, now: datetime) -> PassCurve:
        """Find the pass, and sample it from end to end."""
        start = self.start or now
        require_affordable(app, self.selection, start, start + timedelta(days=1), "start")
        return pass_curve(app, self.sat, self.station, start)


class DopplerPicture(PassPicture):
    """One pass to draw, at a frequency."""

    frequency: Annotated[
        float | None,
        About(
            "The one that is sent, like 437.8MHz. Default: its transmitter's.",
            "HZ",
            parse=parse_frequency_hz,
        ),
    ] = None


class OverviewPicture(Scope, Picture):
    """Many satellites to draw."""


@use_case
def plot_sky(app: App, request: PassPicture, now: datetime) -> Written:
    """Draw a pass across the station's sky, with its mask."""
    curve = request.curve(app, now)
    with figure(request.output, 6.5, 7) as drawing:
        draw_sky(drawing, curve)
    return Written(request.output)


@use_case
def plot_doppler(app: App, request: DopplerPicture, now: datetime) -> Written:
    """Draw a pass's Doppler shift and elevation against time."""
    curve = request.curve(app, now)
    with blaming("frequency"):
        frequency_hz = request.frequency or downlinks(app, curve.orbit, [curve.station], None)[0][0]
    with figure(request.output, 8, 5.5) as drawing:
        draw_doppler(drawing, curve, frequency_hz)
    return Written(request.output)


@use_case
def plot_ground_track(app: App, request: OverviewPicture, now: datetime) -> Written:
    """Draw ground tracks and stations on a map of the world."""
    start, end = request.window(now)
    tracks = mapped_tracks(app, request, start, end)
    with app.db.read() as connection:
        stations = stations_if_any(connection, request.station)
    with figure(request.output, 11, 6.3) as drawing:
        draw_ground_tracks(drawing, tracks, stations, start, end)
    return Written(request.output)


@use_case
def plot_timeline(app: App, request: OverviewPicture, now: datetime) -> Written:
    """Draw passes and stored contacts, in a row for each station and satellite."""
    start, end = request.window(now)
    stations = select_stations(app, request.station)
    timeline = select_timeline(app, request, start, end)
    with blaming("sat"):
        require_drawable(len(set(timeline.satellite.tolist())) * len(stations))
        passes = predict_passes(app, timeline, stations, start, end)
        contacts = select_contacts(app, request, start, end)
        with app.db.read() as connection:
            rows = timeline_rows(passes, observed(app, connection, contacts, now), now)
    with figure(request.output, 11, 1.6 + 0.28 * len(rows)) as drawing:
        draw_timeline(drawing, rows, stations, start, end)
    return Written(request.output)
