"""The event log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from tracker.store.database import in_batches, insert_many
from tracker.store.stations import station_ids
from tracker.store.tables.daemon import events


@dataclass(frozen=True)
class NewEvent:
    """One that is `missed` stays in the log and goes to no receiver."""

    kind: str
    time: datetime
    data: Mapping[str, Any]
    key: str | None = None
    missed: bool = False


def record_event(
    connection: Connection,
    kind: str,
    time: datetime,
    data: Mapping[str, Any],
    key: str | None = None,
) -> bool:
    """Call it inside the `write` that makes the change. A daemon delivers it, now or later.

    `data` must suit JSON. Notifiers filter on its `station`, `satellite_id` and
    `max_elevation_deg`. An event whose `key` is in the log already is dropped, giving False.
    """
    return bool(record_events(connection, [NewEvent(kind, time, data, key)]))


def record_events(connection: Connection, new: Sequence[NewEvent]) -> int:
    """How many of them were new."""
    taken = recorded_keys(connection, [event.key for event in new if event.key])
    stations = station_ids(connection) if new else {}
    rows = []
    for event in new:
        if event.key in taken:
            continue
        if event.key:
            taken[event.key] = event.missed
        rows.append(
            {
                "key": event.key,
                "kind": event.kind,
                "time": event.time,
                "station_id": stations.get(str(event.data.get("station"))),
                "state": "missed" if event.missed else "new",
                "data": dict(event.data),
            }
        )
    insert_many(connection, events, rows)
    return len(rows)


def recorded_keys(connection: Connection, keys: Sequence[str]) -> dict[str, bool]:
    """Those that are in the log, each with whether its event was missed."""
    query = select(events.c.key, events.c.state)
    found = (connection.execute(query.where(events.c.key.in_(some))) for some in in_batches(keys))
    return {key: state == "missed" for batch in found for key, state in batch}
