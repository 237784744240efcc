"""Imports the transmitters that others have published."""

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
from tracker.operations.catalogue.imported import Imported
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.store import transmitters as store
from tracker.text import printable


class TransmitterImport(Request):
    """A file of transmitters."""

    file: Annotated[File, About("A SatNOGS DB list or a .trsp file.", "FILE", local=True)]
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
    counts = store.store_transmitters(connection, reading.records, origin)
    return Imported(**counts, rejected=len(reading.rejected))
