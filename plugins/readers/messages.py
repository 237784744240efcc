"""Splits a file of CCSDS messages, in KVN or XML, and hands each to the reader of its type."""

import re
import sys
from collections.abc import Iterator, Sequence

from tracker.kit import Document, Orbit, Rejected, TrackerError

from . import omm
from .ccsds import OTHER_TYPES, Item, has_xml_element, kvn_messages, message_type, xml_items
from .conventions import BadLineError
from .cut_short import cut_reason
from .oem import read_oem
from .opm import read_opm
from .records import rejected
from .unread import ccsds_refusal

_OTHERS = "|".join(OTHER_TYPES)
_ANY_KVN = re.compile(r"^[ \t]*CCSDS_[A-Z]{3}_VERS[ \t]*=", re.MULTILINE | re.IGNORECASE)
_OTHER_KVN = re.compile(rf"_(?i:(?:{_OTHERS})_VERS)[ \t]*=")
_READ_KVN = re.compile(r"_(?i:O[MPE]M_VERS)[ \t]*=")
_LONGEST_ORIGINAL = 20_000


def holds_more_than_omms(document: Document) -> bool:
    """Return whether a document in KVN or XML has a message other than an OMM, however far in."""
    if _is_xml(document):
        return True
    is_kvn = _ANY_KVN.search(document.head) or omm.is_kvn(document)
    return bool(is_kvn and _OTHER_KVN.search(document.text))


def _is_xml(document: Document) -> bool:
    return has_xml_element(document, _OTHERS)


def read_messages(document: Document) -> Iterator[Orbit | Rejected]:
    """Yield the orbits of each message, and a `Rejected` for each bad message or row."""
    is_xml = _is_xml(document)
    if is_xml:
        has_orbit = has_xml_element(document, "omm|opm|oem")
    else:
        has_orbit = bool(_READ_KVN.search(document.text)) or omm.is_kvn(document)
    if not has_orbit:
        found = (k for k in OTHER_TYPES if re.search(rf"(?i)_{k}_VERS|[<:]{k}[\s>]", document.text))
        raise TrackerError(ccsds_refusal(next(found)))
    return _read_xml(document) if is_xml else _read_kvn(document)


def _read_xml(document: Document) -> Iterator[Orbit | Rejected]:
    lines = document.text.split("\n")  # XML may be all on one line, however long.
    message: list[Item] = []
    for found in xml_items(document):
        if isinstance(found, Rejected):
            yield found
            # What was lost of an OPM may be a manoeuvre. An OEM only ends early.
            message = message if message and message_type(message[0]) == "OEM" else []
        elif not isinstance(found, Item):
            yield from _read(lines, message)
            message = []
            yield omm.element_set(found, document)
        elif message_type(found):
            yield from _read(lines, message)
            message = [found]
        elif message:
            message.append(found)
    yield from _read(lines, message)


def _read_kvn(document: Document) -> Iterator[Orbit | Rejected]:
    for items in kvn_messages(document):
        kind = message_type(items[0])
        if kind in ("OPM", "OEM") and (reason := cut_reason(document, kind, items)):
            yield from _read_cut(document, items, reason)
        elif kind not in ("OMM", None):
            yield from _read(document.lines, items)
        elif kind or any(item.key == "MEAN_MOTION" for item in items):
            record = omm.kvn_record(document, items)
            yield record if isinstance(record, Rejected) else omm.element_set(record, document)


def _read_cut(document: Document, items: list[Item], reason: str) -> Iterator[Orbit | Rejected]:
    """Reject a message whose last number is cut short. An OEM loses only that row."""
    *whole, last = items
    yield rejected(last.line, _name(items), TrackerError(reason))
    if message_type(items[0]) == "OEM":
        # The row stays as a bad one, or the row before it would be suspected in its place.
        results = _read(document.lines, [*whole, Item(last.line, "", "cut")])
        yield from (r for r in results if not (isinstance(r, Rejected) and r.line == last.line))


def _read(lines: Sequence[str], items: list[Item]) -> Iterator[Orbit | Rejected]:
    if not items:
        return
    kind, last = message_type(items[0]), items[-1]
    if kind == "OEM":
        # Its states are kept as numbers, so its text is kept only as far as its metadata.
        last = next((item for item in items if item.value.upper() == "META_STOP"), last)
    text = "\n".join(line[:_LONGEST_ORIGINAL] for line in lines[items[0].line - 1 : last.line])
    original = sys.intern(text[:_LONGEST_ORIGINAL])  # Messages on one line can share one copy.
    try:
        if kind == "OEM":
            yield from read_oem(items, original)
        elif kind == "OPM":
            yield read_opm(items, original)
        else:
            raise TrackerError(ccsds_refusal(kind or ""))
    except TrackerError as error:
        line = error.line if isinstance(error, BadLineError) else items[0].line
        yield rejected(line, _name(items), error)


def _name(items: Sequence[Item]) -> str | None:
    return next((item.value for item in items if item.key == "OBJECT_NAME"), None)
