"""Reads documents of orbits and stores them."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.files.reading import Reading, opening, read_document
from tracker.store.events import record_event
from tracker.store.groups import add_to_group
from tracker.store.orbits import store_orbits

log = logging.getLogger(__name__)


@dataclass
class Ingested:
    added: int = 0
    unchanged: int = 0
    rejected: int = 0
    changed_ids: set[int] = field(default_factory=set)

    def as_row(self) -> dict[str, int]:
        return {"added": self.added, "unchanged": self.unchanged, "rejected": self.rejected}


def ingest(
    app: App,
    documents: Iterable[tuple[str, Document | TrackerError]],
    strict: bool = False,
    group: str | None = None,
    satellite: str | None = None,
) -> Ingested:
    """Each document, or the error of decoding it, comes with its source's name.

    One with nothing usable is named and passed over. The rest are stored together, or none is.
    """
    readings, faults, bad = [], [], 0
    for source, document in documents:
        reading = Reading(source)
        try:
            if isinstance(document, TrackerError):
                raise document
            reading = _read(app, document)
            readings.append((source, _usable(reading, document)))
        except TrackerError as error:
            faults.append(str(error))
        bad += len(reading.rejected) or int(not reading.records)
    if faults and not readings:
        raise TrackerError("\n".join(faults))
    for fault in faults:
        log.warning("%s", fault)
    if strict and bad:
        raise TrackerError(f"nothing was stored: --strict allows no bad record, and found {bad:,}")
    with app.db.write() as connection:
        if satellite is not None:
            from tracker.operations.elements.owners import (
                assign_reading,  # It brings in the pass search.
            )

            readings = [(s, assign_reading(connection, one, satellite)) for s, one in readings]
        return replace(store_readings(app, connection, readings, group), rejected=bad)


def read_orbits(app: App, document: Document, redact: Callable[[str], str] = str) -> Reading:
    """Names the bad records, and fails if there is no good one."""
    return _usable(_read(app, document, redact), document)


def _read(app: App, document: Document, redact: Callable[[str], str] = str) -> Reading:
    reading = read_document(document, app.registry.readers, "orbits")
    for message in reading.messages():
        log.warning("%s", redact(message))
    return reading


def _usable(reading: Reading, document: Document) -> Reading:
    if not reading.records:
        raise TrackerError(
            f"{document.name} holds no usable element set, state or ephemeris; {opening(document)}"
        )
    return reading


def store_readings(
    app: App,
    connection: Connection,
    readings: Iterable[tuple[str, Reading]],
    group: str | None = None,
) -> Ingested:
    total = Ingested()
    for source, reading in readings:
        stored = store_orbits(connection, reading.records, source, app.clock.now())
        if group is not None:
            add_to_group(connection, group, stored.satellite_ids)
        if stored.changed_ids:
            data = {
                "source": source,
                "added": stored.added,
                "satellite_ids": sorted(stored.changed_ids),
            }
            record_event(connection, "elements.updated", app.clock.now(), data)
        total.added += stored.added
        total.unchanged += stored.unchanged
        total.rejected += len(reading.rejected)
        total.changed_ids |= stored.changed_ids
    return total
