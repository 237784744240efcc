"""tracker look"""

from datetime import datetime

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.links import link_options
from tracker.cli.render.output import print_rows
from tracker.operations.prediction.links import downlink_hz, with_path_loss
from tracker.operations.prediction.states import look_rows, sample_times_s
from tracker.operations.selection import Selection, select_stations, select_timeline


@click.command("look")
@click.argument("name", metavar="SAT")
@options.station_option
@options.window_options
@options.step_option
@link_options
@click.option("--transmitter", metavar="NAME", help="Or of this transmitter.")
@options.propagator_option
@options.format_option()
@click.pass_obj
def command(
    app: App,
    name: str,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    step: float | None,
    link: bool,
    frequency: float | None,
    transmitter: str | None,
    propagator: str | None,
    format_: str,
) -> None:
    """Show where a satellite is in the sky, and its Doppler.

    One row for now, or for --start, unless --end, --hours or --step asks for more.

    \b
      tracker look 25544 --frequency 437.8MHz
      tracker look 25544 --start +2h --hours 0.2 --step 10 --link
    """
    if frequency and transmitter:
        raise click.UsageError("give --frequency or --transmitter, not both")
    if not (end or hours or step):
        end = start = start or app.clock.started
    start, end = options.window(app, start, end, hours)
    timeline = select_timeline(app, Selection([name]), start, end, propagator)
    stations = select_stations(app, station_names)
    if not frequency and (link or transmitter):
        frequency = downlink_hz(app, timeline.orbits[0], stations, transmitter)
    time_s = sample_times_s(start, end, step or options.DEFAULT_STEP_S, len(stations))
    shown = ["station"] * (len(stations) > 1) + ["time", "azimuth_deg", "elevation_deg", "range_km"]
    shown += ["range_rate_km_s", *["doppler_hz", "path_loss_db"] * bool(frequency), "sunlit"]
    rows = look_rows(app, timeline, stations, time_s, frequency)
    print_rows(with_path_loss(rows, frequency) if frequency else rows, format_, shown)
