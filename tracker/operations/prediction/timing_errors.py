"""How far off a satellite's passes may be."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.determination.timing_errors import (
    timeline_timing_models,
    timing_error_s,
    with_timing_errors,
)
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.store.orbits import orbits_for_window
from tracker.store.satellites import Satellite
from tracker.store.timing_errors import stored_timing_models


def timing_models_of(app: App, timeline: Timeline, used: Sequence[Orbit]) -> Floats:
    """Return the timing model of each orbit that is used.

    A stored orbit has its model beside it. One from a file learns from the file's other sets.
    """
    if not used or used[0].orbit_id is None:
        return timeline_timing_models(timeline, used)
    with app.db.read() as connection:
        return stored_timing_models(connection, used)


def add_timing_errors(app: App, timeline: Timeline, passes: Passes) -> Passes:
    """Return the passes with their timing errors filled in."""
    return with_timing_errors(passes, timing_models_of(app, timeline, passes.timeline.orbits))


def timing_errors_at(
    connection: Connection, satellites: Sequence[Satellite], time: datetime
) -> dict[int | None, float]:
    """Return the timing error of a pass at this time, by satellite id, where it is known."""
    found = orbits_for_window(connection, satellites, time, time)
    age_days = np.array([(time - orbit.epoch).total_seconds() / DAY_S for orbit in found])
    bounds_s = timing_error_s(stored_timing_models(connection, found), age_days).tolist()
    in_force = {o.satellite_id: bound_s for o, bound_s in zip(found, bounds_s, strict=True)}
    return {key: round(bound_s, 2) for key, bound_s in in_force.items() if not np.isnan(bound_s)}
