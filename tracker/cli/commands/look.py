"""The command `tracker look`."""

from itertools import chain, islice
from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import print_rows
from tracker.operations.prediction.look import look
from tracker.records import to_row


@click.command("look")
@options_of(look, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Show where a satellite is in the sky, and its Doppler.

    One row for now, or for --start, unless --end, --hours or --step asks for more.

    \b
      tracker look 25544 --frequency 437.8MHz
      tracker look 25544 --start +2h --hours 0.2 --step 10 --link
    """
    rows = run(look, given)
    first = list(islice(rows, 100))  # The rows of one time come together, a station each.
    shown = ["time", "azimuth_deg", "elevation_deg", "range_km", "range_rate_km_s"]
    if len({row.station for row in first}) > 1:
        shown.insert(0, "station")
    if first[0].loss:
        shown += ["doppler_hz", "path_loss_db"]
    if any(row.loss and row.loss.margin_db is not None for row in first):
        shown.append("margin_db")
    header = list(to_row(first[0]))
    print_rows(map(to_row, chain(first, rows)), format_, header, [*shown, "sunlit"])
