"""The UIDs under which calendars have been shown passes."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, select

from tracker.planning.slots import Slot, from_ms, to_ms
from tracker.store.engine.bulk import insert_many
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.contacts import calendar_passes
from tracker.store.tables.stations import stations


class Shown(NamedTuple):
    """A pass as a calendar was last shown it."""

    uid: str
    revision: int
    slot: Slot


def shown_passes(connection: Connection) -> list[Shown]:
    """Return every pass that a calendar has been shown."""
    query = select(calendar_passes, stations.c.name).join(stations)
    return [
        Shown(r.uid, r.revision, Slot(to_ms(r.start), to_ms(r.end), r.satellite_id, r.name))
        for r in connection.execute(query)
    ]


def remember_shown(connection: Connection, shown: Sequence[Shown]) -> None:
    """Store these entries, replacing any with the same UIDs."""
    for batch in in_batches([entry.uid for entry in shown]):
        connection.execute(delete(calendar_passes).where(calendar_passes.c.uid.in_(batch)))
    ids = station_ids(connection)
    rows = [
        {
            "uid": uid,
            "revision": revision,
            "satellite_id": slot.satellite,
            "station_id": ids[slot.station],
            "start": from_ms(slot.start_ms),
            "end": from_ms(slot.end_ms),
        }
        for uid, revision, slot in shown
    ]
    insert_many(connection, calendar_passes, rows)


def forget_shown(connection: Connection, before: datetime) -> None:
    """Delete the entries that ended before this time."""
    connection.execute(delete(calendar_passes).where(calendar_passes.c.end < before))
