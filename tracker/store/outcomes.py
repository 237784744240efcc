"""What came of the contacts at stations with hardware."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection, delete, exists, insert, select

from tracker.hardware.outcome import WHOLE, ContactOutcome, Outcome
from tracker.records import INLINE
from tracker.sky.earth.time import to_datetime
from tracker.store.contacts import Contact, contacts_where, has_event
from tracker.store.engine.database import in_batches
from tracker.store.tables.contacts import contacts
from tracker.store.tables.daemon import events
from tracker.store.tables.hardware import contact_outcomes
from tracker.store.tables.stations import stations


@dataclass(frozen=True)
class ContactRow:
    """A contact with what came of it."""

    contact: Annotated[Contact, INLINE]
    result: Annotated[Outcome, INLINE]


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


def with_outcomes(connection: Connection, listed: Sequence[Contact]) -> list[ContactRow]:
    """Pair each contact with what came of it."""
    outcomes = outcomes_of(connection, [contact.id for contact in listed if contact.id])
    return [
        ContactRow(contact, outcomes[contact.id].summary() if contact.id in outcomes else Outcome())
        for contact in listed
    ]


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
    account = contact_outcomes.c.contact_id == contacts.c.id
    was_worked = exists().where(account, contact_outcomes.c.worked_s > 0)
    is_begun = was_worked | has_event("start", events.c.state != "missed")
    is_coming = contacts.c.end > now, contacts.c.start > now
    return set(connection.scalars(select(contacts.c.id).where(*is_coming, is_begun)))


def spoilt_contacts(connection: Connection, since: datetime, now: datetime) -> list[ContactRow]:
    """Return the contacts that ended in this span, and were missed or only partly done."""
    spoilt = exists().where(
        contact_outcomes.c.contact_id == contacts.c.id, contact_outcomes.c.outcome.not_in(WHOLE)
    )
    ended = contacts.c.end.between(since, now) & (contacts.c.state != "cancelled")
    return with_outcomes(connection, contacts_where(connection, ended, spoilt))


def save_outcome(connection: Connection, contact_id: int, outcome: ContactOutcome | None) -> None:
    """Store a contact's account, unless the contact has been deleted. None erases the account."""
    connection.execute(delete(contact_outcomes).where(contact_outcomes.c.contact_id == contact_id))
    if outcome and connection.scalar(select(contacts.c.id).where(contacts.c.id == contact_id)):
        row = asdict(outcome) | {"contact_id": contact_id}
        row["counted_until"] = to_datetime(row.pop("counted_until_s"))
        connection.execute(insert(contact_outcomes).values(row))
