"""Which field of a station a heading names, be it a CSV column's or a JSON key."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

from tracker.kit import TrackerError, column_key, warn

KEYS = {
    "name": ("name", "station", "station_name", "site", "callsign", "title", "id"),
    "lat": ("lat", "latitude", "lat_deg", "latitude_deg"),
    "lon": ("lon", "lng", "long", "longitude", "lon_deg", "longitude_deg"),
    "alt": (
        "alt",
        "altitude",
        "height",
        "elevation",
        "alt_m",
        "altitude_m",
        "height_m",
        "elevation_m",
    ),
    "horizon": ("horizon", "horizon_deg", "min_horizon", "min_elevation", "min_elevation_deg"),
    "locator": ("locator", "qthlocator", "maidenhead", "grid"),
    "timezone": ("timezone", "time_zone", "tz"),
    "turnaround": ("turnaround", "turnaround_s"),
    "refraction": ("refraction",),
}
_KNOWN = {key.replace("_", ""): key for keys in KEYS.values() for key in keys}
_OTHER_UNITS = {f"{key}_{unit}" for key in KEYS["alt"] for unit in ("ft", "feet", "km")}
# A heading that sounds like one of these must not be passed over in silence.
_NUMBERS = {
    "altitude": "alt_m",
    "height": "alt_m",
    "horizon": "horizon_deg",
    "elev": "alt_m or horizon_deg",
}
_WORDS = _NUMBERS | {
    "elevation": "alt_m or horizon_deg",
    **dict.fromkeys(("alt", "ele", "asl", "amsl", "masl"), "alt_m"),
    **dict.fromkeys(("el", "minel", "mask"), "horizon_deg"),
    **dict.fromkeys(("timezone", "tz", "tzid", "utcoffset"), "timezone"),
    "turnaround": "turnaround_s",
    "refraction": "refraction",
}
_MISSPELLABLE = [word for word in _WORDS if len(word) > 5]
_NO_FIELDS = ("horizon_hard_limit",)  # A scheduling switch in SatNOGS Network's list.
_MOST_CHECKED = 1000
_LONGEST = 80


@lru_cache(_MOST_CHECKED)
def key_of(heading: str) -> str:
    """Return a heading's key, whatever its case and spacing: minElevation is min_elevation."""
    key = column_key(heading[:_LONGEST])
    return _KNOWN.get(key.replace("_", ""), key)


def require_known_numbers(columns: Iterable[str]) -> None:
    """Refuse a table with a column that is surely a height or a horizon, but is not understood."""
    for key in map(key_of, columns):
        if key in _OTHER_UNITS:
            raise TrackerError(f"the column {key} must be in metres, and named alt_m")
        if not _is_known(key) and (like := next((k for k in _NUMBERS if k in key), None)):
            raise TrackerError(f"the column {key} is not understood: name it {_NUMBERS[like]}")


class HeadingCheck:
    """Warns of each heading of one file that looks like a field but is not understood."""

    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._checked: set[str] = set()

    def check(self, headings: Iterable[str]) -> None:
        """Look at those of these headings that are new."""
        for heading in headings:
            if heading not in self._checked and len(self._checked) < _MOST_CHECKED:
                self._checked.add(heading)
                if not _is_known(key_of(heading)) and (field := _resembled(heading[:_LONGEST])):
                    warn(
                        f"{self._file_name}: the heading {heading[:_LONGEST]!r} is not understood, "
                        f"so it is passed over: name it {field}, in that field's unit"
                    )


def _is_known(key: str) -> bool:
    return key.replace("_", "") in _KNOWN or key in _NO_FIELDS


def _resembled(heading: str) -> str | None:
    """Return the field that a heading seems to mean, by one of its words or a misspelling."""
    words = column_key(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)).split("_")
    if not {"latitude", "longitude"}.isdisjoint(words):  # One of them is an anagram of altitude.
        return None
    joined = "".join(words)
    likes = [word for word in words if word in _WORDS]
    likes += [word for word in _MISSPELLABLE if word in joined]
    likes += [like for word in words for like in get_close_matches(word, _MISSPELLABLE, 1, 0.8)]
    return _WORDS[likes[0]] if likes else None
