"""Reads documents of orbits and stores them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError, blaming
from tracker.feedback import report_progress, warn
from tracker.files.document import Document
from tracker.files.reading import Reading
from tracker.operations.contacts.clearing import clear_before_separation
from tracker.operations.elements.held import announce_held
from tracker.operations.elements.outranked import warn_if_outranked
from tracker.operations.elements.owners import assign_reading
from tracker.operations.orbit_files import read_any_orbits, require_orbits
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.store.engine.locks import bulk_write
from tracker.store.events import record_event
from tracker.store.groups import add_to_group
from tracker.store.intake import Intake
from tracker.store.satellites import get_satellite, satellites_with_ids
from tracker.text import printable, summarise


class IngestRequest(Request):
    """Files of orbits."""

    files: Annotated[tuple[File, ...], About("Files of any known format.", "FILE", local=True)]
    strict: Strict = False
    ignore_checksum: Annotated[bool, About("Accept TLE lines with a wrong checksum.")] = False
    source: Annotated[
        str | None, About("Where the sets are from. Default: the file's name.", "NAME")
    ] = None
    group: Annotated[str | None, About("Add their satellites to this group.", "NAME")] = None
    sat: Annotated[str | None, About("Whose orbit it is, whatever the file says.", "SAT")] = None
    encoding: Encoding = None


@dataclass
class Ingested:
    """How many orbits were new, were known already, or were bad."""

    added: int = 0
    unchanged: int = 0
    rejected: int = 0


@use_case
def ingest(app: App, request: IngestRequest, now: datetime) -> Ingested:
    """Store the element sets, states and ephemerides in some files.

    Bad records, and files with no good one, are warned of and passed over.
    """
    for file in request.files:
        if file.content is None and not Path(file.name).exists():
            hint = (
                ". To download it, add a url source to tracker.toml" if "://" in file.name else ""
            )
            raise RequestError("files", f"nothing was stored: there is no file {file.name}{hint}")

    def documents() -> Iterator[tuple[str, Document | TrackerError]]:
        for done, file in enumerate(request.files, start=1):
            try:
                document = file.load(request.ignore_checksum, request.encoding)
            except TrackerError as error:
                yield file.name, error
            else:
                yield request.source or printable(Path(document.name).name), document
            report_progress(done / (len(request.files) + 1))

    with blaming("files"):
        return store_documents(app, documents(), request.strict, request.group, request.sat)


def store_documents(
    app: App,
    documents: Iterable[tuple[str, Document | TrackerError]],
    strict: bool = False,
    group: str | None = None,
    satellite: str | None = None,
) -> Ingested:
    """Store the orbits of documents. Each comes with its source's name, or is its own error.

    One with nothing usable is named and passed over. The rest are stored together, or none is.
    """
    readings, faults, bad = [], [], 0
    for source, document in documents:
        reading = Reading(source)
        try:
            if isinstance(document, TrackerError):
                raise document
            reading = read_any_orbits(app, document)
            readings.append((source, require_orbits(reading, document)))
        except TrackerError as error:
            faults.append(str(error))
        bad += len(reading.rejected) or int(not reading.records)
    if faults and not readings:
        raise TrackerError("\n".join(faults))
    for fault in faults:
        warn(fault)
    if strict and bad:
        raise TrackerError(f"nothing was stored: `strict` allows no bad record, and found {bad:,}")
    prepared = prepare_first(app, readings) if satellite is None else None
    with bulk_write(app.db, sum(len(reading.records) for _, reading in readings)) as connection:
        if satellite is not None:
            with blaming("sat"):
                readings = [(s, assign_reading(connection, r, satellite)) for s, r in readings]
        return replace(store_readings(app, connection, readings, group, prepared), rejected=bad)


def prepare_first(app: App, readings: Sequence[tuple[str, Reading]]) -> Intake | None:
    """Work out how to store the first lot, while other writers can still write.

    Each later lot depends on those before it, so it has to wait for the write.
    """
    if not readings:
        return None
    source, reading = readings[0]
    with app.db.read() as connection:
        return Intake(connection, reading.records, source, app.clock.now())


def store_readings(
    app: App,
    connection: Connection,
    readings: Iterable[tuple[str, Reading]],
    group: str | None = None,
    prepared: Intake | None = None,
    trusted: bool = False,
) -> Ingested:
    """Store orbits that have been read, each lot under its source's name and with its events.

    `prepared` comes from `prepare_first`. What the user made is `trusted`, and is never held.
    """
    total, now = Ingested(), app.clock.now()
    for source, reading in readings:
        if prepared is None or not prepared.is_current(connection):
            prepared = Intake(connection, reading.records, source, now, trusted)
        stored, prepared = prepared.store(connection), None
        if group is not None:
            with blaming("group"):
                add_to_group(connection, group, stored.satellite_ids)
        if stored.changed_ids:
            data = {
                "source": source,
                "added": stored.added,
                "satellite_ids": sorted(stored.changed_ids),
            }
            record_event(connection, "elements.updated", now, data)
        announce_held(connection, stored.held, source, now)
        if not trusted:  # A slip stores a separation too, and sees to its contacts itself.
            separating = satellites_with_ids(connection, stored.separating_ids)
            clear_before_separation(app, connection, separating)
            warn_if_outranked(connection, stored.new_states, now)
        if stored.newcomer_ids:
            labels = [get_satellite(connection, key).label for key in stored.newcomer_ids]
            warn(
                f"{summarise(labels)}: stored apart from another satellite with that placeholder "
                "number. If they are one, join them with tracker sat merge"
            )
        total.added += stored.added
        total.unchanged += stored.unchanged
        total.rejected += len(reading.rejected)
    return total
