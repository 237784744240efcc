"""What will keep the coming contacts from being worked, as far as orbits and settings tell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import compress

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import collecting_warnings
from tracker.operations.contacts.networks.upkeep import unbooked_contacts
from tracker.operations.contacts.retiming import describe_lost_pass, without_a_pass
from tracker.operations.monitoring.unequipped import unequipped_contacts
from tracker.operations.timelines import stored_timeline, timelines_apart
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.timeline import Timeline
from tracker.store.contacts import Contact, coming_bookings, next_contacts
from tracker.store.satellites import Satellite, satellites_with_ids
from tracker.text import summarise

NEAR = timedelta(days=1)
_OUT_OF_REACH = "it has decayed, or its orbit does not reach that time"


@dataclass
class Outlook:
    """Lines for `tracker status`. What spoils a contact of the next day is a problem."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def outlook(app: App, tracked: Sequence[Satellite], now: datetime) -> Outlook:
    """Name the contacts with no position, pass or device, and the satellites with no position."""
    found = Outlook()
    with collecting_warnings(logged=False):
        with app.db.read() as connection:
            # A satellite that is not yet in orbit is looked for at the first time that it is.
            earliest = {each: max(now, each.not_before or now) for each in tracked}
            lost = _without_position(app, connection, earliest)
            near = {c.satellite_id: c for c in next_contacts(connection, now, now + NEAR)}
            middles = {key: c.start + (c.end - c.start) / 2 for key, c in near.items()}
            in_contact = {s: middles[s.id] for s in satellites_with_ids(connection, list(near))}
            unworkable = _without_position(app, connection, in_contact)
            found.warnings += unequipped_contacts(app, connection, now, now + NEAR)
            found.warnings += unbooked_contacts(app, connection, now)
            booked = coming_bookings(connection, now)
        gone = _gone(app, booked)

    labels = defaultdict(list)
    for satellite, reason in lost.items():
        labels[reason].append(satellite.label)
    for reason, some in labels.items():
        found.warnings.append(f"no position for {summarise(some)}: {reason}")
    for satellite, reason in unworkable.items():
        found.problems.append(f"{near[satellite.id].description} cannot be worked: {reason}")
    for contact in gone:
        line = describe_lost_pass(contact)
        (found.problems if contact.start < now + NEAR else found.warnings).append(line)
    return found


def _gone(app: App, booked: Sequence[Contact]) -> list[Contact]:
    try:
        return without_a_pass(app, booked)
    except DatabaseError:
        raise
    except TrackerError:  # The daemon's plan fails likewise, and reports that.
        return []


def _without_position(
    app: App, connection: Connection, times: Mapping[Satellite, datetime]
) -> dict[Satellite, str]:
    """Return the satellites that have no position at their given time, each with the reason.

    One batch clears most of them. Only the rest are propagated singly, to learn each one's reason.
    """
    if not times:
        return {}
    window = min(times.values()), max(times.values())
    times_s = {satellite.id: time.timestamp() for satellite, time in times.items()}
    try:
        placed = _with_position(stored_timeline(app, connection, list(times), *window), times_s)
    except DatabaseError:
        raise
    except TrackerError:  # One satellite has spoilt the batch, so none is cleared.
        placed = set()
    doubtful = [satellite for satellite in times if satellite.id not in placed]
    timelines, no_orbit = timelines_apart(app, connection, doubtful, *window)
    reasons = {}
    for satellite in doubtful:
        if reason := no_orbit.get(satellite.id) or _why_unplaced(timelines[satellite.id], times_s):
            reasons[satellite] = reason
    return reasons


def _why_unplaced(timeline: Timeline, times_s: Mapping[int, float]) -> str | None:
    """Say why the one satellite of a timeline has no position, or return None if it has one."""
    errors: list[str] = []
    if _with_position(timeline, times_s, errors):
        return None
    return errors[0] if errors else _OUT_OF_REACH


def _with_position(
    timeline: Timeline, times_s: Mapping[int, float], errors: list[str] | None = None
) -> set[int | None]:
    """Return the ids of the satellites that have a position, each at its own time in `times_s`."""
    if not len(timeline):
        return set()
    numbers, first_legs = np.unique(timeline.satellite, return_index=True)
    ids = [timeline.orbits[leg].satellite_id for leg in first_legs.tolist()]
    time_s = np.array([times_s[key or 0] for key in ids])
    return set(compress(ids, states_along(timeline, numbers, time_s, errors).valid))
