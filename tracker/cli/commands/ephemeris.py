"""The command `tracker ephemeris`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import print_bytes, print_rows
from tracker.operations.export.oem import oem
from tracker.operations.prediction.states import StateRow, ephemeris
from tracker.records import header_of, to_row


@click.command("ephemeris")
@options_of(ephemeris, "sat")
@format_option("oem")
def command(format_: str, **given: Any) -> None:
    """List positions and velocities.

    Both ends of the window are included. --frame geodetic gives latitude, longitude and height.

    \b
      tracker ephemeris 25544 --hours 2 --step 30 --frame itrf --format csv
      tracker ephemeris 25544 --hours 0.2 --frame sez --station delft
      tracker ephemeris 25544 --frame gcrf --format oem > iss.oem
    """
    if format_ == "oem":
        if given["station"] or given["frame"] in ("sez", "geodetic"):
            raise click.UsageError("an OEM is in teme, gcrf or itrf, and takes no --station")
        print_bytes(run(oem, given))
    else:
        header = header_of(StateRow, ["geodetic" if given["frame"] == "geodetic" else "vectors"])
        shown = header[header.index("time") :]
        print_rows(map(to_row, run(ephemeris, given)), format_, header, shown)
