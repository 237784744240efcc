"""Reads the passes that the daemon has stored, and keeps count of their events."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime, timedelta
from enum import IntEnum
from itertools import product
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, case, null, select, true, update

from tracker.sky.passes.matching import Span
from tracker.sky.passes.results import Pass
from tracker.sky.site.station import Station
from tracker.store.engine.database import in_batches
from tracker.store.stations import list_stations
from tracker.store.tables.daemon import events, passes
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations

Pair = tuple[int, int]
"""The ids of a satellite and a station."""

PASS_FIELDS = [field.name for field in fields(Pass) if field.name in passes.c]

_NAMED = (
    select(passes, satellites.c.norad_id, satellites.c.name, stations.c.name.label("station"))
    .join_from(passes, satellites)
    .join_from(passes, stations)
)


class Stage(IntEnum):
    """The event that a pass has next."""

    UPCOMING = 0
    AOS = 1
    TCA = 2
    LOS = 3
    OVER = 4


@dataclass(frozen=True)
class StoredPass:
    """A pass in the database. `stage` is its next event, which is about the time `next_at`.

    One that was announced as upcoming, and is no longer predicted, has no `next_at` and no event.
    """

    id: int
    details: Pass
    stage: int
    next_at: datetime

    def as_row(self) -> dict[str, Any]:
        """Return the pass as its events carry it: its printed fields, and its id."""
        return self.details.as_row() | {"id": self.id}


def span_of(pass_: Pass | Row[Any]) -> Span:
    """Return a pass's times as `match_passes` takes them."""
    return Span(
        pass_.aos.timestamp() if pass_.aos else -math.inf,
        pass_.tca.timestamp(),
        pass_.los.timestamp() if pass_.los else math.inf,
    )


def stations_by_id(connection: Connection, only: Collection[int] = ()) -> dict[int, Station]:
    """Return the stations with the ids in `only`, or all if it is empty."""
    which = stations.c.id.in_(only) if only else true()
    ids = connection.scalars(select(stations.c.id).where(which).order_by(stations.c.id)).all()
    return dict(zip(ids, list_stations(connection, which), strict=True))


def any_pass_is_stored(connection: Connection) -> bool:
    """Return whether a daemon has stored any pass here."""
    return connection.scalar(select(passes.c.id).limit(1)) is not None


def passes_by_pair(
    connection: Connection,
    satellite_ids: Sequence[int],
    station_ids: Sequence[int],
    since: datetime,
) -> Mapping[Pair, list[Row[Any]]]:
    """Return the ids, times and stages of the passes that had not set by `since`."""
    columns = "id", "satellite_id", "station_id", "aos", "tca", "los", "aos_azimuth_deg"
    query = select(*passes.c[*columns, "stage", "next_at"])
    query = query.where(passes.c.los.is_(None) | (passes.c.los >= since))
    found = defaultdict(list)
    for ids, at in product(in_batches(satellite_ids), in_batches(station_ids)):
        pairs = passes.c.satellite_id.in_(ids) & passes.c.station_id.in_(at)
        for row in connection.execute(query.where(pairs)):
            found[row.satellite_id, row.station_id].append(row)
    return found


def passes_due(
    connection: Connection, served: Sequence[int], until: datetime, lead: timedelta, limit: int
) -> list[StoredPass]:
    """Return the passes that have an event due.

    The latest come first, so that a backlog holds up no live pass.
    """
    stage, next_at = passes.c.stage, passes.c.next_at
    due = (stage == Stage.UPCOMING.value) & (next_at <= until + lead)
    due |= stage.in_([Stage.AOS.value, Stage.TCA.value, Stage.LOS.value]) & (next_at <= until)
    wanted = satellites.c.tracked | (stage > Stage.AOS.value)
    query = _NAMED.where(due, wanted, passes.c.station_id.in_(served))
    return [_stored(row) for row in connection.execute(query.order_by(next_at.desc()).limit(limit))]


def next_pass(connection: Connection, now: datetime) -> StoredPass | None:
    """Return the first stored pass of a tracked satellite that has yet to rise."""
    found: list[StoredPass] = []
    for stage in (Stage.UPCOMING, Stage.AOS):  # One at a time, each is a step along an index.
        query = _NAMED.where(passes.c.stage == stage.value, passes.c.next_at > now)
        query = query.where(satellites.c.tracked).order_by(passes.c.next_at).limit(1)
        found += map(_stored, connection.execute(query))
    # One that was announced on a clock that was ahead has gone past those stages.
    early = select(events.c.data["id"].as_integer()).where(events.c.time > now)
    early = early.where(events.c.kind == "pass.aos").order_by(events.c.time).limit(1)
    if key := connection.scalar(early):
        found += passes_where(connection, passes.c.id == key, satellites.c.tracked)
    return min(found, key=lambda stored: stored.details.aos or stored.next_at, default=None)


def passes_where(connection: Connection, *where: ColumnElement[bool]) -> list[StoredPass]:
    """Return the passes that meet SQL conditions."""
    return [_stored(row) for row in connection.execute(_NAMED.where(*where))]


def advance_passes(connection: Connection, stages: Mapping[int, int]) -> None:
    """Set the stage of each pass, given by its id."""
    next_at: dict[int, Any] = {
        Stage.AOS: passes.c.next_at,
        Stage.TCA: case((passes.c.los.is_not(None), passes.c.tca)),
        Stage.LOS: passes.c.los,
        Stage.OVER: null(),
    }
    for stage in set(stages.values()):
        change = update(passes).values(stage=int(stage), next_at=next_at[stage])
        for ids in in_batches([key for key, reached in stages.items() if reached == stage]):
            connection.execute(change.where(passes.c.id.in_(ids)))


def _stored(row: Row[Any]) -> StoredPass:
    details = Pass(
        norad_id=row.norad_id,
        name=row.name,
        station=row.station,
        duration_s=(row.los - row.aos).total_seconds() if row.aos and row.los else None,
        **{name: getattr(row, name) for name in PASS_FIELDS},
    )
    return StoredPass(row.id, details, row.stage, row.next_at)
