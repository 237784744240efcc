"""Counts frames in the database, so that a million cost no more memory than ten."""

from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from tracker.store.tables.contacts import contacts
from tracker.store.tables.reception import frames
from tracker.store.tables.stations import stations

_COUNTS = func.count(), func.count().filter(frames.c.from_satellite)


class FrameCount(NamedTuple):
    """A number of frames, and how many of them were from the satellite."""

    frames: int
    from_satellite: int


class DayOfFrames(NamedTuple):
    """The frames that one station received while following one satellite on one UTC day.

    `elements_of` is that of their contacts.
    """

    satellite_id: int
    station: str
    day: date
    elements_of: str | None
    counts: FrameCount


def count_frames(connection: Connection, which: ColumnElement[bool]) -> FrameCount:
    """Count the frames that meet an SQL condition."""
    query = select(*_COUNTS).select_from(frames).where(which)
    return FrameCount(*connection.execute(query).one())


def daily_frames(connection: Connection, start: datetime, end: datetime) -> list[DayOfFrames]:
    """Count the frames from `start` to just before `end`, by satellite, station and day."""
    keys = frames.c.satellite_id, stations.c.name, func.date(frames.c.time), contacts.c.elements_of
    joined = frames.join(stations).outerjoin(contacts, contacts.c.id == frames.c.contact_id)
    query = select(*keys, *_COUNTS).select_from(joined).group_by(*keys)
    rows = connection.execute(query.where(frames.c.time >= start, frames.c.time < end))
    # SQLite gives the day as text.
    return [
        DayOfFrames(key, station, date.fromisoformat(str(day)), elements_of, FrameCount(total, own))
        for key, station, day, elements_of, total, own in rows
    ]
