"""Takes back what was done on a clock that has since been set back.

No subscriber has had a missed event, so it is deleted, and recorded anew when its time comes.
"""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, delete, func, literal, select, update

from tracker.events import PASS_KINDS
from tracker.store.contacts import Contact, contacts_where
from tracker.store.engine.database import in_batches
from tracker.store.events import recorded_keys
from tracker.store.passes import Stage
from tracker.store.tables.base import UtcDateTime
from tracker.store.tables.contacts import contacts
from tracker.store.tables.daemon import events, passes

_CONTACT_KINDS = ("contact.upcoming", "contact.start", "contact.end")


def reopen_contacts(connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    """Delete the missed events of the contacts that are not over."""
    _delete_missed(connection, _CONTACT_KINDS, station_ids, now)


def planned_on_a_fast_clock(connection: Connection, after: datetime) -> list[Contact]:
    """Return the planned contacts that a plan added when its clock said later than `after`."""
    query = select(events.c.data).where(events.c.time > after, events.c.kind == "plan.changed")
    ids = [key for data in connection.scalars(query) for key in data["added"]]
    is_loose = contacts.c.state == "planned", contacts.c.start > after
    batches = (
        contacts_where(connection, contacts.c.id.in_(some), *is_loose) for some in in_batches(ids)
    )
    return [contact for batch in batches for contact in batch]


def reopen_passes(connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    """Delete the missed events of the passes that are not over, and make them due again."""
    subjects = _delete_missed(connection, PASS_KINDS, station_ids, now)
    sent = recorded_keys(connection, [f"{kind}:{key}" for key in subjects for kind in PASS_KINDS])
    rises = func.coalesce(passes.c.aos, literal(now, UtcDateTime))
    next_at = rises, rises, passes.c.tca, passes.c.los
    by_stage: dict[Stage, list[int]] = {}
    for key in subjects:
        last = max((k for k in range(Stage.LOS) if f"{PASS_KINDS[k]}:{key}" in sent), default=-1)
        by_stage.setdefault(Stage(last + 1), []).append(int(key))
    for stage, keys in by_stage.items():
        change = update(passes).values(stage=stage.value, next_at=next_at[stage])
        for some in in_batches(keys):
            connection.execute(change.where(passes.c.id.in_(some)))


def _delete_missed(
    connection: Connection, kinds: Sequence[str], station_ids: Sequence[int], now: datetime
) -> set[str]:
    """Delete the missed events of whatever has one in the future, and return its id or UID."""
    missed = events.c.state == "missed"
    ours = events.c.kind.in_(kinds), events.c.station_id.in_(station_ids)
    keys = connection.scalars(select(events.c.key).where(missed, events.c.time > now, *ours))
    subjects = {key.partition(":")[2] for key in keys}
    for some in in_batches([f"{kind}:{subject}" for subject in subjects for kind in kinds]):
        connection.execute(delete(events).where(missed, events.c.key.in_(some)))
    return subjects
