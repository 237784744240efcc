"""When a satellite was last heard, and the event that says that it has fallen silent."""

from datetime import datetime

from sqlalchemy import ColumnElement, Connection, delete, exists, func, insert, select

from tracker.records import plain
from tracker.store.bookings import has_booking
from tracker.store.contacts import contacts_where, get_contact
from tracker.store.events import record_event
from tracker.store.history import counts_as_heard
from tracker.store.notes import noted_reception
from tracker.store.outcomes import with_outcomes
from tracker.store.stations import station_ids
from tracker.store.tables.contacts import contacts
from tracker.store.tables.networks import network_bookings
from tracker.store.tables.reception import contact_notes, frames, silences


def last_heard(connection: Connection, satellite_id: int, now: datetime) -> datetime | None:
    """Return when a satellite was last heard, by a frame, a note or a network, if ever."""
    by_frame = frames.c.satellite_id == satellite_id
    return _last_heard(connection, by_frame, contacts.c.satellite_id == satellite_id, now)


def announce_silence(
    connection: Connection, contact_id: int, now: datetime, after_contacts: int
) -> bool:
    """Record `satellite.silent` if this contact was silent and makes a spell long enough.

    Call it inside a write, once nothing more can be heard in the contact. A spell is the silent
    contacts since the satellite was last heard, and has one event. Return whether it came now.
    """
    contact = get_contact(connection, contact_id)
    if not contact or not (heard := last_heard(connection, contact.satellite_id, now)):
        return False
    own = silences.c.satellite_id == contact.satellite_id
    if connection.scalar(select(exists().where(own, silences.c.since > heard))):
        return False
    since = contacts.c.satellite_id == contact.satellite_id, contacts.c.start > heard
    rows = with_outcomes(connection, contacts_where(connection, *since), now)
    silent = [row.contact for row in rows if row.reception == "silent"]
    if len(silent) < after_contacts or contact not in silent:
        return False

    ids = station_ids(connection)
    at = {ids[each.station] for each in silent}
    other_frames, other_contacts = (
        (table.c.satellite_id != contact.satellite_id) & table.c.station_id.in_(at)
        for table in (frames, contacts)
    )
    other = _last_heard(connection, other_frames & (frames.c.time > heard), other_contacts, now)
    data = {
        "satellite_id": contact.satellite_id,
        "norad_id": contact.norad_id,
        "name": contact.name,
        "station": contact.station,
        "contacts": len(silent),
        "last_heard": heard,
        "others_heard": other is not None and other > heard,
    }
    connection.execute(delete(silences).where(own))
    spell = {"satellite_id": contact.satellite_id, "since": silent[0].start}
    connection.execute(insert(silences).values(spell))
    return record_event(connection, "satellite.silent", now, plain(data))


def _last_heard(
    connection: Connection,
    which_frames: ColumnElement[bool],
    which_contacts: ColumnElement[bool],
    now: datetime,
) -> datetime | None:
    """Return the time of the latest frame from a satellite, or contact noted as heard.

    What lies in the future came from a wrong clock, and would hide every silence until then.
    """
    received = select(frames.c.time).where(which_frames, counts_as_heard())
    received = received.where(frames.c.time <= now).order_by(frames.c.time.desc()).limit(1)
    times = list(connection.scalars(received))
    noted = (
        select(contacts.c.end, contact_notes.c.time)
        .select_from(contact_notes.join(contacts))
        .where(which_contacts, contacts.c.start <= now, contact_notes.c.reception == "heard")
        .where(noted_reception(contacts.c.id) == "heard")
    )
    times += [min(end, written) for end, written in connection.execute(noted)]
    by_network = select(func.max(contacts.c.end)).where(which_contacts, contacts.c.end <= now)
    was_heard = has_booking(network_bookings.c.reception == "heard")
    has_no_verdict = noted_reception(contacts.c.id).is_(None)
    times += filter(None, connection.scalars(by_network.where(was_heard, has_no_verdict)))
    return max(times, default=None)
