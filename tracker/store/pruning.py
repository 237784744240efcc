"""Deletes what is old, a little at a time, so that no other writer waits long."""

from datetime import datetime

from sqlalchemy import ColumnElement, Table, delete, select

from tracker.store.engine.database import Database, in_batches
from tracker.store.passes import Stage
from tracker.store.tables.daemon import events, passes
from tracker.store.tables.dynamics import ephemeris_segments as segments
from tracker.store.tables.satellites import orbit_sources, orbits


def prune_passes(database: Database, before: datetime) -> int:
    """Delete the passes that set before this time and are owed no LOS. Return how many."""
    # A pass at a station that no daemon serves never gets past its first stage.
    owes_no_los = passes.c.stage.not_in([Stage.TCA.value, Stage.LOS.value])
    return _prune(database, passes, (passes.c.los < before) & owes_no_los)


def prune_events(database: Database, before: datetime) -> int:
    """Delete the events from before this time. Return how many."""
    return _prune(database, events, events.c.time < before)


def prune_orbits(database: Database, before: datetime) -> int:
    """Delete the orbits that all their sources had replaced by this time. Return how many.

    No prediction for a later time changes by it.
    """
    newer, theirs, ours = orbits.alias(), orbit_sources.alias(), orbit_sources.alias()
    replaced = (
        select(newer.c.id)
        .join_from(newer, theirs, theirs.c.orbit_id == newer.c.id)
        .where(newer.c.satellite_id == orbits.c.satellite_id, theirs.c.source == ours.c.source)
        .where(newer.c.epoch > orbits.c.epoch, newer.c.epoch <= before)
        .where(newer.c.enabled, newer.c.kind == orbits.c.kind)
        .correlate(orbits, ours)
        .exists()
    )
    needed = select(ours).where(ours.c.orbit_id == orbits.c.id, ~replaced).correlate(orbits)
    # An ephemeris may reach beyond a newer one.
    reaching = select(segments.c.orbit_id).where(segments.c.end_s >= before.timestamp())
    old = (orbits.c.epoch < before) & orbits.c.id.not_in(reaching)
    return _prune(database, orbits, old & ~needed.exists())


def _prune(database: Database, table: Table, old: ColumnElement[bool]) -> int:
    with database.read() as connection:
        ids = connection.scalars(select(table.c.id).where(old)).all()
    for some in in_batches(ids):
        with database.write(quiet=True) as connection:
            connection.execute(delete(table).where(table.c.id.in_(some), old))
    return len(ids)
