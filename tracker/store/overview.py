"""Small queries for a display that asks several times a second."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, func, select

from tracker.events import Event
from tracker.store.tables.daemon import events
from tracker.store.tables.satellites import orbits, satellites
from tracker.store.tables.stations import stations


def counts(connection: Connection) -> dict[str, int]:
    """Count the stored satellites, the tracked ones and the stations."""
    query = select(func.count(), func.count().filter(satellites.c.tracked)).select_from(satellites)
    stored, tracked = connection.execute(query).one()
    places = connection.scalar(select(func.count()).select_from(stations)) or 0
    return {"satellites": stored, "tracked": tracked, "stations": places}


def last_event_id(connection: Connection) -> int:
    """Return the id of the newest event, or 0 if there is none."""
    return connection.scalar(select(func.max(events.c.id))) or 0


def latest_known_time(connection: Connection, after: datetime) -> datetime | None:
    """Return a time later than `after` that is known to have come, if there is one.

    It is a tracked orbit's epoch or the time of its storing, whichever is earlier. Either alone may
    lie in the future, for a launch or on a wrong clock.
    """
    tracked = select(satellites.c.id).where(satellites.c.tracked)
    query = select(func.max(orbits.c.epoch), func.max(orbits.c.stored_at))
    later = orbits.c.epoch > after, orbits.c.stored_at > after
    times = connection.execute(query.where(orbits.c.satellite_id.in_(tracked), *later)).one()
    return min(times) if times[0] else None


def events_after(
    connection: Connection, event_id: int, limit: int, left_out_kinds: Sequence[str] = ()
) -> list[Event]:
    """Return the events after this id, in the order of their commits, without missed ones."""
    query = select(*events.c["id", "kind", "time", "data"]).order_by(events.c.id).limit(limit)
    query = query.where(events.c.id > event_id, events.c.state != "missed")
    query = query.where(events.c.kind.not_in(left_out_kinds))
    return [Event(*row) for row in connection.execute(query)]
