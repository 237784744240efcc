"""Finds the satellites whose latest element set is held as suspect."""

from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.operations.elements.held import describe_held
from tracker.store.orbits import unsettled_sets
from tracker.store.satellites import tracked_satellites

_MOST_LINES = 10
_UNTRACKED_SHOWN_FOR = timedelta(days=7)


def held_warnings(connection: Connection, now: datetime) -> list[str]:
    """Return the lines for `status`: one for each satellite whose latest set is held."""
    unsettled = unsettled_sets(connection, now, now - _UNTRACKED_SHOWN_FOR)
    latest = {held.satellite_id: held for held in unsettled}
    tracked = {satellite.id for satellite in tracked_satellites(connection)} if latest else set()
    tracked_first = sorted(latest.values(), key=lambda held: held.satellite_id not in tracked)
    return describe_held(tracked_first, _MOST_LINES)
