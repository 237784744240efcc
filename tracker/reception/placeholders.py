"""Fills a recorder's arguments in. Text from outside can become neither an option nor a path."""

import math
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

from tracker.errors import TrackerError
from tracker.reception.records import Assignment
from tracker.text import format_time

NAMES = (
    *("folder", "frequency_hz", "mode", "baud", "norad_id", "name", "station", "contact_id"),
    *("tle_file", "start", "end", "remaining_s"),
)
TLE_FILE = "satellite.tle"

_PLACEHOLDER = re.compile(r"\{\{([a-z_]+)\}\}|(?<!\$)\{([a-z_]+)\}")
_LONGEST_WORD = 60
_VITAL = {
    "frequency_hz": "the satellite has no transmitter with a downlink here",
    "tle_file": "the satellite's orbit cannot be written as a TLE",
}


def placeholders_in(argument: str) -> list[str]:
    """Return the names that stand in braces. `{{name}}` and `${name}` are not placeholders."""
    return [name for _, name in _PLACEHOLDER.findall(argument) if name]


def values_of(assignment: Assignment, folder: Path, now_s: float) -> dict[str, str]:
    """Return each placeholder's text, which is empty if it is not known."""
    start, end = (datetime.fromtimestamp(s, UTC) for s in (assignment.start_s, assignment.end_s))
    return {
        "folder": str(folder),
        "frequency_hz": str(assignment.frequency_hz or ""),
        "mode": as_word(assignment.mode or ""),
        "baud": f"{assignment.baud:.12g}" if assignment.baud else "",
        "norad_id": str(assignment.norad_id or ""),
        "name": as_word(assignment.name),
        "station": as_word(assignment.station),
        "contact_id": str(assignment.contact_id or ""),
        "tle_file": str(folder / TLE_FILE) if assignment.tle else "",
        "start": format_time(start),
        "end": format_time(end),
        "remaining_s": str(max(0, math.ceil(assignment.end_s - now_s))),
    }


def filled(argument: str, values: Mapping[str, str]) -> str:
    """Fill in an argument's placeholders. Raises TrackerError if it needs what is not known."""

    def text(match: re.Match[str]) -> str:
        escaped, name = match.groups()
        if name in _VITAL and not values[name]:
            raise TrackerError(f"it needs {{{name}}}, but {_VITAL[name]}")
        return f"{{{escaped}}}" if escaped else values[name]

    return _PLACEHOLDER.sub(text, argument)


def as_word(text: str) -> str:
    """Return text with `_` for whatever a program could take for an option, a path or a pipe."""
    return re.sub(r"^\W|\.\.|[^\w .()+-]", "_", text[:_LONGEST_WORD])
