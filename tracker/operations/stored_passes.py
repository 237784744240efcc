"""Keeps the coming days' passes in the database, and finds their ids again."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from hashlib import blake2b
from typing import Any

import numpy as np

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.predict import summarise
from tracker.operations.selection import stored_timeline
from tracker.operations.timing import add_timing_errors
from tracker.sky.matching import Span, match_passes
from tracker.sky.passes import Passes
from tracker.sky.search import search_passes
from tracker.sky.station import Station
from tracker.sky.time import to_datetime
from tracker.sky.timeline import Timeline
from tracker.store import predictions
from tracker.store.database import DatabaseError, in_batches
from tracker.store.passes import Pair, any_pass_is_stored, passes_by_pair, span_of, stations_by_id
from tracker.store.predictions import LOOK_BACK, Prediction
from tracker.store.satellites import Satellite, tracked_satellites

log = logging.getLogger(__name__)

_PAIRS_AT_ONCE = 50  # Storing more would keep events waiting for the database.


def refresh_passes(app: App) -> int:
    """Predicts again for each tracked satellite and station whose inputs have changed.

    The window is one of the inputs, and moves on at midnight UTC. Returns how many pairs it did.
    """
    since = min(app.clock.started, app.clock.now())
    with app.db.read() as connection:
        tracked, stations = tracked_satellites(connection), stations_by_id(connection)
        known = predictions.stored_inputs(connection)
        untracked = predictions.untracked_with_passes(connection)
    for first in range(0, len(untracked), _PAIRS_AT_ONCE):
        with app.db.write() as connection:
            some = untracked[first : first + _PAIRS_AT_ONCE]
            predictions.withdraw_predictions(connection, some, since)
    if not stations:
        return 0
    refresh = _Refresh(app, stations, known, since)
    return sum(refresh.run(some) for some in in_batches(tracked))


class _Refresh:
    def __init__(
        self, app: App, stations: Mapping[int, Station], known: Mapping[Pair, str], since: datetime
    ) -> None:
        self._app, self._stations, self._known, self._since = app, stations, known, since
        self._day = since.replace(hour=0, minute=0, second=0, microsecond=0)
        self._until = self._day + timedelta(days=app.settings.core.daemon.days_ahead + 1)
        self._station_inputs = {
            key: _digest(
                self._until,
                replace(station, name="any", timezone="UTC", turnaround_s=0, widen_s=0, mask=None),
                station.mask and station.mask.points,
            )
            for key, station in stations.items()
        }

    def run(self, satellites: Sequence[Satellite]) -> int:
        try:
            with self._app.db.read() as connection:
                timeline = stored_timeline(
                    self._app, connection, satellites, self._day, self._until
                )
        except DatabaseError:
            raise
        except TrackerError as error:  # One satellite's settings must not stop the others.
            if len(satellites) > 1:
                return self.run(satellites[::2]) + self.run(satellites[1::2])
            log.warning("%s", error)
            return 0

        legs = defaultdict(list)
        for leg, orbit in enumerate(timeline.orbits):
            legs[orbit.satellite_id].append(leg)
        changed: defaultdict[tuple[int, ...], list[tuple[int, str]]] = defaultdict(list)
        for satellite in satellites:
            # A merge changes who it is, and leaves it with the passes of both.
            identity = satellite.norad_id, satellite.cospar_id, satellite.name
            inputs = _digest(identity, [self._leg_inputs(timeline, k) for k in legs[satellite.id]])
            station_ids = tuple(
                key
                for key, theirs in self._station_inputs.items()
                if self._known.get((satellite.id, key)) != inputs + theirs
            )
            if station_ids:
                changed[station_ids].append((satellite.id, inputs))

        for station_ids, group in changed.items():
            step = max(1, _PAIRS_AT_ONCE // len(station_ids))
            for first in range(0, len(group), step):
                some = dict(group[first : first + step])
                theirs = np.array(sorted(leg for key in some for leg in legs[key]), int)
                self._predict(timeline.take(theirs), some, station_ids)
        return sum(len(station_ids) * len(group) for station_ids, group in changed.items())

    def _leg_inputs(self, timeline: Timeline, leg: int) -> object:
        name = timeline.propagators[leg].name
        settings = self._app.settings.plugins.get(f"propagators.{name}")
        return timeline.orbits[leg].orbit_id, timeline.orbits[leg].spacecraft, name, settings

    def _predict(
        self, timeline: Timeline, inputs: Mapping[int, str], station_ids: Sequence[int]
    ) -> None:
        made = {
            (satellite_id, key): Prediction(theirs + self._station_inputs[key])
            for satellite_id, theirs in inputs.items()
            for key in station_ids
        }
        if len(timeline):
            stations = [self._stations[key] for key in station_ids]
            id_of = {self._stations[key].name: key for key in station_ids}
            start_s = (self._since - LOOK_BACK).timestamp()
            passes = search_passes(timeline, stations, start_s, self._until.timestamp())
            for one in add_timing_errors(self._app, timeline, passes):
                made[one.satellite_id or 0, id_of[one.station]].passes.append(one)
            for problem in {problem for _, problem in passes.problems}:
                labels = {orbit.label for orbit, its in passes.problems if its == problem}
                log.warning("%s: %s", summarise(sorted(labels)), problem)
        orbit_ids = [orbit.orbit_id or 0 for orbit in timeline.orbits]
        with self._app.db.write() as connection:
            # If not, something was removed meanwhile, and that change brings another run.
            if predictions.all_exist(connection, list(inputs), station_ids, orbit_ids):
                predictions.store_predictions(connection, made, self._since)


def _digest(*inputs: object) -> str:
    return blake2b(repr(inputs).encode(), digest_size=8).hexdigest()


def pass_rows(app: App, passes: Passes) -> Iterator[dict[str, Any]]:
    """As the command line prints them. If the daemon has stored any, each has an `id` or None."""
    ids = _stored_ids(app, passes)
    for number, one in enumerate(passes):
        yield one.as_row() | {"id": ids.get(number)} if ids else one.as_row()


def _stored_ids(app: App, passes: Passes) -> dict[int, int]:
    owners = np.array([orbit.satellite_id or 0 for orbit in passes.timeline.orbits], int)
    owners = owners[passes.leg]
    if not owners.any():
        return {}
    with app.db.read() as connection:
        if not any_pass_is_stored(connection):
            return {}
        id_of = {(s.name, s.lat_deg, s.lon_deg): k for k, s in stations_by_id(connection).items()}
        since = to_datetime(np.fmin(passes.aos_s, passes.tca_s).min()) - LOOK_BACK
        stored = passes_by_pair(connection, np.unique(owners).tolist(), since)

    station_ids = np.array([id_of.get((s.name, s.lat_deg, s.lon_deg), 0) for s in passes.stations])
    numbers = defaultdict(list)
    pairs = zip(owners.tolist(), station_ids[passes.station_index].tolist(), strict=True)
    for number, pair in enumerate(pairs):
        if pair in stored:
            numbers[pair].append(number)
    aos_s, los_s = np.nan_to_num(passes.aos_s, nan=-np.inf), np.nan_to_num(passes.los_s, nan=np.inf)
    ids = {}
    for pair, ours in numbers.items():
        new = [Span(aos_s[k], passes.tca_s[k], los_s[k]) for k in ours]
        for k, was in match_passes([*map(span_of, stored[pair])], new).items():
            ids[ours[k]] = stored[pair][was].id
    return ids
