"""The use case `book_network`: sends the planned contacts at a network's stations to it."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Annotated, Literal

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.clock import real_now
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.feedback import warn
from tracker.hardware.transmitter import StoredTransmitter
from tracker.networks import DeclinedError, Observation, Order
from tracker.operations.contacts.network_rules import Member, NetworkRules
from tracker.operations.contacts.networks.answers import confirm, is_same_order
from tracker.operations.contacts.networks.lookout import IN_FLIGHT, try_to_look
from tracker.operations.contacts.networks.session import OneNetwork, Session, session_with
from tracker.operations.contacts.reports import select_contacts
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.operations.station_links import StationLinks
from tracker.planning.slots import from_ms
from tracker.sources.feeds import is_safe_to_repeat
from tracker.store import bookings as store
from tracker.store.contacts import Contact, get_contact
from tracker.store.members import memberships
from tracker.text import format_time, span

Result = Literal["to book", "booked", "booked before", "skipped", "refused", "unsure", "not sent"]

_SPARE = timedelta(seconds=20)  # The network's clock may differ, and a request takes time.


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
                    f"no station is booked through {title}: import some with tracker station "
                    f"import --{request.network} FILE"
                )
        retime_if_changed(app)
        start, end = request.window(now)

        def chosen() -> list[Contact]:
            found = select_contacts(app, request, max(start, now), end)
            return [contact for contact in found if contact.station in members]

        try_to_look(session, {contact.station for contact in chosen()})
        if not (contacts := chosen()):
            warn(f"no contact is planned at {title}'s stations then: run tracker plan --commit")
        return Round(session, request.commit).run(contacts)


class Round:
    """Books contacts one by one. After a `failure` that is not the item's own, it sends no more.

    `by_hand` also tries what the network has refused lately.
    """

    def __init__(self, session: Session, commit: bool, by_hand: bool = True) -> None:
        self.failure: str | None = None
        self._session, self._commit, self._by_hand = session, commit, by_hand
        self._app, self._network = session.app, session.network
        self._previewed = 0

    def run(self, contacts: Sequence[Contact], deadline_s: float = math.inf) -> list[OrderRow]:
        """Book what can be booked before a time on the monotonic clock, and say how each went."""
        app = self._app
        with app.db.read() as connection:
            members = NetworkRules.read(app, connection, app.clock.now()).members
            rates = dict.fromkeys(contact.satellite_id for contact in contacts)
            links = StationLinks.read(app, connection, rates)
        return [
            self._book(contact, members[contact.station], links)
            for contact in contacts
            if contact.station in members and time.monotonic() < deadline_s
        ]

    def _book(self, contact: Contact, member: Member, links: StationLinks) -> OrderRow:
        worked = links.worked(contact.satellite_id, contact.station)
        times = _whole_seconds(contact)
        key = worked.published.key if worked else None
        order = Order(member.id, *times, contact.norad_id, key)
        row = OrderRow(
            contact.id,
            contact.satellite_id,
            contact.norad_id,
            contact.name,
            contact.station,
            member.id,
            *times,
            worked.published.name if worked else None,
        )
        if contact.is_on_network:
            return self._as_stored(row, "booked before")
        # After a restore from a backup, the network may have what we no longer know of.
        twin = next((each for each in member.others if is_same_order(order, each.order)), None)
        with self._app.db.read() as connection:
            reason = None if twin else next(self._objections(contact, order, member, worked), None)
            reason = reason or self._over_cap(connection)
        if reason:
            return replace(row, result="skipped", reason=reason)
        if not self._commit:
            self._previewed += 1
            return replace(row, result="booked before") if twin else row
        if self.failure:
            return replace(row, result="not sent", reason=self.failure)
        return self._send(contact, order, row, twin)

    def _objections(
        self, contact: Contact, order: Order, member: Member, worked: StoredTransmitter | None
    ) -> Iterator[str]:
        """Yield each reason why an order is not to be sent."""
        network, title, now = self._network, self._network.title, self._app.clock.now()
        if order.start < now + network.lead + _SPARE:
            yield f"{title} must be booked {span(network.lead.total_seconds())} ahead"
        if order.end > now + network.reach - _SPARE:
            opens = format_time(order.end - network.reach + _SPARE)
            yield f"it is too far ahead for {title}, until {opens}"
        if member.is_offline:
            yield f"{title} lists the station as offline"
        if not worked:
            yield (
                f"the satellite has no transmitter that {title} knows, in the station's bands: "
                "see tracker transmitter import"
            )
        length_s = (order.end - order.start).total_seconds()
        if length_s < network.shortest_s:
            yield f"{title} takes nothing shorter than {span(network.shortest_s)}"
        if length_s > network.longest_s:
            yield f"it lasts over {span(network.longest_s)}: see tracker sat set --max-duration"
        for taken in member.taken(1000 * network.gap_s):
            if from_ms(taken.start_ms) < order.end and order.start < from_ms(taken.end_ms):
                yield f"the time is taken by {taken.note}: plan again"
        if not self._by_hand and (refusal := member.refusal(contact.slot)):
            yield refusal

    def _over_cap(self, connection: Connection) -> str | None:
        most = self._session.client.max_bookings_per_day
        if store.count_sent(connection, self._network.name, real_now()) + self._previewed < most:
            return None
        return f"max_bookings_per_day allows no more than {most:,} in 24 hours"

    def _send(
        self, contact: Contact, order: Order, row: OrderRow, twin: Observation | None
    ) -> OrderRow:
        app = self._app
        # Writers take turns, so of two processes only one can find the contact unbooked.
        with app.db.write() as connection:
            if get_contact(connection, contact.id or 0) != contact:
                return replace(row, result="skipped", reason="another process has just changed it")
            if reason := self._over_cap(connection):
                return replace(row, result="skipped", reason=reason)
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
        reason = (
            f"{booking.reason or 'it was sent, and no answer is on record'}. If it does not show "
            f"on {self._network.title}, a run after {format_time(booking.sent_at + IN_FLIGHT)} "
            "sends it again"
        )
        return replace(row, result="unsure", reason=reason)


def _whole_seconds(contact: Contact) -> tuple[datetime, datetime]:
    """Return a contact's times, cut to its pass and to whole seconds."""
    start = max(contact.start, contact.aos or contact.start)
    end = min(contact.end, contact.los or contact.end)
    return from_ms(1000 * math.ceil(start.timestamp())), end.replace(microsecond=0)
