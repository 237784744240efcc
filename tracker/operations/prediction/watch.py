"""The use case `watch`: what is up, and what comes next."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

import numpy as np

from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Ints
from tracker.errors import TrackerError, blaming
from tracker.feedback import collecting_warnings, warn
from tracker.files.numbers import parse_frequency_hz
from tracker.operations.prediction.links import worked_transmitters
from tracker.operations.prediction.search import checked_search, predict_passes
from tracker.operations.requests import use_case
from tracker.operations.scope import PropagatorName, Stations
from tracker.operations.selection import Selection, select_stations
from tracker.operations.timelines import select_timeline
from tracker.records import Rounded, known
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.passes.results import ends_s
from tracker.sky.site.look import Look, doppler_hz, looks_from

AHEAD = timedelta(days=1)
MAX_PAIRS = 50_000  # Satellites times stations, which take some seconds to search.
_SOONEST_RENEWAL = timedelta(seconds=10)  # A busy database must not cause a search every second.
_LATEST_RENEWAL = timedelta(minutes=10)


class WatchRequest(Selection, Stations):
    """Satellites over stations, from now on."""

    frequency: Annotated[
        float | None,
        About("For Doppler. Default: each satellite's downlink.", "HZ", parse=parse_frequency_hz),
    ] = None
    propagator: PropagatorName = None


@dataclass(slots=True)
class WatchRow:
    """Where a satellite is in a station's sky, with its pass in progress or else its next.

    `countdown_s` runs to LOS while it is `up`, and otherwise to AOS. It is None if it stays up.
    """

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    station: str
    time: datetime
    up: bool
    azimuth_deg: Annotated[float | None, Rounded(5, is_azimuth=True)]
    elevation_deg: Annotated[float | None, Rounded(5)]
    range_km: Annotated[float | None, Rounded(4)]
    frequency_hz: int | None
    doppler_hz: Annotated[float | None, Rounded(2)]
    aos: datetime | None
    los: datetime | None
    max_elevation_deg: Annotated[float, Rounded(5)]
    countdown_s: Annotated[float | None, Rounded(3)]


class LiveView(Iterable[WatchRow]):
    """A day's passes, from which the rows of any moment cost little. It iterates those of `now`.

    `warnings` are those of the latest search.
    """

    def __init__(self, app: App, request: WatchRequest, now: datetime) -> None:
        self._app, self._request = app, request
        self._searched, self._revision = now, -1
        self.warnings = self._search(now)

    def __iter__(self) -> Iterator[WatchRow]:
        return iter(self.rows_at(self._searched)[0])

    def renew(self, now: datetime) -> None:
        """Search again if the database has changed, or after some minutes.

        If that fails, the passes found before stay in use, and the failure becomes a warning.
        """
        age = abs(now - self._searched)  # The clock may also step back.
        try:
            if age > _LATEST_RENEWAL or (
                age > _SOONEST_RENEWAL and self._app.db.revision() != self._revision
            ):
                self.warnings = self._search(now)
        except TrackerError as error:
            self._searched, self._revision = now, -1
            self.warnings = [f"not up to date: {getattr(error, 'reason', error)}"]

    def rows_at(self, now: datetime, most: int | None = None) -> tuple[list[WatchRow], int]:
        """Return the rows of a moment, and how many more there are than `most`.

        Those that are up come first, by LOS, and then the others, by AOS.
        """
        now_s, (aos_s, los_s) = now.timestamp(), ends_s(self._passes, -np.inf, np.inf)
        open_ = np.flatnonzero(los_s > now_s)
        first = np.sort(open_[np.unique(self._pair[open_], return_index=True)[1]])
        up, coming = first[aos_s[first] <= now_s], first[aos_s[first] > now_s]
        up = up[np.argsort(los_s[up], kind="stable")]
        if most is not None:
            # Satellites that never set must not crowd out all that is to come.
            up = up[: max(most - len(coming), (most + 1) // 2)]
            coming = coming[: most - len(up)]
        shown = np.concatenate([up, coming])
        return list(self._rows(shown, len(up), now)), len(first) - len(shown)

    def _search(self, now: datetime) -> list[str]:
        app, request, end = self._app, self._request, now + AHEAD
        with collecting_warnings(logged=False) as warnings:
            revision = app.db.revision()
            timeline = select_timeline(app, request, now, end, request.propagator)
            stations = select_stations(app, request.station)
            with blaming("sat"):
                checked_search(timeline, stations, now, end, MAX_PAIRS)
            passes = predict_passes(app, timeline, stations, now, end)
            self._worked_at, _ = worked_transmitters(app, [] if request.frequency else stations)
        self.stations, self._passes = stations, passes
        self._batch = BatchPropagator(passes.timeline)
        self._satellite = passes.timeline.satellite[passes.leg]
        self._pair = self._satellite * len(stations) + passes.station_index
        self._searched, self._revision = now, revision
        return warnings

    def _rows(self, shown: Ints, count_up: int, now: datetime) -> Iterator[WatchRow]:
        order = np.argsort(self._satellite[shown], kind="stable")
        time_s = np.full(len(shown), now.timestamp())
        states = self._batch.along(self._satellite[shown[order]], time_s)
        seen = looks_from(self.stations, self._passes.station_index[shown[order]], time_s, states)
        seen = Look(*np.array(seen)[:, np.argsort(order)])
        for k, pass_ in enumerate(self._passes[shown]):
            worked = self._worked_at(pass_.station, pass_.satellite_id or 0)
            hz = self._request.frequency or (worked.downlink_hz if worked else None)
            is_up = k < count_up
            due = pass_.los if is_up else pass_.aos
            yield WatchRow(
                pass_.satellite_id,
                pass_.norad_id,
                pass_.name,
                pass_.station,
                now,
                is_up,
                known(seen.azimuth_deg[k]),
                known(seen.elevation_deg[k]),
                known(seen.range_km[k]),
                round(hz) if hz else None,
                known(float(doppler_hz(hz, seen.range_rate_km_s[k]))) if hz else None,
                pass_.aos,
                pass_.los,
                pass_.max_elevation_deg,
                (due - now).total_seconds() if due else None,
            )


@use_case
def watch(app: App, request: WatchRequest, now: datetime) -> LiveView:
    """Show what is up and what rises within a day, with look angles, Doppler and a countdown.

    There is a row for each satellite and station: first those that are up, then the others by AOS.
    """
    view = LiveView(app, request, now)
    for warning in view.warnings:
        warn(warning)
    return view
