"""Takes back the events that were logged as missed on a clock that has since been set back.

No subscriber has had them, so they are deleted, and recorded anew when their time comes.
"""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, delete, func, literal, select, update

from tracker.events import PASS_KINDS
from tracker.store.engine.database import in_batches
from tracker.store.events import recorded_keys
from tracker.store.passes import Stage
from tracker.store.tables.base import UtcDateTime
from tracker.store.tables.daemon import events, passes

_CONTACT_KINDS = ("contact.upcoming", "contact.start", "contact.end")


def reopen_contacts(connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    """Delete the missed events of the contacts that are not over."""
    _delete_missed(connection, _CONTACT_KINDS, station_ids, now)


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
