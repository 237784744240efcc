"""Shows stored satellites and their orbits."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, TrackerError, blaming
from tracker.files.identifiers import satellite_keys
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names, OneSatellite, Selection
from tracker.planning.rules import SatelliteRules
from tracker.records import HIDDEN, INLINE, WrittenAs
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.sky.orbits.spacecraft import Spacecraft
from tracker.store import groups as group_store
from tracker.store import orbits as orbit_store
from tracker.store.lenders import lenders
from tracker.store.rules import satellite_rules
from tracker.store.satellites import (
    Satellite,
    find_satellite,
    list_satellites,
    numbered_satellites,
    other_numbers_of,
    search_satellites,
)
from tracker.store.silence import last_heard
from tracker.store.spacecraft import spacecraft_by_satellite


def _whole_if_possible(number: float) -> float:
    return int(number) if number.is_integer() else number


@dataclass(frozen=True)
class SatelliteRow:
    """A stored satellite. `epoch` is that of the orbit in force."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    cospar_id: str | None
    epoch: datetime | None
    tracked: bool
    priority: Annotated[float, WrittenAs(float, _whole_if_possible)]
    propagator: str | None
    source: str | None
    label: Annotated[str, HIDDEN]


@dataclass(frozen=True)
class SatelliteDetails:
    """A stored satellite with all its settings. `orbits` counts those that are stored."""

    satellite: Annotated[SatelliteRow, INLINE]
    rules: Annotated[SatelliteRules, INLINE]
    other_norad_ids: list[int]
    groups: list[str]
    orbits: int
    spacecraft: Annotated[Spacecraft, INLINE]
    last_heard: datetime | None
    not_before: datetime | None
    elements_of: str | None


@dataclass(frozen=True)
class MeanElements:
    """The elements of a set. All is None for an orbit of another kind."""

    mean_motion_rev_day: float | None = None
    eccentricity: float | None = None
    inclination_deg: float | None = None
    raan_deg: float | None = None
    argp_deg: float | None = None
    mean_anomaly_deg: float | None = None
    bstar_per_earth_radius: float | None = None


@dataclass(frozen=True)
class OrbitRow:
    """A stored orbit. `original` is the text that it was read from.

    `held` is the reason why a suspect set is not enabled.
    """

    id: int | None
    satellite_id: int | None
    norad_id: int | None
    kind: str
    epoch: datetime
    source: str
    enabled: bool
    stored_at: datetime
    elements: Annotated[MeanElements, INLINE]
    original: str
    held: str | None


class SatelliteSearch(Request):
    """Filters on the list of satellites."""

    search: Annotated[str | None, About("Part of a name, a number or a COSPAR id.", "TEXT")] = None
    group: Annotated[Names | None, About("Only those in this group.", "NAME")] = None
    tracked: Annotated[bool, About("Only the tracked ones.")] = False


class OrbitsRequest(OneSatellite):
    """A satellite, and the orbits of it to switch off or on first."""

    disable: Annotated[tuple[int, ...], About("Stop using a wrong orbit.", "ID", 1, 2**31 - 1)] = ()
    enable: Annotated[tuple[int, ...], About("Use it, even if held.", "ID", 1, 2**31 - 1)] = ()

    def check(self, now: datetime) -> None:
        """Refuse to both disable and enable one orbit."""
        super().check(now)
        if set(self.disable) & set(self.enable):
            raise BadCombinationError("enable", "an orbit cannot be both disabled and enabled")


@use_case
def satellites(app: App, request: SatelliteSearch, now: datetime) -> list[SatelliteRow]:
    """List the stored satellites. With several groups, a member of any of them is listed."""
    with app.db.read() as connection:
        found = (
            _search(connection, request.search) if request.search else list_satellites(connection)
        )
        if request.group:
            members = set(Selection(group=request.group).resolve(connection))
            found = [satellite for satellite in found if satellite in members]
        if request.tracked:
            found = [satellite for satellite in found if satellite.tracked]
        return satellite_rows(connection, found, now)


@use_case
def satellite(app: App, request: OneSatellite, now: datetime) -> SatelliteDetails:
    """Show one satellite and its settings."""
    with app.db.read() as connection:
        return details_of(connection, request.satellite(connection), now)


@use_case
def satellite_ids(app: App, request: Selection, now: datetime) -> list[int]:
    """Give the `satellite_id` of each satellite that these parameters mean to `passes`."""
    with app.db.read() as connection:
        return [satellite.id for satellite in request.resolve(connection)]


@use_case
def orbits(app: App, request: OrbitsRequest, now: datetime) -> list[OrbitRow]:
    """List a satellite's stored orbits, oldest first, after disabling or enabling any."""
    is_change = request.disable or request.enable
    with app.db.write() if is_change else app.db.read() as connection:
        satellite = request.satellite(connection)
        for parameter, enabled in (("disable", False), ("enable", True)):
            with blaming(parameter):
                for orbit_id in getattr(request, parameter):
                    orbit_store.enable_orbit(connection, satellite, orbit_id, enabled, now)
        history = orbit_store.orbit_history(connection, satellite)
    return [
        OrbitRow(
            record.orbit.orbit_id,
            record.orbit.satellite_id,
            record.orbit.norad_id,
            record.orbit.kind,
            record.orbit.epoch,
            ", ".join(record.sources),
            record.enabled,
            record.stored_at,
            _mean_elements(record.orbit),
            record.orbit.original,
            record.held,
        )
        for record in history
    ]


def satellite_rows(
    connection: Connection, found: Sequence[Satellite], now: datetime
) -> list[SatelliteRow]:
    """Return these satellites as users see them."""
    ids = [satellite.id for satellite in found]
    epochs = orbit_store.epochs_in_force(connection, ids, now)
    names = orbit_store.names_in_force(connection, ids, now)
    return [
        SatelliteRow(
            satellite.id,
            satellite.norad_id,
            names.get(satellite.id, satellite.name),
            satellite.cospar_id,
            epochs[satellite.id],
            satellite.tracked,
            satellite.priority,
            satellite.propagator,
            satellite.source,
            satellite.label,
        )
        for satellite in found
    ]


def details_of(connection: Connection, satellite: Satellite, now: datetime) -> SatelliteDetails:
    """Return a satellite with all its settings."""
    lender = lenders(connection).get(satellite.id)
    return SatelliteDetails(
        satellite_rows(connection, [satellite], now)[0],
        satellite_rules(connection, [satellite.id])[satellite.id],
        other_numbers_of(connection, satellite.id),
        group_store.groups_of(connection, satellite.id),
        len(orbit_store.orbit_history(connection, satellite)),
        spacecraft_by_satellite(connection).get(satellite.id, Spacecraft()),
        last_heard(connection, satellite.id, now),
        satellite.not_before,
        lender.key if lender else None,
    )


def _search(connection: Connection, text: str) -> list[Satellite]:
    found = search_satellites(connection, text)
    if not found:
        with suppress(TrackerError):  # It may be a number or a COSPAR id.
            found = numbered_satellites(connection, satellite_keys(text)[1])
            found = found or [find_satellite(connection, text)]
    return found


def _mean_elements(orbit: Orbit) -> MeanElements:
    if not isinstance(orbit, ElementSet):
        return MeanElements()
    return MeanElements(*(getattr(orbit, field.name) for field in fields(MeanElements)))
