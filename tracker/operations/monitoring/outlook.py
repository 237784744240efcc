"""What will keep the coming contacts from being worked, as far as the orbits can tell."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import DatabaseError, TrackerError
from tracker.feedback import collecting_warnings
from tracker.operations.contacts.retiming import without_a_pass
from tracker.operations.timelines import stored_timeline, timelines_apart
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.timeline import Timeline
from tracker.store.contacts import Contact, list_contacts
from tracker.store.satellites import Satellite, satellites_with_ids
from tracker.text import summarise

_NEAR = timedelta(days=1)


@dataclass
class Outlook:
    """Lines for `tracker status`. What spoils a contact of the next day is a problem."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def outlook(app: App, tracked: Sequence[Satellite], now: datetime) -> Outlook:
    """Name the contacts that have no orbit or no pass, and the satellites with no position."""
    found = Outlook()
    with collecting_warnings(logged=False):
        with app.db.read() as connection:
            found.warnings += _without_position(app, connection, tracked, now)
            contacts = list_contacts(connection, now)
            near = [contact for contact in contacts if contact.start < now + _NEAR]
            theirs = satellites_with_ids(connection, sorted({c.satellite_id for c in near}))
            _, failures = timelines_apart(app, connection, theirs, now, now + _NEAR)
        booked = [c for c in contacts if c.state == "booked" and c.satellite_id not in failures]
        gone = _gone(app, booked)
    for satellite_id, reason in failures.items():
        first = next(contact for contact in near if contact.satellite_id == satellite_id)
        found.problems.append(f"{first.description} cannot be worked: {reason}")
    for contact in gone:
        line = f"{contact.description} is booked, but the elements no longer give that pass"
        (found.problems if contact.start < now + _NEAR else found.warnings).append(line)
    return found


def _gone(app: App, booked: Sequence[Contact]) -> list[Contact]:
    try:
        return without_a_pass(app, booked)
    except DatabaseError:
        raise
    except TrackerError:  # The daemon's plan fails likewise, and reports that.
        return []


def _without_position(
    app: App, connection: Connection, tracked: Sequence[Satellite], now: datetime
) -> list[str]:
    """Return a line for each reason that leaves tracked satellites with no position just now."""
    try:
        placed = _with_position(stored_timeline(app, connection, tracked, now, now), now)
    except DatabaseError:
        raise
    except TrackerError:
        timelines, _ = timelines_apart(app, connection, tracked, now, now)
        placed = {key for key, timeline in timelines.items() if _with_position(timeline, now)}
    lost = [satellite for satellite in tracked if satellite.id not in placed]
    _, failures = timelines_apart(app, connection, lost, now, now)
    labels = defaultdict(list)
    for satellite in lost:
        reason = "it has decayed, or its orbit does not reach this time"
        labels[failures.get(satellite.id, reason)].append(satellite.label)
    return [f"no position for {summarise(some)}: {reason}" for reason, some in labels.items()]


def _with_position(timeline: Timeline, now: datetime) -> set[int]:
    if not len(timeline):
        return set()
    numbers, first_legs = np.unique(timeline.satellite, return_index=True)
    valid = states_along(timeline, numbers, np.full(len(numbers), now.timestamp())).valid
    return {timeline.orbits[leg].satellite_id or 0 for leg in first_legs[valid].tolist()}
