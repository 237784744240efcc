"""How each contact's recorders fared."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict

from sqlalchemy import Connection, insert, select, update

from tracker.reception.records import Recording
from tracker.store.engine.database import in_batches
from tracker.store.tables.reception import recordings

_SUMMED = ("ran_s", "lost_s", "restarts", "garbled", "dropped")
_REPLACED = ("folder", "problem", "decoding")


def add_to_recording(connection: Connection, contact_id: int, part: Recording) -> None:
    """Add how a recorder has fared lately to its account of a stored contact."""
    sums = {name: recordings.c[name] + getattr(part, name) for name in _SUMMED}
    news = {name: value for name in _REPLACED if (value := getattr(part, name))}
    change = update(recordings).filter_by(contact_id=contact_id, recorder=part.recorder)
    if not connection.execute(change.values(sums | news)).rowcount:
        connection.execute(insert(recordings).values(contact_id=contact_id, **asdict(part)))


def recordings_of(connection: Connection, contact_ids: Sequence[int]) -> dict[int, list[Recording]]:
    """Return the recordings of those of these contacts that have any, by id."""
    found = defaultdict(list)
    for batch in in_batches(contact_ids):
        query = select(recordings).where(recordings.c.contact_id.in_(batch))
        for row in map(dict, connection.execute(query.order_by(recordings.c.recorder)).mappings()):
            key = row.pop("contact_id")
            found[key].append(Recording(**row))
    return dict(found)
