"""How far off a satellite's passes may be."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.sky.determination.drift import timeline_drifts, timing_error_s, with_timing_errors
from tracker.sky.orbits import Orbit
from tracker.sky.passes import Passes
from tracker.sky.time import DAY_S
from tracker.sky.timeline import Timeline
from tracker.store.drifts import stored_drifts


def add_timing_errors(app: App, timeline: Timeline, passes: Passes) -> Passes:
    """Stored orbits have their drift beside them. Those of a file are their own history."""
    used = passes.timeline.orbits
    if not len(passes):
        return passes
    if used[0].orbit_id is None:
        return with_timing_errors(passes, timeline_drifts(timeline, used))
    with app.db.read() as connection:
        return with_timing_errors(passes, stored_drifts(connection, used))


def timing_errors_at(
    connection: Connection, orbits: Sequence[Orbit], time: datetime
) -> list[float | None]:
    """For each stored orbit, the bound on a pass at this time. None if its history is too short."""
    age_days = np.array([(time - orbit.epoch).total_seconds() / DAY_S for orbit in orbits])
    bounds_s = timing_error_s(stored_drifts(connection, orbits), age_days)
    return [None if np.isnan(bound_s) else bound_s for bound_s in bounds_s.tolist()]
