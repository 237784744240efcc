"""Gives orbits to the satellite that a user names, whatever their file calls it."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from tracker.determination.placeholders import told_apart
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.identifiers import satellite_keys
from tracker.files.reading import Reading
from tracker.sky.orbits.kinds import Orbit, StateVector
from tracker.store.identities import is_known
from tracker.store.satellites import find_satellite
from tracker.text import fold, summarise


def assign_reading(connection: Connection, reading: Reading, text: str) -> Reading:
    """Give a file's orbits, which must be of one object, to the satellite that `text` names.

    Of a rideshare's sheet, only the payload with that name is taken.
    """
    if all(isinstance(orbit, StateVector) for orbit in reading.records):
        named = [orbit for orbit in reading.records if fold(orbit.name or "") == fold(text)]
        reading = replace(reading, records=named or reading.records)
    objects = {orbit.identity: orbit.label for orbit in told_apart(reading.records)}
    if len(objects) > 1:
        raise TrackerError(
            f"nothing was stored: `sat` needs a file of one object, but {reading.name} has "
            f"{summarise(list(objects.values()))}"
        )
    name, number, cospar_id = satellite_keys(text)
    # A number, an id or the file's own name can start a satellite. Any other name is a slip.
    may_be_new = number or cospar_id or name == fold(reading.records[0].name or "")
    if is_known(connection, text) or not may_be_new:
        return replace(reading, records=given_to(connection, reading.records, text))
    records = [
        replace(orbit, norad_id=number or orbit.norad_id, cospar_id=cospar_id or orbit.cospar_id)
        for orbit in reading.records
    ]
    return replace(reading, records=records)


def given_to(connection: Connection, orbits: Sequence[Orbit], text: str) -> list[Orbit]:
    """Mark orbits as a stored satellite's, and warn if they carry another number or COSPAR id."""
    satellite = find_satellite(connection, text)
    for what, ours, theirs in (
        ("number", satellite.norad_id, orbits[0].norad_id),
        ("COSPAR id", satellite.cospar_id, orbits[0].cospar_id),
    ):
        if ours and theirs and ours != theirs:
            warn(f"{satellite.label} is given an orbit with another {what}, {theirs}")
    name = None if satellite.name else orbits[0].name
    return [replace(orbit, satellite_id=satellite.id, name=name) for orbit in orbits]
