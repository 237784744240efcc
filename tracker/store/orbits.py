"""Stores every orbit once, and loads those that a window needs."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from sqlalchemy import (
    Connection,
    FromClause,
    Row,
    case,
    delete,
    func,
    literal,
    select,
    update,
)

from tracker.errors import TrackerError
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.store.engine.bulk import for_each, insert_many, insert_rows
from tracker.store.engine.database import in_batches
from tracker.store.ephemerides import segments_in_force, store_segments
from tracker.store.identities import satellite_ids
from tracker.store.parameters import from_parameters, to_parameters
from tracker.store.satellites import Satellite
from tracker.store.tables.dynamics import ephemeris_segments
from tracker.store.tables.satellites import orbit_sources, orbits, satellites
from tracker.store.timing_errors import relearn_satellite, update_timing_models

KINDS = (ElementSet.kind, StateVector.kind, Ephemeris.kind)
_Filed = defaultdict[tuple[int, int], list[Orbit]]
_SAME_EPOCH = timedelta(milliseconds=1)
_ORBIT_COLUMNS = orbits.c["id", "satellite_id", "kind", "epoch", "parameters"]


@dataclass
class Stored:
    """What `store_orbits` did. The satellites in `changed_ids` gained an orbit or a source."""

    added: int = 0
    unchanged: int = 0
    satellite_ids: set[int] = field(default_factory=set)
    changed_ids: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class OrbitRecord:
    """A stored orbit, with when it arrived and the sources that gave it."""

    orbit: Orbit
    enabled: bool
    stored_at: datetime
    sources: list[str]


def store_orbits(
    connection: Connection, incoming: Sequence[Orbit], source: str, now: datetime
) -> Stored:
    """Store each orbit that is new, and credit `source` with those that are stored already."""
    last_known_id = connection.scalar(select(func.max(satellites.c.id))) or 0
    owners = satellite_ids(connection, incoming)
    result = Stored(satellite_ids=set(owners))
    seen = (
        _near_in_epoch(connection, incoming, owners)
        if min(owners, default=0) <= last_known_id
        else _Filed(list)
    )
    rows: list[dict[str, Any]] = []
    repeats, segments = {}, {}
    for orbit, owner in zip(incoming, owners, strict=True):
        like = seen[owner, int(orbit.epoch.timestamp())]
        if like and (twin := next((other for other in like if _same(orbit, other)), None)):
            if twin.orbit_id:
                repeats[twin.orbit_id] = owner
            continue
        _file(seen, owner, orbit)
        result.changed_ids.add(owner)
        if isinstance(orbit, Ephemeris):
            segments[len(rows)] = orbit.segments
        rows.append(
            {
                "satellite_id": owner,
                "kind": orbit.kind,
                "epoch": orbit.epoch,
                "stored_at": now,
                "parameters": to_parameters(orbit),
                "original": orbit.original,
            }
        )
    result.added, result.unchanged = len(rows), len(incoming) - len(rows)

    for batch in in_batches(list(repeats)):
        credited = select(orbit_sources.c.orbit_id).where(
            orbit_sources.c.source == source, orbit_sources.c.orbit_id.in_(batch)
        )
        for orbit_id in connection.scalars(credited):
            del repeats[orbit_id]
    result.changed_ids.update(repeats.values())
    ids = [*insert_rows(connection, orbits, rows), *repeats]
    insert_many(connection, orbit_sources, [{"orbit_id": key, "source": source} for key in ids])
    # A new satellite with one orbit has no history to learn from.
    lone = {key for key, count in Counter(owners).items() if count == 1 and key > last_known_id}
    gained = ((row["satellite_id"], row["epoch"]) for row in rows)
    update_timing_models(connection, [pair for pair in gained if pair[0] not in lone])
    for row, own in segments.items():
        store_segments(connection, ids[row], own)
    return result


def orbits_for_window(
    connection: Connection,
    wanted: Sequence[Satellite],
    start: datetime,
    end: datetime,
    kinds: Collection[str] = KINDS,
) -> list[Orbit]:
    """Return the usable orbits that may be in force in a window.

    They are in the order of `wanted`, and each satellite's are in the order in which they were
    stored.
    """
    by_id = {satellite.id: satellite for satellite in wanted}
    other = orbits.alias()
    by_epoch = [kind for kind in kinds if kind != Ephemeris.kind]
    epochs = select(other.c.epoch).where(
        other.c.satellite_id == satellites.c.id, other.c.kind.in_(by_epoch), _usable(other)
    )
    first_epoch = func.coalesce(
        epochs.where(other.c.epoch <= start)
        .order_by(other.c.epoch.desc())
        .limit(1)
        .scalar_subquery(),
        epochs.order_by(other.c.epoch).limit(1).scalar_subquery(),
    )
    rows: list[Row[Any]] = []
    for batch in in_batches(list(by_id)):
        owners = (
            select(satellites.c.id, satellites.c.source, first_epoch.label("first"))
            .where(satellites.c.id.in_(batch))
            .cte()
            .prefix_with("MATERIALIZED")
        )
        last = case((owners.c.first > end, owners.c.first), else_=literal(end, orbits.c.epoch.type))
        in_force = (
            select(*_ORBIT_COLUMNS)
            .where(orbits.c.satellite_id == owners.c.id, orbits.c.kind.in_(by_epoch))
            .where(orbits.c.epoch.between(owners.c.first, last), _usable(orbits, owners))
        )
        rows += connection.execute(for_each(connection, owners, in_force)).all()
    segments = {}
    if Ephemeris.kind in kinds:
        window_s = start.timestamp(), end.timestamp()
        segments = segments_in_force(connection, set(by_id), _usable(orbits), *window_s)
    for batch in in_batches(list(segments)):
        rows += connection.execute(select(*_ORBIT_COLUMNS).where(orbits.c.id.in_(batch)))
    position = {key: place for place, key in enumerate(by_id)}
    rows.sort(key=lambda row: (position[row.satellite_id], row.id))
    found = [_orbit(row, by_id[row.satellite_id]) for row in rows]
    if not segments:
        return found
    return [
        replace(orbit, segments=segments[orbit.orbit_id or 0])
        if isinstance(orbit, Ephemeris)
        else orbit
        for orbit in found
    ]


def usable_kinds(connection: Connection, ids: Sequence[int]) -> dict[int, set[str]]:
    """Return the kinds of each satellite's usable orbits."""
    found: dict[int, set[str]] = {key: set() for key in ids}
    query = select(orbits.c.satellite_id, orbits.c.kind).join(satellites).where(_usable(orbits))
    for batch in in_batches(ids):
        for key, kind in connection.execute(query.where(satellites.c.id.in_(batch)).distinct()):
            found[key].add(kind)
    return found


def orbit_history(connection: Connection, satellite: Satellite) -> list[OrbitRecord]:
    """Return every orbit of a satellite, oldest first. Ephemerides lack their segments."""
    own = orbits.c.satellite_id == satellite.id
    sources = defaultdict(list)
    for row in connection.execute(select(orbit_sources).join(orbits).where(own)):
        sources[row.orbit_id].append(row.source)
    return [
        OrbitRecord(
            _orbit(row, satellite, row.original),
            row.enabled,
            row.stored_at,
            sorted(sources[row.id]),
        )
        for row in connection.execute(
            select(orbits).where(own).order_by(orbits.c.epoch, orbits.c.id)
        )
    ]


def newest_epochs(connection: Connection, ids: Sequence[int]) -> dict[int, datetime | None]:
    """Return the epoch of each satellite's newest usable orbit."""
    epochs = select(orbits.c.epoch).where(orbits.c.satellite_id == satellites.c.id, _usable(orbits))
    newest = epochs.order_by(orbits.c.epoch.desc()).limit(1).scalar_subquery()
    query = select(satellites.c.id, newest)
    rows = (connection.execute(query.where(satellites.c.id.in_(some))) for some in in_batches(ids))
    return {key: epoch for batch in rows for key, epoch in batch}


def covered_by_ephemeris(connection: Connection, time: datetime) -> set[int]:
    """Return the satellites that a usable ephemeris covers at a time, however old it is."""
    spans, time_s = ephemeris_segments.c, time.timestamp()
    query = select(satellites.c.id).select_from(ephemeris_segments.join(orbits).join(satellites))
    covers = spans.end_s >= time_s, spans.start_s <= time_s
    return set(connection.scalars(query.where(*covers, _usable(orbits))))


def enable_orbit(
    connection: Connection, satellite: Satellite, orbit_id: int, enabled: bool
) -> None:
    """Put one of a satellite's orbits into use, or out of it."""
    change = update(orbits).where(orbits.c.id == orbit_id, orbits.c.satellite_id == satellite.id)
    if not connection.execute(change.values(enabled=enabled)).rowcount:
        raise TrackerError(f"{satellite.label} has no orbit with the id {orbit_id}")
    relearn_satellite(connection, satellite.id)


def drop_repeats(connection: Connection, satellite_id: int) -> None:
    """Keep only once each set that two merged satellites both had, with all its sources."""
    query = select(orbits).where(orbits.c.satellite_id == satellite_id)
    rows = connection.execute(query.order_by(orbits.c.epoch, orbits.c.id)).all()
    for repeat, kept in pairwise(rows):
        if repeat.enabled == kept.enabled and _same(_orbit(repeat), _orbit(kept)):
            twin = orbit_sources.alias()
            credited = select(twin.c.source).where(twin.c.orbit_id == kept.id)
            moving = orbit_sources.c.orbit_id == repeat.id, orbit_sources.c.source.not_in(credited)
            connection.execute(update(orbit_sources).where(*moving).values(orbit_id=kept.id))
            connection.execute(delete(orbits).where(orbits.c.id == repeat.id))


def _usable(orbit: FromClause, satellite: FromClause = satellites) -> Any:
    """Return the condition that an orbit is enabled, and from the satellite's pinned source."""
    from_source = (
        select(orbit_sources)
        .where(orbit_sources.c.orbit_id == orbit.c.id, orbit_sources.c.source == satellite.c.source)
        .correlate_except(orbit_sources)
        .exists()
    )
    return orbit.c.enabled & (satellite.c.source.is_(None) | from_source)


def _near_in_epoch(connection: Connection, incoming: Sequence[Orbit], owners: list[int]) -> _Filed:
    """Return the stored orbits that could be repeats, by satellite and second of epoch."""
    found: _Filed = defaultdict(list)
    # Batches of like epochs span little time, so a long history is not read for nothing.
    by_epoch = sorted(zip((orbit.epoch for orbit in incoming), owners, strict=True))
    for batch in in_batches(by_epoch):
        query = select(*_ORBIT_COLUMNS).where(
            orbits.c.satellite_id.in_({owner for _, owner in batch}),
            orbits.c.epoch.between(batch[0][0] - _SAME_EPOCH, batch[-1][0] + _SAME_EPOCH),
        )
        for row in connection.execute(query):
            _file(found, row.satellite_id, _orbit(row))
    return found


def _file(filed: _Filed, owner: int, orbit: Orbit) -> None:
    """File an orbit under each whole second in which a repeat's epoch could lie."""
    epoch_s, margin_s = orbit.epoch.timestamp(), _SAME_EPOCH.total_seconds()
    for second in {int(epoch_s - margin_s), int(epoch_s + margin_s)}:
        filed[owner, second].append(orbit)


def _same(a: Orbit, b: Orbit) -> bool:
    if isinstance(a, ElementSet) and isinstance(b, ElementSet):
        return a.is_same_set(b)
    return (a.kind, a.epoch, to_parameters(a)) == (b.kind, b.epoch, to_parameters(b))


def _orbit(row: Row[Any], satellite: Satellite | None = None, original: str = "") -> Orbit:
    kind, parameters = from_parameters(row.kind, row.parameters)
    return kind(
        epoch=row.epoch,
        norad_id=satellite.norad_id if satellite else None,
        name=satellite.name if satellite else None,
        cospar_id=satellite.cospar_id if satellite else None,
        original=original,
        satellite_id=row.satellite_id,
        orbit_id=row.id,
        **parameters,
    )
