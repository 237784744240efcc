"""Loads the stored orbits that lie near incoming ones in epoch."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Row,
    Select,
    bindparam,
    func,
    literal,
    select,
)

from tracker.determination.vetting import Verdict
from tracker.sky.orbits.kinds import ElementSet
from tracker.store.engine.bulk import for_each
from tracker.store.engine.database import in_batches
from tracker.store.tables.satellites import orbit_sources, orbits, satellites

USERS_SOURCES = frozenset({"typed", "design", "fit", "slip"})
SAME_EPOCH = timedelta(milliseconds=1)
_EVER = datetime(1900, 1, 1, tzinfo=UTC), datetime(9000, 1, 1, tzinfo=UTC)
_COLUMNS = orbits.c["id", "satellite_id", "epoch", "parameters", "held"]


def possible_repeats(
    connection: Connection, incoming: Sequence[tuple[datetime, int]]
) -> Iterator[Row[Any]]:
    """Yield the stored orbits that could equal incoming ones, given by epoch and satellite id."""
    # Batches of like epochs span little time, so a long history is not read for nothing.
    for batch in in_batches(sorted(incoming)):
        query = select(*_COLUMNS, *orbits.c["kind", "enabled", "issued_at"]).where(
            orbits.c.satellite_id.in_({owner for _, owner in batch}),
            orbits.c.epoch.between(batch[0][0] - SAME_EPOCH, batch[-1][0] + SAME_EPOCH),
        )
        yield from connection.execute(query).all()


def sets_around(
    connection: Connection,
    spans: Mapping[int, tuple[datetime, datetime]],
    source: str,
    published: bool = False,
) -> dict[int, list[Verdict]]:
    """Return each satellite's enabled and held sets in a span of epochs, in order of storing.

    They reach to the nearest enabled set on either side of the span. A satellite that is pinned to
    `source` gets only that source's sets, since the others may be why it was pinned. With
    `published`, the sets that the user made are left out.
    """
    other = orbits.alias()
    epochs = select(other.c.epoch).where(
        other.c.satellite_id == satellites.c.id,
        other.c.enabled,
        _counts(other, satellites, source, published),
    )
    found = defaultdict(list)
    for ids in in_batches(sorted(spans, key=spans.__getitem__)):
        start, end = spans[ids[0]][0], max(spans[key][1] for key in ids)
        before = epochs.where(other.c.epoch <= start).order_by(other.c.epoch.desc())
        after = epochs.where(other.c.epoch > end).order_by(other.c.epoch)
        first, last = (
            func.coalesce(nearest.limit(1).scalar_subquery(), literal(edge, orbits.c.epoch.type))
            for nearest, edge in ((before, _EVER[0]), (after, _EVER[1]))
        )
        owners = (
            select(satellites.c.id, satellites.c.source, first.label("first"), last.label("last"))
            .where(satellites.c.id.in_(ids))
            .cte("owners")
            .prefix_with("MATERIALIZED")
        )
        query = select(*_COLUMNS).where(
            orbits.c.satellite_id == owners.c.id,
            orbits.c.epoch.between(owners.c.first, owners.c.last),
            _counts(orbits, owners, source, published),
            orbits.c.enabled | orbits.c.held.is_not(None),
        )
        rows = connection.execute(for_each(connection, owners, query)).all()
        for key, owner, epoch, parameters, held in sorted(rows, key=lambda row: row[0]):
            found[owner].append(Verdict(ElementSet(epoch=epoch, orbit_id=key, **parameters), held))
    return found


def _counts(
    orbit: FromClause, satellite: FromClause, source: str, published: bool
) -> ColumnElement[bool]:
    credits = select(orbit_sources).where(orbit_sources.c.orbit_id == orbit.c.id)
    credits = credits.correlate_except(orbit_sources)
    from_source = credits.where(orbit_sources.c.source == source).exists()
    is_open = satellite.c.source.is_distinct_from(source)
    counts = (orbit.c.kind == ElementSet.kind) & (is_open | from_source)
    if published:
        counts &= credits.where(orbit_sources.c.source.not_in(sorted(USERS_SOURCES))).exists()
    return counts


def nearest_set(connection: Connection, satellite_id: int, epoch: datetime) -> ElementSet | None:
    """Return a satellite's element set that is nearest to an epoch, whether in use or not."""
    values = {"satellite_id": satellite_id, "epoch": epoch}
    rows = connection.execute(_either_side(), values).all()
    nearest = min(rows, key=lambda row: abs(row.epoch - epoch), default=None)
    return ElementSet(epoch=nearest.epoch, **nearest.parameters) if nearest else None


@cache
def _either_side() -> Select[Any, Any]:
    """Select the sets just before and after an epoch. Building it takes longer than running it."""
    other, epoch = orbits.alias(), bindparam("epoch", type_=orbits.c.epoch.type)
    own = other.c.satellite_id == bindparam("satellite_id"), other.c.kind == ElementSet.kind
    ids = select(other.c.id).where(*own).limit(1)
    before = ids.where(other.c.epoch <= epoch).order_by(other.c.epoch.desc())
    after = ids.where(other.c.epoch > epoch).order_by(other.c.epoch)
    either = orbits.c.id.in_([before.scalar_subquery(), after.scalar_subquery()])
    return select(orbits.c.epoch, orbits.c.parameters).where(either)
