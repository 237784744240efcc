"""Adds, changes, removes and lists stations."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.hardware.abilities import Abilities, Bands
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.contacts.networks.session import network_named
from tracker.operations.equipment import equipment_of
from tracker.operations.place import Place
from tracker.operations.requests import Change, Request, use_case
from tracker.planning.hours import parse_shifts
from tracker.records import INLINE
from tracker.sky.site.station import Station
from tracker.store import stations as store
from tracker.store.contacts import list_contacts
from tracker.store.endings import end_all_at_station
from tracker.store.history import log_of_station
from tracker.store.members import Membership, memberships, set_membership
from tracker.store.rules import satellite_rules, set_station_rules, staffed_hours, station_abilities
from tracker.store.satellites import list_satellites
from tracker.store.tables.satellites import satellites
from tracker.text import count, fold

_BAND = re.compile(r"(\d{1,12}(?:\.\d*)?) *- *(\d{1,12}(?:\.\d*)?) *(?:([kmg])hz)?", re.IGNORECASE)
_MHZ_A_UNIT = {"k": 1e-3, "m": 1.0, "g": 1e3}
_HIGHEST_MHZ = 1e6


def _unless_none(text: str) -> str | None:
    return None if text.strip().lower() in ("", "none") else " ".join(text.split())


def parse_bands_mhz(text: str) -> Bands | None:
    """Read bands like 144-146, 430-440. They are in MHz unless they have a unit."""
    if not _unless_none(text):
        return None
    bands = []
    for part in re.split("[,;]", text.replace("\N{EN DASH}", "-").strip(",; ")):
        if not (match := _BAND.fullmatch(part.strip())):
            raise TrackerError(f"{part.strip()[:40]!r} is not a band in MHz like 430-440")
        scale = _MHZ_A_UNIT[(match[3] or "m").lower()]
        low, high = (round(float(match[k]) * scale, 6) for k in (1, 2))
        if not 0 < low < high <= _HIGHEST_MHZ:
            raise TrackerError(f"{match[0]} must run from low to high, in MHz up to 1,000,000")
        bands.append((low, high))
    return tuple(bands)


class AbilitySettings(Request):
    """The fields of `Abilities`."""

    bands_mhz: Annotated[
        Bands | None,
        About(
            "What it can work, like 430-440,2200-2290.", "MHZ", parse=parse_bands_mhz, liftable=True
        ),
    ] = None
    receive_only: Annotated[bool | None, About("It never sends.")] = None
    uplink_hours: Annotated[
        str | None,
        About(
            'It sends only within these hours, in its own time, like "Mon-Fri 8-18".',
            "HOURS",
            parse=_unless_none,
            liftable=True,
        ),
    ] = None
    g_over_t_db_k: Annotated[
        float | None, About("Its figure of merit, G/T.", "DB_K", -100, 100, liftable=True)
    ] = None
    losses_db: Annotated[
        float | None, About("A downlink's losses besides free space.", "DB", 0, 100, liftable=True)
    ] = None
    min_peak_deg: Annotated[
        float | None, About("Plan no pass here that peaks lower.", "DEG", -90, 90, liftable=True)
    ] = None


class StationSettings(Place, AbilitySettings):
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
            parse=_unless_none,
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
    network: Annotated[str | None, About("The network that `network_id` is of.", "NETWORK")] = None
    network_id: Annotated[
        str | None, About("Its id there. If lifted, it is our own.", "ID", liftable=True)
    ] = None

    def check(self, now: datetime) -> None:
        """Refuse a request that changes nothing."""
        super().check(now)
        if bool(self.network) != bool(self.network_id) and (
            self.network_id or "network_id" not in self.given
        ):
            raise BadCombinationError("network", "give both `network` and `network_id`")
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
    abilities: Annotated[Abilities, INLINE]
    membership: Annotated[Membership, INLINE]


@use_case
def stations(app: App, request: Request, now: datetime) -> list[StationRow]:
    """List the stations."""
    with app.db.read() as connection:
        return _rows(connection, store.list_stations(connection))


@use_case
def add_station(app: App, request: NewStation, now: datetime) -> StationRow:
    """Add a station. By default its horizon is 0, its zone UTC and its turnaround 60 s."""
    with blaming("name"):
        blank = Station(request.name.strip(), 0, 0)
    return store_station(app, request.applied_to(app, blank), request)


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
        if "network_id" in request.given:
            _join_network(app, connection, new.name, request)
        _store_rules(connection, new, request)
        return _rows(connection, [new])[0]


@use_case
def remove_station(app: App, request: StationRemoval, now: datetime) -> StationRow:
    """Delete a station with its passes and contacts. Bookings, frames or notes need `force`."""
    with app.db.write() as connection:
        with blaming("station"):
            (station,) = store.find_stations(connection, [request.station])
        (row,) = _rows(connection, [station])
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


def store_station(
    app: App, station: Station, settings: StationSettings | None = None
) -> StationRow:
    """Store a new station, unless its name is taken."""
    with app.db.write() as connection:
        with blaming("name"):
            _require_free(station.name, store.list_stations(connection))
        store.insert_stations(connection, [station])
        if settings:
            _store_rules(connection, station, settings)
        return _rows(connection, [station])[0]


def _rows(connection: Connection, found: Sequence[Station]) -> list[StationRow]:
    hours, abilities = staffed_hours(connection), station_abilities(connection)
    members = defaultdict(Membership, memberships(connection))
    return [StationRow(s, hours[s.name], abilities[s.name], members[s.name]) for s in found]


def _join_network(app: App, connection: Connection, name: str, request: StationChange) -> None:
    """Put a station in a network, which makes it receive-only unless it has hardware, or out."""
    if not (request.network and request.network_id):
        set_membership(connection, name, Membership())
        return
    network = network_named(app, request.network)
    with blaming("network_id"):
        key = network.parse_id(request.network_id)
        for other, own in memberships(connection, network.name).items():
            if own.network_id == key and other != name:
                raise TrackerError(f"{other} is station {key} of {network.title} already")
    set_membership(connection, name, Membership(network.name, key))
    if not equipment_of(app, name):
        set_station_rules(connection, name, receive_only=True)


def _store_rules(connection: Connection, station: Station, settings: StationSettings) -> None:
    """Store those of the planner's settings that were given."""
    for name in ("staffed", "uplink_hours"):
        if hours := getattr(settings, name):
            with blaming(name):
                parse_shifts(hours)
    columns = settings.given_of(AbilitySettings)
    if settings.receive_only is None:
        columns.pop("receive_only", None)
    if "staffed" in settings.given:
        columns["staffed_hours"] = settings.staffed
    set_station_rules(connection, station.name, **columns)
    abilities = station_abilities(connection, station.name)[station.name]
    if abilities.receive_only and settings.uplink_hours:
        warn(f"{station.name} is receive-only, so it sends in none of its uplink hours")


def _require_free(name: str, stored: Sequence[Station]) -> None:
    for station in stored:
        if fold(station.name) == fold(name):
            raise TrackerError(
                f"the station {station.name} exists: change it with tracker station set"
            )
