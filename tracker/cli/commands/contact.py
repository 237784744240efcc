"""The command `tracker contact`."""

from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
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
from tracker.cli.render.log import print_contact_details
from tracker.cli.render.output import note, print_bytes, print_object, print_record, print_records
from tracker.operations.catalogue.stations import stations
from tracker.operations.contacts.booking import book, cancel, release
from tracker.operations.contacts.log import add_note, contact
from tracker.operations.contacts.reasons import Explanation, why
from tracker.operations.contacts.reports import contact_summary, contacts
from tracker.operations.contacts.summaries import SatelliteSummary, StationSummary
from tracker.operations.export.calendars import CalendarOptions, contacts_calendar
from tracker.records import to_ordered_row
from tracker.store.outcomes import ContactRow
from tracker.text import local, printable


@click.group("contact")
def command() -> None:
    """List, book, cancel and explain contacts, and keep their log."""


@command.command("list")
@options_of(contacts, "sat")
@options_of(CalendarOptions, without=["max_entries"])
@utc_option
@format_option("ics")
def list_(utc: bool, format_: str, **given: Any) -> None:
    """List stored contacts: by default, all that are not over.

    For what came of yesterday's, give --start -1d.
    """
    if format_ == "ics":
        print_bytes(run(contacts_calendar, given))
    elif (rows := run(contacts, given)) or format_ != "table":
        _print_contacts(rows, format_, utc)
    else:
        note("No contacts are stored for this time. To make some: tracker plan --commit")


@command.command()
@options_of(contact, "id")
@utc_option
@format_option()
def show(utc: bool, format_: str, **given: Any) -> None:
    """Show one contact: its outcome, what was heard, its files and its notes."""
    details = run(contact, given)
    if format_ != "table":
        print_record(details, format_)
        return
    print_contact_details(details, UTC if utc else _zone_of(details.row.contact.station))


@command.command("note")
@options_of(add_note, "id", "text")
@format_option()
def note_(format_: str, **given: Any) -> None:
    """Add an entry of up to 2,000 characters to a contact's log.

    \b
      tracker contact note 12 "Weak beacon near the peak" --reception heard
    """
    details = run(add_note, given)
    if format_ == "table":
        note(f"Noted on {details.row.contact.description}.")
    else:
        print_record(details, format_)


@command.command()
@options_of(contact_summary, "sat")
@click.option(
    "--by",
    type=click.Choice(["satellite", "station"]),
    default="satellite",
    help="What each row is about. Default: satellite.",
)
@format_option()
def summary(by: str, format_: str, **given: Any) -> None:
    """Add up stored contacts: minutes, gaps and data, or a station's load.

    Time that was missed or lost is left out.
    """
    totals = run(contact_summary, given)
    match by, format_:
        case "station", "table":
            print_station_summary(totals.stations)
        case "station", _:
            print_records(StationSummary, totals.stations, format_)
        case _, "table":
            print_satellite_summary(totals.satellites)
        case _:
            print_records(SatelliteSummary, totals.satellites, format_)


@command.command("book")
@options_of(book, "sat", without=["timezone"])
@format_option()
def book_(format_: str, **given: Any) -> None:
    """Pin a pass, so that every plan takes it."""
    _print_contacts([run(book, given).row], format_)


@command.command("cancel")
@options_of(cancel, "sat")
@format_option()
def cancel_(format_: str, **given: Any) -> None:
    """Drop a pass, and keep it out of every plan."""
    _print_contacts([row := run(cancel, given)], format_)
    if row.booking.booking == "withdrawn":
        note(f"Observation {row.booking.observation_id} is withdrawn from {row.booking.network}.")


@command.command("release")
@options_of(release, "sat")
@format_option()
def release_(format_: str, **given: Any) -> None:
    """Hand a booked or cancelled pass back to the planner."""
    row = run(release, given)
    if format_ != "table":
        print_records(ContactRow, [row], format_)
    note(f"The next plan decides on this pass of {row.contact.label} over {row.contact.station}.")


@command.command("why")
@options_of(why, "sat")
@format_option()
def why_(format_: str, **given: Any) -> None:
    """Name the contact or rule that beat a pass."""
    explanation = run(why, given)
    verdict, row = explanation.verdict, to_ordered_row(explanation)
    if format_ == "table":
        zone = _zone_of(verdict.station)
        click.echo("\n".join(map(printable, _sentences(explanation, zone))))
        return
    if format_ == "csv":  # A cell is easier to read with an id and words than with JSON.
        row["contact"] = verdict.contact.id if verdict.contact else None
        row["reasons"] = "; ".join(reason.message for reason in verdict.reasons)
        row["remarks"] = "; ".join(remark.message for remark in verdict.remarks)
    print_object(row, format_)


def _sentences(explanation: Explanation, zone: tzinfo) -> Iterator[str]:
    verdict, contact = explanation.verdict, explanation.verdict.contact
    if explanation.basis == "trial":
        yield "No plan is stored for that time, so this goes by a trial plan."
        outcome = "would be taken" if contact else "would not be taken"
    else:
        outcome = f"is {contact.state} as contact {contact.id}" if contact else "is not taken"
    ending = "."
    if verdict.reasons:
        ending = ", but cut:" if contact else ":"
    since = f" from {local(verdict.aos, zone):%Y-%m-%d %H:%M:%S %Z}" if verdict.aos else ""
    peak = f"peak {verdict.max_elevation_deg:.1f}°"
    yield f"{label(verdict)} over {verdict.station}{since}, {peak}, {outcome}{ending}"
    yield from (f"- {reason.message}" for reason in verdict.reasons)
    yield from (f"Note: {remark.message}." for remark in verdict.remarks)


def _print_contacts(rows: Sequence[ContactRow], format_: str, utc: bool = False) -> None:
    if format_ == "table":
        zone = shared_zone([row.contact for row in rows], run(stations, {}), utc)
        print_contact_table(rows, zone)
    else:
        print_records(ContactRow, rows, format_)


def _zone_of(station: str) -> tzinfo:
    return next(row.station.zone for row in run(stations, {}) if row.station.name == station)
