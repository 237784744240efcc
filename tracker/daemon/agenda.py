"""One station's coming contacts, held in memory with all that is needed to work them."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.clock import StepWatch
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.hardware.outcome import ContactOutcome
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.assignments import Assigner
from tracker.operations.hardware.pointing import satellite_target, waiting_at_skyline
from tracker.operations.station_links import ground_of
from tracker.operations.timelines import timelines_apart
from tracker.reception.records import Assignment
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.look import look_angles
from tracker.sky.site.station import Station
from tracker.store.contacts import Contact
from tracker.store.outcomes import contacts_to_work, outcomes_of
from tracker.store.satellites import satellites_with_ids
from tracker.store.stations import find_stations
from tracker.store.transmitters import transmitters_by_satellite

_HORIZON = timedelta(days=1)
_READ_EVERY_S = 60.0
_TRACK_EARLY_S = 300.0  # A read that waits for a lost server then keeps no track waiting.


@dataclass(frozen=True, eq=False)
class Entry:
    """A contact, with its account as stored. One that is near has a `target` or a `failure`."""

    contact: Contact
    stored: ContactOutcome | None
    station: Station
    timeline: Timeline | None = None
    transmitter: StoredTransmitter | None = None
    assignment: Assignment | None = None
    failure: str | None = None
    lacks_transmitters: bool = False
    target: SkyTrack | None = None
    basis: object = None  # All that the target was worked out from.


class Agenda:
    """The next day's contacts. One thread calls `refresh`, and any may read `entries`.

    While the database cannot be read, the entries stay, and their tracks are still worked out.
    """

    def __init__(
        self, app: Callable[[], App], station: str, equipment: Equipment, lead_s: float
    ) -> None:
        """Take `lead_s`, the real seconds before a contact's start at which its track is needed."""
        self.entries: list[Entry] = []
        self.problem: str | None = None
        self._app, self._station, self._equipment = app, station, equipment
        self._track_s = (lead_s + _TRACK_EARLY_S) * app().clock.speed
        self._steps = StepWatch(app().clock)
        self._read_from: tuple[App, int] | None = None
        self._read_s = 0.0

    def refresh(self) -> None:
        """Read the contacts again if anything has changed, and work out the near ones' tracks."""
        app, entries = self._app(), self.entries
        if self._steps.step_s() or time.monotonic() - self._read_s > _READ_EVERY_S:
            self._read_from = None
        try:
            if (source := (app, app.db.revision())) != self._read_from:
                with app.db.read() as connection:
                    entries = self._read(app, connection, app.clock.now())
                self._read_from, self._read_s = source, time.monotonic()
            self.problem = None
        except TrackerError as error:
            self.problem = f"contacts cannot be read: {error}"
        now_s, before = app.clock.now().timestamp(), {e.contact.id: e for e in self.entries}
        self.entries = [
            self._aimed(app, entry, before.get(entry.contact.id, entry), now_s) for entry in entries
        ]
        _warm_up()

    def _read(self, app: App, connection: Connection, now: datetime) -> list[Entry]:
        (station,) = find_stations(connection, [self._station])
        contacts = contacts_to_work(connection, station.name, now, now + _HORIZON)
        stored = outcomes_of(connection, [contact.id or 0 for contact in contacts])
        coming = [c for c in contacts if now < c.end and c.start <= now + _HORIZON]
        ids = sorted({contact.satellite_id for contact in coming})
        timelines, failures = timelines_apart(
            app, connection, satellites_with_ids(connection, ids), *_window(coming, now)
        )
        radios, recorders = self._equipment.radios, self._equipment.recorders
        transmitters = (
            transmitters_by_satellite(connection, ids) if ids and (radios or recorders) else {}
        )
        tuners = ground_of(app, connection, station.name).tuners
        assigner, entries = Assigner(connection, recorders), []
        for contact in contacts:
            timeline = timelines.get(contact.satellite_id)
            own = transmitters.get(contact.satellite_id, [])
            worked = transmitter_for(own, tuners)
            assignment = (
                assigner.assignment(contact, timeline, worked) if now < contact.end else None
            )
            account, failure = stored.get(contact.id or 0), failures.get(contact.satellite_id)
            entries.append(
                Entry(contact, account, station, timeline, worked, assignment, failure, not own)
            )
        return entries

    def _aimed(self, app: App, entry: Entry, before: Entry, now_s: float) -> Entry:
        """Give an entry that is near its track. `before` is that contact's last entry."""
        contact = entry.contact
        start_s, end_s = contact.start.timestamp(), contact.end.timestamp()
        is_near = start_s - self._track_s <= now_s < end_s
        was_tried = entry.basis is not None  # A fresh read of the database clears that.
        if not is_near or was_tried:
            return entry
        if contact.state == "cancelled":
            # It stays open to its end, since it may be booked again.
            return replace(entry, failure="it was cancelled")
        basis, old = _basis(entry), before.target
        # New elements must not change the track, and perhaps its turn, in mid-pass.
        is_under_way = old and old.start_s <= now_s and end_s < old.end_s + 1
        if old and (is_under_way or basis == before.basis):
            return _with_target(entry, old, before.basis)
        if not entry.timeline:
            return entry  # Its `failure` says why it has no orbit.
        try:
            target = satellite_target(app, entry.timeline, entry.station, start_s, end_s)
        except Exception as error:
            return replace(entry, failure=describe_failure(error), basis=basis)
        if _is_widened(contact):
            target = waiting_at_skyline(target, entry.station)
        return _with_target(entry, target, basis)


def _with_target(entry: Entry, target: SkyTrack, basis: object) -> Entry:
    """Give an entry a track. The transmitter and the recorders may change even in mid-pass."""
    if (entry.transmitter, entry.assignment) != (target.transmitter, target.assignment):
        target = replace(target, transmitter=entry.transmitter, assignment=entry.assignment)
    if entry.lacks_transmitters != target.lacks_transmitters:
        target = replace(target, lacks_transmitters=entry.lacks_transmitters)
    return replace(entry, target=target, basis=basis, failure=None)


@cache
def _warm_up() -> None:
    """Load the tables and modules of a first track now, so that none waits for them."""
    time_s = np.union1d([0.0], [1.0])
    states = States(np.full((2, 3), 7000.0), np.zeros((2, 3)), np.ones(2, bool))
    look_angles(Station("any", 0, 0), time_s, states)


def _window(contacts: Sequence[Contact], now: datetime) -> tuple[datetime, datetime]:
    times = [now, *(time for contact in contacts for time in (contact.start, contact.end))]
    return min(times), max(times)


def _basis(entry: Entry) -> object:
    """Return a value that differs whenever the entry's track would."""
    contact, orbits = entry.contact, []
    if timeline := entry.timeline:
        legs = np.flatnonzero(timeline.during(contact.start.timestamp(), contact.end.timestamp()))
        for leg in legs.tolist():
            orbit = timeline.orbits[leg]
            orbits.append((orbit.orbit_id, orbit.spacecraft, id(timeline.propagators[leg])))
    return entry.station, contact.start, contact.end, contact.aos, contact.los, orbits


def _is_widened(contact: Contact) -> bool:
    return (
        contact.start < (contact.aos or contact.start) or (contact.los or contact.end) < contact.end
    )
