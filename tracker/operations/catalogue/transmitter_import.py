"""Imports the transmitters that others have published."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import PurePath
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import TrackerError, blaming
from tracker.feedback import warn
from tracker.files.document import Document
from tracker.files.reading import read_document
from tracker.hardware.transmitter import Transmitter
from tracker.operations.catalogue.imported import Imported
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.store import transmitters as store
from tracker.store.name_matching import satellites_called
from tracker.text import count, printable, summarise


class TransmitterImport(Request):
    """A file of transmitters."""

    file: Annotated[
        File, About("A SatNOGS DB list, a .trsp file or Doppler.sqf.", "FILE", local=True)
    ]
    strict: Strict = False
    encoding: Encoding = None


@use_case
def import_transmitters(app: App, request: TransmitterImport, now: datetime) -> Imported:
    """Store the transmitters in a file. The user's choices and offsets stay."""
    with blaming("file"):
        document = request.file.load(encoding=request.encoding)
        with app.db.write() as connection:
            imported = store_published(app, connection, document)
            if request.strict and imported.rejected:
                raise TrackerError("nothing was stored: `strict` allows no bad record")
    return imported


def store_published(app: App, connection: Connection, document: Document) -> Imported:
    """Store a document's transmitters. Warn of each bad record, and fail if none is good."""
    reading = read_document(document, app.registry.readers, "transmitters")
    for message in reading.messages():
        warn(message)
    if not reading.records:
        raise TrackerError(f"{document.name} holds no usable transmitter")
    origin = printable(PurePath(document.name).name)
    by_name = [each for each in reading.records if _goes_by_name(each)]
    owners = _owners(connection, document, [each.satellite_name for each in by_name])
    usable = [
        each for each in reading.records if not _goes_by_name(each) or each.satellite_name in owners
    ]
    counts = store.store_transmitters(connection, usable, origin, owners)
    return Imported(**counts, rejected=len(reading.rejected))


def _goes_by_name(transmitter: Transmitter) -> bool:
    is_numbered = transmitter.norad_id or transmitter.follows_norad_id
    return bool(transmitter.satellite_name and not is_numbered)


def _owners(connection: Connection, document: Document, names: Sequence[str]) -> dict[str, int]:
    """Return the satellite's id for each name that means exactly one, and warn of the others."""
    called = satellites_called(connection, dict.fromkeys(names)) if names else {}
    for name, found in called.items():
        if len(found) > 1:
            warn(
                f"{document.name}: {name} is left out, since it could be any of "
                f"{summarise([satellite.label for satellite in found])}. Give the right one "
                "that name with tracker sat set, and import again"
            )
    if unknown := [name for name, found in called.items() if not found]:
        warn(
            f"{document.name}: left out {count(len(unknown), 'name')} that no stored satellite "
            f"has: {', '.join(unknown)}. Fetch their elements, or give a stored one its name with "
            "tracker sat set, and import again"
        )
    return {name: found[0].id for name, found in called.items() if len(found) == 1}
