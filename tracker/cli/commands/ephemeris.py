"""tracker ephemeris"""

import sys
from datetime import datetime
from typing import get_args

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import print_rows
from tracker.operations.export.oem import oem_lines
from tracker.operations.prediction.states import Frame, ephemeris_rows, sample_times_s
from tracker.operations.selection import Selection, select_timeline

_SHOWN = ["time", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]


@click.command("ephemeris")
@click.argument("name", metavar="SAT")
@options.window_options
@options.step_option
@click.option(
    "--frame",
    type=click.Choice(get_args(Frame), case_sensitive=False),
    default="teme",
    help="Of the positions and velocities. Default: teme.",
)
@options.propagator_option
@options.format_option("oem")
@click.pass_obj
def command(
    app: App,
    name: str,
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    step: float | None,
    frame: Frame,
    propagator: str | None,
    format_: str,
) -> None:
    """List positions and velocities.

    Both ends of the window are included.

    \b
      tracker ephemeris 25544 --hours 2 --step 30 --frame itrf --format csv
      tracker ephemeris 25544 --frame gcrf --format oem > iss.oem
    """
    start, end = options.window(app, start, end, hours)
    time_s = sample_times_s(start, end, step or options.DEFAULT_STEP_S)
    timeline = select_timeline(app, Selection([name]), start, end, propagator)
    if format_ == "oem":
        sys.stdout.writelines(f"{line}\n" for line in oem_lines(app, timeline, time_s, frame))
    else:
        print_rows(ephemeris_rows(app, timeline, time_s, frame), format_, _SHOWN)
