"""Lists the frames that were received."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError
from tracker.operations.requests import use_case
from tracker.operations.scope import PastWindow, Stations
from tracker.operations.selection import Selection, stations_if_any
from tracker.store.contacts import get_contact
from tracker.store.frames import FrameFilter, FrameRow, stream_frames
from tracker.store.stations import station_ids


class FrameScope(Selection, Stations, PastWindow):
    """Stored frames. Naming no satellite means all of them, and the window looks back from now."""

    contact: Annotated[
        int | None, About("Only this contact's, however long ago it was.", "ID", 1, 2**31 - 1)
    ] = None

    def frame_filter(self, app: App, now: datetime, default_hours: float = 24) -> FrameFilter:
        """Look up what the request names, and return the filter for its frames."""
        start: datetime | None
        end: datetime | None
        start, end = self.window(now, default_hours)
        if self.contact and self.hours is None:
            start, end = self.start, self.end
        satellites, stations = None, None
        with app.db.read() as connection:
            if self.contact and not get_contact(connection, self.contact):
                raise RequestError("contact", f"there is no contact {self.contact}")
            if self.is_explicit and not self.all:
                satellites = [satellite.id for satellite in self.resolve(connection)]
            if self.station:
                ids = station_ids(connection)
                stations = [ids[each.name] for each in stations_if_any(connection, self.station)]
        return FrameFilter(start, end, satellites, stations, self.contact)


class FramesRequest(FrameScope):
    """Stored frames, or some of the latest of them."""

    limit: Annotated[int | None, About("Only the latest N.", "N", 1, 10**9)] = None
    offset: Annotated[int | None, About("Leave out the latest N first.", "N", 0, 10**9)] = None


@use_case
def frames(app: App, request: FramesRequest, now: datetime) -> Iterable[FrameRow]:
    """List received frames, oldest first: by default, those of the last 24 hours."""
    which = request.frame_filter(app, now)
    return stream_frames(app.db, which, request.limit, request.offset or 0)
