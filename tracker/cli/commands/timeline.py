"""The command `tracker timeline`."""

from itertools import chain
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records, print_table
from tracker.cli.render.passes import name_of
from tracker.operations.sequence_of_events import TimelineRow, timeline
from tracker.text import format_time

_SECONDS = ["unix_s", "gps_s"]


@click.command("timeline")
@options_of(timeline, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """List contacts, passes, eclipses, nodes and apsides in one order.

    Each row is one moment, in UTC and in Unix and GPS seconds. By default: those of the tracked
    satellites, for the next 24 hours.

    \b
      tracker timeline 25544 --hours 6
      tracker timeline --kind contact --kind eclipse --format csv
    """
    rows = run(timeline, given)
    if format_ != "table":
        print_records(TimelineRow, rows, format_)
    elif first := next(rows, None):
        headings = ["time", "kind", "satellite", "station", *_SECONDS]
        print_table(headings, map(_cells, chain([first], rows)), _SECONDS)
    else:
        note("Nothing of these kinds happens in this window.")


def _cells(row: TimelineRow) -> list[str | None]:
    seconds = f"{row.unix_s:.3f}", f"{row.gps_s:.3f}"
    return [format_time(row.time), row.kind, name_of(row), row.station, *seconds]
