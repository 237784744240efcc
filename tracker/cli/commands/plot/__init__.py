"""tracker plot"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tracker.app import App
from tracker.cli.commands.plot.one_pass import draw_doppler, draw_sky
from tracker.cli.commands.plot.overview import (
    draw_ground_tracks,
    draw_timeline,
    require_drawable,
    timeline_rows,
)
from tracker.cli.options import common as options
from tracker.cli.render.figures import PICTURE, figure
from tracker.cli.render.output import note
from tracker.operations.catalogue.stations import station_rows
from tracker.operations.contacts.reports import select_contacts
from tracker.operations.export.plots import data as plots
from tracker.operations.prediction.links import downlink_hz
from tracker.operations.prediction.search import predict_passes
from tracker.operations.selection import Selection, select_stations, select_timeline

_output_option = click.option(
    "--output", "-o", type=PICTURE, required=True, help="A .png or .svg file to write."
)
_pass_options = options.stack(
    click.argument("name", metavar="SAT"),
    click.option("--station", metavar="NAME", help="Default: the first to see it."),
    click.option("--start", type=options.TIME, help="Take the pass in progress then, or the next."),
    _output_option,
)


def _overview_options(draw: Callable[..., None]) -> Callable[..., None]:
    """For a command that takes the app, a selection, stations' names, start, end and a file."""

    @options.selection_options
    @options.station_option
    @options.window_options
    @_output_option
    @click.pass_obj
    @wraps(draw)
    def parse(app: App, /, station_names: Sequence[str], output: Path, **given: Any) -> None:
        window = options.window(app, *map(given.pop, ("start", "end", "hours")))
        draw(app, Selection(**given), station_names, *window, output)

    return parse


@click.group("plot")
def command() -> None:
    """Draw passes and ground tracks, as PNG or SVG."""


@command.command()
@_pass_options
@click.pass_obj
def sky(app: App, name: str, station: str | None, start: datetime | None, output: Path) -> None:
    """A pass across the station's sky, with its mask."""
    curve = plots.pass_curve(app, name, station, start or app.clock.started)
    with _picture(output, 6.5, 7) as drawing:
        draw_sky(drawing, curve)


@command.command()
@_pass_options
@click.option(
    "--frequency",
    type=options.FREQUENCY,
    help="The one that is sent, like 437.8MHz. Default: its transmitter's.",
)
@click.pass_obj
def doppler(
    app: App,
    name: str,
    station: str | None,
    start: datetime | None,
    output: Path,
    frequency: float | None,
) -> None:
    """A pass's Doppler shift and elevation against time."""
    curve = plots.pass_curve(app, name, station, start or app.clock.started)
    frequency = frequency or downlink_hz(app, curve.orbit, [curve.station], None)
    with _picture(output, 8, 5.5) as drawing:
        draw_doppler(drawing, curve, frequency)


@command.command("ground-track")
@_overview_options
def ground_track(
    app: App,
    selection: Selection,
    names: Sequence[str],
    start: datetime,
    end: datetime,
    output: Path,
) -> None:
    """Ground tracks and stations on a map of the world."""
    tracks = plots.mapped_tracks(app, selection, start, end)
    stations = select_stations(app, names) if names or station_rows(app) else []
    with _picture(output, 11, 6.3) as drawing:
        draw_ground_tracks(drawing, tracks, stations, start, end)


@command.command()
@_overview_options
def timeline(
    app: App,
    selection: Selection,
    names: Sequence[str],
    start: datetime,
    end: datetime,
    output: Path,
) -> None:
    """Passes and stored contacts, in a row for each station and satellite."""
    stations, legs = select_stations(app, names), select_timeline(app, selection, start, end)
    require_drawable(len(set(legs.satellite.tolist())) * len(stations))
    passes = predict_passes(app, legs, stations, start, end)
    rows = timeline_rows(passes, select_contacts(app, selection, names, start, end))
    with _picture(output, 11, 1.6 + 0.28 * len(rows)) as drawing:
        draw_timeline(drawing, rows, stations, start, end)


@contextmanager
def _picture(output: Path, width_in: float, height_in: float) -> Iterator[Any]:
    with figure(output, width_in, height_in) as drawing:
        yield drawing
    note(f"Wrote {output}.")
