"""The two syntaxes of CCSDS messages, KVN and XML, as flat records of keys and values."""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import Locator

from tracker.kit import Document, Rejected, TrackerError

Record = tuple[int, dict[str, Any], str]
"""A record's first line, its values by upper-case key, and its text."""

OTHER_TYPES = ("OPM", "OEM", "OCM", "APM", "AEM", "ACM", "TDM", "CDM", "RDM")
"""The types of message that may share a file with OMMs."""

MAX_MESSAGE_ITEMS = 100_000
MAX_OEM_ITEMS = 4_000_000
MAX_XML_MARKS = 15_000_000
MAX_XML_DEPTH = 32
MAX_XML_NAMES = 10_000

_PAIR = re.compile(r"\s*([A-Za-z][A-Za-z0-9_]*)\s*=(.*)")
_WITH_UNIT = re.compile(r"([-+.,\deE]+)\s*\[([^\]]*)\]")
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")
_HEADER = re.compile(r"CCSDS_([A-Z]{3})_VERS")
_CHUNK_CHARACTERS = 1_000_000


class Item(NamedTuple):
    """A key with its value or, with no key, a line such as META_START or a row of states."""

    line: int
    key: str
    value: str
    unit: str = ""


def message_type(item: Item) -> str | None:
    """Return the type of message that this item starts, such as OPM, or None."""
    header = _HEADER.fullmatch(item.key)
    return header[1] if header else None


def has_xml_element(document: Document, tags: str) -> bool:
    """Return whether an XML document has one of these messages anywhere, given like opm|oem."""
    if not document.head.lstrip().startswith("<"):
        return False
    if sum(map(document.text.count, "<=&")) > MAX_XML_MARKS:
        raise _over(MAX_XML_MARKS, "tags, attributes and escapes")
    # Checking a name's length first is five times as fast. The colon ends a namespace's prefix.
    return any(re.search(rf"{lead}...[\s>](?<=(?i:{tags}).)", document.text) for lead in "<:")


def kvn_messages(document: Document) -> Iterator[list[Item]]:
    """Yield each message's items. It ends at the next header, or an OMM when a key repeats.

    A message with no header is taken for an OMM, and an OMM's lines with no key are left out.
    """
    items: list[Item] = []
    keys: set[str] = set()
    kind = "OMM"
    for item in _kvn_items(document):
        if kind == "OMM" and not item.key:
            continue
        if (starts := message_type(item)) or item.key in keys:
            if items:
                yield items
            items, keys, kind = [], set(), starts or "OMM"
        items.append(item)
        if kind == "OMM":
            keys.add(item.key)
        if len(items) > MAX_MESSAGE_ITEMS and kind != "OEM":
            raise _over(MAX_MESSAGE_ITEMS, "lines in one message")
    if items:
        yield items


def _kvn_items(document: Document) -> Iterator[Item]:
    """Yield each line of KVN that is neither empty nor a comment."""
    for number, line in enumerate(document.lines, start=1):
        if not (text := line.strip()) or text[:7].upper() == "COMMENT":
            continue
        if not (pair := _PAIR.match(text)):
            yield Item(number, "", text)
            continue
        key, value = pair[1].upper(), pair[2].strip()
        if key != "OBJECT_NAME" and (with_unit := _WITH_UNIT.fullmatch(value)):
            yield Item(number, key, with_unit[1], with_unit[2])
        else:
            yield Item(number, key, value)


def xml_items(document: Document) -> Iterator[Item | Record | Rejected]:
    """Yield a record for each OMM, and for other messages the items that KVN would have.

    What comes before any damage is kept.
    """
    from defusedxml import DefusedXmlException, expatreader

    # The text is decoded already, so the encoding that it declares no longer holds.
    declaration = _DECLARATION.match(document.text)
    skipped = declaration[0] if declaration else ""
    text = "\n" * skipped.count("\n") + document.text[len(skipped) :]
    parser = expatreader.create_parser()
    handler = _Handler(text, parser)
    parser.setContentHandler(handler)
    try:
        for start in range(0, len(text), _CHUNK_CHARACTERS):
            before = handler.elements
            parser.feed(chunk := text[start : start + _CHUNK_CHARACTERS])
            # The parser holds a whole tag in memory, and scans it anew with each chunk.
            if handler.elements == before and len(chunk) == _CHUNK_CHARACTERS:
                raise _over(_CHUNK_CHARACTERS, "characters in one tag or text")
            yield from handler.drain()
        parser.close()
    except SAXParseException as error:
        yield from handler.drain()
        yield Rejected(
            error.getLineNumber(), f"the XML is damaged or cut short: {error.getMessage()}"
        )
    except DefusedXmlException:
        raise TrackerError("XML that declares entities is not accepted") from None


def _over(limit: int, what: str) -> TrackerError:
    return TrackerError(f"it is over the limit of {limit:,} {what}")


class _Handler(ContentHandler):
    def __init__(self, text: str, position: Locator) -> None:
        super().__init__()
        self.elements = 0
        self._text, self._position = text, position
        self._line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._found: list[Item | Record] = []
        self._characters: list[str] = []
        self._keys: dict[str, str] = {}
        self._omm: dict[str, str] | None = None
        self._omm_start = 1, 0
        self._unit = ""
        self._depth = 0
        self._message_start, self._message_limit = 0, MAX_MESSAGE_ITEMS

    def drain(self) -> list[Item | Record]:
        found, self._found = self._found, []
        return found

    def characters(self, content: str) -> None:
        self._characters.append(content)

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        self._characters = []
        self.elements += 1
        self._depth += 1
        if self._depth > MAX_XML_DEPTH:
            raise _over(MAX_XML_DEPTH, "levels of nesting")
        if self.elements - self._message_start > self._message_limit:
            raise _over(self._message_limit, "elements in one message")
        key = self._keys.get(name) or self._new_key(name)
        if key == "OMM":
            self._start_message(key)
            self._omm, self._omm_start = {}, self._here()
        elif self._omm is None:
            self._unit = attrs.get("units", "")
            if key in OTHER_TYPES:
                self._start_message(key)
                self._add(f"CCSDS_{key}_VERS", attrs.get("version", ""))
            elif key == "METADATA":
                self._add("", "META_START")
            elif key == "COVARIANCEMATRIX":
                self._add("", "COVARIANCE_START")

    def endElement(self, name: str) -> None:  # noqa: N802
        key, value = self._keys[name], "".join(self._characters).strip()
        self._characters = []
        self._depth -= 1
        if self._omm is not None:
            if key != "OMM":
                self._omm[key] = value
                return
            line, offset = self._omm_start
            end = self._text.find(">", self._here()[1]) + 1
            self._found.append((line, self._omm, self._text[offset:end]))
            self._omm = None
        elif key == "METADATA":
            self._add("", "META_STOP")
        elif key == "COVARIANCEMATRIX":
            self._add("", "COVARIANCE_STOP")
        elif value and key != "COMMENT":
            self._add(key, value, self._unit)

    def _new_key(self, name: str) -> str:
        if len(self._keys) >= MAX_XML_NAMES:
            raise _over(MAX_XML_NAMES, "different names of elements")
        return self._keys.setdefault(name, name.rpartition(":")[2].upper())

    def _start_message(self, kind: str) -> None:
        self._message_start = self.elements
        self._message_limit = MAX_OEM_ITEMS if kind == "OEM" else MAX_MESSAGE_ITEMS

    def _add(self, key: str, value: str, unit: str = "") -> None:
        self._found.append(Item(self._position.getLineNumber() or 1, key, value, unit))

    def _here(self) -> tuple[int, int]:
        line = self._position.getLineNumber() or 1
        return line, self._line_starts[line - 1] + (self._position.getColumnNumber() or 0)
