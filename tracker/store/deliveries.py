"""Which receiver is still owed which event."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Connection, delete, select, update

from tracker.events import Event
from tracker.store.database import in_batches, insert_many
from tracker.store.tables.daemon import deliveries, events

_EVENT = events.c["id", "kind", "time", "data"]


@dataclass(frozen=True)
class Share:
    """A daemon delivers its stations' events, and if it leads, those that have no station."""

    station_ids: tuple[int, ...] = ()
    leading: bool = False

    @property
    def condition(self) -> ColumnElement[bool]:
        ours = events.c.station_id.in_(self.station_ids)
        return ours | events.c.station_id.is_(None) if self.leading else ours


def new_events(connection: Connection, share: Share, limit: int) -> list[Event]:
    """Those whose receivers have yet to be chosen."""
    query = select(*_EVENT).where(events.c.state == "new", share.condition)
    return [Event(*row) for row in connection.execute(query.order_by(events.c.id).limit(limit))]


def queue_events(
    connection: Connection, new: Sequence[Event], wanted: Mapping[str, Sequence[Event]]
) -> None:
    """`wanted` says which of the new events each receiver is to get."""
    for ids in in_batches([event.id for event in new]):
        connection.execute(update(events).where(events.c.id.in_(ids)).values(state="queued"))
    rows = [{"event_id": e.id, "receiver": name} for name, some in wanted.items() for e in some]
    insert_many(connection, deliveries, rows)


def owed_events(connection: Connection, share: Share, receiver: str) -> list[Event]:
    query = select(*_EVENT).join(deliveries).where(deliveries.c.receiver == receiver)
    return [Event(*row) for row in connection.execute(query.where(share.condition))]


def settle(connection: Connection, receiver: str, outcomes: Mapping[int, str | None]) -> None:
    """By event id: the error, or None for one that the receiver took."""
    theirs = deliveries.c.receiver == receiver
    for error in set(outcomes.values()):
        change = delete(deliveries) if error is None else update(deliveries).values(error=error)
        for ids in in_batches([key for key, outcome in outcomes.items() if outcome == error]):
            connection.execute(change.where(theirs, deliveries.c.event_id.in_(ids)))
