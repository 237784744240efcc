"""Stored frames. Nothing removes one but the removal of its satellite or its station."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, NamedTuple

from sqlalchemy import ColumnElement, Connection, select

from tracker.reception.records import ReceivedFrame
from tracker.records import Rounded
from tracker.sky.earth.time import to_datetime
from tracker.store.engine.bulk import insert_rows
from tracker.store.tables.reception import frames
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations


class FrameOrigin(NamedTuple):
    """Whose frames they are, and what received them."""

    satellite_id: int
    station_id: int
    contact_id: int | None
    recorder: str


@dataclass(frozen=True)
class FrameRow:
    """A stored frame. `from_satellite` is false if it came from another callsign."""

    time: datetime
    satellite_id: int
    norad_id: int | None
    name: str | None
    station: str
    contact_id: int | None
    hex: str
    source: str | None
    destination: str | None
    azimuth_deg: Annotated[float | None, Rounded(2)]
    elevation_deg: Annotated[float | None, Rounded(2)]
    from_satellite: bool
    recorder: str
    id: int


def insert_frames(
    connection: Connection, origin: FrameOrigin, received: Sequence[ReceivedFrame]
) -> list[int]:
    """Store frames, and return their ids."""
    common = origin._asdict()
    rows = [common | frame._asdict() | {"time": to_datetime(frame.time_s)} for frame in received]
    return insert_rows(connection, frames, rows) if rows else []


def frames_where(connection: Connection, *where: ColumnElement[bool]) -> list[FrameRow]:
    """Return the frames that meet SQL conditions, in order of time."""
    query = (
        select(
            *frames.c["time", "satellite_id"],
            *satellites.c["norad_id", "name"],
            stations.c.name,
            *frames.c["contact_id", "data", "source", "destination", "azimuth_deg"],
            *frames.c["elevation_deg", "from_satellite", "recorder", "id"],
        )
        .select_from(frames.join(satellites).join(stations))
        .where(*where)
        .order_by(frames.c.time, frames.c.id)
    )
    rows = ([*row[:6], row.data.hex(), *row[7:]] for row in connection.execute(query))
    return [FrameRow(*row) for row in rows]
