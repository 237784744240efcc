"""The command `tracker compare`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records
from tracker.operations.prediction.compare import ComparisonRow, compare

_SHOWN = ["propagator", "event", "time", "station", "aos_shift_s"]
_SHOWN += ["radial_km", "along_track_km", "cross_track_km", "distance_km"]


@click.command("compare")
@options_of(compare, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Show how propagators differ, in position and at each AOS.

    \b
      tracker compare 25544 --propagators ephemeris,sgp4,j2
    """
    rows = run(compare, given)
    if format_ == "table":
        note(f"Each less {rows[0].reference}. A positive shift is a later AOS.")
    print_records(ComparisonRow, rows, format_, _SHOWN)
