"""The event `frame.received`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from sqlalchemy import Connection

from tracker.records import INLINE, to_row
from tracker.store.contacts import get_contact
from tracker.store.events import NewEvent, record_events
from tracker.store.frames import FrameRow, frames_where
from tracker.store.lenders import lenders
from tracker.store.stations import list_stations
from tracker.store.tables.reception import frames
from tracker.store.tables.stations import stations


@dataclass(frozen=True)
class FrameEvent:
    """A frame, with its station's place and the candidate on whose elements it was received."""

    frame: Annotated[FrameRow, INLINE]
    lat_deg: float
    lon_deg: float
    elements_of: str | None


def announce_frames(connection: Connection, ids: Sequence[int]) -> None:
    """Record an event for each of the frames that this write has just stored."""
    rows = frames_where(connection, frames.c.id.between(min(ids), max(ids)))
    at = stations.c.name.in_({row.station for row in rows})
    places = {each.name: (each.lat_deg, each.lon_deg) for each in list_stations(connection, at)}
    contacts = {key: get_contact(connection, key) for key in {row.contact_id or 0 for row in rows}}
    borrowed = {key: lender.key for key, lender in lenders(connection).items()}
    new = []
    for row in rows:
        contact = contacts[row.contact_id or 0]
        elements_of = contact.elements_of if contact else borrowed.get(row.satellite_id)
        data = to_row(FrameEvent(row, *places[row.station], elements_of))
        new.append(NewEvent("frame.received", row.time, data))
    record_events(connection, new)
