"""From a front end's options to what the operations take."""

import copy
from datetime import datetime
from typing import Any, Self

import numpy as np

from tracker.app import App
from tracker.operations.front_end.options import (
    Names,
    RequestError,
    Window,
    blaming,
    names_of,
)
from tracker.operations.selection import (
    Selection,
    select_stations,
    select_timeline,
    stored_timeline,
)
from tracker.sky.earth.time import DAY_S, shifted
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.station import Station


class Base:
    def __init__(self, app: App, *, max_integrated_days: float | None = None) -> None:
        self._app, self._max_integrated_days = app, max_integrated_days
        self._followed_revision: int | None = None
        self._owns_app = False
        app.db.revision()  # Opens the database before threads can race to.

    def __reduce__(self) -> tuple[Any, ...]:
        app = self._app
        parts = app.home, app.db_url, app.clock, app.settings.text
        return self._reopened, (parts, self._max_integrated_days)

    @classmethod
    def _reopened(cls, parts: tuple[Any, ...], max_integrated_days: float | None) -> Self:
        reopened = cls(App(*parts), max_integrated_days=max_integrated_days)
        reopened._owns_app = True
        return reopened

    def close(self) -> None:
        """Closes the database of an unpickled copy. That of a given app is its owner's to close."""
        if self._owns_app:
            self._app.close()

    def _just_started(self) -> App:
        """Operations take `clock.started` for the present, and a front end may be months old."""
        self._app.settings  # noqa: B018  The copy is to share them, not to read them again.
        app = copy.copy(self._app)
        app.clock = app.clock.for_task(app.clock.now())
        return app

    def _window(self, options: Window, default_hours: float = 24) -> tuple[datetime, datetime]:
        start = options.get("start") or self._app.clock.now()
        end, hours = options.get("end"), options.get("hours")
        if end and hours is not None:
            raise RequestError("hours", "give end or hours, not both")
        with blaming("hours"):
            end = end or shifted(start, (default_hours if hours is None else hours) * 3600)
        if end < start:
            raise RequestError("end", "the window ends before it starts")
        return start, end

    def _ids(self, selection: Selection) -> list[int]:
        with self._app.db.read() as connection:
            if selection.groups:
                with blaming("group"):
                    Selection(groups=selection.groups).resolve(connection)
            with blaming("sat"):
                return [satellite.id for satellite in selection.resolve(connection)]

    def _stations(self, names: Names) -> list[Station]:
        with blaming("station"):
            return select_stations(self._app, names_of(names))

    def _timeline(
        self, selection: Selection, start: datetime, end: datetime, propagator: str | None = None
    ) -> Timeline:
        self._ids(selection)
        with blaming("propagator" if propagator else "sat"):
            timeline = select_timeline(self._app, selection, start, end, propagator)
        self._limit_integration(timeline, start, end, "propagator" if propagator else "start")
        return timeline

    def _require_affordable(
        self, selection: Selection, start: datetime, end: datetime, blame: str
    ) -> None:
        """For an operation that finds the orbits itself, and may do without any."""
        self._ids(selection)
        if self._max_integrated_days is not None:
            with self._app.db.read() as connection:
                satellites = selection.resolve(connection)
                timeline = stored_timeline(self._app, connection, satellites, start, end)
            self._limit_integration(timeline, start, end, blame)

    def _limit_integration(
        self, timeline: Timeline, start: datetime, end: datetime, blame: str
    ) -> None:
        limit = self._max_integrated_days
        if limit is not None and (days := _integrated_days(timeline, start, end)) > limit:
            raise RequestError(
                blame,
                f"the number of days to integrate from the epochs is {days:,.0f}, "
                f"over the limit of {limit:,}",
            )


def _integrated_days(timeline: Timeline, start: datetime, end: datetime) -> float:
    """How far the numerical propagator must go for this window. It sets out from each epoch."""
    total_s = 0.0
    for leg in np.flatnonzero(timeline.during(start.timestamp(), end.timestamp() + 1)).tolist():
        if timeline.propagators[leg].name == "numerical":
            epoch_s = timeline.orbits[leg].epoch.timestamp()
            from_s = max(start.timestamp(), timeline.start_s[leg])
            total_s += max(min(end.timestamp(), timeline.end_s[leg]), epoch_s)
            total_s -= min(from_s, epoch_s)
    return total_s / DAY_S
