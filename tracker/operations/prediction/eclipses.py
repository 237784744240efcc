"""The use case `eclipses`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np

from tracker.app import App
from tracker.errors import RequestError, blaming
from tracker.operations.prediction.search import check_length, warn_if_stale, warn_of_problems
from tracker.operations.requests import use_case
from tracker.operations.scope import PropagatorName, Window
from tracker.operations.selection import Selection
from tracker.operations.timelines import select_timeline
from tracker.records import Rounded, known
from tracker.sky.almanac.eclipses import search_eclipses
from tracker.sky.earth.time import DAY_S, known_time
from tracker.sky.orbits.timeline import Timeline

MAX_SATELLITE_DAYS = 50_000  # That is up to 800,000 eclipses, and some minutes of work.


class OrbitScope(Selection, Window):
    """Satellites during a window, whatever the stations."""

    propagator: PropagatorName = None

    def check(self, now: datetime) -> None:
        """Refuse a window of no length."""
        super().check(now)
        self.require_length(now)

    def checked_timeline(self, app: App, start: datetime, end: datetime) -> Timeline:
        """Return the satellites' orbits, or refuse a search along them that is too large."""
        days = (end - start).total_seconds() / DAY_S
        with blaming(self.length_parameter):
            check_length(days)
        timeline = select_timeline(app, self, start, end, self.propagator)
        if (work := len(np.unique(timeline.satellite)) * days) > MAX_SATELLITE_DAYS:
            raise RequestError(
                self.length_parameter,
                f"satellites times days is {work:,.0f}, over the limit of {MAX_SATELLITE_DAYS:,}",
            )
        return timeline


@dataclass(slots=True)
class EclipseRow:
    """A time in the Earth's shadow, from entering the penumbra to leaving it.

    The umbra's times are None if the Sun is never wholly hidden. Any time is None if the orbit
    does not reach it. `beta_deg` is the Sun's angle from the orbit's plane, midway.
    """

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    start: datetime | None
    end: datetime | None
    umbra_start: datetime | None
    umbra_end: datetime | None
    duration_s: Annotated[float | None, Rounded(3)]
    beta_deg: Annotated[float | None, Rounded(3)]


@use_case
def eclipses(app: App, request: OrbitScope, now: datetime) -> Iterator[EclipseRow]:
    """List the times in the Earth's penumbra and umbra, with the beta angle, in order of start."""
    start, end = request.window(now)
    timeline = request.checked_timeline(app, start, end)
    with blaming("start"):
        found, problems = search_eclipses(timeline, start.timestamp(), end.timestamp())
    warn_if_stale(app, timeline, start.timestamp(), end.timestamp())
    warn_of_problems(problems)
    times_s = np.column_stack([found.start_s, found.end_s, found.umbra_start_s, found.umbra_end_s])

    def rows() -> Iterator[EclipseRow]:
        for k, orbit in enumerate(timeline.orbits_of(found.satellite)):
            entry, exit_, umbra_entry, umbra_exit = map(known_time, times_s[k].tolist())
            yield EclipseRow(
                orbit.satellite_id,
                orbit.norad_id,
                orbit.name,
                entry,
                exit_,
                umbra_entry,
                umbra_exit,
                known(found.end_s[k] - found.start_s[k]),
                known(found.beta_deg[k]),
            )

    return rows()
