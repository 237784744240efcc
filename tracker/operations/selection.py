"""Which satellites and stations a request is about, and the orbits that stand for them."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.identifiers import ambiguous, satellite_keys
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search import BEYOND_WINDOW_S
from tracker.sky.site.station import Station
from tracker.store.groups import group_satellites
from tracker.store.orbits import KINDS, orbits_for_window, usable_kinds
from tracker.store.satellites import Satellite, find_satellite, list_satellites, tracked_satellites
from tracker.store.spacecraft import spacecraft_by_satellite
from tracker.store.stations import find_stations
from tracker.text import fold, summarise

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
            raise TrackerError(
                "no satellite is stored yet: run tracker fetch, or tracker ingest FILE"
            )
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
    known = app.registry.propagators
    by_name = defaultdict(list)
    for satellite in satellites:
        by_name[chosen[satellite.id]].append(satellite)

    orbits: list[Orbit] = []
    for name, own in by_name.items():
        # A satellite set to a plugin that has gone must not stop the others.
        if name and name not in known:
            labels = summarise([satellite.label for satellite in own])
            log.warning("%s: left out, since the %s propagator is not loaded", labels, name)
            continue
        kinds = known[name].kinds if name else KINDS
        found = orbits_for_window(connection, own, start - beyond, end + beyond, kinds)
        with_orbits = {orbit.satellite_id for orbit in found}
        if bare := [satellite for satellite in own if satellite.id not in with_orbits]:
            _explain_absence(connection, bare, name, kinds)
        orbits += found
    if len(by_name) > 1:
        position = {key: place for place, key in enumerate(chosen)}
        orbits.sort(key=lambda orbit: position[orbit.satellite_id or 0])
    if settings := spacecraft_by_satellite(connection):
        orbits = [
            replace(orbit, spacecraft=settings[orbit.satellite_id].over(orbit.spacecraft))
            if orbit.satellite_id in settings
            else orbit
            for orbit in orbits
        ]

    def name_for(orbit: Orbit) -> str:
        return chosen[orbit.satellite_id or 0] or orbit.default_propagator

    usable = (orbit for orbit in orbits if name_for(orbit) in known)
    return Timeline.of(usable, lambda orbit: known[name_for(orbit)])


def _explain_absence(
    connection: Connection, bare: Sequence[Satellite], propagator: str | None, taken: Sequence[str]
) -> None:
    stored = usable_kinds(connection, [satellite.id for satellite in bare])
    labels = defaultdict(list)
    for satellite in bare:
        if not (kinds := stored[satellite.id]):
            reason = "no orbit is enabled, or none is from the pinned source"
        elif kinds.isdisjoint(taken):
            reason = (
                f"the {propagator} propagator takes {' or '.join(taken)}, "
                f"but its orbits are of the kind {' and '.join(sorted(kinds))}"
            )
        else:
            reason = "its ephemeris does not reach this window"
        labels[reason].append(satellite.label)
    for reason, affected in labels.items():
        log.warning("%s: %s", summarise(affected), reason)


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


def select_stations(app: App, names: Sequence[str] = ()) -> list[Station]:
    """Those named, or all."""
    with app.db.read() as connection:
        return find_stations(connection, names)
