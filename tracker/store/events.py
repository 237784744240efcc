"""The event log."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from tracker.events import Event
from tracker.store.engine.bulk import insert_many
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.daemon import deliveries, events
from tracker.text import fold

_OWED = deliveries.c["event_id", "receiver", "error"]


@dataclass(frozen=True)
class NewEvent:
    """An event to be recorded. One that is `missed` stays in the log and goes to no subscriber."""

    kind: str
    time: datetime
    data: Mapping[str, Any]
    key: str | None = None
    missed: bool = False


@dataclass(frozen=True)
class LoggedEvent:
    """An event in the log. `owed` maps each subscriber yet to take it to its last error."""

    event: Event
    state: str
    owed: Mapping[str, str | None]


def record_event(
    connection: Connection,
    kind: str,
    time: datetime,
    data: Mapping[str, Any],
    key: str | None = None,
) -> bool:
    """Add an event to the log, for a daemon to deliver now or later.

    Call it inside the `write` that makes the change, so that both are committed together.

    `data` must suit JSON. Notifiers filter on its `station`, `satellite_id` and
    `max_elevation_deg`. An event whose `key` is in the log already is dropped, giving False.
    """
    return bool(record_events(connection, [NewEvent(kind, time, data, key)]))


def record_events(connection: Connection, new: Sequence[NewEvent]) -> int:
    """Add events to the log, and return how many of them were new."""
    taken = recorded_keys(connection, [event.key for event in new if event.key])
    stations = {fold(name): key for name, key in station_ids(connection).items()} if new else {}
    rows = []
    for event in new:
        if event.key in taken:
            continue
        if event.key:
            taken[event.key] = event.missed
        station = event.data.get("station")
        rows.append(
            {
                "key": event.key,
                "kind": event.kind,
                "time": event.time,
                "station_id": stations.get(fold(str(station))) if station else None,
                "state": "missed" if event.missed else "new",
                "data": dict(event.data),
            }
        )
    insert_many(connection, events, rows)
    return len(rows)


def recorded_keys(connection: Connection, keys: Sequence[str]) -> dict[str, bool]:
    """Return those of the keys that are in the log, each with whether its event was missed."""
    query = select(events.c.key, events.c.state)
    found = (connection.execute(query.where(events.c.key.in_(some))) for some in in_batches(keys))
    return {key: state == "missed" for batch in found for key, state in batch}


def logged_kinds(connection: Connection) -> list[str]:
    """Return every kind of event that the log holds."""
    return list(connection.scalars(select(events.c.kind).distinct()))


def list_events(
    connection: Connection,
    kinds: Sequence[str] | None = None,
    satellite_ids: Sequence[int] = (),
    stations: Sequence[int] = (),
    start: datetime | None = None,
    end: datetime | None = None,
    limit: int | None = None,
    left_out_kinds: Sequence[str] = (),
) -> list[LoggedEvent]:
    """Return the latest `limit` events that match, oldest first."""
    query = select(events).order_by(events.c.time.desc(), events.c.id.desc()).limit(limit)
    if kinds is not None:
        query = query.where(events.c.kind.in_(kinds))
    if left_out_kinds:
        query = query.where(events.c.kind.not_in(left_out_kinds))
    if satellite_ids:
        query = query.where(events.c.data["satellite_id"].as_integer().in_(satellite_ids))
    if stations:
        query = query.where(events.c.station_id.in_(stations))
    if start:
        query = query.where(events.c.time >= start)
    if end:
        query = query.where(events.c.time <= end)
    owed: defaultdict[int, dict[str, str | None]] = defaultdict(dict)
    for event_id, subscriber, error in connection.execute(select(*_OWED)):
        owed[event_id][subscriber] = error
    return [
        LoggedEvent(Event(row.id, row.kind, row.time, row.data), row.state, owed.get(row.id, {}))
        for row in reversed(connection.execute(query).all())
    ]
