"""tracker plot"""

from datetime import datetime
from pathlib import Path
from typing import Any

import click

from tracker.app import App
from tracker.cli import options
from tracker.cli.figures import PICTURE, figure
from tracker.cli.output import note
from tracker.cli.plot.one_pass import draw_doppler, draw_sky
from tracker.cli.plot.overview import draw_ground_tracks, draw_timeline, timeline_rows
from tracker.operations import plots
from tracker.operations.predict import predict_passes, warn_if_stale
from tracker.operations.selection import Selection, select_stations, select_timeline
from tracker.operations.stations import station_rows

_output_option = click.option(
    "--output", "-o", type=PICTURE, required=True, help="A .png or .svg file to write."
)
_pass_options = options.stack(
    click.argument("name", metavar="SAT"),
    click.option("--station", metavar="NAME", help="Default: the first to see it."),
    click.option("--start", type=options.TIME, help="Take the pass in progress then, or the next."),
    _output_option,
)
_overview_options = options.stack(
    options.selection_options, options.station_option, options.window_options, _output_option
)


@click.group("plot")
def command() -> None:
    """Draw passes and ground tracks, as PNG or SVG."""


@command.command()
@_pass_options
@click.pass_obj
def sky(app: App, name: str, station: str | None, start: datetime | None, output: Path) -> None:
    """A pass across the station's sky, with its mask."""
    curve = plots.pass_curve(app, name, station, start or app.clock.started)
    with figure(output, 6.5, 7) as drawing:
        draw_sky(drawing, curve)
    note(f"Wrote {output}.")


@command.command()
@_pass_options
@click.option(
    "--frequency",
    type=options.FREQUENCY,
    required=True,
    help="The one that is sent, like 437.8MHz.",
)
@click.pass_obj
def doppler(
    app: App, name: str, station: str | None, start: datetime | None, output: Path, frequency: float
) -> None:
    """A pass's Doppler shift and elevation against time."""
    curve = plots.pass_curve(app, name, station, start or app.clock.started)
    with figure(output, 8, 5.5) as drawing:
        draw_doppler(drawing, curve, frequency)
    note(f"Wrote {output}.")


@command.command("ground-track")
@_overview_options
@click.pass_obj
def ground_track(
    app: App,
    /,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    output: Path,
    **selection: Any,
) -> None:
    """Ground tracks and stations on a map of the world."""
    start, end = options.window(app, start, end, hours)
    legs = select_timeline(app, Selection(**selection), start, end)
    tracks = plots.ground_tracks(legs, start, end)
    warn_if_stale(app, legs, start.timestamp(), end.timestamp())
    stations = select_stations(app, station_names) if station_names or station_rows(app) else []
    with figure(output, 11, 6.3) as drawing:
        draw_ground_tracks(drawing, tracks, stations, start, end)
    note(f"Wrote {output}.")


@command.command()
@_overview_options
@click.pass_obj
def timeline(
    app: App,
    /,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    output: Path,
    **selection: Any,
) -> None:
    """Passes and stored contacts, in a row for each station and satellite."""
    start, end = options.window(app, start, end, hours)
    stations = select_stations(app, station_names)
    legs = select_timeline(app, Selection(**selection), start, end)
    rows = timeline_rows(
        predict_passes(app, legs, stations, start, end),
        plots.stored_contacts(app, stations, start, end),
    )
    with figure(output, 11, 1.6 + 0.28 * len(rows)) as drawing:
        draw_timeline(drawing, rows, stations, start, end)
    note(f"Wrote {output}.")
