"""Splits a file of CCSDS messages, in KVN or XML, and hands each to the reader of its type."""

import re
from collections.abc import Iterator

from tracker.kit import Document, Orbit, Rejected, TrackerError

from .ccsds import Item, has_xml_element, kvn_items, xml_items
from .conventions import BadLineError
from .oem import read_oem
from .omm import from_omm
from .opm import read_opm
from .records import rejected

_KVN = re.compile(r"^[ \t]*CCSDS_O[PE]M_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_HEADER = re.compile(r"CCSDS_([A-Z]{3})_VERS")
_LONGEST_ORIGINAL = 20_000


def is_opm_or_oem(document: Document) -> bool:
    """Return whether a document holds an OPM or an OEM, in KVN or XML."""
    return _is_xml(document) or bool(_KVN.search(document.head))


def _is_xml(document: Document) -> bool:
    return has_xml_element(document, "opm|oem")


def read_messages(document: Document) -> Iterator[Orbit | Rejected]:
    """Yield the orbits of each message, and a `Rejected` for each bad message or row."""
    message: list[Item] = []
    for item in xml_items(document) if _is_xml(document) else kvn_items(document):
        if isinstance(item, Rejected):
            yield item
            # What was lost of an OPM may be a manoeuvre. An OEM only ends early.
            message = message if message and message[0].key == "CCSDS_OEM_VERS" else []
        elif _HEADER.fullmatch(item.key):
            yield from _read(document, message)
            message = [item]
        elif message:
            message.append(item)
    yield from _read(document, message)


def _read(document: Document, items: list[Item]) -> Iterator[Orbit | Rejected]:
    if not items:
        return
    kind, last = items[0].key[6:9], items[-1]
    if kind == "OEM":
        # Its states are kept as numbers, so its text is kept only as far as its metadata.
        last = next((item for item in items if item.value.upper() == "META_STOP"), last)
    lines = document.lines[items[0].line - 1 : last.line]
    original = "\n".join(line[:_LONGEST_ORIGINAL] for line in lines)[:_LONGEST_ORIGINAL]
    try:
        if kind == "OEM":
            yield from read_oem(items, original)
        elif kind == "OPM":
            yield read_opm(items, original)
        elif kind == "OMM":
            yield from_omm({item.key: item.value for item in items if item.value}, original)
        else:
            raise TrackerError(f"a message of the type {kind} holds no orbit that can be read")
    except TrackerError as error:
        name = next((item.value for item in items if item.key == "OBJECT_NAME"), None)
        yield rejected(
            error.line if isinstance(error, BadLineError) else items[0].line, name, error
        )
