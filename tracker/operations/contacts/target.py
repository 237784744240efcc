"""The one pass that a user means by a satellite, a station and a time."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.situation import opportunities, read_situation, whole_passes
from tracker.operations.selection import stored_timeline
from tracker.operations.timing import add_timing_errors
from tracker.planning.problem import Opportunity
from tracker.sky.search import search_passes
from tracker.sky.time import format_time
from tracker.store.contacts import Contact
from tracker.store.satellites import find_satellite
from tracker.store.stations import find_stations

_DAYS_SOUGHT = (1, 14)
_ROUNDING = timedelta(milliseconds=1)


class Target(NamedTuple):
    whole: Contact
    offer: Opportunity


def find_target(app: App, name: str, station_name: str | None, at: datetime) -> Target:
    """The pass in progress, or the next. One that never sets is taken for a day."""
    for days in _DAYS_SOUGHT:
        end = at + timedelta(days=days)
        with app.db.read() as connection:
            satellite = find_satellite(connection, name)
            stations = find_stations(connection, [] if station_name is None else [station_name])
            if len(stations) > 1:
                raise TrackerError("there are several stations: say which")
            timeline = stored_timeline(app, connection, [satellite], at, end)
            situation = read_situation(app, connection, [satellite.id], stations, at, end)
        found = []
        if len(timeline):
            passes = search_passes(timeline, stations, at.timestamp(), end.timestamp())[:1]
            wholes = whole_passes(situation, add_timing_errors(app, timeline, passes))
            offers = opportunities(situation, passes, [one.slot for one in wholes])
            found = list(map(Target, wholes, offers))
        for one in situation.contacts:
            # A booking outlives its pass if the elements change, and must stay within reach.
            here = (one.satellite_id, one.station) == (satellite.id, stations[0].name)
            is_next = one.end <= found[0].whole.start if found else one.start < end
            if here and is_next and at + _ROUNDING < one.end and one.state == "booked":
                return Target(one, Opportunity(*one.slot, one.max_elevation_deg))
        if found:
            return found[0]
    raise TrackerError(
        f"{satellite.label} has no pass over {stations[0].name} "
        f"in the {days} days from {format_time(at)}"
    )


def contacts_on(whole: Contact, contacts: Iterable[Contact]) -> list[Contact]:
    """Those on a pass, with cancelled ones last."""
    own = [
        one
        for one in contacts
        if (one.satellite_id, one.station) == (whole.satellite_id, whole.station)
        and one.start < whole.end
        and one.end > whole.start
    ]
    return sorted(own, key=lambda one: one.state == "cancelled")
