"""Keeps coming contacts on their passes as the elements change."""

from collections.abc import Sequence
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
from tracker.operations.contacts.plan_inputs import contacts_of, is_same_pass, read_plan_inputs
from tracker.operations.prediction.timing_errors import add_timing_errors
from tracker.operations.timelines import stored_timeline
from tracker.planning.matching import FURTHEST_MOVE_MS, moved_with, successors, untangled
from tracker.planning.problem import Problem
from tracker.sky.passes.search import search_passes
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact, list_contacts
from tracker.store.engine.database import Database
from tracker.store.satellites import Satellite, list_satellites
from tracker.store.stations import list_stations
from tracker.text import format_time

_MARGIN = timedelta(milliseconds=FURTHEST_MOVE_MS)
_LONGEST_PAUSE = timedelta(days=1)
_WEEK = timedelta(days=7)

_retimed_at: WeakKeyDictionary[Database, int] = WeakKeyDictionary()


def retime_contacts(app: App) -> Changes:
    """Stores the moves that are due. It writes nothing if there are none."""

    def attempt() -> Changes:
        now = app.clock.now()
        contacts, changes = moves_due(app, now)
        if not changes:
            return changes
        with app.db.write() as connection:
            if list_contacts(connection, now - _LONGEST_PAUSE, cancelled=True) != contacts:
                raise OvertakenError
            return store_changes(app, connection, changes, "elements")

    return until_not_overtaken(attempt)


def retime_if_changed(app: App) -> None:
    """Retime the contacts, unless this process has done so since the database last changed.

    With no daemon, nothing else would move them when new elements come.
    """
    revision = app.db.revision()
    if _retimed_at.get(app.db) != revision:
        retime_contacts(app)
        _retimed_at[app.db] = revision


def moves_due(app: App, now: datetime) -> tuple[list[Contact], Changes]:
    """The contacts that were looked at, and how those that have not started must change."""
    with app.db.read() as connection:
        contacts = list_contacts(connection, now - _LONGEST_PAUSE, cancelled=True)
        if not (coming := [one for one in contacts if one.start > now]):
            return contacts, Changes()
        ids, names = {one.satellite_id for one in contacts}, {one.station for one in contacts}
        stations = [one for one in list_stations(connection) if one.name in names]
        satellites = [one for one in list_satellites(connection) if one.id in ids]
        problem = read_plan_inputs(app, connection, ids, stations, *_reach(coming)).problem()
    passes: dict[int | None, Contact] = {}
    predicted: set[int | None] = set()
    # A week at a time, so that one far booking does not stretch the search for all the others.
    for _, week in groupby(coming, lambda one: (one.start - coming[0].start) // _WEEK):
        found, with_orbits = _passes_of(app, list(week), satellites, stations)
        passes |= found
        predicted |= with_orbits

    moved, removed = [], []
    for one in coming:
        if new := passes.get(one.id):
            if not is_same_pass(one, new):
                on_new = replace(
                    one, aos=new.aos, los=new.los, max_elevation_deg=new.max_elevation_deg
                )
                at_ends = (
                    bool(one.aos and new.aos and one.start <= one.aos),
                    bool(one.los and new.los and one.end >= one.los),
                )
                moved.append(on_new.during(moved_with(one.slot, new.slot, *at_ends)))
        elif one.satellite_id in predicted and one.state == "planned":
            removed.append(one)
        elif one.satellite_id in predicted and one.state == "booked":
            warn(f"{_describe(one)} is booked, but the elements no longer give that pass")
    changes = Changes(changed=moved, removed=removed)
    return contacts, _without_clashes(problem, contacts, changes, now) if moved else changes


def _reach(contacts: Sequence[Contact]) -> tuple[datetime, datetime]:
    return contacts[0].start - _MARGIN, max(one.end for one in contacts) + _MARGIN


def _passes_of(
    app: App,
    contacts: Sequence[Contact],
    satellites: Sequence[Satellite],
    stations: Sequence[Station],
) -> tuple[dict[int | None, Contact], set[int | None]]:
    """The whole pass of each contact that has one, by its id; and the satellites with an orbit."""
    (start, end), slots = _reach(contacts), [one.slot for one in contacts]
    lanes = {slot[2:] for slot in slots}
    ids, names = {key for key, _ in lanes}, {name for _, name in lanes}
    with app.db.read() as connection:
        own = [one for one in satellites if one.id in ids]
        timeline = stored_timeline(app, connection, own, start, end)
    if not len(timeline):
        return {}, set()
    stations = [one for one in stations if one.name in names]
    found = search_passes(timeline, stations, start.timestamp(), end.timestamp())
    # Most passes are of a satellite that has no contact at that station.
    owners = (found.timeline.orbits[leg].satellite_id for leg in found.leg.tolist())
    found = found[
        np.array([lane in lanes for lane in zip(owners, found.station, strict=True)], bool)
    ]
    wholes = contacts_of(add_timing_errors(app, timeline, found), start, end)
    pairs = successors(slots, [one.slot for one in wholes], shared=True)
    by_id = {contacts[old].id: wholes[new] for old, new in pairs.items()}
    return by_id, {orbit.satellite_id for orbit in timeline.orbits}


def _without_clashes(
    problem: Problem, contacts: Sequence[Contact], changes: Changes, now: datetime
) -> Changes:
    """Where contacts have moved too close, the one with the weaker claim gives up the overlap."""
    ranked = sorted(
        (one for one in changes.applied_to(contacts) if one.state != "cancelled"),
        key=lambda one: (
            one.start > now,
            one.state != "booked",
            -problem.satellites[one.satellite_id].priority,
        ),
    )
    left = untangled(problem, [one.slot for one in ranked])
    changed, removed = {one.id: one for one in changes.changed}, list(changes.removed)
    for place, one in enumerate(ranked):
        if left.get(place) == one.slot or (one.start <= now and one.id not in changed):
            continue
        if place in left:
            changed[one.id] = one.during(left[place])
        else:
            warn(f"{_describe(one)} is dropped: another contact now takes all its time")
            changed.pop(one.id, None)
            removed.append(one)
    return Changes(changed=list(changed.values()), removed=removed)


def _describe(contact: Contact) -> str:
    return f"{contact.label} at {contact.station} from {format_time(contact.start)}"
