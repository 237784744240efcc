"""What came of contacts: what the hardware did, and what was heard."""

from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime, timedelta
from typing import Annotated

from sqlalchemy import Connection, delete, exists, insert, select

from tracker.hardware.outcome import FORGIVEN_S, WHOLE, ContactOutcome, Outcome
from tracker.reception.records import Recording
from tracker.reception.verdict import Noted, Reception, reception_of
from tracker.records import HIDDEN, INLINE
from tracker.sky.earth.time import to_datetime
from tracker.store.bookings import BookingSummary, NetworkBooking, bookings_of
from tracker.store.contacts import Contact, contacts_where, has_event
from tracker.store.engine.database import in_batches
from tracker.store.history import was_worked
from tracker.store.notes import noted_reception
from tracker.store.recordings import recordings_of
from tracker.store.tables.contacts import contacts
from tracker.store.tables.daemon import events
from tracker.store.tables.hardware import contact_outcomes
from tracker.store.tables.reception import frames
from tracker.store.tables.stations import stations

_DAEMON_MAY_LAG = timedelta(seconds=10)  # A live one has stored a contact's outcome by then.


@dataclass(frozen=True)
class ContactRow:
    """A contact with what came of it. `reception` is heard, silent, failed or null."""

    contact: Annotated[Contact, INLINE]
    result: Annotated[Outcome, INLINE]
    reception: Reception | None = None
    worked_s: Annotated[float, HIDDEN] = 0.0  # It is 0 until the contact is over.
    elements_of: str | None = field(init=False)
    booking: Annotated[BookingSummary, INLINE] = field(default_factory=BookingSummary)

    def __post_init__(self) -> None:
        object.__setattr__(self, "elements_of", self.contact.elements_of)
        # Both have a `transmitter`. The row has the one that was worked, or else the planned one.
        if self.contact.transmitter and not self.result.transmitter:
            result = replace(self.result, transmitter=self.contact.transmitter)
            object.__setattr__(self, "result", result)


def outcomes_of(connection: Connection, contact_ids: Sequence[int]) -> dict[int, ContactOutcome]:
    """Return the accounts of those of these contacts that have one, by id."""
    found = {}
    for batch in in_batches(contact_ids):
        query = select(contact_outcomes).where(contact_outcomes.c.contact_id.in_(batch))
        for row in map(dict, connection.execute(query).mappings()):
            key, counted_until = row.pop("contact_id"), row.pop("counted_until")
            row["unchecked"] = row["unchecked"] or []
            found[key] = ContactOutcome(counted_until.timestamp(), **row)
    return found


def with_outcomes(
    connection: Connection, listed: Sequence[Contact], now: datetime, equipped: Collection[str] = ()
) -> list[ContactRow]:
    """Pair each contact with what came of it, as it stands at `now`.

    An account that its daemon has left open is settled here, and nothing is written. `equipped`
    names the stations with hardware, where a contact that is over with no account was missed.
    """
    ids = [contact.id for contact in listed if contact.id]
    accounts, recordings = outcomes_of(connection, ids), recordings_of(connection, ids)
    evidence, booked = _evidence_of(connection, ids), bookings_of(connection, ids)
    rows = []
    for contact in listed:
        key, is_over = contact.id or 0, contact.end <= now
        is_overdue = contact.end + _DAEMON_MAY_LAG <= now
        account, own = accounts.get(key), recordings.get(key, [])
        noted, has_frame = evidence.get(key, (None, False))
        is_accounted_for = account or noted in ("heard", "silent")  # By the daemon, or by hand.
        if not is_accounted_for and is_overdue and _needed_work(contact, equipped):
            account = ContactOutcome(contact.start.timestamp())
        final = account.settled(contact.end.timestamp()) if account else None
        unattended_s = final.unattended_s if final else 0.0
        whole = contact.pass_slot
        cancelled_s = (whole.end_ms - whole.start_ms) / 1000 if contact.state == "cancelled" else 0
        reception = reception_of(
            noted, has_frame, is_over, own, unattended_s, contact.duration_s, cancelled_s
        )
        shown = final if is_overdue else account
        worked_s = _worked_s(contact, final, own, reception) if is_over else 0.0
        row = ContactRow(contact, shown.summary() if shown else Outcome(), reception, worked_s)
        rows.append(_with_booking(row, booked[key], is_over) if key in booked else row)
    return rows


def _with_booking(row: ContactRow, booking: NetworkBooking, is_over: bool) -> ContactRow:
    """Add a contact's booking, and the network's word on it where we have none of our own."""
    row = replace(row, booking=booking.summary, reception=row.reception or booking.reception)
    if row.worked_s and row.result.outcome:
        return row
    if booking.outcome == "done":
        return replace(row, result=Outcome("done"), worked_s=row.contact.duration_s)
    was_lost = is_over and not row.contact.is_on_network and row.contact.state != "cancelled"
    if booking.outcome == "missed" or was_lost:
        return replace(row, result=Outcome("missed", reason=booking.reason))
    return row


def _needed_work(contact: Contact, equipped: Collection[str]) -> bool:
    return bool(contact.id) and contact.station in equipped and contact.state != "cancelled"


def _evidence_of(
    connection: Connection, contact_ids: Sequence[int]
) -> dict[int, tuple[Noted | None, bool]]:
    """Return each contact's verdict by an operator, and whether its satellite sent a frame."""
    has_frame = exists().where(frames.c.contact_id == contacts.c.id, frames.c.from_satellite)
    query = select(contacts.c.id, noted_reception(contacts.c.id), has_frame)
    return {
        key: (noted, is_heard)
        for batch in in_batches(contact_ids)
        for key, noted, is_heard in connection.execute(query.where(contacts.c.id.in_(batch)))
    }


def _worked_s(
    contact: Contact,
    account: ContactOutcome | None,
    recordings: Sequence[Recording],
    reception: Reception | None,
) -> float:
    """Return the time worked: by the devices' account, else the recorders', else the operator's."""
    if account and account.outcome != "missed":
        is_whole = account.outcome in WHOLE
        return contact.duration_s if is_whole else min(account.worked_s, contact.duration_s)
    ran_s = max((recording.ran_s for recording in recordings), default=0.0)
    if ran_s > FORGIVEN_S:
        return min(ran_s, contact.duration_s)
    return contact.duration_s if reception in ("heard", "silent") else 0.0


def contacts_to_work(
    connection: Connection, station: str, now: datetime, until: datetime
) -> list[Contact]:
    """Return the station's contacts that start by `until` and have no outcome, in order.

    A cancelled contact is included only if work on it had begun. So is any that has an outcome but
    is not over, since a wrong clock must have given it that.
    """
    account = contact_outcomes.c.contact_id == contacts.c.id
    is_begun = exists().where(account)
    is_settled = exists().where(account, contact_outcomes.c.outcome.is_not(None))
    is_open = (contacts.c.start <= until) & ((contacts.c.state != "cancelled") | is_begun)
    wanted = (is_open & ~is_settled) | ((contacts.c.end > now) & is_settled)
    return contacts_where(connection, stations.c.name == station, wanted)


def begun_ahead_of_time(connection: Connection, now: datetime) -> set[int]:
    """Return the ids of the contacts that lie in the future, but have been announced or worked.

    Either the clock was ahead then or it is behind now, so no plan may move or drop them.
    """
    is_begun = was_worked() | has_event("start", events.c.state != "missed")
    is_coming = contacts.c.end > now, contacts.c.start > now
    return set(connection.scalars(select(contacts.c.id).where(*is_coming, is_begun)))


def spoilt_contacts(connection: Connection, since: datetime, now: datetime) -> list[ContactRow]:
    """Return the contacts that ended in this span, and were missed or only partly done."""
    outcome = contact_outcomes.c.outcome
    in_doubt = exists().where(
        contact_outcomes.c.contact_id == contacts.c.id, outcome.is_(None) | outcome.not_in(WHOLE)
    )
    ended = contacts.c.end.between(since, now) & (contacts.c.state != "cancelled")
    rows = with_outcomes(connection, contacts_where(connection, ended, in_doubt), now)
    return [row for row in rows if row.result.outcome in ("partly done", "missed")]


def save_outcome(connection: Connection, contact_id: int, outcome: ContactOutcome | None) -> None:
    """Store a contact's account, unless the contact has been deleted. None erases the account."""
    connection.execute(delete(contact_outcomes).where(contact_outcomes.c.contact_id == contact_id))
    if outcome and connection.scalar(select(contacts.c.id).where(contacts.c.id == contact_id)):
        row = asdict(outcome) | {"contact_id": contact_id}
        row["counted_until"] = to_datetime(row.pop("counted_until_s"))
        connection.execute(insert(contact_outcomes).values(row))
