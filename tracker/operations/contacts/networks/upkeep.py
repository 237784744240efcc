"""What the daemon does for a network, and what `tracker status` says of that."""

import logging
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial

from sqlalchemy import Connection

from tracker.app import App
from tracker.clock import real_now
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.operations.contacts.networks.lookout import look
from tracker.operations.contacts.networks.results import Collector, awaiting_results
from tracker.operations.contacts.networks.sending import Round
from tracker.operations.contacts.networks.session import Session, every_step
from tracker.operations.contacts.networks.withdrawal import withdraw_owed
from tracker.store.bookings import NetworkBooking, bookings_of, count_sent
from tracker.store.contacts import Contact, list_contacts
from tracker.store.members import memberships
from tracker.text import format_time

log = logging.getLogger(__name__)

_LOOK_EVERY = timedelta(minutes=30)
_LOOK_WHILE_UNSURE = timedelta(minutes=1)
_FIRST_RESULT = timedelta(minutes=5)
_ROUND_S = 120.0
_NEAR = timedelta(days=1)


def keep_up(session: Session, announces_frames: bool) -> None:
    """Do what is due: look at the stations, withdraw, book if asked to, and fetch results."""
    steps = [partial(step, session) for step in (_look, withdraw_owed, _book)]
    every_step([*steps, partial(_collect, session, announces_frames)])


def _coming(session: Session) -> list[Contact]:
    now = session.app.clock.now()
    with session.app.db.read() as connection:
        names = memberships(connection, session.network.name)
        found = list_contacts(connection, now, now + session.network.reach, names) if names else []
    return [contact for contact in found if contact.start > now]


def _look(session: Session) -> None:
    sent = [contact for contact in _coming(session) if contact.is_on_network]
    with session.app.db.read() as connection:
        bookings = bookings_of(connection, [contact.id or 0 for contact in sent])
    unsure = {key for key, booking in bookings.items() if booking.state == "unsure"}
    look(session, {contact.station for contact in sent if contact.id in unsure}, _LOOK_WHILE_UNSURE)
    look(session, None, _LOOK_EVERY)


def _book(session: Session) -> None:
    if not session.client.auto_book:
        return
    round_ = Round(session, commit=True, by_hand=False)
    contacts = [contact for contact in _coming(session) if not contact.is_on_network]
    for row in round_.run(contacts, time.monotonic() + _ROUND_S):
        about = f"contact {row.contact_id} at {row.station} from {format_time(row.start)}"
        if row.observation_id:
            log.info("%s is booked, as %s", about, row.observation_url or row.observation_id)
        elif row.result == "refused":
            warn(f"{about} is not booked: {row.reason}")
    if round_.failure:
        raise TrackerError(round_.failure)


def _collect(session: Session, announces_frames: bool) -> None:
    now = session.app.clock.now()
    due = [booking for booking in awaiting_results(session) if _is_due(booking, now)]
    Collector(session, announces_frames, time.monotonic() + _ROUND_S).collect(due)


def _is_due(booking: NetworkBooking, now: datetime) -> bool:
    """Whether to ask for a result: each time its age has doubled, so a dozen times in all."""
    age = now - booking.order.end
    if not booking.synced_at:
        return age >= _FIRST_RESULT
    return abs(real_now() - booking.synced_at) >= max(age / 2, _FIRST_RESULT)


def unbooked_contacts(app: App, connection: Connection, now: datetime) -> Iterator[str]:
    """Warn of the next day's contacts at networks' stations that are not surely booked."""
    members = memberships(connection)
    coming = list_contacts(connection, now, now + _NEAR, members) if members else []
    bookings = bookings_of(connection, [contact.id or 0 for contact in coming])
    names = {own.network or "" for own in members.values()}
    sent = {name: count_sent(connection, name, real_now()) for name in names}
    by_cause: dict[str, list[Contact]] = {}
    for contact in coming:
        name, booking = members[contact.station].network or "", bookings.get(contact.id or 0)
        if name not in app.registry.networks:
            cause = f"cannot be booked: no plugin offers the network {name}"
        elif booking and booking.state == "booked":
            continue
        elif booking and booking.state == "refused":
            cause = f"is not booked: {booking.reason}"
        elif booking and booking.state == "unsure":
            cause = f"was sent to {name}, and no answer has come yet"
        else:
            lately = f"bookings in the last 24 hours: {sent[name]:,}"
            cause = f"is planned, but not booked ({lately}). See tracker {name} book"
        by_cause.setdefault(cause, []).append(contact)
    for cause, (first, *others) in by_cause.items():
        more = f". The same goes for {len(others):,} more of the next day" if others else ""
        yield f"{first.description} {cause}{more}"
