"""tracker events"""

from datetime import datetime

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.events import summarise_event
from tracker.operations.monitoring.events import EVENT_FIELDS, event_rows, send_trial

_ROWS_IN_A_TABLE = 50


@click.group("events", invoke_without_command=True, subcommand_metavar="[test]")
@click.option("--kind", "kinds", metavar="KIND", multiple=True, help="Like pass.aos or 'pass.*'.")
@click.option("--sat", "satellites", metavar="SAT", multiple=True, help="Only this satellite's.")
@options.station_option
@click.option("--start", type=options.TIME, help="Only from this time, like -6h.")
@click.option("--end", type=options.TIME, help="Only up to this time.")
@click.option(
    "--limit",
    type=options.Integer(1, 10**9),
    metavar="N",
    help=f"Only the latest N. Default: {_ROWS_IN_A_TABLE} in a table, otherwise all.",
)
@options.format_option()
@click.pass_context
def command(
    ctx: click.Context,
    kinds: tuple[str, ...],
    satellites: tuple[str, ...],
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    limit: int | None,
    format_: str,
) -> None:
    """Show the event log, oldest first."""
    if ctx.invoked_subcommand:
        return
    shown = limit or (_ROWS_IN_A_TABLE if format_ == "table" else None)
    rows = event_rows(ctx.obj, kinds, satellites, station_names, start, end, shown)
    if format_ != "table":
        print_rows(rows, format_, EVENT_FIELDS)
    elif not rows:
        note("No events match. They are recorded while tracker daemon runs.")
    else:
        columns = ["id", "time", "kind", "status", "about"]
        columns += ["waiting_for", "error"] * any(row["error"] for row in rows)
        print_rows(
            (row | {"about": summarise_event(row["data"])} for row in rows), "table", columns
        )
        if not limit and len(rows) == shown:
            note(f"These are the latest {shown}. For more, give --limit.")


@command.command("test")
@click.argument("names", metavar="[NOTIFIER]...", nargs=-1)
@click.option("--kind", default="pass.aos", metavar="KIND", help="Default: pass.aos.")
@click.option("--plugins", is_flag=True, help="Also call the plugins' on_event.")
@options.format_option()
@click.pass_obj
def trial(app: App, names: tuple[str, ...], kind: str, plugins: bool, format_: str) -> None:
    """Send a trial event through the notifiers, whatever their filters."""
    rows = list(send_trial(app, kind, names, plugins))
    print_rows(rows, format_, ["receiver", "ok", "error"])
    if not all(row["ok"] for row in rows):
        raise click.exceptions.Exit(1)
