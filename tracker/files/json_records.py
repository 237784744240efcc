"""The objects in a JSON document, one at a time, so that a cut-off file keeps its good ones."""

import json
import re
from collections.abc import Iterator
from typing import Any

from tracker.files.document import Document, Rejected

_ASIDE = r"(?:```|//)[^\n]*"  # A Markdown fence or a comment.
_START = re.compile(rf'(?:\s|{_ASIDE})*+(\[\s*)?\{{\s*"')
_BETWEEN = re.compile(rf"(?:[\s,\[\]]++|{_ASIDE})*+")


def looks_like_json(document: Document) -> bool:
    """Return whether a document starts like a JSON object, or an array of them."""
    return bool(_START.match(document.head))


def json_records(document: Document) -> Iterator[tuple[int, dict[str, Any], str] | Rejected]:
    """Yield each object with its line and its text, from an array, one object or JSON Lines."""
    text, decoder = document.text, json.JSONDecoder()
    start = end = depth = 0
    line = 1
    while between := _BETWEEN.match(text, end):
        depth += between[0].count("[") - between[0].count("]")
        line += text.count("\n", start, between.end())
        start = between.end()
        if start == len(text):
            if depth > 0:
                yield Rejected(line, "the JSON is cut short: its closing bracket is missing")
            return
        try:
            record, end = decoder.raw_decode(text, start)
        except json.JSONDecodeError as error:
            yield Rejected(error.lineno, f"the JSON is damaged or cut short: {error.msg}")
            return
        except (RecursionError, ValueError):
            yield Rejected(line, "the JSON is nested too deeply, or has a number that is too long")
            return
        if isinstance(record, dict):
            yield line, record, text[start:end]
        else:
            yield Rejected(line, "this is not a JSON object")
