"""Finds two-line element sets, and their names, among any other text."""

import re
from collections.abc import Iterator

from tracker.kit import Document, ElementSet, Rejected, TrackerError, clean_name

from .records import rejected
from .tle_lines import parse_lines

_LINE_1 = re.compile(r"1\s+(\w\d{4}[A-Z]?|\d{1,9}[UCS]|\d{1,9}(?=\s.*\d{5}\.\d{8}))(\s|$)")
_LINE_2 = re.compile(r"2\s+\w?\d{1,8}[A-Z]?\s+\d*\.\d")
_ANY_LINE = re.compile(r"^[ \t>\"]*[12][ \t]+\w?\d{1,8}[A-Z]?\b", re.MULTILINE)
_PROSE = re.compile(r"#|//|/\*|```|<|[-=*_]{3}|.*:(\s|$)")
_LOWER_CASE_WORD = re.compile(r"\b[a-z]+\b")
_MAGNITUDES = re.compile(r"\s{2,}\d*\.\d+(\s+[\d.]+|\s+[a-z])*$")
_LONGEST_NAME = 80
_LONGEST_LINE = 200


def is_tle(document: Document) -> bool:
    return bool(_ANY_LINE.search(document.text))


def read_tle(document: Document) -> Iterator[ElementSet | Rejected]:
    stripped = (line[:_LONGEST_LINE].strip().lstrip("> \t").strip('"') for line in document.lines)
    lines = [(number, line) for number, line in enumerate(stripped, start=1) if line]
    lines.append((0, ""))
    above: tuple[int, str] | None = None
    position = 0
    while position < len(lines) - 1:
        (number, line), (next_number, next_line) = lines[position : position + 2]
        position += 1
        is_first = bool(_LINE_1.match(line))
        if line[:2] in ("1 ", "1\t") and (
            _LINE_2.match(next_line) or (is_first and next_line[:2] == "2 ")
        ):
            position += 1
            # A name is as close to line 1 as line 2 is, so double spacing does no harm.
            name = above[1] if above and number - above[0] <= next_number - number else ""
            yield _element_set(name, (number, line), (next_number, next_line), document)
        elif is_first:
            yield Rejected(number, "line 1 of an element set is not followed by its line 2")
        elif _LINE_2.match(line):
            yield Rejected(number, "line 2 of an element set has no line 1 before it")
        else:
            above = number, line
            continue
        above = None


def name_in(line: str) -> str | None:
    """Without Space-Track's leading 0, or the sizes and magnitudes that observers append."""
    return clean_name(_MAGNITUDES.sub("", line[:_LONGEST_LINE].strip().removeprefix("0 ")))


def _element_set(
    title: str, first: tuple[int, str], second: tuple[int, str], document: Document
) -> ElementSet | Rejected:
    is_sentence = not title.isupper() and len(_LOWER_CASE_WORD.findall(title)) > 2
    is_prose = is_sentence or len(title) > _LONGEST_NAME or _PROSE.match(title)
    name = None if is_prose else name_in(title)
    original = "\n".join(filter(None, [name and title, first[1], second[1]]))
    try:
        return parse_lines(first[1], second[1], name, original, document.ignore_checksum)
    except TrackerError as error:
        line = second[0] if str(error).startswith("line 2") else first[0]
        return rejected(line, name, error)
