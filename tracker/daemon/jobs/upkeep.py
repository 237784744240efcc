"""Warns of stale elements, and prunes what is old."""

import logging
from datetime import timedelta

from tracker.app import App
from tracker.daemon.jobs import Job
from tracker.operations.monitoring.stale import stale_elements
from tracker.records import to_row
from tracker.store import pruning
from tracker.store.engine.database import in_batches
from tracker.store.events import NewEvent, record_events, recorded_keys
from tracker.store.satellites import tracked_satellites
from tracker.store.timing_errors import learn_marked

log = logging.getLogger(__name__)


def announce_stale(app: App) -> None:
    """Record `elements.stale` once for each stale set, and again only after it is pruned."""
    now = app.clock.now()
    with app.db.read() as connection:
        rows = map(to_row, stale_elements(app, connection, now, tracked_satellites(connection)))
        stale = {f"elements.stale:{row['satellite_id']}:{row['epoch']}": row for row in rows}
        known = recorded_keys(connection, list(stale))
    new = [NewEvent("elements.stale", now, stale[key], key) for key in stale if key not in known]
    for some in in_batches(new):
        with app.db.write() as connection:
            record_events(connection, some)


def learn_timing_models(app: App) -> None:
    """Learn the timing models that a process left undone when it was killed in an ingest."""
    learn_marked(app.db)


def prune(app: App) -> None:
    """Delete the passes, events and orbits that are older than the settings keep."""
    settings, now = app.settings.core.daemon, app.clock.now()
    before = now - timedelta(days=settings.keep_days)
    passes, events = pruning.prune_passes(app.db, before), pruning.prune_events(app.db, before)
    days = settings.keep_elements_days
    orbits = pruning.prune_orbits(app.db, now - timedelta(days=days)) if days else 0
    if passes or events or orbits:
        log.info("pruned %d passes, %d events and %d orbits", passes, events, orbits)


JOBS = [
    Job("stale elements", announce_stale, every_s=3600, on_change=True, heavy=True),
    Job("timing errors", learn_timing_models, every_s=6 * 3600, heavy=True),
    # On a clock that is years ahead, everything would look old.
    Job("pruning", prune, every_s=6 * 3600, heavy=True, steady_s=3600),
]
