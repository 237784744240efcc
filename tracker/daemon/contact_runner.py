"""Works one station's contacts, one after another, and records what came of each."""

import logging
import time
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from tracker.control.rotator import SPARE_S
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.errors import DatabaseError, TrackerError
from tracker.hardware.outcome import ContactOutcome
from tracker.hardware.tuning import transmitter_for
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.pointing import satellite_target, waiting_at_skyline
from tracker.operations.timelines import stored_timeline
from tracker.records import to_row
from tracker.services import ServiceContext
from tracker.sky.earth.time import to_datetime
from tracker.store.contacts import Contact
from tracker.store.events import record_event
from tracker.store.outcomes import ContactRow, outcomes_of, save_outcome, unsettled_contacts
from tracker.store.satellites import get_satellite
from tracker.store.stations import find_stations
from tracker.store.transmitters import transmitters_of

log = logging.getLogger(__name__)

_READ_EVERY_S = 30.0  # Contacts are read this much further ahead than they are needed.
_SAVE_EVERY_S = 2.0
_JUMP_S = 2.0
_OLD_NEWS_S = 3600.0
_AWAY = "the daemon was not working this station"


@dataclass
class _Contact:
    contact: Contact
    outcome: ContactOutcome
    target: SkyTrack | None = None
    basis: object = None
    failure: str | None = None

    @property
    def end_s(self) -> float:
        return self.contact.end.timestamp()


class ContactRunner:
    """Tells a station's controller what to follow, and counts how each contact goes.

    The controller runs on by itself, so a database that is slow or away does not spoil a pass.
    """

    def __init__(
        self,
        context: ServiceContext,
        station: str,
        equipment: Equipment,
        controller: StationController,
    ) -> None:
        self._context, self._station, self._controller = context, station, controller
        self._tuners = equipment.tuners
        # Time to park and to come back. With less, the rotator goes straight to the next contact.
        slew_s = equipment.rotator.mount.worst_slew_s if equipment.rotator else 0
        self._ahead_s = (2 * slew_s + SPARE_S + _READ_EVERY_S) * context.clock.speed
        self._jobs: list[_Contact] = []
        self._over: dict[int | None, _Contact] = {}  # Closed, and not yet saved.
        self._revision: int | None = None
        self._read_s = self._saved_s = self._lead_s = 0.0

    def tick(self) -> None:
        """Count the time since the last tick, save outcomes, and pick up changes to the plan."""
        self._count()
        try:
            if self._over or time.monotonic() - self._saved_s > _SAVE_EVERY_S:
                self.save()
            revision = self._context.revision
            if revision != self._revision or time.monotonic() - self._read_s > _READ_EVERY_S:
                self._read()
                self._revision, self._read_s = revision, time.monotonic()
                self._count()
        except DatabaseError as error:
            log.debug("%s", error)  # The daemon reports that itself.

    def save(self) -> None:
        """Store the outcomes of running and finished contacts, and announce the finished ones."""
        self._saved_s = time.monotonic()
        begun = [job for job in self._jobs if job.outcome.worked_s or job.outcome.lost_s]
        if not (begun or self._over):
            return
        with self._context.app.db.write(quiet=not self._over) as connection:
            for job in (*self._over.values(), *begun):
                save_outcome(connection, job.contact.id or 0, job.outcome)
            for job in self._over.values():
                if self._now_s() - job.end_s < _OLD_NEWS_S:
                    row = to_row(ContactRow(job.contact, job.outcome.summary()))
                    record_event(connection, "contact.outcome", job.contact.end, row)
        self._over.clear()

    def _now_s(self) -> float:
        return self._context.clock.now().timestamp()

    def _count(self) -> None:
        now_s, speed = self._now_s(), self._context.clock.speed
        # The time of day runs on while a computer sleeps, and the monotonic clock does not.
        before_s, self._lead_s = self._lead_s, now_s / speed - time.monotonic()
        for job in self._jobs:
            until_s = min(now_s, job.end_s)
            if self._lead_s - before_s > _JUMP_S:
                job.outcome.count(until_s, ["the computer slept, or its clock was set"])
            elif job.target and job.target is self._controller.target:
                self._controller.account(job.outcome, until_s)
            else:
                job.outcome.count(until_s, [job.failure or "another contact had the station"])
            if now_s >= job.end_s:
                job.outcome.close()
                self._over[job.contact.id] = job
        self._assign([job for job in self._jobs if not job.outcome.outcome])

    def _assign(self, jobs: list[_Contact]) -> None:
        self._jobs = jobs
        self._controller.follow(next((job.target for job in jobs if job.target), None))

    def _read(self) -> None:
        now_s, known = self._now_s(), {job.contact.id: job for job in self._jobs}
        jobs = []
        with self._context.app.db.read() as connection:
            (station,) = find_stations(connection, [self._station])
            due = unsettled_contacts(connection, station.name, to_datetime(now_s + self._ahead_s))
            for contact in due:
                job = known.pop(contact.id, None)
                if job is None or not (job.outcome.worked_s or job.outcome.lost_s):
                    job = self._take_up(connection, contact, job, now_s)
                job.contact = contact
                if contact.state == "cancelled":
                    # It stays open to its end, since it may be booked again.
                    job.target, job.basis, job.failure = None, None, "it was cancelled"
                elif now_s < job.end_s:
                    self._aim(connection, job, now_s)
                jobs.append(job)
        self._assign(jobs)

    def _take_up(
        self, connection: Connection, contact: Contact, job: _Contact | None, now_s: float
    ) -> _Contact:
        """Start or resume a contact. Time already gone counts as lost."""
        stored = outcomes_of(connection, [contact.id or 0]).get(contact.id or 0)
        if stored and self._controller.rotator:
            self._controller.rotator.must_park = True
        job = job or _Contact(contact, ContactOutcome(0))
        job.outcome = stored or ContactOutcome(contact.start.timestamp())
        job.outcome.count(min(now_s, contact.end.timestamp()), [_AWAY])
        return job

    def _aim(self, connection: Connection, job: _Contact, now_s: float) -> None:
        app, contact = self._context.app, job.contact
        start_s = contact.start.timestamp()
        # New elements must not change the track, and perhaps its turn, in mid-pass.
        if not (job.target and start_s <= now_s and job.end_s < job.target.end_s + 1):
            try:
                (station,) = find_stations(connection, [self._station])
                satellite = get_satellite(connection, contact.satellite_id)
                timeline = stored_timeline(app, connection, [satellite], contact.start, contact.end)
                if not len(timeline):
                    raise TrackerError("there is no orbit to predict from")
                orbit_ids = [orbit.orbit_id for orbit in timeline.orbits]
                basis = station, satellite, orbit_ids, contact.start, contact.end
                if basis != job.basis:
                    job.basis = basis
                    job.target = satellite_target(app, timeline, station, start_s, job.end_s)
                    if _is_widened(contact):
                        job.target = waiting_at_skyline(job.target, station)
            except DatabaseError:
                raise
            except TrackerError as error:
                job.target, job.failure = None, str(error)
        transmitter = transmitter_for(
            transmitters_of(connection, contact.satellite_id), self._tuners
        )
        if job.target and transmitter != job.target.transmitter:
            job.target = replace(job.target, transmitter=transmitter)


def _is_widened(contact: Contact) -> bool:
    return (
        contact.start < (contact.aos or contact.start) or (contact.los or contact.end) < contact.end
    )
