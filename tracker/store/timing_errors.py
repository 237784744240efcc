"""Learns each set's timing model as it is stored, so that a prediction reads no history.

For a whole catalogue that takes seconds, so such a write only leaves a mark on each satellite.
Until a mark has been dealt with, readers learn for themselves, and get the same values.

A model stored before schema 0013 lacks its recent means. Learning whole histories again could take
hours, so they are made up from the two weeks before such a set, when it is read or built on.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection, FromClause, Row, delete, func, literal, select

from tracker.astro.arrays import Floats
from tracker.determination.timing_errors import (
    FAR_LAG_S,
    TimingModel,
    learn_timing_models,
    references,
)
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.store.engine.bulk import all_stored, for_each, insert_many
from tracker.store.engine.database import Database, after_commit, in_batches
from tracker.store.tables.satellites import orbits, satellites
from tracker.store.tables.timing_errors import drifts, unlearnt_drifts

Change = tuple[int, datetime]
"""A satellite's id, and an epoch at which its history has changed."""

_LEARNT_AT_ONCE = 300
_EVER = datetime(1900, 1, 1, tzinfo=UTC)
_CATCH_UP = timedelta(days=14)
_MODEL_COLUMNS = [drifts.c[name] for name in TimingModel._fields]


def stored_timing_models(connection: Connection, wanted: Sequence[Orbit]) -> Floats:
    """Return a row of `TimingModel` for each orbit, of zeros if nothing is known.

    An orbit may be flown by another satellite than its own, so only its `orbit_id` counts.
    """
    epochs = {orbit.orbit_id: orbit.epoch for orbit in wanted}
    known: dict[int | None, TimingModel] = {}
    owners, changes = set(), []
    query = select(orbits.c.id, orbits.c.satellite_id, *_MODEL_COLUMNS).outerjoin(drifts)
    for batch in in_batches(list(epochs)):
        for row in connection.execute(query.where(orbits.c.id.in_(batch))).all():
            key, owner = row[:2]
            known[key] = _model_of(row)
            owners.add(owner)
            if _is_outdated(known[key]):
                changes.append((owner, epochs[key]))
    changes += _marks(connection, list(owners)).values()
    known.update(_learn(connection, changes).items())
    nothing = TimingModel()
    rows = [known.get(orbit.orbit_id, nothing) for orbit in wanted]
    return np.array(rows, float).reshape(len(wanted), len(nothing))


def relearn_satellite(connection: Connection, satellite_id: int) -> None:
    """Learn the models of all of a satellite's sets again."""
    update_timing_models(connection, [(satellite_id, _EVER)])


def update_timing_models(connection: Connection, changes: Sequence[Change]) -> None:
    """Learn from changed histories. Many changes are only marked, and learnt after the write."""
    if len(changes) > _LEARNT_AT_ONCE:
        rows = [{"satellite_id": key, "since": since} for key, since in _earliest(changes).items()]
        insert_many(connection, unlearnt_drifts, rows)
        after_commit(connection, learn_marked)
    elif changes:
        marks = _marks(connection, list({key for key, _ in changes}))
        _store(connection, _learn(connection, [*changes, *marks.values()]), list(marks))


def learn_marked(database: Database) -> None:
    """Deal with all marks, holding the write lock only to store a few satellites at a time."""
    with database.read() as connection:
        marked = list(_earliest(_marks(connection).values()))
    for ids in in_batches(marked, _LEARNT_AT_ONCE):
        with database.read() as connection:
            marks = _marks(connection, ids)
            learnt = _learn(connection, marks.values())
        with database.write(quiet=True) as connection:
            # If another writer has changed these histories meanwhile, it is all done again.
            if _marks(connection, ids) != marks or not all_stored(connection, orbits, learnt):
                marks = _marks(connection, ids)
                learnt = _learn(connection, marks.values())
            _store(connection, learnt, list(marks))


def _marks(connection: Connection, ids: Sequence[int] | None = None) -> dict[int, Change]:
    """Return the marks of these satellites or of all, by id. Nearly always there is none."""
    query = select(unlearnt_drifts)
    if ids is None:
        rows = connection.execute(query).all()
    elif connection.execute(query.limit(1)).first():
        owner = unlearnt_drifts.c.satellite_id
        rows = [r for b in in_batches(ids) for r in connection.execute(query.where(owner.in_(b)))]
    else:
        rows = []
    return {key: (satellite_id, since) for key, satellite_id, since in rows}


def _earliest(changes: Iterable[Change]) -> dict[int, datetime]:
    """Return each satellite's earliest change, in order of epoch.

    A batch of like epochs then needs little of a long history.
    """
    found: dict[int, datetime] = {}
    for key, since in sorted(changes, key=lambda change: change[1]):
        found.setdefault(key, since)
    return found


def _learn(
    connection: Connection, changes: Iterable[Change], catching_up: bool = False
) -> dict[int, TimingModel]:
    """Work out the models that the changes affect, by orbit id. It writes nothing."""
    since, learnt, outdated = _earliest(changes), dict[int, TimingModel](), []
    for batch in in_batches(list(since)):
        work, needed = [], set()
        for owner, rows in _histories(connection, batch, since[batch[0]]).items():
            epochs_s = [row.epoch.timestamp() for row in rows]
            first = sum(row.epoch < since[owner] for row in rows)
            before = _model_of(rows[first - 1]) if first else TimingModel()
            if _is_outdated(before) and not catching_up:
                outdated.append((owner, rows[first - 1].epoch - _CATCH_UP))
                continue
            work.append((rows, epochs_s, first, before))
            for index in range(first, len(rows)):
                needed |= {
                    rows[k].id for k in (index, *references(epochs_s, index)) if k is not None
                }
        sets = _sets(connection, list(needed))

        for rows, epochs_s, first, before in work:
            own = {k: sets[row.id] for k, row in enumerate(rows) if row.id in sets}
            found = learn_timing_models(epochs_s, own.__getitem__, first, before)
            learnt |= {row.id: model for row, model in zip(rows[first:], found, strict=True)}
    return learnt | _learn(connection, outdated, catching_up=True) if outdated else learnt


def _model_of(row: Row[Any]) -> TimingModel:
    """Return the model in a row's last columns, which are null for a set that has none."""
    values = row[-len(_MODEL_COLUMNS) :]
    return TimingModel() if values[0] is None else TimingModel(*values)


def _is_outdated(model: TimingModel) -> bool:
    return model.near_weight_days > 0 and not model.recent_s


def _store(connection: Connection, learnt: dict[int, TimingModel], mark_ids: Sequence[int]) -> None:
    for ids in in_batches(list(learnt)):
        connection.execute(delete(drifts).where(drifts.c.orbit_id.in_(ids)))
    rows = [{"orbit_id": key, **model._asdict()} for key, model in learnt.items()]
    insert_many(connection, drifts, rows)
    for ids in in_batches(mark_ids):
        connection.execute(delete(unlearnt_drifts).where(unlearnt_drifts.c.id.in_(ids)))


def _histories(
    connection: Connection, ids: Sequence[int], since: datetime
) -> dict[int, list[Row[Any]]]:
    """Return the epochs and models of each satellite with several sets, as far back as needed."""
    other = orbits.alias()
    epochs = select(other.c.epoch).where(other.c.satellite_id == satellites.c.id, _counts(other))
    reach = literal(since - timedelta(seconds=FAR_LAG_S), orbits.c.epoch.type)
    oldest = epochs.where(other.c.epoch <= reach).order_by(other.c.epoch.desc()).limit(1)
    owners = (
        select(satellites.c.id, func.coalesce(oldest.scalar_subquery(), reach).label("first"))
        .where(satellites.c.id.in_(ids), epochs.limit(1).offset(1).scalar_subquery().is_not(None))
        .cte("owners")
        .prefix_with("MATERIALIZED")
    )
    query = (
        select(orbits.c.satellite_id, orbits.c.id, orbits.c.epoch, *_MODEL_COLUMNS)
        .select_from(orbits.outerjoin(drifts))
        .where(orbits.c.satellite_id == owners.c.id, orbits.c.epoch >= owners.c.first)
        .where(_counts(orbits))
    )
    histories = defaultdict(list)
    rows = connection.execute(for_each(connection, owners, query)).all()
    for row in sorted(rows, key=lambda row: (row[2], row[1])):
        histories[row[0]].append(row)
    return histories


def _counts(orbit: FromClause) -> Any:
    return orbit.c.enabled & (orbit.c.kind == ElementSet.kind)


def _sets(connection: Connection, ids: Sequence[int]) -> dict[int, ElementSet]:
    query = select(orbits.c.id, orbits.c.epoch, orbits.c.parameters)
    return {
        key: ElementSet(epoch=epoch, **parameters)
        for batch in in_batches(ids)
        for key, epoch, parameters in connection.execute(query.where(orbits.c.id.in_(batch))).all()
    }
