"""Passes from a timeline, with the warnings that a user should see."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.identifiers import ambiguous, fold, satellite_keys
from tracker.operations.timing import add_timing_errors
from tracker.sky.ephemeris import Ephemeris
from tracker.sky.filters import PassFilter
from tracker.sky.orbits import Orbit
from tracker.sky.passes import Passes
from tracker.sky.search import Progress, search_passes
from tracker.sky.station import Station
from tracker.sky.time import DAY_S
from tracker.sky.timeline import Timeline

log = logging.getLogger(__name__)

MAX_WINDOW_DAYS = 3660
MAX_WORK = 20_000_000  # Satellites times stations times days: some 10 GB of passes.


def predict_passes(
    app: App,
    timeline: Timeline,
    stations: Sequence[Station],
    start: datetime,
    end: datetime,
    horizon_deg: float | None = None,
    keep: PassFilter | None = None,
    progress: Progress | None = None,
) -> Passes:
    start_s, end_s = start.timestamp(), end.timestamp()
    days = (end_s - start_s) / DAY_S
    if days > MAX_WINDOW_DAYS:
        raise TrackerError(f"the window is over the limit of {MAX_WINDOW_DAYS:,} days")
    if (work := len(np.unique(timeline.satellite)) * len(stations) * days) > MAX_WORK:
        raise TrackerError(
            f"satellites times stations times days is {work:,.0f}, over the limit of {MAX_WORK:,}"
        )
    if horizon_deg is not None:
        stations = [replace(station, horizon_deg=horizon_deg) for station in stations]
    warn_if_stale(app, timeline, start_s, end_s)
    passes = search_passes(timeline, stations, start_s, end_s, progress)
    passes = add_timing_errors(app, timeline, passes)
    labels = defaultdict(list)
    for orbit, problem in passes.problems:
        labels[problem].append(orbit.label)
    for problem, affected in labels.items():
        log.warning("%s: %s", summarise(affected), problem)
    return keep.apply(passes, start_s, end_s) if keep else passes


def timeline_of_files(
    app: App, orbits: Sequence[Orbit], names: Sequence[str], propagator: str | None
) -> Timeline:
    """For orbits that are not stored. `names` picks satellites as it would among stored ones."""
    if names:
        wanted = {_identity_of(orbits, name) for name in names}
        orbits = [orbit for orbit in orbits if orbit.identity in wanted]
    return Timeline.of(
        orbits, lambda o: app.registry.propagator(propagator or o.default_propagator)
    )


def _identity_of(orbits: Sequence[Orbit], text: str) -> object:
    wanted, number, cospar_id = satellite_keys(text)
    for matches in (
        lambda orbit: number and number in (orbit.norad_id, orbit.temporary_id),
        lambda orbit: cospar_id and orbit.cospar_id == cospar_id,
        lambda orbit: fold(orbit.name or "") == wanted,
        lambda orbit: not wanted.isdecimal() and wanted in fold(orbit.name or ""),
    ):
        found = {o.identity: f"{o.label} ({o.norad_id})" for o in filter(matches, orbits)}
        if len(found) > 1:
            raise ambiguous(text, list(found.values()))
        if found:
            return next(iter(found))
    raise TrackerError(f"no satellite in the file matches {text!r}")


def warn_if_stale(app: App, timeline: Timeline, start_s: float, end_s: float) -> None:
    """One warning for all. An orbit's age is taken midway through its use."""
    limit_days = app.stale_days
    from_s, to_s = np.maximum(timeline.start_s, start_s), np.minimum(timeline.end_s, end_s)
    epoch_s = np.array([orbit.epoch.timestamp() for orbit in timeline.orbits])
    age_days = np.where(from_s <= to_s, np.abs((from_s + to_s) / 2 - epoch_s) / DAY_S, 0)
    old = np.flatnonzero(age_days > limit_days).tolist()
    stale = np.array([leg for leg in old if not isinstance(timeline.orbits[leg], Ephemeris)], int)
    if len(stale):
        stale = stale[np.argsort(-age_days[stale], kind="stable")]
        labels = {timeline.satellite[leg]: timeline.orbits[leg].label for leg in stale.tolist()}
        log.warning(
            "%s: stale elements, used up to %.0f days from their epoch, so times may be off",
            summarise(list(labels.values())),
            age_days[stale[0]],
        )


def summarise(labels: Sequence[str]) -> str:
    more = len(labels) - 3
    return ", ".join(labels[:3]) + (f" and {more:,} more" if more > 0 else "")
