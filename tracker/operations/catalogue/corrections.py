"""Undoes a wrong merge, ahead of the one that corrects it."""

from contextlib import suppress
from datetime import datetime

from sqlalchemy import Connection

from tracker.app import App
from tracker.determination.placeholders import is_catalogued
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.document import Document
from tracker.files.reading import read_document
from tracker.store.merge import give_back, merged_number
from tracker.store.naming import label_orbits, orbit_numbers
from tracker.store.neighbours import USERS_SOURCES
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite, get_satellite


def undo_wrong_merge(
    app: App, connection: Connection, satellite: Satellite, now: datetime
) -> Satellite:
    """Give back the catalogued object that a satellite was taken for, if any. Return the rest.

    A satellite that had no number leaves no trace of a merge made before schema 0009, nor of
    gaining a number by its COSPAR id. It shows by having orbits both with that number and without.
    """
    merged = merged_number(connection, satellite)
    number = merged or satellite.norad_id
    if number is None or not is_catalogued(number):
        return satellite
    _read_labels(app, connection, satellite)
    numbers = set(orbit_numbers(connection, satellite.id).values())
    if not merged and (number not in numbers or len(numbers) == 1):
        return satellite
    freed = get_satellite(connection, give_back(connection, satellite.id, number, now))
    warn(f"{freed.label} is a satellite of its own again, with the orbits under its number")
    return get_satellite(connection, satellite.id)


def _read_labels(app: App, connection: Connection, satellite: Satellite) -> None:
    """Find in their original text whose orbits are those that have no number on record."""
    numbers, labelled = orbit_numbers(connection, satellite.id), {}
    for record in orbit_history(connection, satellite):
        key = record.orbit.orbit_id or 0
        if numbers[key] is None and not USERS_SOURCES.issuperset(record.sources):
            with suppress(TrackerError):  # Of an ephemeris, only the header is kept.
                document = Document("orbit", record.orbit.original, ignore_checksum=True)
                for orbit in read_document(document, app.registry.readers, "orbits").records:
                    labelled[key] = orbit
    label_orbits(connection, labelled)
