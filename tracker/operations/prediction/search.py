"""Passes from a timeline, with the warnings that a user should see."""

from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from datetime import datetime

import numpy as np

from tracker.app import App
from tracker.determination.placeholders import is_catalogued
from tracker.determination.timing_errors import with_timing_errors
from tracker.errors import TrackerError
from tracker.feedback import report_progress, warn
from tracker.operations.prediction.timing_errors import timing_models_of
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.filters import PassFilter
from tracker.sky.passes.results import Passes, in_order_of_aos, one_per_satellite
from tracker.sky.passes.search import Search
from tracker.sky.passes.search.chunks import Chunk
from tracker.sky.site.station import Station
from tracker.text import format_time, summarise
from tracker.workers import Workers
from tracker.workers.dispatch import run_tasks
from tracker.workers.task import Task

MAX_WINDOW_DAYS = 3660
MAX_PAIR_DAYS = 5_000_000  # Satellites times stations times days: some 4 GB of passes.
_EARLY_S = 1.0  # A window may be meant to start at an epoch, and have lost its decimals.


def predict_passes(
    app: App,
    timeline: Timeline,
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
) -> Passes:
    """Find passes and hold them all in memory. `PassStream` is for more than that can hold."""
    search = checked_search(timeline, stations, start, end, MAX_PAIR_DAYS)
    found = [search.adopt(*pair) for pair in run_search(app, timeline, search)]
    return in_order_of_aos([search.no_passes(), *found])


def checked_search(
    timeline: Timeline,
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
    max_pair_days: int,
) -> Search:
    """Set up a search, or refuse one that is too long or too large."""
    search = Search.of(timeline, stations, start.timestamp(), end.timestamp())
    check_length(search.days)
    if (work := len(np.unique(timeline.satellite)) * len(stations) * search.days) > max_pair_days:
        raise TrackerError(
            f"satellites times stations times days is {work:,.0f}, "
            f"over the limit of {max_pair_days:,}"
        )
    return search


def check_length(days: float) -> None:
    """Refuse a window that is too long for any search."""
    if days > MAX_WINDOW_DAYS:
        raise TrackerError(f"the window is over the limit of {MAX_WINDOW_DAYS:,} days")


def run_search(
    app: App,
    timeline: Timeline,
    search: Search,
    keep: PassFilter | None = None,
    workers: Workers | None = None,
) -> Generator[tuple[Chunk, Passes], None, None]:
    """Yield each chunk of a search with its passes, and warn of stale or failing orbits.

    `timeline` may hold more history than the search's own, from which timing errors are learnt.
    """
    warn_if_stale(app, search.timeline, search.start_s, search.end_s)
    chunks, models = search.chunks(), timing_models_of(app, timeline, search.timeline.orbits)
    problems: list[tuple[Orbit, str]] = []
    tasks = (Task(search.part(chunk), keep) for chunk in chunks)
    with closing(run_tasks(workers or app.workers, app.plugin_spec, tasks)) as answers:
        for done, (chunk, passes) in enumerate(zip(chunks, answers, strict=True), 1):
            problems += passes.problems
            yield chunk, with_timing_errors(passes, models[chunk.legs])
            report_progress(done / len(chunks))
    warn_of_problems(problems)


def warn_of_problems(problems: Iterable[tuple[Orbit, str]]) -> None:
    """Warn once for each reason that orbits could not be propagated."""
    orbits = defaultdict(list)
    for orbit, problem in one_per_satellite(problems):
        orbits[problem].append(orbit)
    for problem, affected in orbits.items():
        labels = summarise([orbit.label for orbit in affected])
        warn(f"{labels}: {problem}", (orbit.satellite_id for orbit in affected))


def warn_if_stale(app: App, timeline: Timeline, start_s: float, end_s: float) -> None:
    """Give one warning for all the stale orbits, and one for those that may be used too early.

    An orbit's age is taken midway through its use.
    """
    limit_days = app.stale_days
    from_s, to_s = np.maximum(timeline.start_s, start_s), np.minimum(timeline.end_s, end_s)
    epoch_s = np.array([orbit.epoch.timestamp() for orbit in timeline.orbits])
    used = (timeline.start_s <= end_s) & (timeline.end_s > start_s)  # The window may be an instant.
    age_days = np.where(used, np.abs((from_s + to_s) / 2 - epoch_s) / DAY_S, 0)
    old = np.flatnonzero(age_days > limit_days).tolist()
    stale = np.array([leg for leg in old if not isinstance(timeline.orbits[leg], Ephemeris)], int)
    if len(stale):
        stale = stale[np.argsort(-age_days[stale], kind="stable")]
        labels = {timeline.satellite[leg]: timeline.orbits[leg].label for leg in stale.tolist()}
        most_s = np.maximum(to_s - epoch_s, epoch_s - from_s)[stale].max()
        warn(
            f"{summarise(list(labels.values()))}: stale elements, used up to "
            f"{most_s / DAY_S:.0f} days from their epoch, so times may be off",
            (timeline.orbits[leg].satellite_id for leg in stale.tolist()),
        )
    is_early = used & np.isinf(timeline.start_s) & (epoch_s > start_s + _EARLY_S)
    _warn_if_unlaunched(app, [timeline.orbits[leg] for leg in np.flatnonzero(is_early).tolist()])


def _warn_if_unlaunched(app: App, first_orbits: Sequence[Orbit]) -> None:
    """Warn of those of some satellites' first orbits that look like a launch's.

    A catalogued set is often used a little before its epoch, and that is sound.
    """
    now = app.clock.now()
    doubted = [
        orbit
        for orbit in first_orbits
        if isinstance(orbit, StateVector)
        or (
            isinstance(orbit, ElementSet)
            and orbit.epoch > now
            and not is_catalogued(orbit.norad_id)
        )
    ]
    if doubted:
        warn(
            f"{summarise([orbit.label for orbit in doubted])}: predicted from before its first "
            f"state, at {format_time(doubted[0].epoch)}. If that is its separation, set its "
            "not-before time with tracker sat set"
        )
