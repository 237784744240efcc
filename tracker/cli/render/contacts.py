"""Contacts, and what they add up to, as an operator wants them at a glance."""

from collections.abc import Iterable, Sequence
from datetime import UTC, timedelta, tzinfo
from typing import Any, Protocol

from tracker.cli.render.output import print_table
from tracker.cli.render.passes import end_time, in_full
from tracker.hardware.outcome import Outcome
from tracker.operations.catalogue.stations import StationRow
from tracker.operations.contacts.summaries import SatelliteSummary, StationSummary
from tracker.store.bookings import BookingSummary
from tracker.store.contacts import Contact
from tracker.store.outcomes import ContactRow
from tracker.text import local, span


class AboutSatellite(Protocol):
    """Any record that says which satellite it is about."""

    @property
    def satellite_id(self) -> int:
        """Its id in this home."""

    @property
    def norad_id(self) -> int | None:
        """Its catalogue number, if it has one."""

    @property
    def name(self) -> str | None:
        """Its name, if it has one."""


def label(record: AboutSatellite) -> str:
    """Name a satellite as briefly as it can be."""
    return str(record.name or record.norad_id or f"id:{record.satellite_id}")


def shared_zone(contacts: Sequence[Contact], stations: Iterable[StationRow], utc: bool) -> tzinfo:
    """Return a zone that is each contact's station's time, or else UTC, so that they compare."""
    if utc or not contacts:
        return UTC
    zones = {row.station.name: row.station.zone for row in stations}
    first = zones[contacts[0].station]
    clocks = ([c.start.astimezone(zone) for zone in (first, zones[c.station])] for c in contacts)
    return first if all(a.utcoffset() == b.utcoffset() for a, b in clocks) else UTC


def print_contact_table(rows: Sequence[ContactRow], zone: tzinfo) -> None:
    """Print a table of contacts. It has their links only if there is something to tell."""
    headings = ["Id", "Satellite", "Station", "Start", "End", "Length", "Peak", "State"]
    table = [_cells(row.contact, zone) for row in rows]
    if any(row.contact.transmitter or row.contact.data_mb for row in rows) or not all(
        row.contact.uplink or row.contact.state == "cancelled" for row in rows
    ):
        headings += ["Transmitter", "Uplink", "MB"]
        for cells, row in zip(table, rows, strict=True):
            data = None if row.contact.data_mb is None else f"{row.contact.data_mb:,.2f}"
            cells += [row.result.transmitter, describe_uplink(row), data]
    if any(row.booking.booking for row in rows):
        headings.append("Booking")
        for cells, row in zip(table, rows, strict=True):
            cells.append(describe_booking(row.booking))
    if any(row.result.outcome for row in rows):
        headings.append("Outcome")
        for cells, row in zip(table, rows, strict=True):
            cells.append(describe_outcome(row.result))
    if any(row.reception for row in rows):
        headings.append("Reception")
        for cells, row in zip(table, rows, strict=True):
            cells.append(row.reception)
    print_table(headings, table, right=("Id", "Length", "Peak", "MB"))


def describe_uplink(row: ContactRow) -> str:
    """Say whether a contact can command. With no transmitter listed, the plan only assumes so."""
    if not row.contact.uplink:
        return "no"
    return "yes" if row.result.transmitter else "assumed"


def _cells(contact: Contact, zone: tzinfo) -> list[Any]:
    start, end = local(contact.start, zone), local(contact.end, zone)
    state = contact.state if contact.id else "new"
    aos, los = contact.aos, contact.los
    rounding = timedelta(seconds=1 if contact.is_on_network else 0)
    is_whole = aos and los and contact.start <= aos + rounding and contact.end >= los - rounding
    return [
        contact.id,
        contact.label,
        contact.station,
        in_full(contact.start, zone),
        end_time(start, end),
        span(contact.duration_s),
        f"{contact.max_elevation_deg:.1f}°",
        state if is_whole else f"{state}, cut",
    ]


def describe_booking(booking: BookingSummary) -> str | None:
    """Put a booking in words, like satnogs 123: good."""
    if not booking.booking:
        return None
    where = " ".join(filter(None, [booking.network, booking.observation_id]))
    has_result = booking.booking == "booked" and booking.observation_status
    return f"{where}: {booking.observation_status if has_result else booking.booking}"


def describe_outcome(result: Outcome) -> str | None:
    """Put an outcome in words, with the pointing error and the causes of lost time."""
    if not (text := result.outcome):
        return None
    if result.max_error_deg is not None:
        text += f", at most {result.max_error_deg:.1f}° off"
    return f"{text}: {result.reason}" if result.reason else text


def print_satellite_summary(rows: Sequence[SatelliteSummary]) -> None:
    """Print a table of each satellite's contacts, uplinks, minutes, longest gap and data."""
    print_table(
        ["Satellite", "Contacts", "Uplinks", "Minutes", "Longest gap", "Expected MB"],
        (
            [
                label(row),
                row.contacts,
                row.uplinks,
                round(row.contact_minutes, 2),
                span(row.longest_gap_s),
                row.data_mb and round(row.data_mb, 3),
            ]
            for row in rows
        ),
        right=("Longest gap", "Expected MB"),
    )


def print_station_summary(rows: Sequence[StationSummary]) -> None:
    """Print a table of each station's contacts, minutes and load."""
    print_table(
        ["Station", "Contacts", "Minutes", "Load"],
        (
            [row.station, row.contacts, round(row.contact_minutes, 2), f"{row.load_percent:.1f}%"]
            for row in rows
        ),
        right=("Load",),
    )
