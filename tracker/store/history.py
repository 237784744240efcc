"""Which contacts are history: those that something was seen or said to happen in."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, exists, func, or_, select

from tracker.store.bookings import STANDS, has_booking
from tracker.store.contacts import Contact, contacts_where
from tracker.store.engine.database import in_batches
from tracker.store.frame_counts import count_frames
from tracker.store.notes import count_notes, noted_reception
from tracker.store.tables.contacts import contacts
from tracker.store.tables.hardware import contact_outcomes
from tracker.store.tables.networks import network_bookings
from tracker.store.tables.reception import contact_notes, frames, recordings


def was_worked() -> ColumnElement[bool]:
    """Return the SQL condition that anything or anyone tells of work on a contact."""
    key = contacts.c.id
    return or_(
        exists().where(contact_outcomes.c.contact_id == key, contact_outcomes.c.worked_s > 0),
        exists().where(recordings.c.contact_id == key, recordings.c.ran_s > 0),
        exists().where(frames.c.contact_id == key),
        has_booking(network_bookings.c.outcome == "done"),
        exists().where(contact_notes.c.contact_id == key, contact_notes.c.reception.is_not(None)),
    )


def counts_as_heard() -> ColumnElement[bool]:
    """Return the SQL condition that a frame is the satellite's, and that no note denies that."""
    stands = func.coalesce(noted_reception(frames.c.contact_id), "heard") == "heard"
    return frames.c.from_satellite & stands


def on_record(connection: Connection, listed: Sequence[Contact], now: datetime) -> set[int]:
    """Return the ids of those of these contacts that no change of plan may delete.

    They have begun and have an outcome, a recording or a note. One that was worked counts even if
    it lies in the future, since the clock may be wrong. So does one that is booked on a network.
    """
    tables = contact_outcomes, recordings, contact_notes
    has_entry = or_(*(exists().where(table.c.contact_id == contacts.c.id) for table in tables))
    has_begun = (contacts.c.start <= now) & has_entry
    query = select(contacts.c.id).where(was_worked() | has_begun | has_booking(STANDS))
    batches = in_batches([contact.id for contact in listed])
    return {
        key for some in batches for key in connection.scalars(query.where(contacts.c.id.in_(some)))
    }


def contacts_and_history(
    connection: Connection, start: datetime, end: datetime | None
) -> list[Contact]:
    """Return the contacts with any part in a window. A cancelled one counts if it was worked."""
    where = [contacts.c.end > start, (contacts.c.state != "cancelled") | was_worked()]
    if end:
        where.append(contacts.c.start <= end)
    return contacts_where(connection, *where)


def log_of_satellite(connection: Connection, satellite_id: int) -> tuple[int, int]:
    """Count the frames and the notes that would be deleted with a satellite."""
    received = count_frames(connection, frames.c.satellite_id == satellite_id)
    return received.frames, count_notes(connection, contacts.c.satellite_id == satellite_id)


def log_of_station(connection: Connection, station_id: int) -> tuple[int, int]:
    """Count the frames and the notes that would be deleted with a station."""
    received = count_frames(connection, frames.c.station_id == station_id)
    return received.frames, count_notes(connection, contacts.c.station_id == station_id)
