"""Loads the stored orbits that a window needs, and switches them on and off."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    Row,
    Select,
    case,
    delete,
    func,
    literal,
    select,
    update,
)

from tracker.determination.placeholders import bare_name, is_catalogued, is_placeholder
from tracker.errors import TrackerError
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.store.engine.bulk import for_each
from tracker.store.engine.database import in_batches
from tracker.store.ephemerides import PRECEDENCE, segments_in_force
from tracker.store.lenders import lender_ids
from tracker.store.naming import rename_after_switch
from tracker.store.parameters import from_parameters, to_parameters
from tracker.store.satellites import Satellite
from tracker.store.tables.dynamics import ephemeris_segments
from tracker.store.tables.satellites import orbit_sources, orbits, satellites
from tracker.store.timing_errors import relearn_satellite

KINDS = (ElementSet.kind, StateVector.kind, Ephemeris.kind)
_ORBIT_COLUMNS = orbits.c["id", "satellite_id", "kind", "epoch", "parameters", "issued_at"]


@dataclass(frozen=True)
class OrbitRecord:
    """A stored orbit, with when it arrived, the sources that gave it, and why it may be held."""

    orbit: Orbit
    enabled: bool
    stored_at: datetime
    sources: list[str]
    held: str | None


@dataclass(frozen=True)
class HeldSet:
    """A suspect element set that is stored but not used, and its satellite."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    orbit_id: int
    epoch: datetime
    reason: str


def orbits_for_window(
    connection: Connection,
    wanted: Sequence[Satellite],
    start: datetime,
    end: datetime,
    kinds: Collection[str] = KINDS,
) -> list[Orbit]:
    """Return the usable orbits that may be in force in a window.

    They are in the order of `wanted`, and each satellite's are in the order in which they were
    stored. A borrowed orbit bears the borrower's identity.
    """
    owner_ids = list(dict.fromkeys(satellite.lender_id or satellite.id for satellite in wanted))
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
    for batch in in_batches(owner_ids):
        owners = (
            select(satellites.c.id, satellites.c.source, first_epoch.label("first"))
            .where(satellites.c.id.in_(batch))
            .cte("owners")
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
        segments = segments_in_force(connection, set(owner_ids), _usable(orbits), *window_s)
    for batch in in_batches(list(segments)):
        rows += connection.execute(select(*_ORBIT_COLUMNS).where(orbits.c.id.in_(batch)))
    by_owner = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.id):
        by_owner[row.satellite_id].append(row)
    found = [
        orbit_of(row, satellite)
        for satellite in wanted
        for row in by_owner[satellite.lender_id or satellite.id]
    ]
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
            orbit_of(row, satellite, row.original),
            row.enabled,
            row.stored_at,
            sorted(sources[row.id]),
            row.held,
        )
        for row in connection.execute(
            select(orbits).where(own).order_by(orbits.c.epoch, orbits.c.id)
        )
    ]


def epochs_in_force(
    connection: Connection, ids: Sequence[int], time: datetime
) -> dict[int, datetime | None]:
    """Return the epoch of the orbit that each satellite uses at a time, or None if it has none.

    A satellite that has only ephemerides, of which none covers that time, gets the nearest's.
    """
    epochs = select(orbits.c.epoch).where(orbits.c.satellite_id == satellites.c.id, _usable(orbits))
    choices = [
        choice.limit(1).scalar_subquery()
        for own in (epochs.where(orbits.c.kind != Ephemeris.kind), epochs)
        for choice in (
            own.where(orbits.c.epoch <= time).order_by(orbits.c.epoch.desc()),
            own.order_by(orbits.c.epoch),
        )
    ]
    query = select(satellites.c.id, func.coalesce(*choices))
    lent = lender_ids(connection)
    batches = in_batches([lent.get(key, key) for key in ids])
    rows = (connection.execute(query.where(satellites.c.id.in_(some))) for some in batches)
    found = {key: epoch for batch in rows for key, epoch in batch}
    covering = connection.execute(_covering(time).order_by(*PRECEDENCE))
    found |= {row.id: row.epoch for row in covering}
    return {key: found[lent.get(key, key)] for key in ids}


def names_in_force(connection: Connection, ids: Sequence[int], time: datetime) -> dict[int, str]:
    """Return the name at a time of each satellite whose stored name is that of another time.

    A name is stored as sets arrive, so it knows nothing of one that has come into force since.
    """
    own = orbits.c.satellite_id == satellites.c.id, orbits.c.epoch <= time, orbits.c.enabled
    latest = select(orbits.c.id).where(*own).order_by(orbits.c.epoch.desc(), orbits.c.id.desc())
    named = orbits.alias()
    query = select(satellites.c.id, named.c.name).where(
        named.c.id == latest.limit(1).scalar_subquery(),
        named.c.norad_id == satellites.c.norad_id,
        named.c.name != satellites.c.name,
        satellites.c.catalogue_name.is_(None),
        (satellites.c.named_at > time) | (satellites.c.named_at < named.c.epoch),
    )
    return {
        key: name
        for batch in in_batches(ids)
        for key, name in connection.execute(query.where(satellites.c.id.in_(batch)))
        if name == bare_name(name) and not is_placeholder(name)
    }


def covered_by_ephemeris(connection: Connection, time: datetime) -> set[int]:
    """Return the satellites that a usable ephemeris covers at a time, however old it is."""
    covered, lent = set(connection.scalars(_covering(time))), lender_ids(connection)
    return (covered - lent.keys()) | {key for key, lender in lent.items() if lender in covered}


def held_sets(connection: Connection, *conditions: ColumnElement[bool]) -> list[HeldSet]:
    """Return the held sets that meet the conditions, in the order in which they were stored."""
    columns = *satellites.c["id", "norad_id", "name"], *orbits.c["id", "epoch", "held"]
    query = select(*columns).join_from(orbits, satellites).where(orbits.c.held.is_not(None))
    # Sorting in SQL would have it walk the whole table, and not the index of the few held sets.
    found = (HeldSet(*row) for row in connection.execute(query.where(*conditions)))
    return sorted(found, key=lambda held: held.orbit_id)


def unsettled_sets(connection: Connection, now: datetime, since: datetime) -> list[HeldSet]:
    """Return the held sets that no later one has replaced.

    For a satellite that is neither tracked nor a lender, only those stored after `since` count.
    """
    later = orbits.alias()
    replaced = select(later.c.id).where(
        later.c.satellite_id == orbits.c.satellite_id,
        later.c.epoch > orbits.c.epoch,
        later.c.epoch <= now,
        later.c.enabled,
    )
    is_lender = satellites.c.id.in_(set(lender_ids(connection).values()))
    matters = satellites.c.tracked | is_lender | (orbits.c.stored_at > since)
    return held_sets(connection, ~replaced.exists(), matters)


def enable_orbit(
    connection: Connection, satellite: Satellite, orbit_id: int, enabled: bool, now: datetime
) -> None:
    """Put one of a satellite's orbits into use, or out of it. Either way it is no longer held."""
    own = orbits.c.id == orbit_id, orbits.c.satellite_id == satellite.id
    if not (epoch := connection.scalar(select(orbits.c.epoch).where(*own))):
        raise TrackerError(f"{satellite.label} has no orbit with the id {orbit_id}")
    connection.execute(update(orbits).where(*own).values(enabled=enabled, held=None))
    rename_after_switch(connection, satellite.id, epoch, now)
    relearn_satellite(connection, satellite.id)


def drop_repeats(connection: Connection, satellite_id: int) -> None:
    """Keep only once each set that two merged satellites both had, with all its sources."""
    query = select(orbits).where(orbits.c.satellite_id == satellite_id)
    rows = connection.execute(query.order_by(orbits.c.epoch, orbits.c.id)).all()
    for repeat, kept in pairwise(rows):
        if repeat.enabled == kept.enabled and is_same_orbit(orbit_of(repeat), orbit_of(kept)):
            twin = orbit_sources.alias()
            credited = select(twin.c.source).where(twin.c.orbit_id == kept.id)
            moving = orbit_sources.c.orbit_id == repeat.id, orbit_sources.c.source.not_in(credited)
            connection.execute(update(orbit_sources).where(*moving).values(orbit_id=kept.id))
            connection.execute(delete(orbits).where(orbits.c.id == repeat.id))
            if is_catalogued(repeat.norad_id):  # It must go back if the merge is corrected.
                label = {name: getattr(repeat, name) for name in ("norad_id", "name", "cospar_id")}
                connection.execute(update(orbits).where(orbits.c.id == kept.id).values(label))


def _usable(orbit: FromClause, satellite: FromClause = satellites) -> Any:
    """Return the condition that an orbit is enabled, and from the satellite's pinned source."""
    from_source = (
        select(orbit_sources)
        .where(orbit_sources.c.orbit_id == orbit.c.id, orbit_sources.c.source == satellite.c.source)
        .correlate_except(orbit_sources)
        .exists()
    )
    return orbit.c.enabled & (satellite.c.source.is_(None) | from_source)


def _covering(time: datetime) -> Select[int, datetime]:
    """Select the satellite and epoch of each usable ephemeris that covers a time."""
    spans, time_s = ephemeris_segments.c, time.timestamp()
    return (
        select(satellites.c.id, orbits.c.epoch)
        .select_from(ephemeris_segments.join(orbits).join(satellites))
        .where(spans.end_s >= time_s, spans.start_s <= time_s, _usable(orbits))
    )


def is_same_orbit(a: Orbit, b: Orbit) -> bool:
    """Return whether two orbits are one, to be stored once."""
    if isinstance(a, ElementSet) and isinstance(b, ElementSet):
        return a.is_same_set(b)
    return (a.kind, a.epoch, to_parameters(a)) == (b.kind, b.epoch, to_parameters(b))


def orbit_of(row: Row[Any], satellite: Satellite | None = None, original: str = "") -> Orbit:
    """Return the orbit in a row. An ephemeris lacks its segments."""
    kind, parameters = from_parameters(row.kind, row.parameters)
    if kind is Ephemeris:
        parameters = parameters | {"issued_at": row.issued_at}
    return kind(
        epoch=row.epoch,
        norad_id=satellite.norad_id if satellite else None,
        name=satellite.name if satellite else None,
        cospar_id=satellite.cospar_id if satellite else None,
        original=original,
        satellite_id=satellite.id if satellite else row.satellite_id,
        orbit_id=row.id,
        **parameters,
    )
