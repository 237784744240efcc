"""Parses and checks the two lines of a TLE. The sgp4 package's own parser checks nothing."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache

from tracker.kit import ElementSet, TrackerError, full_year, parse_cospar_id, parse_norad_id

from .records import require_sgp4_type

_POWER = r"[ +-][ \d]{5}[ +-][ \d]"
_ANGLE = r"([ \d.]{7}\d)"
_COLUMNS = (
    re.compile(
        r"1 ([ \w]{4}\d)([A-Z ]) (.{8}) (\d\d)([ \d]{2}\d\.\d{8}) ([ 0+-]\.\d{8}| {10})"
        rf" ({_POWER}) ({_POWER}) ([ \d]) ([ \d]{{4}})(\d?)(?:\s.*)?",
        re.ASCII,
    ),
    re.compile(
        rf"2 ([ \w]{{4}}\d)[A-Z ]{_ANGLE} {_ANGLE} ([ \d]{{6}}\d) {_ANGLE} {_ANGLE}"
        r" ([ \d]\d\.\d{8})([ \d]{5})(\d?)(?:\s.*)?",
        re.ASCII,
    ),
)
# The same fields where runs of spaces were collapsed or stretched. Points and signs still tell
# them apart, and the checksum, which ignores spaces, confirms that nothing else changed.
_WORDS = (
    re.compile(
        r"1 (\w?\d{1,8})([A-Z]?) (?:(\w{1,8}(?: [A-Z]{1,3})?) )?(\d\d)(\d{3}\.\d{8})"
        r" ([0+-]?\.\d{8}) ([+-]?\d{5}[ +-]\d) ([+-]?\d{5}[ +-]\d) (?:(\d) )?(\d{0,4})(\d)",
        re.ASCII,
    ),
    re.compile(
        r"2 (\w?\d{1,8})[A-Z]? (\d+\.\d{4,6}) (\d+\.\d{4,6}) (\d{7}) (\d+\.\d{4,6}) (\d+\.\d{4,6})"
        r" (\d\d?\.\d{8}) ?(\d{0,5})(\d)",
        re.ASCII,
    ),
)
_WEIGHTS = bytes(int(chr(c)) if 48 <= c <= 57 else c == ord("-") for c in range(256))


def parse_lines(
    line_1: str, line_2: str, name: str | None, original: str, ignore_checksum: bool
) -> ElementSet:
    """Build an element set from a TLE's two lines. Raises TrackerError for a bad field."""
    number, classification, designator, year, day, dot, ddot, bstar, theory, set_number, _ = (
        _fields(1, line_1, ignore_checksum)
    )
    other_number, inclination, raan, eccentricity, argp, anomaly, mean_motion, revolution, _ = (
        _fields(2, line_2, ignore_checksum)
    )
    norad_id = parse_norad_id(number.strip())
    if other_number != number and parse_norad_id(other_number.strip()) != norad_id:
        raise TrackerError(
            f"mismatched catalogue numbers: {number.strip()} on line 1, "
            f"{other_number.strip()} on line 2"
        )
    require_sgp4_type(int(theory.strip() or 0))
    try:
        return ElementSet(
            norad_id=norad_id or None,
            name=name,
            cospar_id=parse_cospar_id(designator),
            original=original,
            epoch=_epoch(year, day),
            mean_motion_rev_day=float(mean_motion),
            eccentricity=float("." + eccentricity.replace(" ", "0")),
            inclination_deg=float(inclination),
            raan_deg=float(raan),
            argp_deg=float(argp),
            mean_anomaly_deg=float(anomaly),
            bstar_per_earth_radius=_with_exponent(bstar),
            mean_motion_dot_rev_day2=float(dot.strip() or 0),
            mean_motion_ddot_rev_day3=_with_exponent(ddot),
            classification=classification.strip() or "U",
            element_set_number=int(set_number) if set_number.strip() else None,
            revolution_number=int(revolution) if revolution.strip() else None,
        )
    except TrackerError:
        raise
    except ValueError as error:
        raise TrackerError(f"a field is not a number: {str(error).rpartition(': ')[2]}") from None


def _fields(which: int, line: str, ignore_checksum: bool) -> tuple[str, ...]:
    """Return the fields of a line, of which the last is its checksum."""
    in_columns = _COLUMNS[which - 1].fullmatch(line)
    match = in_columns or _WORDS[which - 1].fullmatch(" ".join(line.split()))
    if not match and len(line) < 68:
        raise TrackerError(
            f"line {which} is cut short or lacks a field: {len(line)} characters of 69"
        )
    if not match:
        raise TrackerError(f"line {which} has a field that is not where or what a TLE requires")
    fields = match.groups("")
    if fields[-1] and not ignore_checksum:
        total = sum(match.string[: match.start(len(fields))].encode().translate(_WEIGHTS)) % 10
        if total != int(fields[-1]):
            doubt = "" if in_columns else "; its spacing is irregular, so it may be cut short"
            raise TrackerError(
                f"line {which} has the wrong checksum {fields[-1]}: its digits give {total}{doubt}"
            )
    return fields


def _epoch(year: str, day: str) -> datetime:
    return midnight(year, day[:3]) + timedelta(0, 0, int(day[4:]) * 864)


@cache
def midnight(two_digit_year: str, day: str) -> datetime:
    """Return the start of a day of the year, as a TLE writes it."""
    year = full_year(int(two_digit_year))
    # Some providers write the first hours of a year as day 366 of the one before.
    if not 0 <= int(day) <= 366 + (year % 4 == 0):
        raise TrackerError(f"impossible epoch: day {int(day)} of {year}")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(int(day) - 1)


def _with_exponent(field: str) -> float:
    """Read a TLE's short form of a number: -11606-4 is -0.11606e-4."""
    if field == " 00000+0":  # Nearly every second derivative is this.
        return 0.0
    sign, digits = "-" if field.startswith("-") else "", field[-7:-2].replace(" ", "0")
    return float(f"{sign}.{digits}e{field[-2:].replace(' ', '0')}")
