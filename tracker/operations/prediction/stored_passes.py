"""Keeps the coming days' passes in the database."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from hashlib import blake2b
from itertools import product, tee
from typing import TypeVar

import numpy as np

from tracker.app import App
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import warn
from tracker.operations.prediction.outside_inputs import propagator_digests
from tracker.operations.prediction.search import warn_of_problems
from tracker.operations.prediction.timing_errors import add_timing_errors
from tracker.operations.timelines import stored_timeline
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.passes.search import Search
from tracker.sky.site.station import Station
from tracker.store import predictions
from tracker.store.engine.database import in_batches
from tracker.store.passes import Pair, stations_by_id
from tracker.store.predictions import LOOK_BACK, Prediction
from tracker.store.satellites import Satellite, tracked_satellites
from tracker.workers.dispatch import run_tasks
from tracker.workers.task import Task

T = TypeVar("T")

_PAIRS_AT_ONCE = 50  # Storing more would keep events waiting for the database.


def refresh_passes(app: App) -> int:
    """Predict again for each tracked satellite and station whose inputs have changed.

    The window is one of the inputs, and moves on at midnight UTC. Returns how many pairs it did.
    """
    since = min(app.clock.started, app.clock.now())
    with app.db.read() as connection:
        tracked, stations = tracked_satellites(connection), stations_by_id(connection)
        known = predictions.stored_inputs(connection, since)
        untracked = predictions.untracked_with_passes(connection)
    for first in range(0, len(untracked), _PAIRS_AT_ONCE):
        with app.db.write() as connection:
            some = untracked[first : first + _PAIRS_AT_ONCE]
            predictions.withdraw_predictions(connection, some, since)
    if not stations:
        return 0
    refresh = _Refresh(app, stations, known, since)
    todo, ahead = tee(
        outdated for some in in_batches(tracked) for outdated in refresh.outdated(some)
    )
    with closing(
        run_tasks(app.workers, app.plugin_spec, (outdated.task for outdated in ahead))
    ) as answers:
        return sum(refresh.store(*pair) for pair in zip(todo, answers, strict=True))


@dataclass(frozen=True)
class _Outdated:
    """A search that is due, with a digest of each satellite's inputs, by its id."""

    inputs: Mapping[int, str]
    station_ids: Sequence[int]
    task: Task


class _Refresh:
    def __init__(
        self, app: App, stations: Mapping[int, Station], known: Mapping[Pair, str], since: datetime
    ) -> None:
        self._app, self._stations, self._known, self._since = app, stations, known, since
        self._day = since.replace(hour=0, minute=0, second=0, microsecond=0)
        self._until = self._day + timedelta(days=app.settings.core.daemon.days_ahead + 1)
        # These come before any timeline, so that old data is never stored under a new digest.
        self._propagator_inputs = propagator_digests(app)
        self._station_inputs = {
            key: _digest(
                self._until,
                replace(station, name="any", timezone="UTC", turnaround_s=0, widen_s=0, mask=None),
                station.mask and station.mask.points,
            )
            for key, station in stations.items()
        }

    def outdated(self, satellites: Sequence[Satellite]) -> Iterator[_Outdated]:
        try:
            with self._app.db.read() as connection:
                timeline = stored_timeline(
                    self._app, connection, satellites, self._day, self._until
                )
        except DatabaseError:
            raise
        except TrackerError as error:  # One satellite's settings must not stop the others.
            if len(satellites) > 1:
                yield from self.outdated(satellites[::2])
                yield from self.outdated(satellites[1::2])
            else:
                warn(str(error))
            return

        legs = defaultdict(list)
        for leg, orbit in enumerate(timeline.orbits):
            legs[orbit.satellite_id].append(leg)
        changed: defaultdict[tuple[int, ...], list[tuple[int, str]]] = defaultdict(list)
        for satellite in satellites:
            if satellite.propagator and satellite.propagator not in self._app.registry.propagators:
                continue  # Its passes stand: the daemon that made them may have had that plugin.
            # A merge changes who it is, and leaves it with the passes of both.
            identity = satellite.norad_id, satellite.cospar_id, satellite.name
            own = [self._leg_inputs(timeline, leg) for leg in legs[satellite.id]]
            inputs = _digest(identity, satellite.not_before, own)
            stale_at = tuple(
                key
                for key, theirs in self._station_inputs.items()
                if self._known.get((satellite.id, key)) != inputs + theirs
            )
            if stale_at:
                changed[stale_at].append((satellite.id, inputs))

        window_s = (self._since - LOOK_BACK).timestamp(), self._until.timestamp()
        for all_ids, group in changed.items():
            step = max(1, _PAIRS_AT_ONCE // len(all_ids))
            for some, station_ids in product(
                _slices(group, step), _slices(all_ids, _PAIRS_AT_ONCE)
            ):
                theirs = np.array(sorted(leg for key, _ in some for leg in legs[key]), int)
                stations = [self._stations[key] for key in station_ids]
                search = Search.of(timeline.take(theirs), stations, *window_s)
                yield _Outdated(dict(some), station_ids, Task(search))

    def _leg_inputs(self, timeline: Timeline, leg: int) -> object:
        name = timeline.propagators[leg].name
        outside = self._propagator_inputs.get(name)
        return timeline.orbits[leg].orbit_id, timeline.orbits[leg].spacecraft, name, outside

    def store(self, outdated: _Outdated, passes: Passes) -> int:
        """Store a search's passes, and return how many pairs of satellite and station it had."""
        timeline, station_ids = passes.timeline, outdated.station_ids
        made = {
            (satellite_id, key): Prediction(theirs + self._station_inputs[key])
            for satellite_id, theirs in outdated.inputs.items()
            for key in station_ids
        }
        id_of = {self._stations[key].name: key for key in station_ids}
        for pass_ in add_timing_errors(self._app, timeline, passes):
            made[pass_.satellite_id or 0, id_of[pass_.station]].passes.append(pass_)
        warn_of_problems(passes.problems)
        orbit_ids = [orbit.orbit_id or 0 for orbit in timeline.orbits]
        with self._app.db.write() as connection:
            # If not, something was removed meanwhile, and that change brings another run.
            if predictions.all_exist(connection, list(outdated.inputs), station_ids, orbit_ids):
                predictions.store_predictions(connection, made, self._since, self._until)
        return len(made)


def _slices(items: Sequence[T], size: int) -> list[Sequence[T]]:
    return [items[first : first + size] for first in range(0, len(items), size)]


def _digest(*inputs: object) -> str:
    return blake2b(repr(inputs).encode(), digest_size=8).hexdigest()
