"""Typing in, importing, choosing and showing transmitters."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.files.reading import read_document
from tracker.hardware.transmitter import StoredTransmitter, Transmitter
from tracker.hardware.tuning import Tuner, transmitter_for
from tracker.operations.selection import Selection
from tracker.store import transmitters as store
from tracker.store.satellites import Satellite, find_satellite
from tracker.text import fold, printable

log = logging.getLogger(__name__)

_CANDIDATES_SHOWN = 10


def transmitter_rows(app: App, selection: Selection) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        satellites = selection.resolve(connection)
        transmitters = store.transmitters_by_satellite(connection)
    return [_row(one, stored) for one in satellites for stored in transmitters.get(one.id, ())]


def _row(satellite: Satellite, stored: StoredTransmitter) -> dict[str, Any]:
    own, published = asdict(stored), asdict(stored.published)
    del own["published"], published["norad_id"], published["follows_norad_id"]
    return {
        "id": stored.id,
        "satellite_id": satellite.id,
        "norad_id": satellite.norad_id,
        "satellite": satellite.name,
        "downlink_hz": stored.downlink_hz and round(stored.downlink_hz),
        "uplink_hz": stored.uplink_hz and round(stored.uplink_hz),
        **published,
        **own,
    }


def add_transmitter(app: App, sat: str, transmitter: Transmitter) -> tuple[Satellite, int]:
    with app.db.write() as connection:
        satellite = find_satellite(connection, sat)
        for one in store.transmitters_of(connection, satellite.id):
            if one.origin == store.TYPED and fold(one.published.name) == fold(transmitter.name):
                raise TrackerError(
                    f"{satellite.label} already has a transmitter {one.published.name!r}: "
                    "remove it first, or give another name"
                )
        return satellite, store.add_transmitter(connection, satellite.id, transmitter)


def import_transmitters(app: App, document: Document, strict: bool = False) -> dict[str, int]:
    with app.db.write() as connection:
        counts = store_document(app, connection, document)
        if strict and counts["rejected"]:
            raise TrackerError("nothing was stored: --strict allows no bad record")
    return counts


def store_document(app: App, connection: Connection, document: Document) -> dict[str, int]:
    """Names the bad records, and fails if there is no good one."""
    reading = read_document(document, app.registry.readers, "transmitters")
    for message in reading.messages():
        log.warning("%s", message)
    if not reading.records:
        raise TrackerError(f"{document.name} holds no usable transmitter")
    origin = printable(PurePath(document.name).name)
    counts = store.store_transmitters(connection, reading.records, origin)
    return counts | {"rejected": len(reading.rejected)}


def choose_transmitters(app: App, sat: str, names: Sequence[str]) -> list[StoredTransmitter]:
    """These replace the satellite's earlier choice."""
    with app.db.write() as connection:
        satellite = find_satellite(connection, sat)
        transmitters = store.transmitters_of(connection, satellite.id)
        chosen = [find_transmitter(satellite, transmitters, name) for name in names]
        for stored in transmitters:
            if stored.chosen != (stored in chosen):
                store.update_transmitter(
                    connection, satellite.id, stored.id, chosen=not stored.chosen
                )
    return chosen


def set_offsets(app: App, sat: str, name: str, **offsets_hz: Any) -> StoredTransmitter:
    with app.db.write() as connection:
        satellite = find_satellite(connection, sat)
        old = find_transmitter(satellite, store.transmitters_of(connection, satellite.id), name)
        new = replace(old, **offsets_hz)
        if any(hz is not None and hz <= 0 for hz in (new.downlink_hz, new.uplink_hz)):
            raise TrackerError("that offset leaves no frequency")
        if abs(offsets_hz.get("passband_offset_hz", 0)) > (half_hz := new.published.width_hz / 2):
            raise TrackerError(
                f"the passband of {new.published.name} reaches {half_hz:,.0f} Hz each way"
            )
        store.update_transmitter(connection, satellite.id, new.id, **offsets_hz)
    return new


def remove_transmitter(app: App, sat: str, name: str) -> StoredTransmitter:
    with app.db.write() as connection:
        satellite = find_satellite(connection, sat)
        stored = find_transmitter(satellite, store.transmitters_of(connection, satellite.id), name)
        store.delete_transmitter(connection, stored.id)
    return stored


def pick_transmitter(
    connection: Connection, satellite_id: int, tuners: Sequence[Tuner], name: str | None = None
) -> StoredTransmitter | None:
    """The one named, or the one that these radios would work. With no radios, any band will do."""
    transmitters = store.transmitters_of(connection, satellite_id)
    if name:
        return find_transmitter(
            find_satellite(connection, f"id:{satellite_id}"), transmitters, name
        )
    return transmitter_for(transmitters, tuners or [Tuner("both")])


def find_transmitter(
    satellite: Satellite, transmitters: Sequence[StoredTransmitter], text: str
) -> StoredTransmitter:
    """By id, exact name or part of a name, in that order."""
    if not transmitters:
        raise TrackerError(f"{satellite.label} has no transmitter: see tracker transmitter --help")
    wanted = fold(text)
    for found in (
        [one for one in transmitters if str(one.id) == wanted],
        [one for one in transmitters if fold(one.published.name) == wanted],
        [
            one
            for one in transmitters
            if not wanted.isdecimal() and wanted in fold(one.published.name)
        ],
    ):
        if len(found) > 1:
            lines = [f"{one.id}: {one.published.name}" for one in found[:_CANDIDATES_SHOWN]]
            lines += ["..."] * (len(found) > _CANDIDATES_SHOWN)
            raise TrackerError(
                "\n  ".join([f"{text!r} could be any of these; use its id:", *lines])
            )
        if found:
            return found[0]
    raise TrackerError(
        f"{satellite.label} has no transmitter {text!r}: see tracker transmitter list"
    )
