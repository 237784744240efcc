"""Which of a satellite's transmitters a user means, or a station would work."""

from collections.abc import Sequence

from sqlalchemy import Connection

from tracker.errors import TrackerError
from tracker.files.identifiers import ambiguous
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Tuner
from tracker.store.satellites import Satellite, get_satellite
from tracker.store.transmitters import transmitters_of
from tracker.text import fold


def pick_transmitter(
    connection: Connection, satellite_id: int, tuners: Sequence[Tuner], name: str | None = None
) -> StoredTransmitter | None:
    """Return the transmitter named, or the one that these radios would work, if any.

    With no radios, any band will do.
    """
    transmitters = transmitters_of(connection, satellite_id)
    if name:
        return find_transmitter(get_satellite(connection, satellite_id), transmitters, name)
    return transmitter_for(transmitters, tuners)


def find_transmitter(
    satellite: Satellite, transmitters: Sequence[StoredTransmitter], text: str
) -> StoredTransmitter:
    """Find a transmitter by its id, its exact name or part of its name, in that order."""
    if not transmitters:
        raise TrackerError(f"{satellite.label} has no transmitter: run tracker transmitter add")
    wanted = fold(text)
    for found in (
        [transmitter for transmitter in transmitters if str(transmitter.id) == wanted],
        [transmitter for transmitter in transmitters if fold(transmitter.published.name) == wanted],
        [
            transmitter
            for transmitter in transmitters
            if not wanted.isdecimal() and wanted in fold(transmitter.published.name)
        ],
    ):
        if len(found) > 1:
            raise ambiguous(text, [f"{each.id}: {each.published.name}" for each in found], "id")
        if found:
            return found[0]
    raise TrackerError(
        f"{satellite.label} has no transmitter {text!r}: see tracker transmitter list"
    )
