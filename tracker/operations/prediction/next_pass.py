"""The pass in progress, or the next: what every command about one pass means."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.prediction.search import warn_if_stale
from tracker.operations.prediction.timing_errors import add_timing_errors
from tracker.operations.timelines import stored_timeline
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.passes.search import search_passes
from tracker.sky.site.station import Station
from tracker.store.satellites import find_satellite
from tracker.text import format_time, summarise

DAYS_SOUGHT = 14


class NoPassError(TrackerError):
    """The satellite has no pass in the days that were searched."""


class NextPass(NamedTuple):
    """One pass, its satellite's orbits, and the end of the window in which it was found."""

    passes: Passes
    timeline: Timeline
    until: datetime


def next_pass(app: App, name: str, stations: Sequence[Station], at: datetime) -> NextPass:
    """Find a satellite's pass in progress, or its first to come, over any of the stations."""
    with app.db.read() as connection:
        satellite = find_satellite(connection, name)
        at = max(at, satellite.not_before or at)
        timeline = stored_timeline(app, connection, [satellite], at, at + timedelta(DAYS_SOUGHT))
    if not len(timeline):
        raise NoPassError("there is no orbit to predict from")
    for days in (1, DAYS_SOUGHT):  # The first day nearly always has one.
        until = at + timedelta(days)
        passes = search_passes(timeline, stations, at.timestamp(), until.timestamp())
        if len(passes):
            warn_if_stale(app, timeline, passes.tca_s[0], passes.tca_s[0])
            return NextPass(add_timing_errors(app, timeline, passes[:1]), timeline, until)
    cause = f": {passes.problems[0][1]}" if passes.problems else ""
    raise NoPassError(
        f"{satellite.label} has no pass over {summarise([station.name for station in stations])} "
        f"in the {DAYS_SOUGHT} days from {format_time(at)}{cause}"
    )
