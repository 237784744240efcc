"""tracker fetch"""

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.errors import TrackerError
from tracker.operations.elements.fetch import fetch_due

_COLUMNS = ["name", "result", "added", "rejected", "last_success", "next_try"]


@click.command("fetch")
@click.argument("names", metavar="[SOURCE]...", nargs=-1)
@click.option("--early", is_flag=True, help="Ignore interval_hours, but not a provider's rules.")
@options.format_option()
@click.pass_obj
def command(app: App, names: tuple[str, ...], early: bool, format_: str) -> None:
    """Get new elements from the sources that are due.

    It is safe to run at any time: no provider is asked more often than it allows.
    """
    if not app.settings.core.sources:
        advice = (
            f"add a [[sources]] table to {app.settings_path}"
            if app.settings_path.exists()
            else "run tracker init"
        )
        note(f"No source is set up: {advice}.")
    rows = fetch_due(app, names, by_hand=True, early=early)
    if rows or format_ != "table":
        print_rows(rows, format_, _COLUMNS)
    failures = [f"{row['name']}: {row['error']}" for row in rows if row["result"] == "failed"]
    for row in (row for row in rows if row["result"] != "failed"):
        if row["error"]:
            note(f"Warning: {row['name']} failed earlier: {row['error']}")
        elif row["note"]:
            note(f"{row['name']}: {row['note']}")
    if failures:
        raise TrackerError("\n".join(failures))
