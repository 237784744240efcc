"""Changes what a user has set for satellites."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, TrackerError, blaming
from tracker.feedback import warn
from tracker.files.identifiers import require_plain_name
from tracker.operations.catalogue.lending import fly_on
from tracker.operations.catalogue.satellites import (
    SatelliteDetails,
    SatelliteRow,
    details_of,
    satellite_rows,
)
from tracker.operations.contacts.clearing import clear_before_separation
from tracker.operations.contacts.retiming import retime_contacts
from tracker.operations.requests import Change, Request, use_case
from tracker.operations.selection import OneSatellite, Selection
from tracker.planning.rules import SatelliteRules
from tracker.sky.orbits.spacecraft import Spacecraft
from tracker.store.naming import give_name
from tracker.store.orbits import orbit_history
from tracker.store.rules import satellite_rules
from tracker.store.satellites import (
    Satellite,
    satellites_with_ids,
    search_satellites,
    update_satellites,
)
from tracker.store.spacecraft import update_spacecraft
from tracker.store.stations import find_stations, station_ids
from tracker.text import clean_name, fold

_LIMITS = (
    ("min_contacts_per_day", "max_contacts_per_day", "contacts a day"),
    ("min_uplinks_per_day", "max_contacts_per_day", "contacts a day"),
    ("min_duration_s", "max_duration_s", "seconds a contact"),
)


class SpacecraftSettings(Request, Spacecraft):
    """A satellite's mass and areas."""

    def __post_init__(self) -> None:
        for name, value in self.given_of(Spacecraft).items():
            with blaming(name):
                Spacecraft(**{name: value})

    def store_spacecraft(self, connection: Connection, satellite_ids: Sequence[int]) -> None:
        """Store those of the values that the user gave, for each of these satellites."""
        if changes := self.given_of(Spacecraft):
            update_spacecraft(connection, satellite_ids, changes)


class OrbitSettings(Request):
    """Whether a satellite is tracked, and what it is predicted from."""

    tracked: Annotated[bool, About("Whether commands and the daemon work on it by default.")] = (
        False
    )
    propagator: Annotated[
        str | None,
        About("Use this one. If lifted, each orbit has its default.", "NAME", liftable=True),
    ] = None
    source: Annotated[
        str | None,
        About("Use only orbits from this source. If lifted, use any.", "NAME", liftable=True),
    ] = None
    not_before: Annotated[
        datetime | None,
        About("Its separation: it has no pass or contact before then.", "TIME", liftable=True),
    ] = None
    elements_of: Annotated[
        str | None,
        About("Predict it from that satellite's orbits until lifted.", "OTHER", liftable=True),
    ] = None


def _own_name(text: str) -> str:
    name = clean_name(text) or ""
    require_plain_name(name, allow_alpha5=True)
    return name


class SatelliteSettings(OrbitSettings, SatelliteRules, SpacecraftSettings, Change):
    """Every setting of a satellite, under the name of its field in `satellite`."""

    name: Annotated[
        str | None,
        About(
            "A name that updates leave alone. If lifted, the catalogue's.",
            "NAME",
            parse=_own_name,
            liftable=True,
        ),
    ] = None


class SatelliteChange(OneSatellite, SatelliteSettings):
    """Settings for one satellite."""


class SatellitesChange(Selection, SatelliteSettings):
    """Settings for any number of satellites."""

    def check(self, now: datetime) -> None:
        """Refuse a request that has no setting, or that names no satellite."""
        super().check(now)
        if not self.given_of(SatelliteSettings):
            raise BadCombinationError("tracked", "give a setting to change")
        self.require_explicit()


@use_case
def set_satellite(app: App, request: SatelliteChange, now: datetime) -> SatelliteDetails:
    """Change one satellite's settings. What is left out stays as it is, and null lifts a rule."""
    (changed,) = _change(app, request.selection, request, now)
    with app.db.read() as connection:
        return details_of(connection, changed, now)


@use_case
def set_satellites(app: App, request: SatellitesChange, now: datetime) -> list[SatelliteRow]:
    """Give several satellites the same settings, as `set_satellite` does for one."""
    changed = _change(app, request, request, now)
    with app.db.read() as connection:
        return satellite_rows(connection, changed, now)


def _change(
    app: App, selection: Selection, settings: SatelliteSettings, now: datetime
) -> list[Satellite]:
    """Store all the settings or none, and return the satellites as they then are."""
    if settings.propagator:
        with blaming("propagator"):
            app.registry.propagator(settings.propagator)
    columns = settings.given_of(OrbitSettings) | settings.given_of(SatelliteRules)
    with app.db.write() as connection:
        chosen = selection.resolve(connection)
        ids = [satellite.id for satellite in chosen]
        if "name" in settings.given:
            with blaming("name"):
                _rename(connection, chosen, settings.name)
        if "elements_of" in columns:
            with blaming("elements_of"):
                fly_on(connection, chosen, columns.pop("elements_of"), now)
        if "stations" in columns:
            columns["station_ids"] = _station_ids(connection, columns.pop("stations"))
        settings.store_spacecraft(connection, ids)
        if columns:
            update_satellites(connection, ids, **columns)
        for *pair, what in _LIMITS:
            if limits := sorted(columns.keys() & pair):
                with blaming(limits[-1]):
                    _check_limits(connection, chosen, pair, what)
        if settings.source:
            for satellite in chosen:
                _warn_if_absent(connection, satellite, settings.source)
        changed = {satellite.id: satellite for satellite in satellites_with_ids(connection, ids)}
        if settings.not_before:
            clear_before_separation(app, connection, list(changed.values()))
    if settings.given & {"not_before", "elements_of"}:
        retime_contacts(app)
    return [changed[key] for key in ids]


def _rename(connection: Connection, chosen: Sequence[Satellite], name: str | None) -> None:
    if name and len(chosen) > 1:
        raise TrackerError(f"a name is for one satellite, but {len(chosen):,} were chosen")
    for other in search_satellites(connection, name) if name else ():
        if other not in chosen and fold(other.name or "") == fold(name or ""):
            raise TrackerError(f"{other.label} already has that name: choose another")
    for satellite in chosen:
        give_name(connection, satellite.id, name)


def _station_ids(connection: Connection, names: Sequence[str] | None) -> list[int] | None:
    if not names:
        return None
    ids = station_ids(connection)
    with blaming("stations"):
        return [ids[station.name] for station in find_stations(connection, names)]


def _check_limits(
    connection: Connection, chosen: Sequence[Satellite], names: Sequence[str], what: str
) -> None:
    stored = satellite_rules(connection, [satellite.id for satellite in chosen])
    for satellite in chosen:
        least, most = (getattr(stored[satellite.id], name) for name in names)
        if least and most is not None and least > most:
            raise TrackerError(
                f"{satellite.label} cannot have at least {least:g} and at most {most:g} {what}"
            )


def _warn_if_absent(connection: Connection, satellite: Satellite, source: str) -> None:
    """Warn if a satellite has no orbit from a source. It may be pinned before the first fetch."""
    known = {name for record in orbit_history(connection, satellite) for name in record.sources}
    if source not in known:
        warn(
            f"{satellite.label} has no orbit from {source!r} yet, and so no passes; its sources "
            f"are: {', '.join(sorted(known))}"
        )
