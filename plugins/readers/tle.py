"""Finds two-line element sets, and their names, among any other text."""

import re
from collections.abc import Iterator
from itertools import pairwise
from operator import itemgetter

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
    """Return whether any line of a document starts like a line of a TLE."""
    return bool(_ANY_LINE.search(document.text))


def read_tle(document: Document) -> Iterator[ElementSet | Rejected]:
    """Yield each element set in a text, and a `Rejected` for each bad or lone line."""
    given = document.text.split("\n")  # A web page around the sets may have lines of any length.
    stripped = [line[:_LONGEST_LINE].strip().lstrip("> \t").strip('"') for line in given]
    lines = [*filter(itemgetter(1), enumerate(stripped, start=1)), (0, "")]
    above: tuple[int, str] | None = None
    pairs = pairwise(lines)
    for this, following in pairs:
        (number, line), (next_number, next_line) = this, following
        if line[:1] not in "12":
            above = this
            continue
        if line[:2] in ("1 ", "1\t") and (
            _LINE_2.match(next_line) or (next_line[:2] == "2 " and _LINE_1.match(line))
        ):
            next(pairs)
            # A name is as close to line 1 as line 2 is, so double spacing does no harm.
            name = above[1] if above and number - above[0] <= next_number - number else ""
            yield _element_set(name, this, following, document)
        elif _LINE_1.match(line):
            yield Rejected(number, "line 1 of an element set is not followed by its line 2")
        elif _LINE_2.match(line):
            yield Rejected(number, "line 2 of an element set has no line 1 before it")
        else:
            above = this
            continue
        above = None


def name_in(line: str) -> str | None:
    """Return a title's name, without Space-Track's leading 0 or an observer's magnitudes."""
    name = line[:_LONGEST_LINE].strip().removeprefix("0 ")
    return clean_name(_MAGNITUDES.sub("", name) if "." in name else name)


def _element_set(
    title: str, first: tuple[int, str], second: tuple[int, str], document: Document
) -> ElementSet | Rejected:
    is_sentence = not title.isupper() and len(_LOWER_CASE_WORD.findall(title)) > 2
    is_prose = is_sentence or len(title) > _LONGEST_NAME or _PROSE.match(title)
    name = None if is_prose else name_in(title)
    original = f"{title}\n{first[1]}\n{second[1]}" if name else f"{first[1]}\n{second[1]}"
    try:
        return parse_lines(first[1], second[1], name, original, document.ignore_checksum)
    except TrackerError as error:
        line = second[0] if str(error).startswith("line 2") else first[0]
        return rejected(line, name, error)
