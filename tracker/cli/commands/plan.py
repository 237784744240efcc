"""tracker plan"""

import logging
from datetime import datetime
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.contacts import (
    label,
    print_contacts,
    print_satellite_summary,
    print_station_summary,
)
from tracker.cli.render.output import Row, note, print_object
from tracker.cli.render.passes import span
from tracker.operations.contacts.planning import PlanRequest, commit_plan, propose_plan
from tracker.operations.equipment import warn_of_stray_hardware
from tracker.operations.selection import Selection
from tracker.text import count

log = logging.getLogger(__name__)

_SHORTFALLS_SHOWN = 20


@click.command("plan")
@options.selection_options
@options.station_option
@options.window_options
@click.option("--partial/--no-partial", default=None, help="Trim passes to fit more in, or do not.")
@click.option(
    "--min-length",
    type=options.Number(1, 86_400),
    metavar="S",
    help="The least that --partial leaves of a pass. Default: 120.",
)
@click.option(
    "--time-limit",
    type=options.Number(0, 86_400),
    metavar="S",
    help="Then take the best plan so far. Default: 30.",
)
@click.option("--commit", is_flag=True, help="Store the plan.")
@options.utc_option
@options.format_option()
@click.pass_obj
def command(
    app: App,
    /,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    partial: bool | None,
    min_length: float | None,
    time_limit: float | None,
    commit: bool,
    utc: bool,
    format_: str,
    **selection: Any,
) -> None:
    """Find the best schedule of contacts.

    It has the greatest sum of priority times seconds that the rules allow: see tracker sat set,
    tracker station set and tracker outage. Booked, running and imminent contacts stay.

    \b
      tracker plan --hours 72
      tracker plan --partial --commit
    """
    if min_length and not (app.settings.core.plan.partial if partial is None else partial):
        raise click.UsageError("--min-length needs --partial")
    warn_of_stray_hardware(app)
    window = options.window(app, start, end, hours)
    request = PlanRequest(
        *window, Selection(**selection), station_names, partial, min_length, time_limit
    )
    proposal = (commit_plan if commit else propose_plan)(app, request)
    row = proposal.as_row()
    if format_ == "json":
        print_object(row | {"committed": commit}, format_)
    elif format_ == "csv" or proposal.contacts:
        print_contacts(app, proposal.contacts, format_, utc)
    if format_ == "table" and proposal.contacts:
        click.echo()
        print_satellite_summary(row["satellites"])
        click.echo()
        print_station_summary(row["stations"])
        click.echo()
    for short in row["shortfalls"][:_SHORTFALLS_SHOWN]:
        log.warning("%s %s", label(short), _shortfall(short))
    if (more := len(row["shortfalls"]) - _SHORTFALLS_SHOWN) > 0:
        log.warning("and %s: --format json lists all", count(more, "more shortfall"))
    if format_ != "json":
        note(_outcome(row, commit, proposal.plan.too_large))


def _shortfall(row: Row) -> str:
    if row["rule"] == "max_gap_s":
        since = row["start"][:16].replace("T", " ")
        return f"has a gap of {span(row['got'])} from {since} UTC: {span(row['short_by'])} too long"
    return (
        f"has {row['got']} of its {count(row['wanted'], 'contact')} on {row['start'][:10]}: "
        f"{row['short_by']} short"
        + ("" if row["inside_window"] else ", but the window covers only part of that day")
    )


def _outcome(row: Row, committed: bool, too_large: bool) -> str:
    how = "too many passes for the solver" if too_large else "the best found in the time"
    proof = f"{how}; none is worth over {row['bound']:,.0f}"
    if row["status"] == "optimal":
        proof = "proved optimal"
    changes = ", ".join(f"{n:,} {what}" for what, n in row["changes"].items() if n)
    if not changes:
        stored = "Nothing to store."
    else:
        stored = f"Stored: {changes}." if committed else f"Give --commit to store it: {changes}."
    worth = f"{count(len(row['contacts']), 'contact')} worth {row['objective']:,.0f}"
    return f"{worth}, {proof}. {stored}"
