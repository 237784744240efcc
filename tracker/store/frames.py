"""Stored frames. Nothing removes one but the removal of its satellite or its station."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import starmap
from typing import Annotated, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, func, or_, select, update

from tracker.reception.records import ReceivedFrame
from tracker.records import Rounded
from tracker.sky.earth.time import to_datetime
from tracker.store.contacts import Contact, contacts_where
from tracker.store.engine.bulk import insert_rows
from tracker.store.engine.database import Database
from tracker.store.history import counts_as_heard, was_worked
from tracker.store.tables.contacts import contacts
from tracker.store.tables.reception import frames
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations

_FRAMES_AT_ONCE = 5000
_CELLS_PER_DEG = 2


class FrameOrigin(NamedTuple):
    """Whose frames they are, and what received them."""

    satellite_id: int
    station_id: int
    contact_id: int | None
    recorder: str


@dataclass(frozen=True)
class FrameRow:
    """A stored frame. `from_satellite` is false if it came from another callsign.

    `network` names the one that it came through, and is None for a frame that we received.
    """

    time: datetime
    satellite_id: int
    norad_id: int | None
    name: str | None
    station: str
    contact_id: int | None
    hex: str
    source: str | None
    destination: str | None
    azimuth_deg: Annotated[float | None, Rounded(2, is_azimuth=True)]
    elevation_deg: Annotated[float | None, Rounded(2)]
    from_satellite: bool
    recorder: str
    id: int
    network: str | None = None


@dataclass(frozen=True)
class FrameFilter:
    """Which frames are meant. A field that is None lets all through."""

    start: datetime | None = None
    end: datetime | None = None
    satellite_ids: Sequence[int] | None = None
    station_ids: Sequence[int] | None = None
    contact_id: int | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        """Return the filter as SQL conditions."""
        where = self.owner_conditions(frames, frames.c.contact_id)
        if self.start:
            where.append(frames.c.time >= self.start)
        if self.end:
            where.append(frames.c.time <= self.end)
        return where

    def owner_conditions(
        self, table: Table, contact_id: ColumnElement[int]
    ) -> list[ColumnElement[bool]]:
        """Return the conditions on the satellite, the station and the contact of a table's rows."""
        where: list[ColumnElement[bool]] = []
        if self.satellite_ids is not None:
            where.append(table.c.satellite_id.in_(self.satellite_ids))
        if self.station_ids is not None:
            where.append(table.c.station_id.in_(self.station_ids))
        if self.contact_id is not None:
            where.append(contact_id == self.contact_id)
        return where


class SkyCell(NamedTuple):
    """How many frames a station got from one patch of its sky, or from an unknown direction."""

    station: str
    azimuth_deg: float | None
    elevation_deg: float | None
    frames: int


def insert_frames(
    connection: Connection,
    origin: FrameOrigin,
    received: Sequence[ReceivedFrame],
    network: str | None = None,
) -> list[int]:
    """Store frames, our own or a network's, and return their ids."""
    common = origin._asdict() | {"network": network}
    rows = [common | frame._asdict() | {"time": to_datetime(frame.time_s)} for frame in received]
    return insert_rows(connection, frames, rows) if rows else []


def credit_network_frames(connection: Connection, contact_id: int, from_satellite: bool) -> None:
    """Say whether the frames that a network gave for a contact are the satellite's."""
    theirs = frames.c.contact_id == contact_id, frames.c.network.is_not(None)
    differing = update(frames).where(*theirs, frames.c.from_satellite != from_satellite)
    connection.execute(differing.values(from_satellite=from_satellite))


def frames_where(
    connection: Connection, *where: ColumnElement[bool], limit: int | None = None
) -> list[FrameRow]:
    """Return the frames that meet SQL conditions, or the first `limit`, in order of time."""
    query = (
        select(
            *frames.c["time", "satellite_id"],
            *satellites.c["norad_id", "name"],
            stations.c.name,
            *frames.c["contact_id", "data", "source", "destination", "azimuth_deg"],
            *frames.c["elevation_deg", "from_satellite", "recorder", "id", "network"],
        )
        .select_from(frames.join(satellites).join(stations))
        .where(*where)
        .order_by(frames.c.time, frames.c.id)
        .limit(limit)
    )
    written = ([*row[:6], row.data.hex(), *row[7:]] for row in connection.execute(query))
    return list(starmap(FrameRow, written))


def stream_frames(
    db: Database, which: FrameFilter, latest: int | None = None, skipped: int = 0
) -> Iterator[FrameRow]:
    """Yield frames in order of time: all but the last `skipped`, or the `latest` of those.

    Each batch is a read of its own, so that a slow consumer keeps no transaction open.
    """
    with db.read() as connection:
        last = _counting_back(connection, which, skipped)
        first = _counting_back(connection, which, skipped + latest - 1) if latest else None
    if not last:
        return
    # Frames can share a time, so a place in the order is a time and an id.
    up_to_last = or_(frames.c.time < last[0], frames.c.id <= last[1])
    start, first_id = first or (which.start, 0)
    while True:
        where = [*replace(which, start=start, end=last[0]).conditions(), up_to_last]
        if first_id:
            where.append(or_(frames.c.time > start, frames.c.id >= first_id))
        with db.read() as connection:
            batch = frames_where(connection, *where, limit=_FRAMES_AT_ONCE)
        yield from batch
        if len(batch) < _FRAMES_AT_ONCE:
            return
        start, first_id = batch[-1].time, batch[-1].id + 1


def _counting_back(
    connection: Connection, which: FrameFilter, steps: int
) -> tuple[datetime, int] | None:
    """Return the time and id of the frame this many before the latest, if there are so many."""
    query = select(frames.c.time, frames.c.id).where(*which.conditions())
    query = query.order_by(frames.c.time.desc(), frames.c.id.desc()).offset(steps).limit(1)
    row = connection.execute(query).first()
    return (row.time, row.id) if row else None


def sky_cells(connection: Connection, which: FrameFilter) -> list[SkyCell]:
    """Count the satellites' own frames in patches of half a degree, each at its frames' middle."""
    angles = frames.c["azimuth_deg", "elevation_deg"]
    query = (
        select(stations.c.name, *map(func.avg, angles), func.count())
        .select_from(frames.join(stations))
        .where(*which.conditions(), counts_as_heard())
        .group_by(stations.c.name, *(func.round(angle * _CELLS_PER_DEG) for angle in angles))
    )
    return list(map(SkyCell._make, connection.execute(query)))


def worked_contacts(connection: Connection, which: FrameFilter) -> list[Contact]:
    """Return the worked contacts whose frames a filter would let through."""
    where = [was_worked(), *which.owner_conditions(contacts, contacts.c.id)]
    if which.start:
        where.append(contacts.c.end > which.start)
    if which.end:
        where.append(contacts.c.start < which.end)
    return contacts_where(connection, *where)
