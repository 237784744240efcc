"""The station's log, for a terminal: one contact in full, and the report."""

from collections.abc import Sequence
from datetime import tzinfo

import click

from tracker.cli.render.contacts import describe_booking, describe_outcome, describe_uplink, label
from tracker.cli.render.output import print_object, print_table
from tracker.cli.render.passes import in_full
from tracker.operations.contacts.log import ContactDetails
from tracker.operations.contacts.report import ReportRow
from tracker.store.bookings import BookingSummary
from tracker.text import printable, span

_ALWAYS = ("planned", "worked", "missed", "heard")
_COUNTS = ["planned", "worked", "partly_done", "unchecked", "missed", "unknown", "coming"]
_COUNTS += ["heard", "silent", "failed"]


def print_contact_details(details: ContactDetails, zone: tzinfo) -> None:
    """Print a contact, and below it its recorders, files and notes, with times in a zone."""
    click.echo(printable(f"Contact {details.row.contact.id}: {details.row.contact.label}"))
    print_object(_facts(details, zone), "table")
    if details.recorders:
        click.echo()
        print_table(
            ["Recorder", "Ran", "Lost", "Restarts", "Garbled", "Dropped", "Problem"],
            (
                [
                    *(account.recorder, span(account.ran_s), span(account.lost_s)),
                    *(account.restarts, account.garbled, account.dropped, account.problem),
                ]
                for account in details.recorders
            ),
            right=("Ran", "Lost"),
        )
    for curve in details.curves:
        click.echo(printable(f"\nDoppler curve of {curve.recorder}\n  {curve.remark}", keep="\n"))
    if details.files:
        click.echo()
        rows = ([file.name, f"{file.size_bytes:,}"] for file in details.files)
        print_table(["File", "Bytes"], rows, right=("Bytes",))
    if details.more_files:
        click.echo("The folder holds more files than these.")
    for note in details.notes:
        verdict = f": {note.reception}" if note.reception else ""
        click.secho(f"\nNote of {in_full(note.time, zone)}{verdict}", bold=True)
        for line in (note.text or "").splitlines():
            click.echo(f"  {printable(line)}")


def _facts(details: ContactDetails, zone: tzinfo) -> dict[str, str | None]:
    contact, result = details.row.contact, details.row.result
    frames, folder = f"{details.frames:,}", details.folder
    if details.frames_from_satellite != details.frames:
        frames += f", {details.frames_from_satellite:,} of them from the satellite"
    if folder and details.files is None:
        folder += " (removed, or on another computer)"
    return {
        "Station": contact.station,
        "Start": in_full(contact.start, zone),
        "End": in_full(contact.end, zone),
        "Length": span(contact.duration_s),
        "Peak": f"{contact.max_elevation_deg:.1f}°",
        "State": contact.state,
        **({"Elements of": contact.elements_of} if contact.elements_of else {}),
        "Transmitter": result.transmitter,
        "Uplink": describe_uplink(details.row),
        **({"Data": f"{contact.data_mb:,.2f} MB expected"} if contact.data_mb is not None else {}),
        **_of_booking(details.row.booking, result.reason),
        "Outcome": describe_outcome(result),
        "Reception": details.row.reception,
        "Frames": frames,
        "Folder": folder,
    }


def _of_booking(booking: BookingSummary, told: str | None) -> dict[str, str | None]:
    facts = {
        "Booking": describe_booking(booking),
        "Booking note": None if booking.booking_reason == told else booking.booking_reason,
        "Link": booking.observation_url,
        "Waterfall": booking.waterfall_url,
    }
    return {name: text for name, text in facts.items() if text}


def print_report(rows: Sequence[ReportRow], by: str) -> None:
    """Print a report as a table. The lesser counts have a column only if some row has any."""
    shown = [
        name
        for name in _COUNTS
        if name in _ALWAYS or any(getattr(row.totals, name) for row in rows)
    ]
    headings = [name.replace("_", " ").capitalize() for name in (by, *shown)]
    table = [
        [
            _subject(row),
            *(getattr(row.totals, name) for name in shown),
            f"{row.totals.worked_minutes:.1f} of {row.totals.planned_minutes:.1f}",
            row.totals.frames,
        ]
        for row in rows
    ]
    headings += ["Minutes", "Frames"]
    if by != "elements" and any(row.totals.heard_on for row in rows):
        headings.append("Heard on")
        for cells, row in zip(table, rows, strict=True):
            cells.append(", ".join(row.totals.heard_on) or None)
    print_table(headings, table, right=("Minutes",))


def _subject(row: ReportRow) -> str | None:
    if row.satellite and row.elements:
        return f"{label(row.satellite)} on {row.elements.elements_of or 'its own'}"
    if row.satellite:
        return label(row.satellite)
    if row.station:
        return row.station.station
    return row.day.day if row.day else None
