"""The command `tracker report`."""

from typing import Any

import click

from tracker.cli.options.common import format_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.log import print_report
from tracker.cli.render.output import note, print_rows
from tracker.operations.contacts.report import ReportRow, report
from tracker.records import header_of, to_row


@click.command("report")
@options_of(report, "sat")
@format_option()
def command(format_: str, **given: Any) -> None:
    """Count the contacts planned, worked, missed and heard.

    It looks back: by default over the last 7 days, and from --start until now.
    """
    rows = run(report, given)
    if format_ != "table":
        subjects = ["satellite", "elements"] if given["by"] == "elements" else [given["by"]]
        print_rows(map(to_row, rows), format_, header_of(ReportRow, subjects))
    elif rows:
        print_report(rows, given["by"])
    else:
        note("No contacts or frames are stored for this time.")
