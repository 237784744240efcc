"""Learns each set's drift as it is stored, so that a prediction need not read any history."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection, FromClause, Row, delete, func, literal, select

from tracker.astro.arrays import Floats
from tracker.sky.determination.drift import FAR_LAG_S, Drift, learn_drifts, references
from tracker.sky.orbits import ElementSet, Orbit
from tracker.store.database import in_batches, insert_many
from tracker.store.tables.drifts import drifts
from tracker.store.tables.satellites import orbits, satellites

_EVER = datetime(1900, 1, 1, tzinfo=UTC)
_DRIFT_COLUMNS = [drifts.c[name] for name in Drift._fields]


def stored_drifts(connection: Connection, wanted: Sequence[Orbit]) -> Floats:
    """A row of `Drift` for each orbit, of zeros if nothing is known."""
    place = {orbit.orbit_id: k for k, orbit in enumerate(wanted)}
    found = np.zeros((len(wanted), len(Drift._fields)))
    for batch in in_batches(list(place)):
        query = select(drifts.c.orbit_id, *_DRIFT_COLUMNS).where(drifts.c.orbit_id.in_(batch))
        if rows := connection.execute(query).all():
            found[[place[row[0]] for row in rows]] = [row[1:] for row in rows]
    return found


def relearn_satellite(connection: Connection, satellite_id: int) -> None:
    update_drifts(connection, [(satellite_id, _EVER)])


def update_drifts(connection: Connection, changes: Iterable[tuple[int, datetime]]) -> None:
    """Each change is a satellite's id, and an epoch at which its history has changed."""
    since = dict(sorted(changes, key=lambda change: change[1], reverse=True))
    # Batches of like epochs span little time, so a long history is not read for nothing.
    for batch in in_batches(sorted(since, key=since.__getitem__)):
        work, needed = [], set()
        for owner, rows in _histories(connection, batch, since[batch[0]]).items():
            epochs_s = [row.epoch.timestamp() for row in rows]
            first = sum(row.epoch < since[owner] for row in rows)
            work.append((rows, epochs_s, first))
            for index in range(first, len(rows)):
                needed |= {
                    rows[k].id for k in (index, *references(epochs_s, index)) if k is not None
                }
        sets = _sets(connection, list(needed))

        learnt = []
        for rows, epochs_s, first in work:
            known = first and rows[first - 1].near_s is not None
            before = Drift(*rows[first - 1][3:]) if known else Drift()
            own = {k: sets[row.id] for k, row in enumerate(rows) if row.id in sets}
            for row, drift in zip(
                rows[first:], learn_drifts(epochs_s, own.__getitem__, first, before), strict=True
            ):
                learnt.append({"orbit_id": row.id, **drift._asdict()})
        for ids in in_batches([row["orbit_id"] for row in learnt]):
            connection.execute(delete(drifts).where(drifts.c.orbit_id.in_(ids)))
        insert_many(connection, drifts, learnt)


def _histories(
    connection: Connection, ids: Sequence[int], since: datetime
) -> dict[int, list[Row[Any]]]:
    """Of satellites with several sets: epochs and drifts, back to the oldest set still needed."""
    other = orbits.alias()
    epochs = select(other.c.epoch).where(other.c.satellite_id == satellites.c.id, _counts(other))
    reach = literal(since - timedelta(seconds=FAR_LAG_S), orbits.c.epoch.type)
    oldest = epochs.where(other.c.epoch <= reach).order_by(other.c.epoch.desc()).limit(1)
    owners = (
        select(satellites.c.id, func.coalesce(oldest.scalar_subquery(), reach).label("first"))
        .where(satellites.c.id.in_(ids), epochs.limit(1).offset(1).scalar_subquery().is_not(None))
        .cte()
        .prefix_with("MATERIALIZED")
    )
    query = (
        select(orbits.c.satellite_id, orbits.c.id, orbits.c.epoch, *_DRIFT_COLUMNS)
        .join_from(owners, orbits, orbits.c.satellite_id == owners.c.id)
        .outerjoin(drifts)
        .where(orbits.c.epoch >= owners.c.first, _counts(orbits))
    )
    histories = defaultdict(list)
    for row in sorted(connection.execute(query), key=lambda row: (row[2], row[1])):
        histories[row[0]].append(row)
    return histories


def _counts(orbit: FromClause) -> Any:
    return orbit.c.enabled & (orbit.c.kind == ElementSet.kind)


def _sets(connection: Connection, ids: Sequence[int]) -> dict[int, ElementSet]:
    query = select(orbits.c.id, orbits.c.epoch, orbits.c.parameters)
    return {
        key: ElementSet(epoch=epoch, **parameters)
        for batch in in_batches(ids)
        for key, epoch, parameters in connection.execute(query.where(orbits.c.id.in_(batch)))
    }
