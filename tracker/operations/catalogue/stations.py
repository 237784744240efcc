"""Adds, changes, removes and lists stations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.place import Place
from tracker.operations.requests import Change, Request, use_case
from tracker.planning.hours import parse_shifts
from tracker.records import INLINE
from tracker.sky.site.station import Station
from tracker.store import stations as store
from tracker.store.contacts import list_contacts
from tracker.store.endings import end_all_at_station
from tracker.store.history import log_of_station
from tracker.store.rules import satellite_rules, set_staffed_hours, staffed_hours
from tracker.store.satellites import list_satellites
from tracker.store.tables.satellites import satellites
from tracker.text import count, fold


def _staffed(text: str) -> str | None:
    return None if text.strip().lower() in ("", "none") else " ".join(text.split())


class StationSettings(Place):
    """A station's place, and what the planner must know of it."""

    turnaround: Annotated[float | None, About("Seconds needed between contacts.", "S", 0)] = None
    widen: Annotated[
        float | None, About("Widen contacts by their timing error, up to this at each end.", "S", 0)
    ] = None
    staffed: Annotated[
        str | None,
        About(
            'Plan only within these hours, in its own time, like "Mon-Fri 8-17".',
            "HOURS",
            parse=_staffed,
            liftable=True,
        ),
    ] = None


class NewStation(StationSettings):
    """A station to add."""

    name: Annotated[str, About("Its name.", "NAME")]

    def check(self, now: datetime) -> None:
        """Refuse a station that has no position."""
        super().check(now)
        self.require_position()


class StationChange(StationSettings, Change):
    """Settings for a stored station."""

    station: Annotated[str, About("The station to change.", "STATION")]
    name: Annotated[str | None, About("Rename it.", "NAME")] = None

    def check(self, now: datetime) -> None:
        """Refuse a request that changes nothing."""
        super().check(now)
        if self.given == {"station"}:
            raise BadCombinationError("station", "give a setting to change")


class StationRemoval(Request):
    """A station to delete."""

    station: Annotated[str, About("The station to delete.", "STATION")]
    force: Annotated[bool, About("Even if it has booked contacts, frames or notes.")] = False


@dataclass(frozen=True)
class StationRow:
    """A stored station. Without `staffed_hours` it is always staffed."""

    station: Annotated[Station, INLINE]
    staffed_hours: str | None


@use_case
def stations(app: App, request: Request, now: datetime) -> list[StationRow]:
    """List the stations."""
    with app.db.read() as connection:
        hours = staffed_hours(connection)
        return [StationRow(each, hours[each.name]) for each in store.list_stations(connection)]


@use_case
def add_station(app: App, request: NewStation, now: datetime) -> StationRow:
    """Add a station. By default its horizon is 0, its zone UTC and its turnaround 60 s."""
    with blaming("name"):
        blank = Station(request.name.strip(), 0, 0)
    return store_station(app, request.applied_to(app, blank), request.staffed)


@use_case
def set_station(app: App, request: StationChange, now: datetime) -> StationRow:
    """Change a station. What is left out stays as it is, and null lifts a mask or staffed hours."""
    with app.db.write() as connection:
        with blaming("station"):
            (old,) = store.find_stations(connection, [request.station])
        new = request.applied_to(app, old)
        if request.name is not None:
            with blaming("name"):
                new = replace(new, name=request.name.strip())
                if fold(new.name) != fold(old.name):
                    _require_free(new.name, store.list_stations(connection))
        store.replace_station(connection, old.name, new)
        if "staffed" in request.given:
            _staff(connection, new, request.staffed)
        return StationRow(new, staffed_hours(connection)[new.name])


@use_case
def remove_station(app: App, request: StationRemoval, now: datetime) -> StationRow:
    """Delete a station with its passes and contacts. Bookings, frames or notes need `force`."""
    with app.db.write() as connection:
        with blaming("station"):
            (station,) = store.find_stations(connection, [request.station])
        row = StationRow(station, staffed_hours(connection)[station.name])
        coming = list_contacts(connection, now, station_names=[station.name])
        if not request.force and any(contact.state == "booked" for contact in coming):
            raise RequestError(
                "force",
                f"{station.name} has booked contacts, which would be lost: give `force`, "
                "or change it with tracker station set",
            )
        frames, notes = log_of_station(connection, store.station_ids(connection)[station.name])
        log = f"{count(frames, 'frame')} and {count(notes, 'note')}"
        if not request.force and (frames or notes):
            reason = f"{station.name} has {log}, which would be lost: give `force`"
            raise RequestError("force", reason)
        store_changes(
            app, connection, Changes(removed=coming), "station_removed", erases_history=True
        )
        end_all_at_station(connection, station.name, app.clock.now())
        store.delete_station(connection, station.name)
        limited = list_satellites(connection, satellites.c.station_ids.is_not(None))
        rules = satellite_rules(connection, [satellite.id for satellite in limited])
    if coming:
        warn(f"its contacts are removed with it: {len(coming)}")
    if frames or notes:
        warn(f"its {log} are removed with it")
    for satellite in limited:
        if not rules[satellite.id].stations:
            warn(f"no station may serve {satellite.label} now: name one with tracker sat set")
    return row


def store_station(app: App, station: Station, staffed: str | None = None) -> StationRow:
    """Store a new station, unless its name is taken."""
    with app.db.write() as connection:
        with blaming("name"):
            _require_free(station.name, store.list_stations(connection))
        store.insert_stations(connection, [station])
        _staff(connection, station, staffed)
    return StationRow(station, staffed)


def _staff(connection: Connection, station: Station, hours: str | None) -> None:
    if hours:
        with blaming("staffed"):
            parse_shifts(hours)
    set_staffed_hours(connection, station.name, hours)


def _require_free(name: str, stored: Sequence[Station]) -> None:
    for station in stored:
        if fold(station.name) == fold(name):
            raise TrackerError(
                f"the station {station.name} exists: change it with tracker station set"
            )
