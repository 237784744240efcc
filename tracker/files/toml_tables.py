"""Parses TOML within limits, since tomllib has none."""

import re
import tomllib
from typing import Any

from tracker.errors import TrackerError
from tracker.files.document import Document

MAX_CHARACTERS = 1_000_000
MAX_DEPTH = 32

# tomllib's time and memory grow with the square of a dotted key's length.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"\.(?:{_KEY_PART}\.){{{MAX_DEPTH}}}")


def toml_tables(document: Document) -> dict[str, Any]:
    """Return a TOML document's contents. Raises TrackerError if it is bad, large or deep."""
    if len(document.text) > MAX_CHARACTERS:
        raise TrackerError(f"{document.name} is over the limit of {MAX_CHARACTERS:,} characters")
    too_deep = TrackerError(
        f"{document.name} is nested too deeply: the limit is {MAX_DEPTH} levels"
    )
    if _DEEP_KEY.search(document.text):
        raise too_deep
    try:
        tables = tomllib.loads(document.text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise TrackerError(f"{document.name}: {error}") from None
    except ValueError:
        raise TrackerError(f"{document.name} has a number that is too long") from None
    if _is_deeper(tables, MAX_DEPTH):
        raise too_deep
    return tables


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return levels < 0 or any(_is_deeper(each, levels - 1) for each in inner)
