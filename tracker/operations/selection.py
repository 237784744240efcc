"""Which satellites a request is about, and the orbits that stand for them."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.predict import summarise
from tracker.sky.orbits import Orbit
from tracker.sky.search import BEYOND_WINDOW_S
from tracker.sky.timeline import Timeline
from tracker.store.groups import group_satellites
from tracker.store.orbits import orbits_for_window
from tracker.store.satellites import Satellite, find_satellite, list_satellites, tracked_satellites

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Selection:
    """If it names nothing, it means the tracked satellites, or all if none is tracked."""

    names: Sequence[str] = ()
    groups: Sequence[str] = ()
    everything: bool = False

    def __bool__(self) -> bool:
        return bool(self.names or self.groups or self.everything)

    def resolve(self, connection: Connection) -> list[Satellite]:
        chosen = [find_satellite(connection, name) for name in self.names]
        chosen += [
            member for group in self.groups for member in group_satellites(connection, group)
        ]
        if self.everything:
            chosen = list_satellites(connection)
        elif not self:
            chosen = tracked_satellites(connection) or list_satellites(connection)
        if not chosen:
            raise TrackerError("no satellite is stored yet: run tracker ingest FILE")
        return list(dict.fromkeys(chosen))


def stored_timeline(
    app: App,
    connection: Connection,
    satellites: Sequence[Satellite],
    start: datetime,
    end: datetime,
    propagator: str | None = None,
) -> Timeline:
    """It reaches far enough past the window for a pass search. It may be empty."""
    beyond = timedelta(seconds=BEYOND_WINDOW_S)
    if propagator:
        app.registry.propagator(propagator)
    chosen = {satellite.id: propagator or satellite.propagator for satellite in satellites}
    orbits = orbits_for_window(connection, satellites, start - beyond, end + beyond)

    # A satellite set to a plugin that has gone must not stop the others.
    known = app.registry.propagators
    for name in {name for name in chosen.values() if name and name not in known}:
        labels = [satellite.label for satellite in satellites if chosen[satellite.id] == name]
        log.warning("%s: left out, since the %s propagator is not loaded", summarise(labels), name)
    with_orbits = {orbit.satellite_id for orbit in orbits}
    if bare := [satellite.label for satellite in satellites if satellite.id not in with_orbits]:
        log.warning("%s: no orbit is enabled, or none is from the pinned source", summarise(bare))

    def name_for(orbit: Orbit) -> str:
        return chosen[orbit.satellite_id or 0] or orbit.default_propagator

    usable = (orbit for orbit in orbits if name_for(orbit) in known)
    return Timeline.of(usable, lambda orbit: known[name_for(orbit)])


def select_timeline(
    app: App, selection: Selection, start: datetime, end: datetime, propagator: str | None = None
) -> Timeline:
    with app.db.read() as connection:
        timeline = stored_timeline(
            app, connection, selection.resolve(connection), start, end, propagator
        )
    if not len(timeline):
        raise TrackerError("there is no orbit to predict from")
    return timeline
