"""The event `frame.received`."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from sqlalchemy import Connection, select

from tracker.records import INLINE, to_row
from tracker.store.contacts import get_contact
from tracker.store.events import NewEvent, record_events
from tracker.store.frames import FrameRow, frames_where
from tracker.store.lenders import lenders
from tracker.store.stations import list_stations
from tracker.store.tables.reception import frames
from tracker.store.tables.stations import stations

_DECODERS_DIFFER = timedelta(seconds=3)


@dataclass(frozen=True)
class FrameEvent:
    """A frame, with its station's place and any candidate whose elements its satellite is on.

    It is a `repeat` if the station has stored the same reception before, as when two decoders
    share a receiver, or when a file is read again after a crash.
    """

    frame: Annotated[FrameRow, INLINE]
    lat_deg: float
    lon_deg: float
    elements_of: str | None
    repeat: bool = False


def announce_frames(connection: Connection, ids: Sequence[int]) -> None:
    """Record an event for each of the frames that this write has just stored."""
    rows = frames_where(connection, frames.c.id.between(min(ids), max(ids)))
    at = stations.c.name.in_({row.station for row in rows})
    places = {each.name: (each.lat_deg, each.lon_deg) for each in list_stations(connection, at)}
    contacts = {key: get_contact(connection, key) for key in {row.contact_id or 0 for row in rows}}
    borrowed = {key: lender.key for key, lender in lenders(connection).items()}
    new, repeats = [], _repeats(connection, rows)
    for row in rows:
        contact = contacts[row.contact_id or 0]
        elements_of = (contact.elements_of if contact else None) or borrowed.get(row.satellite_id)
        data = to_row(FrameEvent(row, *places[row.station], elements_of, row.id in repeats))
        new.append(NewEvent("frame.received", row.time, data))
    record_events(connection, new)


def _repeats(connection: Connection, rows: Sequence[FrameRow]) -> set[int]:
    """Return the ids of the frames that repeat an earlier one.

    A beacon may send the same bytes many times, so from one recorder only the same time counts.
    """
    window = rows[0].time - _DECODERS_DIFFER, rows[-1].time + _DECODERS_DIFFER
    # Only a frame with the same bytes as a new one can matter. A fast stream has many others.
    new, ids = frames.alias(), [row.id for row in rows]
    is_alike = frames.c.data.in_(select(new.c.data).where(new.c.id.between(min(ids), max(ids))))
    near = select(*frames.c["id", "time", "satellite_id", "station_id", "data", "recorder"]).where(
        frames.c.time.between(*window), frames.c.network.is_(None), is_alike
    )
    moments, by_recorder, found = set(), defaultdict[Hashable, dict[str, datetime]](dict), set()
    for row in connection.execute(near.order_by(frames.c.id)):
        heard = by_recorder[key := (row.satellite_id, row.station_id, row.data)]
        times = (time for recorder, time in heard.items() if recorder != row.recorder)
        if (key, row.time) in moments or any(abs(row.time - t) <= _DECODERS_DIFFER for t in times):
            found.add(row.id)
        else:
            heard[row.recorder] = row.time
        moments.add((key, row.time))
    return found
