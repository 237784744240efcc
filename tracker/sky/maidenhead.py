"""Maidenhead locators."""

import re

from tracker.errors import TrackerError

_LOCATOR = re.compile(r"[A-R]{2}([0-9]{2}([A-X]{2}([0-9]{2}([A-X]{2})?)?)?)")


def locator_centre_deg(locator: str) -> tuple[float, float]:
    """The latitude and longitude of the middle of the square."""
    text = locator.strip().upper()
    if not _LOCATOR.fullmatch(text):
        raise TrackerError(f"{locator!r} is not a Maidenhead locator like JO22 or JO22ea")
    east = north = 0.0
    size = 1.0
    for x, y, parts in zip(text[::2], text[1::2], (18, 10, 24, 10, 24), strict=False):
        zero = ord("0" if parts == 10 else "A")
        size /= parts
        east += (ord(x) - zero) * size
        north += (ord(y) - zero) * size
    return round((north + size / 2) * 180 - 90, 7), round((east + size / 2) * 360 - 180, 7)
