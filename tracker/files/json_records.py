"""The objects in a JSON document, one at a time, so that a cut-off file keeps its good ones."""

import json
import re
from collections.abc import Iterator
from typing import Any

from tracker.errors import TrackerError
from tracker.files.document import Document, Rejected

MAX_RECORD_VALUES = 2_000_000
_STEP_CHARACTERS = 100_000
_LONGEST_TOKEN = 20  # Of those that the decoder faults at their start, other than a string.

_ASIDE = r"(?:```|//)[^\n]*"  # A Markdown fence or a comment.
_START = re.compile(rf'(?:\s|{_ASIDE})*+(\[\s*)?\{{\s*"')
_BETWEEN = re.compile(rf"(?:[\s,\[\]]++|{_ASIDE})*+")


def looks_like_json(document: Document) -> bool:
    """Return whether a document starts like a JSON object, or an array of them."""
    return bool(_START.match(document.head))


def json_records(document: Document) -> Iterator[tuple[int, dict[str, Any], str] | Rejected]:
    """Yield each object with its line and its text, from an array, one object or JSON Lines.

    Raises TrackerError at an object that has too many values.
    """
    text, decoder = document.text, json.JSONDecoder()
    start = end = depth = 0
    line, window_start, window = 1, 0, ""
    while between := _BETWEEN.match(text, end):
        depth += between[0].count("[") - between[0].count("]")
        line += text.count("\n", start, between.end())
        start = between.end()
        if start == len(text):
            if depth > 0:
                yield Rejected(line, "the JSON is cut short: its closing bracket is missing")
            return
        try:
            try:
                record, end = decoder.raw_decode(window, start - window_start)
            except json.JSONDecodeError:  # The record may only reach beyond the window.
                window_start, window = start, _window(text, start)
                record, end = decoder.raw_decode(window)
            end += window_start
        except json.JSONDecodeError as error:
            ran_out = error.pos > len(window) - _LONGEST_TOKEN or "Unterminated" in error.msg
            if ran_out and start + len(window) < len(text):
                raise TrackerError(
                    f"the JSON at line {line} is over the limit of {MAX_RECORD_VALUES:,} values "
                    "in one record"
                ) from None
            reason = f"the JSON is damaged or cut short: {error.msg}"
            yield Rejected(line + error.lineno - 1, reason)
            return
        except (RecursionError, ValueError):
            yield Rejected(line, "the JSON is nested too deeply, or has a number that is too long")
            return
        if isinstance(record, dict):
            yield line, record, text[start:end]
        else:
            yield Rejected(line, "this is not a JSON object")


def _window(text: str, start: int) -> str:
    """Return as much text from `start` as is safe to decode. A value takes up to 200 bytes."""
    end, values = start, 0
    while end < len(text) and values <= MAX_RECORD_VALUES:
        values += sum(text.count(mark, end, end + _STEP_CHARACTERS) for mark in ",[{")
        end += _STEP_CHARACTERS
    return text[start:end]
