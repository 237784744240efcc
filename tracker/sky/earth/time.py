"""Times. Arrays hold POSIX seconds, in names that end in `_s`; single times are aware datetimes."""

import math
import re
from datetime import UTC, datetime, timedelta

from tracker.errors import TrackerError

DAY_S = 86400.0
POSIX_EPOCH_JD, POSIX_EPOCH_MJD = 2440587.5, 40587
FIRST_YEAR, LAST_YEAR = 1957, 2199
STALE_DAYS = 7.0  # Elements this far from their epoch are stale, unless the settings say otherwise.

_POSIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(?=$|[T ])")
_LEAP_SECOND = re.compile(r"(?<=23:59:)60")
_UNITS_S = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
_AMOUNT = r"(\d{1,9}(?:\.\d+)?)([smhdw])"
_DURATION = re.compile(rf"[+-]?(?:{_AMOUNT})+")
_RELATIVE = re.compile(rf"(?:now)?([+-](?:{_AMOUNT})+)")


def to_seconds(time: datetime) -> float:
    """Return a time as POSIX seconds. Raises TrackerError if it has no time zone."""
    if not isinstance(time, datetime):
        raise TrackerError(f"a time must be a datetime, not {type(time).__name__}")
    if time.utcoffset() is None:
        raise TrackerError(f"the time {time} has no zone: give it one, such as datetime.UTC")
    return time.timestamp()


def to_datetime(time_s: float) -> datetime:
    """Return POSIX seconds as a datetime in UTC."""
    return _POSIX_EPOCH + timedelta(seconds=time_s)


def known_time(time_s: float) -> datetime | None:
    """Return POSIX seconds as a datetime in UTC, or None if they are NaN or infinite."""
    return to_datetime(time_s) if math.isfinite(time_s) else None


def parse_time(text: str) -> datetime:
    """Read an ISO 8601 time, by month or by day of the year, and return it in UTC.

    A time with no zone is taken as UTC. Raises TrackerError outside the years 1957 to 2199.
    """
    return _parse_iso(text)


def _parse_iso(text: str, other_forms: str = "") -> datetime:
    iso, leap_s = _LEAP_SECOND.subn("59", text.strip().upper().removesuffix("UTC").strip())
    try:
        if ordinal := _DAY_OF_YEAR.match(iso):
            day = datetime(int(ordinal[1]), 1, 1, tzinfo=UTC) + timedelta(int(ordinal[2]) - 1)
            if day.year == int(ordinal[1]):
                iso = f"{day:%Y-%m-%d}{iso[ordinal.end() :]}"
        time = datetime.fromisoformat(iso)
    except (ValueError, OverflowError):
        example = "2026-04-28T13:05:00"
        raise TrackerError(
            f"{text!r} is not an ISO 8601 time like {example}{other_forms}"
        ) from None
    if not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise TrackerError(f"{text!r} is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    time = time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    return time + timedelta(seconds=leap_s)


def parse_moment(text: str, now: datetime) -> datetime:
    """Read a time that is ISO 8601, the word `now`, or an offset from now such as +6h."""
    if text.strip().lower() == "now":
        return now
    relative = _RELATIVE.fullmatch(text.strip().lower())
    if not relative:
        return _parse_iso(text, ", nor now, nor an offset like +6h")
    return shifted(now, parse_duration_s(relative[1]))


def parse_duration_s(text: str) -> float:
    """Read a length of time with its units, such as 1d37m or -90s."""
    word = text.lower().replace(" ", "")
    if not _DURATION.fullmatch(word):
        raise TrackerError(f"{text!r} is not a duration like 1d37m or -90s, in w, d, h, m and s")
    total_s = sum(float(n) * _UNITS_S[unit] for n, unit in re.findall(_AMOUNT, word))
    return -total_s if word.startswith("-") else total_s


def shifted(time: datetime, seconds: float) -> datetime:
    """Add seconds to a time. Raises TrackerError if that leaves the years 1957 to 2199."""
    if not FIRST_YEAR <= time.year + seconds / 31_557_600 <= LAST_YEAR:
        raise TrackerError(f"that is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return time + timedelta(seconds=seconds)
