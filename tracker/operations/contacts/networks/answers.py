"""Stores a network's word on whether a booking stands."""

from dataclasses import replace

from sqlalchemy import Connection

from tracker.app import App
from tracker.networks import Observation, Order
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.store.bookings import NetworkBooking, update_booking
from tracker.store.contacts import get_contact


def is_same_order(ours: Order, theirs: Order) -> bool:
    """Say whether an order that a network lists is the one that we sent, or would send.

    A network may know a new satellite by another number, so its transmitter will do as well.
    """
    if (ours.station_id, ours.start, ours.end) != (theirs.station_id, theirs.start, theirs.end):
        return False
    pairs = (ours.norad_id, theirs.norad_id), (ours.transmitter_key, theirs.transmitter_key)
    return any(own and own == other for own, other in pairs)


def confirm(app: App, connection: Connection, booking: NetworkBooking, made: Observation) -> None:
    """Store that a booking stands, and pin its contact to the booked times."""
    facts = {"observation_id": made.id, "url": made.url or booking.url}
    update_booking(connection, booking.id, state="booked", reason=None, **facts)
    contact = get_contact(connection, booking.contact_id or 0)
    if contact and contact.state != "cancelled":
        pinned = replace(contact, state="booked", start=booking.order.start, end=booking.order.end)
        if pinned != contact:
            store_changes(app, connection, Changes(changed=[pinned]), "network")


def drop(app: App, connection: Connection, booking: NetworkBooking, reason: str | None) -> bool:
    """Store that a booking is no more, and return whether its contact was still wanted.

    Only such a one keeps the reason. Its contact is cancelled, so that it is not sent again.
    """
    contact = get_contact(connection, booking.contact_id or 0)
    if not contact or contact.state == "cancelled":
        update_booking(connection, booking.id, state="withdrawn", reason=None)
        return False
    update_booking(connection, booking.id, state="withdrawn", reason=reason)
    store_changes(
        app, connection, Changes(changed=[replace(contact, state="cancelled")]), "network"
    )
    return True


def revive(app: App, connection: Connection, booking: NetworkBooking, made: Observation) -> None:
    """Undo `drop`, for a booking that the network lists again."""
    confirm(app, connection, booking, made)
    contact = get_contact(connection, booking.contact_id or 0)
    if contact and contact.state == "cancelled":
        store_changes(
            app, connection, Changes(changed=[replace(contact, state="booked")]), "network"
        )
