"""Which satellites are flown on another's orbits, as a team's is on a candidate's after launch.

A lender gives only its own orbits, whatever it borrows itself, so there are no chains.
"""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, select, update

from tracker.store.engine.database import in_batches
from tracker.store.satellites import (
    Satellite,
    list_satellites,
    satellites_with_ids,
    update_satellites,
)
from tracker.store.tables.contacts import contacts
from tracker.store.tables.satellites import satellites


def lender_ids(connection: Connection) -> dict[int, int]:
    """Return the id of each borrower's lender, by the borrower's id."""
    query = select(*satellites.c["id", "lender_id"]).where(satellites.c.lender_id.is_not(None))
    return {row.id: row.lender_id for row in connection.execute(query)}


def lenders(connection: Connection) -> dict[int, Satellite]:
    """Return each borrower's lender, by the borrower's id."""
    ids = lender_ids(connection)
    by_id = {each.id: each for each in satellites_with_ids(connection, list(set(ids.values())))}
    return {borrower_id: by_id[lender_id] for borrower_id, lender_id in ids.items()}


def borrowers_of(connection: Connection, lender: Satellite) -> list[Satellite]:
    """Return the satellites that are flown on this one's orbits."""
    return list_satellites(connection, satellites.c.lender_id == lender.id)


def set_lender(
    connection: Connection, ids: Sequence[int], lender: Satellite | None, now: datetime
) -> None:
    """Fly satellites on a lender's orbits, or on their own again, and mark their contacts so.

    A contact that has begun keeps its track, and so it keeps its mark.
    """
    update_satellites(connection, ids, lender_id=lender and lender.id)
    for batch in in_batches(ids):
        coming = update(contacts).where(contacts.c.satellite_id.in_(batch), contacts.c.start > now)
        connection.execute(coming.values(elements_of=lender and lender.key))
