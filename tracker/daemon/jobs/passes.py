"""Keeps the stored passes up to date, and gives their four events."""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.daemon.jobs import Job, Moment, Timer
from tracker.events import PASS_KINDS
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.store.endings import end_distant_passes
from tracker.store.passes import Stage, advance_passes, passes_due
from tracker.store.reopening import reopen_passes

log = logging.getLogger(__name__)

_PASSES_AT_ONCE = 1000


def predict(app: App) -> None:
    """Bring the stored passes up to date."""
    if pairs := refresh_passes(app):
        log.info("predicted passes (pairs of satellite and station: %d)", pairs)


def _moments(
    app: App, connection: Connection, station_ids: Sequence[int], until: datetime
) -> Iterator[Moment]:
    lead = timedelta(seconds=app.settings.core.daemon.upcoming_lead_s)
    for stored in passes_due(connection, station_ids, until, lead, _PASSES_AT_ONCE):
        pass_, row = stored.details, stored.as_row()
        rises = pass_.aos or stored.next_at
        # With no end in sight, its peak is not known either.
        times = [rises - lead, rises, *([max(pass_.tca, rises), pass_.los] if pass_.los else [])]
        for stage, time in list(enumerate(times))[stored.stage :]:
            if time > until:
                break
            if stage == Stage.UPCOMING and not pass_.aos:
                continue
            expires = rises if stage == Stage.UPCOMING else pass_.los or until
            closes = f"pass.aos:{stored.id}" if stage == Stage.LOS else None
            kind = PASS_KINDS[stage]
            yield Moment(f"{kind}:{stored.id}", kind, time, row, expires, closes)


def _recorded(connection: Connection, moments: Sequence[Moment]) -> None:
    advance_passes(
        connection, {moment.data["id"]: PASS_KINDS.index(moment.kind) + 1 for moment in moments}
    )


def _review(app: App, connection: Connection, station_ids: Sequence[int], now: datetime) -> None:
    reopen_passes(connection, station_ids, now)
    end_distant_passes(connection, station_ids, now)


JOBS = [Job("prediction", predict, every_s=3600, on_change=True, heavy=True)]
TIMERS = [Timer(_moments, _recorded, _review)]
