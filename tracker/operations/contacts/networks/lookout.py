"""Asks a network what is booked at its stations, by others and by us."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, Connection

from tracker.app import App
from tracker.clock import real_now
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import warn
from tracker.networks import Observation
from tracker.operations.contacts.networks.answers import confirm, drop, is_same_order, revive
from tracker.operations.contacts.networks.session import Session, session_with
from tracker.store import members as store
from tracker.store.bookings import STANDS, NetworkBooking, bookings_where, forget_unsure
from tracker.store.tables.networks import network_bookings
from tracker.text import format_time

IN_FLIGHT = timedelta(minutes=5)
"""An order with no answer may still be on its way for so long."""

_FRESH_FOR_A_PLAN = timedelta(minutes=10)
_CLOCKS_DIFFER = timedelta(minutes=2)


def look_before_planning(app: App, station_names: Collection[str]) -> None:
    """Bring up to date what others have booked at these stations."""
    with app.db.read() as connection:
        members = store.memberships(connection)
    networks = {own.network or "" for name, own in members.items() if name in station_names}
    for name in sorted(networks):
        if name not in app.registry.networks:
            warn(f"no plugin offers the network {name}, so its stations cannot be booked")
            continue
        with session_with(app, name) as session:
            try_to_look(session, station_names, _FRESH_FOR_A_PLAN)


def try_to_look(
    session: Session, station_names: Collection[str], fresh_for: timedelta = timedelta(0)
) -> None:
    """Do as `look`, but only warn if the network fails."""
    try:
        look(session, station_names, fresh_for)
    except DatabaseError:
        raise
    except TrackerError as error:
        warn(f"what others have booked on {session.network.title} may be out of date: {error}")


def look(
    session: Session, station_names: Collection[str] | None, fresh_for: timedelta = timedelta(0)
) -> None:
    """Store what is booked at some of the network's stations, or at all that are online.

    A station is left out if that is known from within `fresh_for`. The list also settles those of
    our own bookings that had no answer.
    """
    app, network, asked_at = session.app, session.network, real_now()
    with app.db.read() as connection:
        members = store.memberships(connection, network.name)
        awaited = {booking.order.station_id for booking in _coming(session, connection, STANDS)}
    due = {
        name: own.network_id or ""
        for name, own in members.items()
        if (station_names is None or name in station_names)
        and (own.network_status != "offline" or own.network_id in awaited)
        and not (own.checked_at and abs(asked_at - own.checked_at) < fresh_for)
    }
    if not due:
        return
    listed = defaultdict(list)
    for observation in session.client.coming(list(due.values())):
        listed[observation.order.station_id].append(observation)
    with app.db.write() as connection:
        missing = [
            booking
            for booking in _coming(session, connection)
            if (key := booking.order.station_id) in due.values()
            and not _settle(session, connection, booking, listed[key], asked_at)
        ]
        still = store.memberships(connection, network.name)
        found = {
            n: listed[key] for n, key in due.items() if n in still and still[n].network_id == key
        }
        _store_others(session, connection, found)
    with app.db.write(quiet=True) as connection:
        store.mark_checked(connection, found, asked_at)
    _drop_deleted(session, missing)


def _coming(
    session: Session, connection: Connection, *where: ColumnElement[bool]
) -> list[NetworkBooking]:
    is_ours = network_bookings.c.network == session.network.name
    is_coming = network_bookings.c.end > session.app.clock.now()
    return bookings_where(connection, is_ours, is_coming, *where)


def _settle(
    session: Session,
    connection: Connection,
    booking: NetworkBooking,
    listed: Sequence[Observation],
    asked_at: datetime,
) -> bool:
    """Compare one of our bookings with its station's list, which has only what has not begun.

    Return False if it should be there, and is not.
    """
    app, order = session.app, booking.order
    is_overdue = abs(asked_at - booking.sent_at) > IN_FLIGHT
    if booking.state == "unsure":
        if made := next((each for each in listed if is_same_order(order, each.order)), None):
            confirm(app, connection, booking, made)
        elif is_overdue and order.start > app.clock.now() + _CLOCKS_DIFFER:
            forget_unsure(connection, booking.id)
    elif made := next((each for each in listed if each.id == booking.observation_id), None):
        if booking.state == "withdrawn" and booking.reason:  # It only seemed to be deleted.
            revive(app, connection, booking, made)
    elif booking.state == "booked" and is_overdue:
        return order.start <= max(app.clock.now(), real_now()) + _CLOCKS_DIFFER
    return True


def _drop_deleted(session: Session, missing: Sequence[NetworkBooking]) -> None:
    """Give up the bookings that the network also does not know when it is asked by their ids."""
    for booking, observation in session.observations_of(missing):
        if not observation:
            reason = f"observation {booking.observation_id} was deleted on {session.network.title}"
            with session.app.db.write() as connection:
                was_wanted = drop(session.app, connection, booking, reason)
            if was_wanted:
                warn(f"{reason}: the contact from {format_time(booking.order.start)} is cancelled")


def _store_others(
    session: Session, connection: Connection, listed: dict[str, list[Observation]]
) -> None:
    """Store others' observations where they have changed, so that no plan is made for nothing."""
    now = session.app.clock.now()
    ours = {booking.observation_id for booking in _coming(session, connection, STANDS)}
    stored, changed = store.booked_by_others(connection, now), {}
    for name, observations in listed.items():
        old = stored.get(name, [])
        orders = {each.id: each.order for each in old if each.order.start <= now}
        orders |= {each.id: each.order for each in observations if each.order.end > now}
        new = [Observation(key, order) for key, order in orders.items() if key not in ours]
        if {*new} != {*old}:
            changed[name] = new
    store.replace_others_bookings(connection, changed)
