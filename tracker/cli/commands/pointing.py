"""The command `tracker pointing`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records, print_table
from tracker.operations.hardware.pointing import PointingRow, pointing
from tracker.text import format_time

_ANGLES = [
    "azimuth_deg",
    "elevation_deg",
    "error_deg",
    "target_azimuth_deg",
    "target_elevation_deg",
]


@click.command("pointing")
@options_of(pointing, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Show the rotator's track through a pass, and its error.

    A row a second, as it would be commanded. Nothing moves.

    \b
      tracker pointing 25544 --start +3h
    """
    rows = run(pointing, given)
    if format_ != "table":
        print_records(PointingRow, rows, format_)
        return
    table = ([format_time(row.time), *(round(getattr(row, a), 2) for a in _ANGLES)] for row in rows)
    print_table(["time", *_ANGLES], table)
    if worst := max(rows, key=lambda row: row.error_deg, default=None):
        note(f"{worst.label} over {worst.station}: at most {worst.error_deg:.2f}° off.")
