"""The command `tracker fetch`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note, print_records, with_flags
from tracker.errors import TrackerError
from tracker.operations.elements.fetch import FetchRow, fetch

_SHOWN = ["name", "result", "added", "rejected", "last_success", "next_try"]


@click.command("fetch")
@options_of(fetch, "source")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Get new elements from the sources that are due.

    It is safe to run at any time: no provider is asked more often than it allows.
    """
    rows = run(fetch, given)
    if rows or format_ != "table":
        print_records(FetchRow, rows, format_, _SHOWN)
    failures = []
    for row in rows:
        if row.result == "failed":
            failures.append(f"{row.name}: {row.progress.error}")
        elif row.progress.note and not row.progress.error:
            note(f"{row.name}: {row.progress.note}")
    if failures:
        raise TrackerError(with_flags("\n".join(failures)))
