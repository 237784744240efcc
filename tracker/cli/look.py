"""tracker look"""

from datetime import datetime

import click

from tracker.app import App
from tracker.cli import options
from tracker.cli.output import print_rows
from tracker.operations.selection import Selection, select_timeline
from tracker.operations.states import look_rows, sample_times_s
from tracker.operations.stations import select_stations


@click.command("look")
@click.argument("name", metavar="SAT")
@options.station_option
@options.window_options
@options.step_option
@click.option(
    "--frequency", type=options.Number(1, 1e15), metavar="HZ", help="For the Doppler shift."
)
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
    frequency: float | None,
    propagator: str | None,
    format_: str,
) -> None:
    """Show where a satellite is in the sky, with its Doppler shift.

    One row for now, or for --start, unless --end, --hours or --step asks for more.

    \b
      tracker look 25544 --frequency 437.8e6
      tracker look 25544 --start +2h --hours 0.2 --step 10
    """
    if not (end or hours or step):
        end = start = start or app.clock.started
    start, end = options.window(app, start, end, hours)
    timeline = select_timeline(app, Selection([name]), start, end, propagator)
    stations = select_stations(app, station_names)
    time_s = sample_times_s(start, end, step or options.DEFAULT_STEP_S, len(stations))
    shown = ["station"] * (len(stations) > 1) + ["time", "azimuth_deg", "elevation_deg", "range_km"]
    shown += ["range_rate_km_s", *["doppler_hz"] * bool(frequency), "sunlit"]
    print_rows(look_rows(app, timeline, stations, time_s, frequency), format_, shown)
