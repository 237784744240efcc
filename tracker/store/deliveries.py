"""Which subscriber is still owed which event."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, delete, func, select, update

from tracker.events import OPT_IN_KINDS, Event
from tracker.store.engine.bulk import insert_many
from tracker.store.engine.database import in_batches
from tracker.store.tables.daemon import deliveries, events

_EVENT = events.c["id", "kind", "time", "data"]
_STRANDED = "the daemon that took over has no such subscriber"


@dataclass(frozen=True)
class Remit:
    """The events that one daemon delivers: its stations' and, if it leads, those of no station."""

    station_ids: tuple[int, ...] = ()
    leading: bool = False

    @property
    def condition(self) -> ColumnElement[bool]:
        """The SQL condition that selects these events."""
        ours = events.c.station_id.in_(self.station_ids)
        return ours | events.c.station_id.is_(None) if self.leading else ours


def new_events(connection: Connection, remit: Remit, limit: int) -> list[Event]:
    """Return the events whose subscribers have yet to be chosen: oldest first, and frames last."""
    query = select(*_EVENT).where(events.c.state == "new", remit.condition)
    query = query.order_by(events.c.kind.in_(OPT_IN_KINDS), events.c.id).limit(limit)
    return [Event(*row) for row in connection.execute(query)]


def queue_events(
    connection: Connection, new: Sequence[Event], wanted: Mapping[str, Sequence[Event]]
) -> None:
    """Mark the new events as queued, and owe each subscriber those that `wanted` gives it."""
    for ids in in_batches([event.id for event in new]):
        connection.execute(update(events).where(events.c.id.in_(ids)).values(state="queued"))
    rows = [{"event_id": e.id, "receiver": name} for name, some in wanted.items() for e in some]
    insert_many(connection, deliveries, rows)


def owed_events(connection: Connection, remit: Remit, subscriber: str) -> list[Event]:
    """Return the events that a subscriber has yet to take."""
    query = select(*_EVENT).join(deliveries).where(deliveries.c.receiver == subscriber)
    query = query.where(remit.condition).order_by(events.c.id)
    return [Event(*row) for row in connection.execute(query)]


def strand_events(
    connection: Connection, remit: Remit, subscribers: Sequence[str], since: datetime
) -> list[Event]:
    """Return the events that were on their way to a subscriber that is not among these.

    Their deliveries stay in the database, marked with an error, so each is returned only once.
    """
    untried = deliveries.c.error.is_(None), deliveries.c.receiver.not_in(subscribers)
    query = select(*_EVENT).where(remit.condition, events.c.time >= since)
    query = query.where(events.c.id.in_(select(deliveries.c.event_id).where(*untried)))
    found = [Event(*row) for row in connection.execute(query)]
    for ids in in_batches([event.id for event in found]):
        change = update(deliveries).where(*untried, deliveries.c.event_id.in_(ids))
        connection.execute(change.values(error=_STRANDED))
    return found


def also_owe(connection: Connection, subscriber: str, more: Sequence[Event]) -> None:
    """Owe a subscriber these events too, unless it is owed them already."""
    query = select(deliveries.c.event_id).where(deliveries.c.receiver == subscriber)
    owed = set(connection.scalars(query)) if more else set()
    rows = [
        {"event_id": event.id, "receiver": subscriber} for event in more if event.id not in owed
    ]
    insert_many(connection, deliveries, rows)


def mark_sent(connection: Connection, subscriber: str, event_id: int, sent: bool = True) -> bool:
    """Mark an owed event as sent, or as not sent after all. Return whether that changed it."""
    own = update(deliveries).filter_by(event_id=event_id, receiver=subscriber, sent=not sent)
    return bool(connection.execute(own.values(sent=sent)).rowcount)


def owed_counts(connection: Connection) -> dict[str, int]:
    """Count the events that are owed, by subscriber."""
    query = select(deliveries.c.receiver, func.count()).group_by(deliveries.c.receiver)
    return {row[0]: row[1] for row in connection.execute(query)}


def settle(connection: Connection, subscriber: str, outcomes: Mapping[int, str | None]) -> None:
    """Record attempts at delivery. `outcomes` has each event's error, or None if it was taken."""
    theirs = deliveries.c.receiver == subscriber
    by_error = defaultdict(list)
    for event_id, error in outcomes.items():
        by_error[error].append(event_id)
    for error, event_ids in by_error.items():
        change = delete(deliveries) if error is None else update(deliveries).values(error=error)
        for ids in in_batches(event_ids):
            connection.execute(change.where(theirs, deliveries.c.event_id.in_(ids)))
