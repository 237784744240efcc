"""What came of the contacts at stations with hardware."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection, delete, insert, select

from tracker.hardware.outcome import ContactOutcome, Outcome
from tracker.records import INLINE
from tracker.sky.earth.time import to_datetime
from tracker.store.contacts import Contact, get_contact
from tracker.store.engine.database import in_batches
from tracker.store.tables.contacts import contacts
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
            found[key] = ContactOutcome(counted_until.timestamp(), **row)
    return found


def with_outcomes(connection: Connection, listed: Sequence[Contact]) -> list[ContactRow]:
    """Pair each contact with what came of it."""
    outcomes = outcomes_of(connection, [contact.id for contact in listed if contact.id])
    return [
        ContactRow(contact, outcomes[contact.id].summary() if contact.id in outcomes else Outcome())
        for contact in listed
    ]


def unsettled_contacts(connection: Connection, station: str, until: datetime) -> list[Contact]:
    """Return the station's contacts that start by `until` and have no outcome, in order.

    A cancelled contact is included only if work on it had begun.
    """
    query = (
        select(contacts.c.id)
        .select_from(contacts.join(stations).outerjoin(contact_outcomes))
        .where(stations.c.name == station, contacts.c.start <= until)
        .where(contact_outcomes.c.outcome.is_(None))
        .where((contacts.c.state != "cancelled") | contact_outcomes.c.contact_id.is_not(None))
        .order_by(contacts.c.start, contacts.c.id)
    )
    found = (get_contact(connection, key) for key in connection.scalars(query).all())
    return [contact for contact in found if contact]


def save_outcome(connection: Connection, contact_id: int, outcome: ContactOutcome) -> None:
    """Store a contact's account, unless the contact has been deleted meanwhile."""
    connection.execute(delete(contact_outcomes).where(contact_outcomes.c.contact_id == contact_id))
    if connection.scalar(select(contacts.c.id).where(contacts.c.id == contact_id)):
        row = asdict(outcome) | {"contact_id": contact_id}
        row["counted_until"] = to_datetime(row.pop("counted_until_s"))
        connection.execute(insert(contact_outcomes).values(row))
