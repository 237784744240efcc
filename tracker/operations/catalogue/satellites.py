"""Showing and changing stored satellites."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from typing import Any

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.operations.selection import Selection
from tracker.sky.orbits.kinds import ElementSet
from tracker.sky.orbits.spacecraft import Spacecraft
from tracker.store import groups, orbits, satellites
from tracker.store.contacts import Contact, list_contacts
from tracker.store.merge import merge_satellites
from tracker.store.rules import satellite_rules
from tracker.store.satellites import Satellite, find_satellite
from tracker.store.spacecraft import spacecraft_by_satellite, update_spacecraft
from tracker.store.stations import find_stations, station_ids
from tracker.text import format_time

log = logging.getLogger(__name__)

_ELEMENTS_SHOWN = (
    "mean_motion_rev_day",
    "eccentricity",
    "inclination_deg",
    "raan_deg",
    "argp_deg",
    "mean_anomaly_deg",
    "bstar_per_earth_radius",
)


def _rows(connection: Connection, found: Sequence[Satellite]) -> list[dict[str, Any]]:
    epochs = orbits.newest_epochs(connection, [satellite.id for satellite in found])
    return [
        {
            "satellite_id": satellite.id,
            "norad_id": satellite.norad_id,
            "name": satellite.name,
            "cospar_id": satellite.cospar_id,
            "epoch": (epoch := epochs[satellite.id]) and format_time(epoch),
            "tracked": satellite.tracked,
            "priority": int(p) if (p := satellite.priority).is_integer() else p,
            "propagator": satellite.propagator,
            "source": satellite.source,
        }
        for satellite in found
    ]


def satellite_rows(
    app: App, part: str | None = None, group_names: Sequence[str] = (), tracked: bool = False
) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        found = (
            satellites.search_satellites(connection, part)
            if part
            else satellites.list_satellites(connection)
        )
        if part and not found:
            with suppress(TrackerError):  # It may be a number or a COSPAR id.
                found = [find_satellite(connection, part)]
        if group_names:
            members = set(Selection((), group_names).resolve(connection))
            found = [satellite for satellite in found if satellite in members]
        return _rows(connection, [one for one in found if one.tracked or not tracked])


def describe_satellite(app: App, name: str) -> dict[str, Any]:
    with app.db.read() as connection:
        satellite = find_satellite(connection, name)
        rules = satellite_rules(connection, [satellite.id])[satellite.id]
        return _rows(connection, [satellite])[0] | {
            **{name: value for name, value in rules.items() if name != "priority"},
            "other_norad_ids": satellites.other_numbers_of(connection, satellite.id),
            "groups": groups.groups_of(connection, satellite.id),
            "orbits": len(orbits.orbit_history(connection, satellite)),
            **describe_spacecraft(connection, satellite),
        }


def orbit_rows(app: App, name: str) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        history = orbits.orbit_history(connection, find_satellite(connection, name))
    return [
        {
            "id": record.orbit.orbit_id,
            "satellite_id": record.orbit.satellite_id,
            "norad_id": record.orbit.norad_id,
            "kind": record.orbit.kind,
            "epoch": format_time(record.orbit.epoch),
            "source": ", ".join(record.sources),
            "enabled": record.enabled,
            "stored_at": format_time(record.stored_at),
        }
        | {
            key: getattr(record.orbit, key) if isinstance(record.orbit, ElementSet) else None
            for key in _ELEMENTS_SHOWN
        }
        | {"original": record.orbit.original}
        for record in history
    ]


def enable_orbits(app: App, name: str, enabled_by_id: dict[int, bool]) -> None:
    with app.db.write() as connection:
        satellite = find_satellite(connection, name)
        for orbit_id, enabled in enabled_by_id.items():
            orbits.enable_orbit(connection, satellite, orbit_id, enabled)


def change_satellites(app: App, selection: Selection, **settings: Any) -> list[Satellite]:
    if settings.get("propagator"):
        app.registry.propagator(settings["propagator"])
    with app.db.write() as connection:
        chosen = selection.resolve(connection)
        if (names := settings.pop("station_names", None)) is not None:
            settings["station_ids"] = _station_ids(connection, [name for name in names if name])
        set_spacecraft(connection, chosen, settings)
        if settings:
            satellites.update_satellites(connection, [one.id for one in chosen], **settings)
        if settings.keys() & {"min_contacts_per_day", "max_contacts_per_day"}:
            _check_daily_limits(connection, chosen)
        if source := settings.get("source"):
            for satellite in chosen:
                _warn_if_absent(connection, satellite, source)
    return chosen


def _station_ids(connection: Connection, names: Sequence[str]) -> list[int] | None:
    ids = station_ids(connection)
    return [ids[station.name] for station in find_stations(connection, names)] if names else None


def _check_daily_limits(connection: Connection, chosen: Sequence[Satellite]) -> None:
    rules = satellite_rules(connection, [one.id for one in chosen])
    for one in chosen:
        least, most = (rules[one.id][f"{end}_contacts_per_day"] for end in ("min", "max"))
        if least and most is not None and least > most:
            raise TrackerError(
                f"{one.label} cannot have at least {least} and at most {most} contacts a day"
            )


def _warn_if_absent(connection: Connection, satellite: Satellite, source: str) -> None:
    """It may be pinned ahead of the first fetch, so this is no error."""
    known = {
        name for record in orbits.orbit_history(connection, satellite) for name in record.sources
    }
    if source not in known:
        log.warning(
            "%s has no orbit from %r yet, and so no passes; its sources are: %s",
            satellite.label,
            source,
            ", ".join(sorted(known)),
        )


def merge(app: App, temporary_name: str, final_name: str, force: bool = False) -> Satellite:
    with app.db.write() as connection:
        temporary, final = (find_satellite(connection, n) for n in (temporary_name, final_name))
        if temporary == final:
            raise TrackerError(f"both names mean {final.label}")
        if not force and _plainly_different(temporary, final):
            raise TrackerError(
                f"{temporary.label} and {final.label} are from different launches, and a merge "
                "cannot be undone. If they really are one, give --force"
            )
        merge_satellites(connection, temporary, final)
        return find_satellite(connection, f"id:{temporary.id}")


def _plainly_different(*pair: Satellite) -> bool:
    """A temporary number, from 70000 to 99999 or past 269999, often has a made-up launch."""
    numbers = [one.norad_id or 0 for one in pair]
    catalogued = all(0 < number < 70_000 or 100_000 <= number < 270_000 for number in numbers)
    return catalogued and len({one.cospar_id[:8] for one in pair if one.cospar_id}) == 2


def belongings(app: App, name: str) -> tuple[Satellite, int, int]:
    """A satellite, and how many orbits and coming contacts would go with it."""
    with app.db.read() as connection:
        satellite = find_satellite(connection, name)
        history = orbits.orbit_history(connection, satellite)
        return satellite, len(history), len(_coming_contacts(app, connection, satellite))


def remove(app: App, satellite: Satellite) -> None:
    with app.db.write() as connection:
        coming = _coming_contacts(app, connection, satellite)
        store_changes(app, connection, Changes(removed=coming), "satellite_removed")
        satellites.remove_satellite(connection, satellite.id)


def _coming_contacts(app: App, connection: Connection, satellite: Satellite) -> list[Contact]:
    coming = list_contacts(connection, app.clock.now())
    return [contact for contact in coming if contact.satellite_id == satellite.id]


def set_spacecraft(
    connection: Connection, chosen: list[Satellite], settings: dict[str, Any]
) -> None:
    """Applies those settings that are a spacecraft's, and takes them out of `settings`."""
    names = [field.name for field in fields(Spacecraft) if field.name in settings]
    if changes := {name: settings.pop(name) for name in names}:
        update_spacecraft(connection, [satellite.id for satellite in chosen], changes)


def describe_spacecraft(connection: Connection, satellite: Satellite) -> dict[str, float | None]:
    return dict(vars(spacecraft_by_satellite(connection).get(satellite.id, Spacecraft())))
