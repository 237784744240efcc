"""Keeps coming contacts on their passes, and true to the settings, as either changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from weakref import WeakKeyDictionary

import numpy as np

from tracker.app import App
from tracker.feedback import warn
from tracker.operations.contacts.changes import (
    Changes,
    OvertakenError,
    store_changes,
    until_not_overtaken,
)
from tracker.operations.contacts.plan_inputs import (
    PlanInputs,
    contacts_of,
    is_same_pass,
    read_plan_inputs,
)
from tracker.operations.contacts.purposes import purposed, with_commands
from tracker.operations.prediction.outside_inputs import outside_inputs_digest
from tracker.operations.prediction.timing_errors import add_timing_errors
from tracker.operations.timelines import stored_timeline
from tracker.planning.matching import (
    FURTHEST_MOVE_MS,
    moved_whole,
    moved_with,
    successors,
    untangled,
)
from tracker.planning.problem import Problem
from tracker.planning.rules import SatelliteRules
from tracker.sky.passes.search import search_passes
from tracker.sky.passes.search.window import NO_POSITION
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact, list_contacts
from tracker.store.engine.database import Database
from tracker.store.outcomes import begun_ahead_of_time
from tracker.store.satellites import Satellite, list_satellites, satellites_with_ids
from tracker.store.stations import find_stations, list_stations

_MARGIN = timedelta(milliseconds=FURTHEST_MOVE_MS)
_LONGEST_PAUSE = timedelta(days=1)
_WEEK = timedelta(days=7)

_retimed_at: WeakKeyDictionary[Database, tuple[int, str]] = WeakKeyDictionary()


def retime_contacts(app: App) -> Changes:
    """Move the coming contacts to where the latest elements put their passes.

    It writes nothing if none has moved.
    """

    def attempt() -> Changes:
        now = app.clock.now()
        contacts, changes = moves_due(app, now)
        if not changes:
            return changes
        with app.db.write() as connection:
            if list_contacts(connection, now - _LONGEST_PAUSE, cancelled=True) != contacts:
                raise OvertakenError
            spans = {contact.id: contact.slot.span_ms for contact in contacts}
            has_moved = any(c.slot.span_ms != spans[c.id] for c in changes.changed)
            cause = "elements" if has_moved or changes.removed else "links"
            return store_changes(app, connection, changes, cause)

    return until_not_overtaken(attempt)


def retime_if_changed(app: App) -> None:
    """Retime the contacts, unless this process has done so since their inputs last changed.

    With no daemon, nothing else would move them when new elements come.
    """
    inputs = app.db.revision(), outside_inputs_digest(app)
    if _retimed_at.get(app.db) != inputs:
        retime_contacts(app)
        _retimed_at[app.db] = inputs


def moves_due(app: App, now: datetime) -> tuple[list[Contact], Changes]:
    """Return the stored contacts, and the changes that those not yet started need."""
    with app.db.read() as connection:
        contacts = list_contacts(connection, now - _LONGEST_PAUSE, cancelled=True)
        begun = begun_ahead_of_time(connection, now)
        coming = [c for c in contacts if c.start > now and not (c.id in begun or c.is_on_network)]
        if not coming:
            return contacts, Changes()
        ids, names = (
            {contact.satellite_id for contact in contacts},
            {contact.station for contact in contacts},
        )
        stations = [station for station in list_stations(connection) if station.name in names]
        satellites = [satellite for satellite in list_satellites(connection) if satellite.id in ids]
        inputs = read_plan_inputs(app, connection, ids, stations, *_reach(coming))
    passes, predicted = _passes_by_week(app, coming, satellites, stations)

    moved, removed = [], []
    for contact in coming:
        if new := passes.get(contact.id):
            if not is_same_pass(contact, new):
                moved.append(_moved(contact, new, inputs.satellites[contact.satellite_id]))
        elif contact.satellite_id in predicted and contact.state == "planned":
            removed.append(contact)
        elif contact.satellite_id in predicted and contact.state == "booked":
            warn(describe_lost_pass(contact))
    changes = Changes(changed=moved, removed=removed)
    if moved:
        changes = _without_clashes(inputs.problem(), contacts, changes, coming)
    return contacts, _with_purposes(app, inputs, contacts, changes, coming)


def _moved(contact: Contact, new: Contact, rules: SatelliteRules) -> Contact:
    """Put a contact on the new whole pass."""
    at_ends = (
        bool(contact.aos and new.aos and contact.start <= contact.aos),
        bool(contact.los and new.los and contact.end >= contact.los),
    )
    slot = moved_with(contact.slot, new.slot, *at_ends)
    most_s = rules.max_duration_s if contact.state == "planned" else None
    is_short = not contact.pass_slot.is_long
    if most_s and is_short and max(contact.duration_s, slot.length_s) >= most_s:
        capped = contact.slot._replace(end_ms=contact.slot.start_ms + round(most_s * 1000))
        slot = moved_whole(capped, contact.pass_slot, new.slot)
    on_new = replace(contact, aos=new.aos, los=new.los, max_elevation_deg=new.max_elevation_deg)
    return on_new.during(slot)


def _with_purposes(
    app: App,
    inputs: PlanInputs,
    contacts: Sequence[Contact],
    changes: Changes,
    coming: Sequence[Contact],
) -> Changes:
    """Bring what coming contacts are for up to date with their times and with the settings."""
    ids, moved = {contact.id for contact in coming}, {contact.id for contact in changes.changed}
    old, others = list[Contact](), list[Contact]()
    for contact in changes.applied_to(contacts):
        (old if contact.id in ids and contact.state != "cancelled" else others).append(contact)
    new = [c for _, week in _by_week(old) for c in purposed(app, inputs, list(week))]
    new = with_commands(inputs, new, others)
    for before, after in zip(old, new, strict=True):
        # One that has none of these yet may be from a release that had none, and is no news.
        if any(said := _purpose(before)) and said != _purpose(after):
            moved.add(after.id)
    return Changes(
        changed=[contact for contact in (*new, *others) if contact.id in moved],
        removed=changes.removed,
        restated=[b for a, b in zip(old, new, strict=True) if a != b and b.id not in moved],
    )


def _purpose(contact: Contact) -> tuple[bool, str | None, float | None]:
    return contact.uplink, contact.transmitter, contact.bit_rate_bit_s


def without_a_pass(app: App, contacts: Sequence[Contact]) -> list[Contact]:
    """Return those of some contacts, in order of start, whose pass the elements no longer give."""
    if not contacts:
        return []
    with app.db.read() as connection:
        satellites = satellites_with_ids(connection, sorted({c.satellite_id for c in contacts}))
        stations = find_stations(connection, sorted({contact.station for contact in contacts}))
    passes, predicted = _passes_by_week(app, contacts, satellites, stations)
    return [c for c in contacts if c.satellite_id in predicted and c.id not in passes]


def describe_lost_pass(contact: Contact) -> str:
    """Tell the user that a booked contact's pass is no longer predicted."""
    return f"{contact.description} is booked, but the elements no longer give that pass"


def _passes_by_week(
    app: App,
    contacts: Sequence[Contact],
    satellites: Sequence[Satellite],
    stations: Sequence[Station],
) -> tuple[dict[int | None, Contact], set[int | None]]:
    """Do as `_passes_of` a week at a time, so that one far booking does not stretch the search."""
    passes: dict[int | None, Contact] = {}
    predicted: set[int | None] = set()
    for _, week in _by_week(contacts):
        found, with_orbits = _passes_of(app, list(week), satellites, stations)
        passes |= found
        predicted |= with_orbits
    return passes, predicted


def _by_week(contacts: Sequence[Contact]) -> Iterator[tuple[int, Iterator[Contact]]]:
    return groupby(contacts, lambda contact: (contact.start - contacts[0].start) // _WEEK)


def _reach(contacts: Sequence[Contact]) -> tuple[datetime, datetime]:
    return contacts[0].start - _MARGIN, max(contact.end for contact in contacts) + _MARGIN


def _passes_of(
    app: App,
    contacts: Sequence[Contact],
    satellites: Sequence[Satellite],
    stations: Sequence[Station],
) -> tuple[dict[int | None, Contact], set[int | None]]:
    """Find the whole pass of each contact, by its id. Also say which satellites were predicted."""
    (start, end), slots = _reach(contacts), [contact.slot for contact in contacts]
    lanes = {slot.pair for slot in slots}
    ids, names = {key for key, _ in lanes}, {name for _, name in lanes}
    with app.db.read() as connection:
        own = [satellite for satellite in satellites if satellite.id in ids]
        timeline = stored_timeline(app, connection, own, start, end)
    if not len(timeline):
        return {}, set()
    stations = [station for station in stations if station.name in names]
    found = search_passes(timeline, stations, start.timestamp(), end.timestamp())
    # A propagator that fails, as for want of a file, says nothing of whether a pass is still there.
    failed = {orbit.satellite_id for orbit, why in found.problems if why != NO_POSITION}
    # Most passes are of a satellite that has no contact at that station.
    owners = (found.timeline.orbits[leg].satellite_id for leg in found.leg.tolist())
    found = found[
        np.array([lane in lanes for lane in zip(owners, found.station, strict=True)], bool)
    ]
    wholes = contacts_of(add_timing_errors(app, timeline, found), start, end)
    pairs = successors(slots, [contact.slot for contact in wholes], shared=True)
    by_id = {contacts[old].id: wholes[new] for old, new in pairs.items()}
    return by_id, {orbit.satellite_id for orbit in timeline.orbits} - failed


def _without_clashes(
    problem: Problem, contacts: Sequence[Contact], changes: Changes, coming: Sequence[Contact]
) -> Changes:
    """Trim coming contacts that have moved too close. The one with the weaker claim gives way."""
    movable = {contact.id for contact in coming}
    ranked = sorted(
        (contact for contact in changes.applied_to(contacts) if contact.state != "cancelled"),
        key=lambda contact: (
            contact.id in movable,
            contact.state != "booked",
            -problem.satellites[contact.satellite_id].priority,
        ),
    )
    left = untangled(problem, [contact.slot for contact in ranked])
    changed, removed = {contact.id: contact for contact in changes.changed}, list(changes.removed)
    for place, contact in enumerate(ranked):
        if left.get(place) == contact.slot or contact.id not in movable:
            continue
        if place in left:
            changed[contact.id] = contact.during(left[place])
        else:
            warn(f"{contact.description} is dropped: another contact now takes all its time")
            changed.pop(contact.id, None)
            removed.append(contact)
    return Changes(changed=list(changed.values()), removed=removed)
