"""Puts SatNOGS Network's refusals of a booking in our own words."""

import json
from collections.abc import Iterator
from contextlib import suppress

from tracker.kit.sources import Response

# Each is a telling part of the server's message, and what that means for the user.
_MEANINGS = {
    "no permission": (
        "your account may not book this station. That takes an online station of your own, and "
        "an owner who has not closed it to you or to this satellite"
    ),
    "overlap": "someone else has booked the station at that time",
    "scheduling limit": "it limits this satellite's bookings, and that limit is reached",
    "should exist": "the station is offline or unknown there",
    "negative altitude": (
        "by its own elements the satellite is under the horizon at one end. Fetch newer elements, "
        "or raise the station's horizon"
    ),
    "only one pass": "by its own elements the contact spans two passes",
    "frequency range": "the station has no antenna for this transmitter",
    "transmitter uuid": "it does not know this transmitter. Import SatNOGS DB's list again",
    "tle set": "it has no elements for this satellite",
    "at most": "by its clock the contact ends too far ahead",
    "in the future": "by its clock the contact starts too soon",
    "duration of observation": "the contact is too short",
}
_BY_STATUS = {409: _MEANINGS["overlap"], 501: _MEANINGS["tle set"], 403: _MEANINGS["no permission"]}


def said(response: Response) -> str:
    """Return the text of an error, whose body may be a string, a list, an object or not JSON."""
    with suppress(ValueError, RecursionError):
        return " ".join(_texts(json.loads(response.body)))
    return response.excerpt


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts(inner)
    else:
        yield str(value)


def explain(response: Response) -> str:
    """Say why a booking was refused. A reason that we do not know is quoted."""
    text = said(response)
    meanings = (meaning for part, meaning in _MEANINGS.items() if part in text.lower())
    meaning = next(meanings, None) or _BY_STATUS.get(response.status)
    return f"SatNOGS refused it: {meaning or f'it answered {response.status}, {text[:200]}'}"
