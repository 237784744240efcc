"""The orbits that stand for some satellites over a window, each with its propagator."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import DatabaseError, RequestError, TrackerError, blaming
from tracker.feedback import collecting_warnings, warn
from tracker.files.identifiers import ambiguous, has_words, satellite_keys
from tracker.operations.requests import Request
from tracker.operations.selection import Selection
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import runs
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search import BEYOND_WINDOW_S
from tracker.store.orbits import KINDS, orbits_for_window, usable_kinds
from tracker.store.satellites import Satellite
from tracker.store.spacecraft import spacecraft_by_satellite
from tracker.text import fold, format_time, summarise


def stored_timeline(
    app: App,
    connection: Connection,
    satellites: Sequence[Satellite],
    start: datetime,
    end: datetime,
    propagator: str | None = None,
) -> Timeline:
    """Return the stored orbits that these satellites need for a window, with their propagators.

    It reaches far enough past the window for a pass search. A satellite that has no usable orbit is
    warned of and left out, so the timeline may be empty. None has a leg before its `not_before`.
    """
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
            warn(f"{labels}: left out, since the {name} propagator is not loaded")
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
    starts = {each.id: each.not_before for each in satellites if each.not_before}
    return Timeline.of(usable, lambda orbit: known[name_for(orbit)]).not_before(
        {o.identity: starts[o.satellite_id].timestamp() for o in orbits if o.satellite_id in starts}
    )


def timelines_apart(
    app: App,
    connection: Connection,
    satellites: Sequence[Satellite],
    start: datetime,
    end: datetime,
) -> tuple[dict[int, Timeline], dict[int, str]]:
    """Return each satellite's own timeline, and for each that has none, the reason. Both are by id.

    It warns of nothing, and one satellite's fault does not stop the others.
    """
    with collecting_warnings(logged=False) as reasons:
        try:
            timeline = stored_timeline(app, connection, satellites, start, end)
        except DatabaseError:
            raise
        except TrackerError as error:
            timeline = Timeline.of([], lambda orbit: app.registry.propagator(orbit.kind))
            reasons.append(str(error))
    timelines = {
        timeline.orbits[first].satellite_id or 0: timeline.take(np.arange(first, stop))
        for _, first, stop in runs(timeline.satellite)
    }
    failures: dict[int, str] = {}
    bare = [satellite for satellite in satellites if satellite.id not in timelines]
    if len(satellites) == 1 and bare:
        reason = reasons[-1] if reasons else "there is no orbit to predict from"
        failures[bare[0].id] = reason.removeprefix(f"{bare[0].label}: ")
    elif bare:
        for half in filter(None, (bare[::2], bare[1::2])):
            more, further = timelines_apart(app, connection, half, start, end)
            timelines, failures = timelines | more, failures | further
    return timelines, failures


def _explain_absence(
    connection: Connection, bare: Sequence[Satellite], propagator: str | None, taken: Sequence[str]
) -> None:
    stored = usable_kinds(connection, [each.lender_id or each.id for each in bare])
    labels = defaultdict(list)
    for satellite in bare:
        if not (kinds := stored[satellite.lender_id or satellite.id]):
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
        warn(f"{summarise(affected)}: {reason}")


def select_timeline(
    app: App, selection: Selection, start: datetime, end: datetime, propagator: str | None = None
) -> Timeline:
    """Return the selected satellites' orbits for a window, or refuse if there is none."""
    with app.db.read() as connection:
        satellites = selection.resolve(connection)
        app.registry.propagators  # noqa: B018  Bad settings are not the fault of a parameter.
        with blaming("propagator" if propagator else "sat"):
            timeline = stored_timeline(app, connection, satellites, start, end, propagator)
            if not len(timeline):
                raise TrackerError("there is no orbit to predict from")
    if waiting := [each for each in satellites if each.not_before and each.not_before > end]:
        first = format_time(min(each.not_before or end for each in waiting))
        warn(f"{summarise([each.label for each in waiting])}: not separated until {first}")
    limit_integration(selection, timeline, start, end, "propagator" if propagator else "start")
    return timeline


def require_affordable(
    app: App, selection: Selection, start: datetime, end: datetime, blame: str
) -> None:
    """Apply the front end's limit on integration, ahead of work that finds the orbits itself."""
    with app.db.read() as connection:
        satellites = selection.resolve(connection)
        if selection.max_integrated_days is not None:
            timeline = stored_timeline(app, connection, satellites, start, end)
            limit_integration(selection, timeline, start, end, blame)


def limit_integration(
    request: Request, timeline: Timeline, start: datetime, end: datetime, blame: str
) -> None:
    """Refuse a window that lies too far from the epochs for propagators that integrate."""
    if (limit := request.max_integrated_days) is None:
        return
    start_s, end_s, total_s = start.timestamp(), end.timestamp(), 0.0
    for leg in np.flatnonzero(timeline.during(start_s, end_s + 1)).tolist():
        if timeline.propagators[leg].integrates:
            epoch_s = timeline.orbits[leg].epoch.timestamp()
            from_s, to_s = max(start_s, timeline.start_s[leg]), min(end_s, timeline.end_s[leg])
            total_s += max(to_s, epoch_s) - min(from_s, epoch_s)
    if (days := total_s / DAY_S) > limit:
        raise RequestError(
            blame,
            f"the number of days to integrate from the epochs is {days:,.0f}, "
            f"over the limit of {limit:,}",
        )


def timeline_of_files(
    app: App, orbits: Sequence[Orbit], names: Sequence[str], propagator: str | None
) -> Timeline:
    """Make a timeline of orbits that are not stored. `names` picks satellites among them."""
    if names:
        with blaming("sat"):
            wanted = {_identity_of(orbits, name) for name in names}
        orbits = [orbit for orbit in orbits if orbit.identity in wanted]
    if propagator:
        with blaming("propagator"):
            app.registry.propagator(propagator)
    return Timeline.of(
        orbits, lambda orbit: app.registry.propagator(propagator or orbit.default_propagator)
    ).from_separation(orbits)


def _identity_of(orbits: Sequence[Orbit], text: str) -> object:
    wanted, number, cospar_id = satellite_keys(text)
    for matches in (
        lambda orbit: number and number in (orbit.norad_id, orbit.temporary_id),
        lambda orbit: cospar_id and orbit.cospar_id == cospar_id,
        lambda orbit: fold(orbit.name or "") == wanted,
        lambda orbit: not wanted.isdecimal() and has_words(orbit.name or "", wanted),
        lambda orbit: not wanted.isdecimal() and wanted in fold(orbit.name or ""),
    ):
        found = {
            orbit.identity: f"{orbit.label} ({orbit.norad_id or orbit.temporary_id})"
            for orbit in filter(matches, orbits)
        }
        if len(found) > 1:
            raise ambiguous(text, list(found.values()), "name" if number else "number")
        if found:
            return next(iter(found))
    raise TrackerError(f"no satellite in the file matches {text!r}")
