"""Catalogue numbers, COSPAR ids and names, in the one spelling that is stored."""

import re
from collections.abc import Sequence

from tracker.errors import TrackerError
from tracker.text import fold

_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # No I or O, which look like digits.
_COSPAR = re.compile(r"(\d{4})-(\d{3})-?([A-Z]{1,3})")
_DESIGNATOR = re.compile(r"(\d\d)(\d{3}) ?([A-Z]{1,3})")
_CANDIDATES_SHOWN = 10


def parse_norad_id(text: str) -> int:
    """Read a catalogue number: up to nine digits, or Alpha-5, in which A0000 is 100000."""
    if text.isascii() and text.isdigit() and len(text) <= 9:
        return int(text)
    if len(text) == 5 and text[0] in _ALPHA5 and text.isascii() and text[1:].isdigit():
        return (_ALPHA5.index(text[0]) + 10) * 10_000 + int(text[1:])
    raise TrackerError(f"{text[:20]!r} is not a catalogue number")


def parse_cospar_id(text: str) -> str | None:
    """Read a COSPAR id written as 1998-067A, 1998-067-A or 98067A, or else return None."""
    text = text.strip().upper()
    if match := _DESIGNATOR.fullmatch(text):
        return f"{full_year(int(match[1]))}-{match[2]}{match[3]}"
    match = _COSPAR.fullmatch(text)
    return match and f"{match[1]}-{match[2]}{match[3]}"


def full_year(two_digits: int) -> int:
    """Return the year, from 1957 to 2056, that a TLE's two digits stand for."""
    return two_digits + (1900 if two_digits >= 57 else 2000)


def satellite_keys(text: str) -> tuple[str, int | None, str | None]:
    """Read what a user typed for a satellite as a folded name, a number and a COSPAR id."""
    if not (name := fold(text)):
        raise TrackerError("a satellite's name cannot be empty")
    try:
        return name, parse_norad_id(name.upper()), None
    except TrackerError:
        return name, None, parse_cospar_id(name)


def require_plain_name(name: str, allow_alpha5: bool = False) -> None:
    """Refuse a name for a satellite that `satellite_keys` would read as a number or an id.

    `allow_alpha5` lets through a name like M2003, which is also a number in Alpha-5.
    """
    folded, number, cospar_id = satellite_keys(name)
    is_number = folded.isdecimal() or (number and not allow_alpha5)
    if is_number or cospar_id or folded.startswith("id:"):
        raise TrackerError(f"{name!r} would be taken for a catalogue number or id: choose a name")


def has_words(name: str, words: str) -> bool:
    """Return whether folded text stands whole in a name, as DO-5 does in (DO-5) but not DO-53."""
    return bool(re.search(rf"(?<![^\W_]){re.escape(words)}(?![^\W_])", fold(name)))


def ambiguous(text: str, labels: Sequence[str], remedy: str = "number") -> TrackerError:
    """Return the error for a name that could be any of several satellites or transmitters."""
    lines = [f"{text!r} could be any of these; use its {remedy}:", *labels[:_CANDIDATES_SHOWN]]
    if len(labels) > _CANDIDATES_SHOWN:
        lines.append(f"and {len(labels) - _CANDIDATES_SHOWN:,} more")
    return TrackerError("\n  ".join(lines))
