"""Takes back the bookings of contacts that have been cancelled, where a network allows that."""

from collections.abc import Sequence
from dataclasses import replace

from tracker.app import App
from tracker.errors import DatabaseError, TrackerError
from tracker.events import describe_failure
from tracker.feedback import warn
from tracker.networks import DeclinedError
from tracker.operations.contacts.networks.answers import drop
from tracker.operations.contacts.networks.lookout import look
from tracker.operations.contacts.networks.session import Session, session_with
from tracker.store.bookings import (
    STANDS,
    NetworkBooking,
    bookings_where,
    get_booking,
    is_unwanted,
    update_booking,
)
from tracker.store.contacts import Contact
from tracker.store.tables.networks import network_bookings
from tracker.text import format_time


def withdraw_cancelled(app: App, contacts: Sequence[Contact]) -> None:
    """Try to withdraw these contacts' bookings, and warn of each that still stands."""
    own = network_bookings.c.contact_id.in_([contact.id for contact in contacts])
    with app.db.read() as connection:
        standing = bookings_where(connection, own, STANDS)
    for booking in standing:
        later = f"tracker {booking.network} sync, or the daemon, tries again"
        try:
            with session_with(app, booking.network) as session:
                if booking.state == "unsure":
                    look(session, {contact.station for contact in contacts})
                    with app.db.read() as connection:
                        booking = get_booking(connection, booking.id) or replace(
                            booking, state="withdrawn"
                        )
                if booking.state == "booked":
                    _withdraw(session, booking)
                elif booking.state == "unsure":
                    warn(f"it is not known yet whether {session.network.title} has it: {later}")
        except DatabaseError:
            raise
        except TrackerError as error:
            warn(f"the booking is not withdrawn yet: {error}. For that, {later}")


def withdraw_owed(session: Session) -> None:
    """Withdraw the coming bookings that are no longer wanted, unless that has been declined."""
    columns = network_bookings.c
    owed = columns.network == session.network.name, columns.state == "booked", is_unwanted()
    is_open = columns.reason.is_(None), columns.start > session.app.clock.now()
    with session.app.db.read() as connection:
        bookings = bookings_where(connection, *owed, *is_open)
    for booking in bookings:
        _withdraw(session, booking)


def _withdraw(session: Session, booking: NetworkBooking) -> None:
    app = session.app
    try:
        if booking.order.start <= app.clock.now():
            raise DeclinedError("it has begun")
        session.client.withdraw(booking.observation_id or "")
    except DeclinedError as error:
        reason = f"it could not be withdrawn: {describe_failure(error)}"
        with app.db.write() as connection:
            update_booking(connection, booking.id, reason=reason)
        warn(
            f"observation {booking.observation_id} from {format_time(booking.order.start)} stays "
            f"on {session.network.title}, since {reason}. Its results will still be fetched"
        )
    except TrackerError:
        raise
    except Exception as error:
        cause = f"the plugin for {session.network.title} failed: {describe_failure(error)}"
        raise TrackerError(cause) from error
    else:
        with app.db.write() as connection:
            drop(app, connection, booking, None)
