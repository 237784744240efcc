"""The command `tracker events`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records, print_rows
from tracker.events import summarise_event
from tracker.operations.monitoring.events import EventRow, events
from tracker.operations.monitoring.trial import TrialRow, send_trial_event
from tracker.records import to_row

_ROWS_IN_A_TABLE = 50


@click.group("events", invoke_without_command=True, subcommand_metavar="[test]")
@options_of(events)
@format_option()
def command(format_: str, **given: Any) -> None:
    """Show the event log, oldest first.

    A table has the latest 50, unless --limit says otherwise. JSON and CSV have them all.
    """
    if click.get_current_context().invoked_subcommand:
        return
    if format_ != "table":
        print_records(EventRow, run(events, given), format_)
        return
    rows = run(events, given | {"limit": given["limit"] or _ROWS_IN_A_TABLE})
    if not rows:
        note("No events match. They are recorded while tracker daemon runs.")
        return
    columns = ["id", "time", "kind", "status", "about"]
    if any(row.error for row in rows):
        columns += ["waiting_for", "error"]
    table = (to_row(row) | {"about": summarise_event(row.event.data)} for row in rows)
    print_rows(table, format_, columns)
    if not given["limit"] and len(rows) == _ROWS_IN_A_TABLE:
        note(f"These are the latest {_ROWS_IN_A_TABLE}. For more, give --limit.")


@command.command("test")
@options_of(send_trial_event, "notifier")
@format_option()
def trial(format_: str, **given: Any) -> None:
    """Send a trial event through the notifiers, whatever their filters."""
    rows = run(send_trial_event, given)
    print_records(TrialRow, rows, format_)
    if not all(row.ok for row in rows):
        raise click.exceptions.Exit(1)
