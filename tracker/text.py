"""Names, times and counts as text that is safe to show and to compare."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from unicodedata import category

COLOUR_CODE = re.compile(r"\x1b\[[\d;]{0,32}[mK]")  # As grep leaves in what it saves.

_UNSAFE_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_REORDERING = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_LONGEST_NAME = 200


def printable(text: str, keep: str = "", stand_in: str = "?") -> str:
    """Replace the characters that could command a terminal or reorder a line, but for `keep`."""
    if text.isprintable():
        return text
    return "".join(
        stand_in if c not in keep and (category(c) in _UNSAFE_CATEGORIES or c in _REORDERING) else c
        for c in text
    )


def clean_name(value: object) -> str | None:
    """Make a name printable and short, with single spaces. Return None if nothing is left."""
    given = "" if value is None else str(value)[: 4 * _LONGEST_NAME]
    text = printable(COLOUR_CODE.sub("", given), stand_in=" ")
    return " ".join(text.split())[:_LONGEST_NAME] or None


def fold(name: str) -> str:
    """Return the form in which names are compared, which ignores case and spacing."""
    return " ".join(name.encode(errors="replace").decode().split()).casefold()


def summarise(labels: Sequence[str]) -> str:
    """Name the first three of some things, and count the rest."""
    more = len(labels) - 3
    return ", ".join(labels[:3]) + (f" and {more:,} more" if more > 0 else "")


def format_time(time: datetime) -> str:
    """Write an aware time as UTC to the nearest millisecond, like 2026-04-28T01:02:03.456Z."""
    rounded = time.astimezone(UTC) + timedelta(microseconds=500)
    return rounded.isoformat(timespec="milliseconds")[:-6] + "Z"


def count(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun, like 1 pass or 2 passes."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def local(time: datetime, zone: tzinfo) -> datetime:
    """Return a time in a zone, rounded to the second."""
    return (time + timedelta(seconds=0.5)).astimezone(zone).replace(microsecond=0)


def span(seconds: float) -> str:
    """Write a length of time in its two largest units, like 9m 05s or 2d 03h."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    if days:
        return f"{days}d {hour:02}h"
    return f"{hour}h {minute:02}m" if hours else f"{minute}m {second:02}s"


def listed(words: Sequence[str]) -> str:
    """Join one or more words as a sentence would: a, b and c."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
