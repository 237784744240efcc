"""tracker contact"""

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
from tracker.cli.render.output import Row, note, print_bytes, print_object, print_rows
from tracker.operations.contacts import booking
from tracker.operations.contacts.reasons import explain_pass
from tracker.operations.contacts.reports import select_contacts, summarise_contacts
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.export.calendars import contacts_calendar
from tracker.operations.selection import Selection
from tracker.text import printable

_one_pass = options.stack(
    click.argument("name", metavar="SAT"),
    click.option("--station", "station_name", metavar="NAME", help="Needed if there are several."),
    click.option(
        "--at", type=options.TIME, default="now", help="The pass in progress then, or the next."
    ),
    options.format_option(),
    click.pass_obj,
)
_some_contacts = options.stack(
    options.selection_options, options.station_option, options.window_options
)


@click.group("contact")
def command() -> None:
    """List, book, cancel and explain contacts."""


@command.command("list")
@_some_contacts
@click.option("--cancelled", is_flag=True, help="Also list the cancelled ones.")
@options.utc_option
@options.alarm_option
@options.format_option("ics")
@click.pass_obj
def list_(
    app: App,
    /,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    cancelled: bool,
    utc: bool,
    alarm: float | None,
    format_: str,
    **selection: Any,
) -> None:
    """List stored contacts: by default, all that are not over.

    For what came of yesterday's, give --start -1d.
    """
    since, until = options.window(app, start, end, hours)
    retime_contacts(app)
    contacts = select_contacts(
        app,
        Selection(**selection),
        station_names,
        since,
        until if end or hours else None,
        cancelled,
    )
    if format_ == "ics":
        print_bytes(contacts_calendar(app, contacts, alarm))
    elif contacts or format_ != "table":
        print_contacts(app, contacts, format_, utc)
    else:
        note("No contacts are stored for this time. To make some: tracker plan --commit")


@command.command()
@_some_contacts
@click.option(
    "--by",
    type=click.Choice(["satellite", "station"]),
    default="satellite",
    help="What each row is about. Default: satellite.",
)
@options.format_option()
@click.pass_obj
def summary(
    app: App,
    /,
    station_names: tuple[str, ...],
    start: datetime | None,
    end: datetime | None,
    hours: float | None,
    by: str,
    format_: str,
    **selection: Any,
) -> None:
    """Add up stored contacts: minutes, gaps and data, or a station's load."""
    window = options.window(app, start, end, hours)
    retime_contacts(app)
    rows = summarise_contacts(app, Selection(**selection), station_names, *window)[f"{by}s"]
    if format_ != "table":
        print_rows(rows, format_, [by, "contacts", "contact_minutes"])
    else:
        (print_station_summary if by == "station" else print_satellite_summary)(rows)


@command.command()
@_one_pass
def book(app: App, /, format_: str, **which: Any) -> None:
    """Pin a pass, so that every plan takes it."""
    print_contacts(app, [booking.book_pass(app, **which)], format_)


@command.command()
@_one_pass
def cancel(app: App, /, format_: str, **which: Any) -> None:
    """Drop a pass, and keep it out of every plan."""
    print_contacts(app, [booking.cancel_pass(app, **which)], format_)


@command.command()
@_one_pass
def release(app: App, /, format_: str, **which: Any) -> None:
    """Hand a booked or cancelled pass back to the planner."""
    contact = booking.release_pass(app, **which)
    if format_ != "table":
        print_contacts(app, [contact], format_)
    note(f"The next plan decides on this pass of {contact.label} over {contact.station}.")


@command.command()
@_one_pass
def why(app: App, /, format_: str, **which: Any) -> None:
    """Name the contact or rule that beat a pass."""
    row = explain_pass(app, **which)
    if format_ == "table":
        click.echo("\n".join(map(printable, _verdict(row))))
    elif format_ == "csv":
        messages = "; ".join(reason["message"] for reason in row["reasons"])
        contact_id = row["contact"] and row["contact"]["id"]
        print_object(row | {"contact": contact_id, "reasons": messages}, format_)
    else:
        print_object(row, format_)


def _verdict(row: Row) -> list[str]:
    since = f" from {row['aos'][:19].replace('T', ' ')} UTC" if row["aos"] else ""
    which = f"{label(row)} over {row['station']}{since}, peak {row['max_elevation_deg']:.1f}°,"
    contact, is_trial = row["contact"], row["basis"] == "trial"
    if is_trial:
        outcome = "would be taken" if contact else "would not be taken"
    else:
        outcome = f"is {contact['state']} as contact {contact['id']}" if contact else "is not taken"
    ending = (", but cut:" if contact else ":") if row["reasons"] else "."
    return [
        *["No plan is stored for that time, so this goes by a trial plan."] * is_trial,
        f"{which} {outcome}{ending}",
        *(f"- {reason['message']}" for reason in row["reasons"]),
    ]
