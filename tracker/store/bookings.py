"""Our bookings on networks. Each is stored before it is sent, so that none is sent twice."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Annotated, Any, Literal

from sqlalchemy import ColumnElement, Connection, delete, exists, func, insert, select, update

from tracker.networks import Order
from tracker.reception.verdict import Reception
from tracker.records import LATE
from tracker.store.engine.database import in_batches
from tracker.store.tables.contacts import contacts
from tracker.store.tables.networks import network_bookings as bookings

State = Literal["unsure", "booked", "refused", "withdrawn"]

STANDS = bookings.c.state.in_(["unsure", "booked"])
"""The SQL condition that the network has a booking, or may have it."""

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class BookingSummary:
    """How a contact's booking stands. Every field is None if none was ever sent.

    `booking` is unsure while no answer is known, and then booked, refused or withdrawn.
    """

    network: Annotated[str | None, LATE] = None
    booking: Annotated[State | None, LATE] = None
    booking_reason: Annotated[str | None, LATE] = None
    observation_id: Annotated[str | None, LATE] = None
    observation_status: Annotated[str | None, LATE] = None
    observation_url: Annotated[str | None, LATE] = None
    waterfall_url: Annotated[str | None, LATE] = None


@dataclass(frozen=True)
class NetworkBooking:
    """An order that was sent, with the network's answer and the observation's result."""

    order: Order
    id: int
    network: str
    contact_id: int | None
    satellite_id: int | None
    state: State
    sent_at: datetime
    reason: str | None
    observation_id: str | None
    url: str | None
    status: str | None
    outcome: str | None
    reception: Reception | None
    waterfall_url: str | None
    synced_at: datetime | None

    @property
    def summary(self) -> BookingSummary:
        """What users see of it."""
        observation = self.observation_id, self.status, self.url, self.waterfall_url
        return BookingSummary(self.network, self.state, self.reason, *observation)


def is_unwanted() -> ColumnElement[bool]:
    """Return the SQL condition that a booking's contact is cancelled or gone."""
    return ~exists().where(contacts.c.id == bookings.c.contact_id, contacts.c.state != "cancelled")


def is_last_try() -> ColumnElement[bool]:
    """Return the SQL condition that no later booking was sent for the same contact."""
    later = bookings.alias()
    return ~exists().where(later.c.contact_id == bookings.c.contact_id, later.c.id > bookings.c.id)


def has_booking(*conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """Return the SQL condition that a contact has a booking which meets some conditions."""
    return exists().where(bookings.c.contact_id == contacts.c.id, *conditions)


def bookings_where(connection: Connection, *where: ColumnElement[bool]) -> list[NetworkBooking]:
    """Return the bookings that meet SQL conditions, in the order in which they were sent."""
    order = bookings.c["network_id", "start", "end", "norad_id", "transmitter_key"]
    own = bookings.c[*(field.name for field in fields(NetworkBooking) if field.name != "order")]
    rows = connection.execute(select(*order, *own).where(*where).order_by(bookings.c.id))
    return [NetworkBooking(Order(*row[: len(order)]), *row[len(order) :]) for row in rows]


def get_booking(connection: Connection, booking_id: int) -> NetworkBooking | None:
    """Return the booking with this id, if there is one."""
    return next(iter(bookings_where(connection, bookings.c.id == booking_id)), None)


def bookings_of(connection: Connection, contact_ids: Sequence[int]) -> dict[int, NetworkBooking]:
    """Return the latest booking of those of these contacts that have any, by the contact's id."""
    return {
        booking.contact_id or 0: booking
        for batch in in_batches(contact_ids)
        for booking in bookings_where(connection, bookings.c.contact_id.in_(batch))
    }


def count_sent(connection: Connection, network: str, real_now: datetime) -> int:
    """Count the last 24 hours' bookings that the network did not refuse."""
    # A clock that was once years ahead must not use up the allowance for years.
    lately = bookings.c.sent_at.between(real_now - _DAY, real_now + _DAY)
    query = select(func.count()).where(bookings.c.network == network, bookings.c.state != "refused")
    return connection.execute(query.where(lately)).scalar_one()


def latest_refusals(connection: Connection, network: str, since: datetime) -> list[str]:
    """Return the reasons of the refusals that have come since a time, with no booking between."""
    lately = bookings_where(connection, bookings.c.network == network, bookings.c.sent_at > since)
    in_a_row = takewhile(lambda booking: booking.state == "refused", reversed(lately))
    return [booking.reason or "" for booking in in_a_row][::-1]


def refusing_stations(connection: Connection, network: str) -> set[str]:
    """Return the ids of a network's stations at which our latest booking was refused."""
    own = bookings.alias()
    latest = select(func.max(own.c.id)).where(own.c.network == network).group_by(own.c.network_id)
    query = select(bookings.c.network_id).where(bookings.c.id.in_(latest))
    return set(connection.scalars(query.where(bookings.c.state == "refused")))


def insert_booking(connection: Connection, order: Order, **columns: Any) -> int:
    """Record an order that is about to be sent, and return the booking's id."""
    row = vars(order) | columns | {"state": "unsure"}
    row["network_id"] = row.pop("station_id")
    key: int = connection.execute(insert(bookings).returning(bookings.c.id), row).scalar_one()
    return key


def update_booking(connection: Connection, booking_id: int, **columns: Any) -> None:
    """Set some of a booking's columns."""
    connection.execute(update(bookings).where(bookings.c.id == booking_id).values(columns))


def forget_unsure(connection: Connection, booking_id: int) -> None:
    """Delete a booking that surely never arrived, unless it has been answered meanwhile."""
    connection.execute(delete(bookings).filter_by(id=booking_id, state="unsure"))


def fetched_frame_keys(connection: Connection, booking_id: int) -> list[str]:
    """Return the keys of the frames that have been fetched for a booking."""
    return connection.scalar(select(bookings.c.frame_keys).filter_by(id=booking_id)) or []
