"""Reads documents of orbits and stores them."""

from collections.abc import Iterable, Iterator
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
from tracker.operations.elements.owners import assign_reading
from tracker.operations.orbit_files import read_any_orbits, require_orbits
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.store.events import record_event
from tracker.store.groups import add_to_group
from tracker.store.orbits import store_orbits
from tracker.text import printable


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
    with app.db.write() as connection:
        if satellite is not None:
            with blaming("sat"):
                readings = [(s, assign_reading(connection, r, satellite)) for s, r in readings]
        return replace(store_readings(app, connection, readings, group), rejected=bad)


def store_readings(
    app: App,
    connection: Connection,
    readings: Iterable[tuple[str, Reading]],
    group: str | None = None,
) -> Ingested:
    """Store orbits that have been read, each lot under its source's name and with its event."""
    total = Ingested()
    for source, reading in readings:
        stored = store_orbits(connection, reading.records, source, app.clock.now())
        if group is not None:
            with blaming("group"):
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
    return total
