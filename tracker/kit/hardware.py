"""For plugins that drive rotators and radios, or that read transmitters."""

from typing import TYPE_CHECKING

from tracker.control.devices import Driver, Radio, RefusedError, Rotator
from tracker.files.document import Document
from tracker.files.key_file import key_file_sections
from tracker.sky.transmitter import Transmitter

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from tracker.app import App

__all__ = [
    "Driver",
    "Radio",
    "RefusedError",
    "Rotator",
    "Transmitter",
    "key_file_sections",
    "store_transmitters",
]


def store_transmitters(app: "App", connection: "Connection", document: Document) -> int:
    """The `store` of a source's `Feed` of transmitters. It counts those added or changed."""
    from tracker.operations.transmitters import store_document

    counts = store_document(app, connection, document)
    return counts["added"] + counts["updated"]
