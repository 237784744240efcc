"""The two syntaxes of CCSDS messages, KVN and XML, as flat records of keys and values."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import Locator

from tracker.kit import Document, Rejected, TrackerError

Record = tuple[int, dict[str, Any], str]
"""A record's first line, its values by upper-case key, and its text."""

_PAIR = re.compile(r"\s*([A-Za-z][A-Za-z0-9_]*)\s*=(.*)")
_WITH_UNIT = re.compile(r"([-+.,\deE]+)\s*\[([^\]]*)\]")
_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


class Item(NamedTuple):
    """A key with its value or, with no key, a line such as META_START or a row of states."""

    line: int
    key: str
    value: str
    unit: str = ""


def has_xml_element(document: Document, tags: str) -> bool:
    """Return whether an XML document has one of these elements, given like opm|oem."""
    element = re.compile(rf"<(\w+:)?({tags})[\s>]", re.IGNORECASE)
    return document.head.lstrip().startswith("<") and bool(element.search(document.head))


def kvn_records(document: Document) -> Iterator[Record]:
    """Yield each message. It ends at the next header or, with no headers, when a key repeats."""
    fields: dict[str, str] = {}
    first = last = 0
    for line, key, value, _ in kvn_items(document):
        if not key:
            continue
        if fields and (key in fields or key.startswith("CCSDS_")):
            yield first, fields, "\n".join(document.lines[first - 1 : last])
            fields = {}
        first, last, fields[key] = first if fields else line, line, value
    if fields:
        yield first, fields, "\n".join(document.lines[first - 1 : last])


def kvn_items(document: Document) -> Iterator[Item]:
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


def xml_items(document: Document) -> Iterator[Item | Rejected]:
    """Yield the items that `kvn_items` would give for the same messages."""
    return _parsed(document, _Items)


def xml_records(document: Document, tag: str) -> Iterator[Record | Rejected]:
    """Yield the leaves under each element named `tag`. Those before any damage are kept."""
    return _parsed(document, partial(_Collector, tag))


def _parsed(document: Document, handler: Callable[[str, Locator], "_Handler"]) -> Iterator[Any]:
    from defusedxml import DefusedXmlException, expatreader

    # The text is decoded already, so the encoding that it declares no longer holds.
    declaration = _DECLARATION.match(document.text)
    skipped = declaration[0] if declaration else ""
    text = "\n" * skipped.count("\n") + document.text[len(skipped) :]
    parser = expatreader.create_parser()
    collector = handler(text, parser)
    parser.setContentHandler(collector)
    try:
        for start in range(0, len(text), 1 << 20):
            parser.feed(text[start : start + (1 << 20)])
            yield from collector.drain()
        parser.close()
    except SAXParseException as error:
        yield from collector.drain()
        yield Rejected(
            error.getLineNumber(), f"the XML is damaged or cut short: {error.getMessage()}"
        )
    except DefusedXmlException:
        raise TrackerError("XML that declares entities is not accepted") from None


class _Handler(ContentHandler):
    def __init__(self, text: str, position: Locator) -> None:
        super().__init__()
        self._text, self._position = text, position
        self._records: list[Any] = []
        self._characters: list[str] = []

    def drain(self) -> list[Any]:
        records, self._records = self._records, []
        return records

    def characters(self, content: str) -> None:
        self._characters.append(content)


class _Items(_Handler):
    _unit = ""

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        self._characters, self._unit = [], attrs.get("units", "")
        local = name.rpartition(":")[2].upper()
        if local in ("OPM", "OEM", "OMM"):
            self._add(f"CCSDS_{local}_VERS", attrs.get("version", ""))
        elif local == "METADATA":
            self._add("", "META_START")
        elif local == "COVARIANCEMATRIX":
            self._add("", "COVARIANCE_START")

    def endElement(self, name: str) -> None:  # noqa: N802
        local, value = name.rpartition(":")[2].upper(), "".join(self._characters).strip()
        self._characters = []
        if local == "METADATA":
            self._add("", "META_STOP")
        elif local == "COVARIANCEMATRIX":
            self._add("", "COVARIANCE_STOP")
        elif value and local != "COMMENT":
            self._add(local, value, self._unit)

    def _add(self, key: str, value: str, unit: str = "") -> None:
        self._records.append(Item(self._position.getLineNumber() or 1, key, value, unit))


class _Collector(_Handler):
    def __init__(self, tag: str, text: str, position: Locator) -> None:
        super().__init__(text, position)
        self._tag = tag
        self._line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._fields: dict[str, str] = {}
        self._start = 1, 0

    def startElement(self, name: str, attrs: object) -> None:  # noqa: N802
        self._characters = []
        if name.rpartition(":")[2].lower() == self._tag:
            self._fields, self._start = {}, self._here()

    def endElement(self, name: str) -> None:  # noqa: N802
        local = name.rpartition(":")[2]
        if local.lower() == self._tag:
            line, offset = self._start
            end = self._text.find(">", self._here()[1]) + 1
            self._records.append((line, self._fields, self._text[offset:end]))
            self._fields = {}
        else:
            self._fields[local.upper()] = "".join(self._characters).strip()
            self._characters = []

    def _here(self) -> tuple[int, int]:
        line = self._position.getLineNumber() or 1
        return line, self._line_starts[line - 1] + (self._position.getColumnNumber() or 0)
