"""Reads the orbits in a document, and warns of each bad record."""

from collections.abc import Callable, Sequence

from tracker.app import App
from tracker.determination.placeholders import told_apart
from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.files.document import Document
from tracker.files.reading import Reading, opening, read_document
from tracker.operations.requests import File
from tracker.sky.orbits.kinds import Orbit


def read_orbits(app: App, document: Document, redact: Callable[[str], str] = str) -> Reading:
    """Read a document's orbits. Warn of each bad record, and fail if none is good."""
    return require_orbits(read_any_orbits(app, document, redact), document)


def read_any_orbits(app: App, document: Document, redact: Callable[[str], str] = str) -> Reading:
    """Read a document's orbits, of which there may be none, and warn of each bad record."""
    reading = read_document(document, app.registry.readers, "orbits")
    for message in reading.messages():
        warn(redact(message))
    return reading


def require_orbits(reading: Reading, document: Document) -> Reading:
    """Return the reading, or fail with how the document opens if it has no good record."""
    if not reading.records:
        raise TrackerError(
            f"{document.name} holds no usable element set, state or ephemeris; {opening(document)}"
        )
    return reading


def orbits_in(
    app: App, files: Sequence[File], ignore_checksum: bool = False, encoding: str | None = None
) -> list[Orbit]:
    """Return all the orbits in these files, without storing them."""
    documents = (file.load(ignore_checksum, encoding) for file in files)
    return told_apart(orbit for each in documents for orbit in read_orbits(app, each).records)
