"""The use case `book_network`: sends the planned contacts at a network's stations to it."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Literal

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.clock import real_now
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.feedback import warn
from tracker.networks import DeclinedError, Observation, Order
from tracker.operations.contacts.network_rules import REFUSAL_HOLDS
from tracker.operations.contacts.networks.answers import confirm, is_same_order
from tracker.operations.contacts.networks.lookout import IN_FLIGHT, try_to_look
from tracker.operations.contacts.networks.objections import objections
from tracker.operations.contacts.networks.session import OneNetwork, Session, session_with
from tracker.operations.contacts.plan_inputs import PlanInputs, read_plan_inputs
from tracker.operations.contacts.reports import select_contacts
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.planning.slots import from_ms
from tracker.sources.feeds import is_safe_to_repeat
from tracker.store import bookings as store
from tracker.store.contacts import Contact, get_contact
from tracker.store.members import memberships
from tracker.store.stations import find_stations
from tracker.text import format_time

Result = Literal["to book", "booked", "booked before", "skipped", "refused", "unsure", "not sent"]

_MOST_REFUSALS = 20  # After so many in a row, the fault lies with the account and not the passes.


class NetworkBookRequest(OneNetwork, Scope):
    """The stored contacts to book. Naming no satellite means all that have any."""

    commit: Annotated[bool, About("Send the bookings. They may not be undoable.")] = False


@dataclass(frozen=True)
class OrderRow:
    """What came of booking one contact, or what would.

    `result` is to book, booked, booked before, skipped, refused, unsure or not sent.
    """

    contact_id: int | None
    satellite_id: int
    norad_id: int | None
    name: str | None
    station: str
    network_id: str
    start: datetime
    end: datetime
    transmitter: str | None
    result: Result = "to book"
    reason: str | None = None
    observation_id: str | None = None
    observation_url: str | None = None


@use_case
def book_network(app: App, request: NetworkBookRequest, now: datetime) -> list[OrderRow]:
    """Book the stored contacts at a network's stations. Nothing is booked without `commit`.

    It is safe to repeat: no contact is booked twice. One that is refused holds up no other.
    """
    with session_with(app, request.network) as session:
        title = session.network.title
        with app.db.read() as connection:
            if not (members := memberships(connection, request.network)):
                raise TrackerError(
                    f"no station is booked through {title}: give its list, and its flag, to "
                    "tracker station import"
                )
        retime_if_changed(app)
        start, end = request.window(now)

        def chosen() -> list[Contact]:
            found = select_contacts(app, request, max(start, now), end)
            return [contact for contact in found if contact.station in members]

        try_to_look(session, {contact.station for contact in chosen()})
        if not (contacts := chosen()):
            warn(f"no contact is planned at {title}'s stations then: commit a plan first")
        return Round(session, request.commit).run(contacts)


class Round:
    """Books contacts one by one. After a `failure` that is not the item's own, it sends no more.

    `by_hand` also tries what the network has refused lately.
    """

    def __init__(self, session: Session, commit: bool, by_hand: bool = True) -> None:
        self.failure: str | None = None
        self._session, self._commit, self._by_hand = session, commit, by_hand
        self._app, self._network = session.app, session.network
        self._room = 0  # How many more bookings the daily cap allows.
        self._refusals: list[str] = []  # The reasons of those since the last booking.

    def run(self, contacts: Sequence[Contact], deadline_s: float = math.inf) -> list[OrderRow]:
        """Book what can be booked before a time on the monotonic clock, and say how each went."""
        if not contacts:
            return []
        app, name = self._app, self._network.name
        with app.db.read() as connection:
            stations = find_stations(connection, list({contact.station for contact in contacts}))
            ids = {contact.satellite_id for contact in contacts}
            window = min(c.start for c in contacts), max(c.end for c in contacts)
            inputs = read_plan_inputs(app, connection, ids, stations, *window)
            self._room = self._room_left(connection)
            doubtful = store.refusing_stations(connection, name)
            if not self._by_hand:
                self._refusals = store.latest_refusals(connection, name, real_now() - REFUSAL_HOLDS)
        members = inputs.networks.members
        due = [contact for contact in contacts if contact.station in members]
        # Stations that refuse go last, or they could end each round before the others' turn.
        rows = {
            contact.id: self._book(contact, inputs)
            for contact in sorted(due, key=lambda contact: members[contact.station].id in doubtful)
            if time.monotonic() < deadline_s
        }
        return [rows[contact.id] for contact in due if contact.id in rows]

    def _book(self, contact: Contact, inputs: PlanInputs) -> OrderRow:
        member, times = inputs.networks.members[contact.station], _whole_seconds(contact)
        worked = inputs.links.worked(contact.satellite_id, contact.station)
        key, name = (worked.published.key, worked.published.name) if worked else (None, None)
        order = Order(member.id, *times, contact.norad_id, key)
        satellite = contact.satellite_id, contact.norad_id, contact.name
        row = OrderRow(contact.id, *satellite, contact.station, member.id, *times, name)
        if contact.is_on_network:
            return self._as_stored(row, "booked before")
        # After a restore from a backup, the network may have what we no longer know of.
        twin = next((each for each in member.others if is_same_order(order, each.order)), None)
        reason = next(objections(contact, order, inputs, self._app.clock.now()), None)
        if not (reason or self._by_hand):
            reason = member.refusal(contact.slot)
        if reason and not twin:
            return replace(row, result="skipped", reason=reason)
        if self._room <= 0:
            return replace(row, result="skipped", reason=self._over_cap)
        if not self._commit:
            self._room -= 1
            return replace(row, result="booked before") if twin else row
        if len(self._refusals) >= _MOST_REFUSALS:
            self.failure = f"{_MOST_REFUSALS} in a row were refused. The last: {self._refusals[-1]}"
        if self.failure:
            return replace(row, result="not sent", reason=self.failure)
        row = self._send(contact, order, row, twin)
        if row.result == "refused":
            self._refusals.append(row.reason or "")
        elif row.result == "booked":
            self._refusals.clear()
        return row

    def _room_left(self, connection: Connection) -> int:
        sent = store.count_sent(connection, self._network.name, real_now())
        return self._session.client.max_bookings_per_day - sent

    @property
    def _over_cap(self) -> str:
        most = self._session.client.max_bookings_per_day
        return f"max_bookings_per_day allows no more than {most:,} in 24 hours"

    def _send(
        self, contact: Contact, order: Order, row: OrderRow, twin: Observation | None
    ) -> OrderRow:
        app = self._app
        # Writers take turns, so of two processes only one can find the contact unbooked.
        with app.db.write() as connection:
            if get_contact(connection, contact.id or 0) != contact:
                return replace(row, result="skipped", reason="another process has just changed it")
            self._room = self._room_left(connection)
            if self._room <= 0:
                return replace(row, result="skipped", reason=self._over_cap)
            owners = {"contact_id": contact.id, "satellite_id": contact.satellite_id}
            key = store.insert_booking(
                connection, order, network=self._network.name, sent_at=real_now(), **owners
            )
        try:
            made = twin or self._session.client.book(order)
        except DeclinedError as error:
            self._refused(key, contact, describe_failure(error))
            return self._as_stored(row, "booked before")
        except Exception as error:
            self.failure = describe_failure(error)
            with app.db.write() as connection:
                if is_safe_to_repeat(error):
                    store.forget_unsure(connection, key)
                    return replace(row, result="not sent", reason=self.failure)
                if (booking := store.get_booking(connection, key)) and booking.state == "unsure":
                    store.update_booking(connection, key, reason=self.failure)
            return self._as_stored(row, "booked")
        with app.db.write() as connection:
            if booking := store.get_booking(connection, key):
                confirm(app, connection, booking, made)
        return self._as_stored(row, "booked before" if twin else "booked")

    def _refused(self, key: int, contact: Contact, reason: str) -> None:
        """Store a refusal, unless it was a clash with an earlier try of this very order."""
        try_to_look(self._session, [contact.station])
        with self._app.db.write() as connection:
            if (booking := store.get_booking(connection, key)) and booking.state == "unsure":
                store.update_booking(connection, key, state="refused", reason=reason)

    def _as_stored(self, row: OrderRow, if_booked: Result) -> OrderRow:
        """Fill in a row from its contact's stored booking."""
        with self._app.db.read() as connection:
            booking = store.bookings_of(connection, [row.contact_id or 0]).get(row.contact_id or 0)
        if not booking or booking.state == "withdrawn":
            return replace(row, result="skipped", reason="another process has just changed it")
        if booking.state == "booked":
            found = booking.observation_id, booking.url
            return replace(row, result=if_booked, observation_id=found[0], observation_url=found[1])
        if booking.state == "refused":
            return replace(row, result="refused", reason=booking.reason)
        cause = (booking.reason or "it was sent, and no answer is on record").rstrip(".")
        reason = (
            f"{cause}. If it does not show on {self._network.title}, a run after "
            f"{format_time(booking.sent_at + IN_FLIGHT)} sends it again"
        )
        return replace(row, result="unsure", reason=reason)


def _whole_seconds(contact: Contact) -> tuple[datetime, datetime]:
    """Return a contact's times, cut to its pass and to whole seconds."""
    start = max(contact.start, contact.aos or contact.start)
    end = min(contact.end, contact.los or contact.end)
    return from_ms(1000 * math.ceil(start.timestamp())), end.replace(microsecond=0)
