"""Adding, changing, importing and showing stations."""

import logging
from collections.abc import Sequence
from dataclasses import MISSING, fields, replace
from typing import Any

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected
from tracker.files.reading import read_document
from tracker.operations.contacts.changes import Changes, store_changes
from tracker.planning.hours import parse_shifts
from tracker.sky.site.station import Station
from tracker.store import stations as store
from tracker.store.contacts import list_contacts
from tracker.store.rules import satellite_rules, set_staffed_hours, staffed_hours
from tracker.store.satellites import list_satellites
from tracker.store.tables.satellites import satellites
from tracker.text import fold

log = logging.getLogger(__name__)


def station_rows(app: App) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        stored, hours = store.list_stations(connection), staffed_hours(connection)
    return [
        {field.name: getattr(station, field.name) for field in fields(Station)}
        | {"mask": station.mask and station.mask.points, "staffed_hours": hours[station.name]}
        for station in stored
    ]


def add_station(app: App, station: Station, staffed: str | None = None) -> None:
    with app.db.write() as connection:
        _require_free(station.name, store.list_stations(connection))
        store.insert_stations(connection, [station])
        _staff(connection, station, staffed)


def change_station(
    app: App, current_name: str, staffed: str | None = None, **changes: Any
) -> Station:
    """Empty `staffed` hours mean always, and None leaves them as they are."""
    with app.db.write() as connection:
        (old,) = store.find_stations(connection, [current_name])
        new = replace(old, **changes)
        if fold(new.name) != fold(old.name):
            _require_free(new.name, store.list_stations(connection))
        store.replace_station(connection, old.name, new)
        _staff(connection, new, staffed)
    return new


def _staff(connection: Connection, station: Station, hours: str | None) -> None:
    if hours:
        parse_shifts(hours)
    if hours is not None:
        set_staffed_hours(connection, station.name, " ".join(hours.split()) or None)


def remove_station(app: App, name: str, force: bool = False) -> Station:
    """Its contacts go with it, but a booking still to come only if `force`."""
    with app.db.write() as connection:
        (station,) = store.find_stations(connection, [name])
        coming = list_contacts(connection, app.clock.now(), station_names=[station.name])
        if not force and any(contact.state == "booked" for contact in coming):
            raise TrackerError(
                f"{station.name} has booked contacts, which would be lost: give --force, "
                "or change it with tracker station set"
            )
        store_changes(app, connection, Changes(removed=coming), "station_removed")
        store.delete_station(connection, station.name)
        limited = list_satellites(connection, satellites.c.station_ids.is_not(None))
        rules = satellite_rules(connection, [satellite.id for satellite in limited])
    if coming:
        log.warning("its contacts are removed with it: %d", len(coming))
    for satellite in (one for one in limited if rules[one.id]["stations"] == []):
        log.warning("no station may serve %s now: see tracker sat set --station", satellite.label)
    return station


def import_stations(
    app: App, document: Document, prefix: str = "", update: bool = False, strict: bool = False
) -> dict[str, int]:
    """A stored station changes only if `update`, and keeps whatever the file does not give."""
    reading = read_document(document, app.registry.readers, "stations")
    counts = {"added": 0, "updated": 0, "unchanged": 0}
    with app.db.write() as connection:
        stored = {fold(station.name): station for station in store.list_stations(connection)}
        added: dict[str, Station] = {}
        for record in reading.records:
            station = replace(record, name=prefix + record.name)
            key = fold(station.name)
            old = stored.get(key) or added.get(key)
            if old is None:
                added[key] = station
                counts["added"] += 1
            elif (new := _overlaid(old, station)) == old:
                counts["unchanged"] += 1
            elif update and key in stored:
                store.replace_station(connection, old.name, new)
                counts["updated"] += 1
            else:
                cause = (
                    "is stored already: give --update or --prefix"
                    if key in stored
                    else "came earlier"
                )
                reading.rejected.append(
                    Rejected(None, f"a different station named {old.name} {cause}")
                )
        for message in reading.messages():
            log.warning("%s", message)
        if not any(counts.values()) or (strict and reading.rejected):
            raise TrackerError(
                f"nothing was stored from {document.name}, because of its bad records"
            )
        store.insert_stations(connection, list(added.values()))
    return counts | {"rejected": len(reading.rejected)}


def _overlaid(old: Station, new: Station) -> Station:
    given: dict[str, Any] = {
        field.name: getattr(new, field.name)
        for field in fields(Station)
        if field.default is MISSING or getattr(new, field.name) != field.default
    }
    return replace(replace(old, **given), name=old.name)


def _require_free(name: str, stored: Sequence[Station]) -> None:
    for station in stored:
        if fold(station.name) == fold(name):
            raise TrackerError(
                f"the station {station.name} exists: change it with tracker station set"
            )
