"""Numbers as people and spreadsheets write them."""

import math
import re

from tracker.errors import TrackerError
from tracker.hardware.transmitter import MAX_FREQUENCY_HZ

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?")  # noqa: RUF001
_SEXAGESIMAL = re.compile(
    r"""([+-]?[\d.,]+)\s*[°ºd:]?\s*(?:([\d.,]+)\s*['′’m:]?\s*(?:([\d.,]+)\s*(?:["″”]|'')?)?)?"""  # noqa: RUF001
)
# In 52d00m30s the s is for seconds, not for south.
_LETTERED = re.compile(r"(?<=\d)(\s*m\s*[\d.,]+)\s*s")
_SECONDS_OR_SOUTH = re.compile(r"[\d.,]+\s*d\s*[\d.,]+s")
_LONGEST = 64
_UNITS_HZ = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}
LOWEST_HZ = 100_000  # Anything lower was meant as megahertz.


def parse_number(value: object, what: str, decimal_mark: str | None = None) -> float:
    """Read a finite number, with either decimal mark and any separator of thousands.

    `what` names the value in the TrackerError for a bad one. Without a `decimal_mark`, "1,234" is
    ambiguous and is refused.
    """
    if isinstance(value, bool) or not isinstance(value, int | float | str) or value == "":
        raise TrackerError(
            f"{what} is missing" if value in (None, "") else f"{what} is not a number"
        )
    text = str(value).strip().lstrip("'").replace("\N{EN DASH}", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and not (grouped["rest"] or "").startswith(grouped["mark"]):
        mark = grouped["mark"]
        if (
            grouped["rest"]
            or text.count(mark) > 1
            or mark not in ",."
            or decimal_mark not in (None, mark)
        ):
            text = text.replace(mark, "")
        elif mark == "," and decimal_mark is None:
            raise TrackerError(f"{what} {text!r} is ambiguous: write it without the comma")
    text = text.replace(",", ".")
    if (
        len(text) > _LONGEST
        or not _PLAIN.fullmatch(text)
        or not math.isfinite(number := float(text))
    ):
        raise TrackerError(f"{what} {str(value)[:_LONGEST]!r} is not a number")
    return number


def parse_integer(value: object, what: str) -> int:
    """Read a whole number, in which a mark before three digits can only separate thousands."""
    text = str(value).strip()
    number = parse_number(value, what, "," if "." in text and not text.endswith(".000") else ".")
    if number != int(number):
        raise TrackerError(f"{what} {text!r} is not a whole number")
    return int(number)


def parse_hertz(text: str, unit: str = "") -> int:
    """Read a frequency or an offset, such as 437.8e6, 437.8MHz or -1.5k.

    `unit` is the prefix, such as "m", that a bare number is taken to have.
    """
    match = re.fullmatch(r"(.*?)([kmg]?)(hz)?", text.strip().lower(), re.S)
    assert match
    number, prefix, says_hz = match.groups()
    if not (prefix or says_hz):
        prefix = unit
    hz = parse_number(number, "the frequency") * _UNITS_HZ[prefix]
    if abs(hz) > MAX_FREQUENCY_HZ:
        raise TrackerError(f"{text!r} is over the limit of {MAX_FREQUENCY_HZ / 1e9:,.0f} GHz")
    return round(hz)


def parse_frequency_hz(text: str, unit: str = "") -> int:
    """Read a carrier's frequency. One so low that its unit must be missing is refused."""
    if (hz := parse_hertz(text, unit)) < LOWEST_HZ:
        raise TrackerError(f"{text!r} is only {hz:,} Hz: give a unit, as in 437.8MHz")
    return hz


def parse_degrees(value: object, what: str, hemispheres: str = "") -> float:
    """Read an angle in decimal degrees, or in degrees, minutes and seconds.

    `hemispheres` is "NS" or "EW" where such a letter may give the sign.
    """
    if not isinstance(value, str):
        return parse_number(value, what)
    text, sign = value.strip().lstrip("'").replace("\N{EN DASH}", "-")[: _LONGEST + 1], 1
    text = _LETTERED.sub(r'\1"', text)
    if "S" in hemispheres and _SECONDS_OR_SOUTH.fullmatch(text):
        raise TrackerError(f"{what} {value!r} is ambiguous: write 52d00m30s, or 52d30mS for south")
    ends = (text[:1].upper(), text[-1:].upper())
    if hemispheres and set(ends) == set(hemispheres):
        raise TrackerError(f"{what} {value!r} has two hemispheres")
    for letter, letter_sign in zip(hemispheres, (1, -1), strict=False):
        if letter in ends and any(map(str.isdigit, text)):
            text, sign = text.strip(letter + letter.lower()).strip(), letter_sign
            if text.startswith("-"):
                raise TrackerError(f"{what} {value!r} has both a minus sign and a hemisphere")
    parts = _SEXAGESIMAL.fullmatch(text) if len(text) <= _LONGEST else None
    # No angle reaches a thousand, so a comma is always the decimal mark.
    degrees, *fractions = (
        parse_number(part.replace(",", "."), what)
        for part in (parts.groups() if parts else [text])
        if part is not None
    )
    if fractions and (degrees != int(degrees) or max(fractions) >= 60):
        raise TrackerError(f"{what} {value!r} is not in degrees, minutes and seconds")
    size = abs(degrees) + sum(part / 60**place for place, part in enumerate(fractions, start=1))
    return float(sign * math.copysign(size, degrees))
