"""The command `tracker plan`."""

from datetime import tzinfo
from typing import Any

import click

from tracker.cli.options.common import format_option, utc_option
from tracker.cli.options.requests import options_of, run
from tracker.cli.render.contacts import (
    label,
    print_contact_table,
    print_satellite_summary,
    print_station_summary,
    shared_zone,
)
from tracker.cli.render.output import note, print_record, print_records
from tracker.feedback import warn
from tracker.operations.catalogue.stations import stations
from tracker.operations.contacts.plan import PlanRow, plan
from tracker.operations.contacts.summaries import ShortfallRow
from tracker.records import to_row
from tracker.store.outcomes import ContactRow
from tracker.text import count, span

_SHORTFALLS_SHOWN = 20


@click.command("plan")
@options_of(plan, "sat")
@utc_option
@format_option()
def command(utc: bool, format_: str, **given: Any) -> None:
    """Find the best schedule of contacts.

    It has the greatest sum of priority times seconds that the rules allow: see tracker sat set,
    tracker station set and tracker outage. Booked, running and imminent contacts stay.

    \b
      tracker plan --hours 72
      tracker plan --partial --commit
    """
    best = run(plan, given)
    zone = shared_zone(best.contacts, run(stations, {}), utc)
    if format_ == "json":
        print_record(best, format_)
    elif format_ == "csv":
        print_records(ContactRow, best.with_outcomes, format_)
    elif best.contacts:
        print_contact_table(best.with_outcomes, zone)
        click.echo()
        print_satellite_summary(best.satellites)
        click.echo()
        print_station_summary(best.stations)
        click.echo()
    for shortfall in best.shortfalls[:_SHORTFALLS_SHOWN]:
        warn(f"{label(shortfall)} {_describe(shortfall, zone)}")
    if (more := len(best.shortfalls) - _SHORTFALLS_SHOWN) > 0:
        warn(f"and {count(more, 'more shortfall')}: --format json lists all")
    if format_ != "json":
        note(_outcome(best))


def _describe(row: ShortfallRow, zone: tzinfo) -> str:
    if row.rule == "max_gap_s":
        since = f"{row.start.astimezone(zone):%Y-%m-%d %H:%M %Z}"
        return f"has a gap of {span(row.got)} from {since}: {span(row.short_by)} too long"
    if row.rule == "min_data_per_day_mb":
        got, short_by = f"{round(row.got, 3):,g}", f"{row.short_by:,.4g} MB"
        wanted = f"{row.wanted:,g} MB"
    else:
        what = "uplink" if row.rule == "min_uplinks_per_day" else "contact"
        got, wanted, short_by = f"{row.got}", count(int(row.wanted), what), f"{row.short_by}"
    text = f"has {got} of its {wanted} on {row.start:%Y-%m-%d}: {short_by} short"
    return text if row.inside_window else f"{text}, but the window covers only part of that day"


def _outcome(best: PlanRow) -> str:
    if best.status == "optimal":
        proof = "proved optimal"
    elif best.is_too_large_for_solver:
        proof = f"too many passes for the solver; none is worth over {best.bound:,.0f}"
    else:
        proof = f"the best found in the time; none is worth over {best.bound:,.0f}"
    changes = ", ".join(f"{n:,} {what}" for what, n in to_row(best.changes).items() if n)
    if not changes:
        stored = "Nothing to store."
    elif best.committed:
        stored = f"Stored: {changes}."
    else:
        stored = f"Give --commit to store it: {changes}."
    return f"{count(len(best.contacts), 'contact')} worth {best.objective:,.0f}, {proof}. {stored}"
