"""The command `tracker watch`."""

from typing import Any

import click

from tracker.cli.options.common import format_option, utc_option
from tracker.cli.options.requests import current_app, options_of, run
from tracker.cli.render.output import print_records
from tracker.cli.render.watch import show_live_view
from tracker.operations.prediction.watch import WatchRow, watch


@click.command("watch")
@options_of(watch, "sat")
@utc_option
@format_option()
def command(utc: bool, format_: str, **given: Any) -> None:
    """Show a live table of what is up and what comes next.

    It has a row for each satellite that is up or rises within a day, with its azimuth, elevation,
    Doppler shift and countdown. Press q or Ctrl-C to stop. With no terminal, and as JSON or CSV, it
    prints once.

    \b
      tracker watch
      tracker watch --group amateur --station delft
    """
    view = run(watch, given)
    if format_ == "table":
        show_live_view(view, current_app().clock, utc)
    else:
        print_records(WatchRow, view, format_)
