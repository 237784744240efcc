"""CTCSS tones: which there are, and which one a transmitter's description asks for."""

import re
from unicodedata import normalize

from tracker.errors import TrackerError

# The fifty that radios offer.
TONES_HZ = (
    *(67.0, 69.3, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5),
    *(94.8, 97.4, 100.0, 103.5, 107.2, 110.9, 114.8, 118.8, 123.0, 127.3),
    *(131.8, 136.5, 141.3, 146.2, 151.4, 156.7, 159.8, 162.2, 165.5, 167.9),
    *(171.3, 173.8, 177.3, 179.9, 183.5, 186.2, 189.9, 192.8, 196.6, 199.5),
    *(203.5, 206.5, 210.7, 218.1, 225.7, 229.1, 233.6, 241.8, 250.3, 254.1),
)

_WORD = r"(?:ctcss|pl|(?:sub-?)?tones?)(?![a-z])"
_NUMBER = re.compile(
    rf"""
    (?: \b(?P<before>{_WORD}) [\s:=(-]*
      | (?<![\w.]) (?<![a-z]-) )  # The 123 of AO-123 is a name.
    (?P<number> \d{{2,3}} (?:[.,]\d\d?)? ) (?![.,]?\d)
    (?! \s* (?:[kmg](?:hz|bps|bd|b)? | bps | bd | baud | bit | wpm | m?w | cm) \b )
    (?: \s* (?P<hz>hz)\b | (?![a-z]) )
    (?= \s* (?P<after>{_WORD}) | )
    """,
    re.VERBOSE,
)
_DENIAL = re.compile(
    rf"\b(?:no|without|w/o)\W+(?:[\d.,]+\s*(?:hz)?\s*)?{_WORD}"
    rf"|\b(?:{_WORD}|hz)[\d\W]*(?:is\s+)?(?:off|not|no longer|disabled)\b"
)
_OTHER_USE = re.compile(r"\b(?:shift|separation|spacing|bw|bandwidth|wide|offset|drift)\b")


def require_tone(tone_hz: float) -> float:
    """Return a tone that radios offer. Raises TrackerError for any other, naming the nearest."""
    if tone_hz in TONES_HZ:
        return tone_hz
    nearest_hz = min(TONES_HZ, key=lambda known_hz: abs(known_hz - tone_hz))
    raise TrackerError(
        f"{tone_hz:g} Hz is not a CTCSS tone: they run from {TONES_HZ[0]} to {TONES_HZ[-1]} Hz, "
        f"and the nearest is {nearest_hz}"
    )


def described_tone_hz(description: str) -> float | None:
    """Return the tone in a description like "FM Voice CTCSS 67.0 Hz", "PL 88.5" or "FM 67Hz".

    It is None unless there is exactly one tone, which the text calls a tone or gives in hertz.
    """
    text = normalize("NFKC", description).casefold().replace("_", " ")
    if _DENIAL.search(text) or "dtmf" in text:
        return None
    is_meant: dict[float, bool] = {}
    for match in _NUMBER.finditer(text):
        if (tone_hz := float(match["number"].replace(",", "."))) in TONES_HZ:
            is_named = match["before"] or match["after"]
            in_hertz = match["hz"] and not _OTHER_USE.search(text)
            is_meant[tone_hz] = bool(is_meant.get(tone_hz) or is_named or in_hertz)
    return next(iter(is_meant)) if list(is_meant.values()) == [True] else None
