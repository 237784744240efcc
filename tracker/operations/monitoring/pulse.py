"""The use case `pulse`, which a live display polls."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from tracker.app import App
from tracker.operations.requests import Request, use_case
from tracker.store import overview
from tracker.store.daemons import HEARTBEAT_S, RotatorReport, latest_reports


@dataclass(frozen=True)
class Pulse:
    """The little that a live display must poll to know when to redraw.

    `satellites`, `tracked` and `stations` are counts, and `stale_days` is the setting.
    """

    revision: int
    last_event_id: int
    rotators: list[RotatorReport]
    satellites: int
    tracked: int
    stations: int
    stale_days: float


@use_case
def pulse(app: App, request: Request, now: datetime) -> Pulse:
    """Give what a live display polls. A rotator is listed while a daemon knows where it is."""
    since = datetime.now(UTC) - timedelta(seconds=1.5 * HEARTBEAT_S)
    revision = app.db.revision()
    with app.db.read() as connection:
        last_id, counts = overview.last_event_id(connection), overview.counts(connection)
        reports = latest_reports(connection, since)
    rotators = [rotator for report in reports if not report.stopped for rotator in report.rotators]
    stale_days = app.settings.core.elements.stale_days
    return Pulse(revision, last_id, rotators, **counts, stale_days=stale_days)
