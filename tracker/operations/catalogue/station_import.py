"""Imports stations from a file."""

from dataclasses import MISSING, fields, replace
from datetime import datetime
from typing import Annotated, Any

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, blaming
from tracker.feedback import warn
from tracker.files.document import Rejected
from tracker.files.reading import read_document
from tracker.operations.catalogue.imported import Imported
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.sky.site.station import Station
from tracker.store import stations as store
from tracker.text import fold


class StationImport(Request):
    """A file of stations."""

    file: Annotated[File, About("GeoJSON, CSV, a .qth file or a SatNOGS list.", "FILE", local=True)]
    prefix: Annotated[str, About("Put this before each name.", "TEXT")] = ""
    update: Annotated[bool, About("Let the file change stations that are stored.")] = False
    strict: Strict = False
    encoding: Encoding = None


@use_case
def import_stations(app: App, request: StationImport, now: datetime) -> Imported:
    """Add the stations in a file.

    A stored station changes only with `update`, and keeps whatever the file does not give.
    """
    with blaming("file"):
        document = request.file.load(encoding=request.encoding)
        reading = read_document(document, app.registry.readers, "stations")
    counts = {"added": 0, "updated": 0, "unchanged": 0}
    with app.db.write() as connection:
        stored = {fold(station.name): station for station in store.list_stations(connection)}
        added: dict[str, Station] = {}
        for record in reading.records:
            station = replace(record, name=request.prefix + record.name)
            key = fold(station.name)
            old = stored.get(key) or added.get(key)
            if old is None:
                added[key] = station
                counts["added"] += 1
            elif (new := _overlaid(old, station)) == old:
                counts["unchanged"] += 1
            elif request.update and key in stored:
                store.replace_station(connection, old.name, new)
                counts["updated"] += 1
            else:
                cause = (
                    "is stored already: give `update` or `prefix`"
                    if key in stored
                    else "came earlier"
                )
                reading.rejected.append(
                    Rejected(None, f"a different station named {old.name} {cause}")
                )
        for message in reading.messages():
            warn(message)
        if not any(counts.values()) or (request.strict and reading.rejected):
            raise RequestError(
                "file", f"nothing was stored from {document.name}, because of its bad records"
            )
        store.insert_stations(connection, list(added.values()))
    return Imported(**counts, rejected=len(reading.rejected))


def _overlaid(old: Station, new: Station) -> Station:
    given: dict[str, Any] = {
        field.name: getattr(new, field.name)
        for field in fields(Station)
        if field.default is MISSING or getattr(new, field.name) != field.default
    }
    return replace(replace(old, **given), name=old.name)
