"""The command `tracker ephemeris`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import print_bytes, print_records
from tracker.operations.export.oem import oem
from tracker.operations.prediction.states import StateRow, ephemeris

PLACE = "Predict", 3

_SHOWN = ["time", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s"]


@click.command("ephemeris")
@options_of(ephemeris, "sat")
@format_option("oem")
def command(format_: str, **given: Any) -> None:
    """List positions and velocities.

    Both ends of the window are included.

    \b
      tracker ephemeris 25544 --hours 2 --step 30 --frame itrf --format csv
      tracker ephemeris 25544 --frame gcrf --format oem > iss.oem
    """
    if format_ == "oem":
        print_bytes(run(oem, given))
    else:
        print_records(StateRow, run(ephemeris, given), format_, _SHOWN)
