"""Records the end of each pass or contact whose start was announced, even if it is deleted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Connection, select

from tracker.records import to_row
from tracker.store.contacts import Contact, contacts_where, event_key, has_event
from tracker.store.daemons import LONGEST_HOLD_S
from tracker.store.engine.database import in_batches
from tracker.store.events import NewEvent, record_events, recorded_keys
from tracker.store.passes import Stage, advance_passes, passes_where
from tracker.store.tables.contacts import contacts
from tracker.store.tables.daemon import events, passes
from tracker.store.tables.stations import stations

_DISTANT = timedelta(days=1)
# A stored start may be held this long before it goes out, and its end must not overtake it.
_HELD = timedelta(seconds=LONGEST_HOLD_S)


def end_contacts(connection: Connection, gone: Sequence[Contact], now: datetime) -> None:
    """End those of these contacts that have started, before they are deleted."""
    for some in in_batches([contact.id for contact in gone]):
        _end_contacts(connection, contacts.c.id.in_(some), now)


def end_all_of_satellite(connection: Connection, satellite_id: int, now: datetime) -> None:
    """End a satellite's passes and contacts that have started, before it is deleted."""
    _end_passes(connection, passes.c.satellite_id == satellite_id, now)
    _end_contacts(connection, contacts.c.satellite_id == satellite_id, now)


def end_all_at_station(connection: Connection, name: str, now: datetime) -> None:
    """End a station's passes and contacts that have started, before it is deleted."""
    station_id = connection.scalar(select(stations.c.id).where(stations.c.name == name))
    _end_passes(connection, passes.c.station_id == station_id, now)
    _end_contacts(connection, contacts.c.station_id == station_id, now)


def end_distant_passes(connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    """End the passes that started on a clock which was over a day ahead."""
    distant = passes.c.aos > now + _DISTANT
    _end_passes(connection, passes.c.station_id.in_(station_ids) & distant, now)


def end_distant_contacts(
    connection: Connection, station_ids: Sequence[int], now: datetime, oldest_end: datetime
) -> None:
    """End the contacts that started on a clock which was over a day ahead, or very long ago."""
    distant = (contacts.c.start > now + _DISTANT) | (contacts.c.end <= oldest_end)
    _end_contacts(connection, contacts.c.station_id.in_(station_ids) & distant, now)


def _end_contacts(connection: Connection, which: ColumnElement[bool], now: datetime) -> None:
    started = has_event("start", events.c.state != "missed") & ~has_event("end")
    new = []
    for contact in contacts_where(connection, which, started):
        end = _end_time(contact.start, contact.end, now)
        if contact.start <= end < contact.end:
            contact = replace(contact, end=end, state="cancelled")
        new.append(NewEvent("contact.end", end, to_row(contact), event_key("end", contact)))
    record_events(connection, new)


def _end_passes(connection: Connection, which: ColumnElement[bool], now: datetime) -> None:
    risen = passes_where(connection, which, passes.c.stage.in_([Stage.TCA.value, Stage.LOS.value]))
    was_missed = recorded_keys(connection, [f"pass.aos:{stored.id}" for stored in risen])
    new = []
    for stored in risen:
        if not was_missed.get(f"pass.aos:{stored.id}"):
            end = _end_time(stored.details.aos or now, stored.details.los, now)
            new.append(NewEvent("pass.los", end, stored.as_row(), f"pass.los:{stored.id}"))
    record_events(connection, new)
    advance_passes(connection, {stored.id: Stage.OVER for stored in risen})


def _end_time(start: datetime, end: datetime | None, now: datetime) -> datetime:
    return start if now < start < now + _HELD else min(now, end or now)
