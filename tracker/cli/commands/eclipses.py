"""The command `tracker eclipses`."""

from datetime import UTC
from itertools import chain
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records, print_table
from tracker.cli.render.passes import name_of, span_cells
from tracker.operations.prediction.eclipses import EclipseRow, eclipses
from tracker.text import local

_HEADINGS = ["Satellite", "Start", "End", "Length", "Umbra from", "Umbra to", "Beta"]


@click.command("eclipses")
@options_of(eclipses, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """List times in the Earth's shadow, with the beta angle.

    An eclipse runs from entering the penumbra to leaving it. By default: those of the tracked
    satellites, for the next 24 hours.

    \b
      tracker eclipses 25544
      tracker eclipses --group ours --hours 168 --format csv
    """
    rows = run(eclipses, given)
    if format_ != "table":
        print_records(EclipseRow, rows, format_)
    elif first := next(rows, None):
        print_table(_HEADINGS, map(_cells, chain([first], rows)), ["Length", "Beta"])
    else:
        note("No eclipses in this window.")


def _cells(row: EclipseRow) -> list[str | None]:
    edges = row.umbra_start, row.umbra_end
    umbra = [f"{local(time, UTC):%H:%M:%S}" if time else None for time in edges]
    beta = None if row.beta_deg is None else f"{row.beta_deg:+.1f}°"
    return [name_of(row), *span_cells(row.start, row.end, UTC), *umbra, beta]
