"""What operators have written about contacts."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, func, insert, select

from tracker.reception.verdict import Noted
from tracker.store.engine.database import in_batches
from tracker.store.tables.contacts import contacts
from tracker.store.tables.reception import contact_notes


@dataclass(frozen=True)
class Note:
    """An operator's entry on a contact: some text, a verdict on the reception, or both."""

    contact_id: int
    time: datetime
    reception: Noted | None
    text: str | None


def insert_note(connection: Connection, note: Note) -> None:
    """Store a note on a stored contact."""
    connection.execute(insert(contact_notes).values(asdict(note)))


def notes_on(connection: Connection, contact_ids: Sequence[int]) -> list[Note]:
    """Return the notes on these contacts, each contact's in the order of writing."""
    query = select(*contact_notes.c["contact_id", "time", "reception", "text"])
    query = query.order_by(contact_notes.c.id)
    return [
        Note(*row)
        for batch in in_batches(contact_ids)
        for row in connection.execute(query.where(contact_notes.c.contact_id.in_(batch)))
    ]


def count_notes(connection: Connection, which: ColumnElement[bool]) -> int:
    """Count the notes on the contacts that meet an SQL condition."""
    query = select(func.count()).select_from(contact_notes.join(contacts)).where(which)
    return connection.execute(query).scalar_one()


def noted_reception(contact_id: ColumnElement[int]) -> ColumnElement[Noted | None]:
    """Return, as SQL, the operator's latest verdict on a contact. It is null if there is none."""
    own = contact_notes.alias()
    verdicts = select(own.c.reception).where(own.c.reception.is_not(None))
    latest = verdicts.where(own.c.contact_id == contact_id).order_by(own.c.id.desc()).limit(1)
    return latest.scalar_subquery()
