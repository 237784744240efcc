"""How the station is doing, and what a live display polls."""

from datetime import UTC, datetime, timedelta

from tracker.operations.front_end.base import Base
from tracker.operations.front_end.options import Names, Row, blaming, check, names_of
from tracker.operations.monitoring.events import event_rows
from tracker.operations.monitoring.status import status
from tracker.operations.selection import Selection
from tracker.store import overview as store
from tracker.store.daemons import HEARTBEAT_S

_HARDWARE = "hardware at "


class Watch(Base):
    def status(self) -> Row:
        return status(self._app)

    def events(
        self,
        *,
        kind: Names = (),
        sat: Names = (),
        station: Names = (),
        start: datetime | None = None,
        end: datetime | None = None,
        limit: int | None = None,
    ) -> list[Row]:
        """The latest `limit` of those that match, oldest first."""
        check({}, start=start, end=end, limit=limit)
        if sats := names_of(sat):
            self._ids(Selection(sats))
        if stations := names_of(station):
            self._stations(stations)
        with blaming("kind"):
            return event_rows(self._app, names_of(kind), sats, stations, start, end, limit)

    def events_after(self, event_id: int, *, limit: int = 500) -> list[Row]:
        """The next ones to have been stored, but for those recorded as missed."""
        check({}, limit=limit)
        with self._app.db.read() as connection:
            return [event.as_row() for event in store.events_after(connection, event_id, limit)]

    def revision(self) -> int:
        """It differs after any process has changed the database."""
        return self._app.db.revision()

    def pulse(self) -> Row:
        """Cheap enough to poll. A rotator is listed while a daemon knows where it is."""
        since = datetime.now(UTC) - timedelta(seconds=1.5 * HEARTBEAT_S)
        revision = self.revision()
        with self._app.db.read() as connection:
            last_id = store.last_event_id(connection)
            reports = store.reports_since(connection, since)
            counts = store.counts(connection)
        services = [
            row for report in reports if not report["stopped"] for row in report["services"]
        ]
        rotators = [
            {"station": row["name"].removeprefix(_HARDWARE)}
            | {key: row.get(key) for key in ("azimuth_deg", "elevation_deg", "error_deg")}
            for row in services
            if row["name"].startswith(_HARDWARE) and "azimuth_deg" in row
        ]
        live = {"revision": revision, "last_event_id": last_id, "rotators": rotators}
        return live | counts | {"stale_days": self._app.settings.core.elements.stale_days}
