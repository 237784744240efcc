"""Weekly hours of staff or of uplinks, in a station's own time."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

from tracker.errors import TrackerError
from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Closure
from tracker.planning.slots import to_ms

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d\d?)(?::([0-5]\d))?"
_SHIFT = re.compile(rf"([a-z][a-z ,-]*)?{_CLOCK} ?- ?{_CLOCK}(?: ?[,;] ?| |$)")
_LONGEST_TEXT = 1000


class Shift(NamedTuple):
    """Staffed hours on some days of the week, of which Monday is 0.

    A shift that closes at or before its opening time runs into the next day.
    """

    weekdays: frozenset[int]
    opens: time
    closes: time


def parse_shifts(text: str) -> list[Shift]:
    """Read staffed hours such as `Mon-Fri 8-12, 13-17; Sat 22:30-06:00`.

    Hours with no days before them apply to the days last named.
    """
    rest = " ".join(text.lower().replace("\N{EN DASH}", "-").split())
    if len(rest) > _LONGEST_TEXT:
        raise TrackerError(f"hours are limited to {_LONGEST_TEXT:,} characters")
    shifts: list[Shift] = []
    weekdays = frozenset(range(7))
    while rest or not shifts:
        match = _SHIFT.match(rest)
        ends = [(int(match[k]), int(match[k + 1] or 0)) for k in (2, 4)] if match else []
        if not match or max(ends) > (24, 0):
            raise TrackerError(f"{text!r} is not hours like 8-17 or Mon-Fri 08:30-17:00")
        weekdays = _weekdays(match[1]) if match[1] else weekdays
        shifts.append(Shift(weekdays, *(time(hour % 24, minute) for hour, minute in ends)))
        rest = rest[match.end() :]
    return shifts


def _weekdays(text: str) -> frozenset[int]:
    found: set[int] = set()
    for span in re.sub(" ?- ?", "-", text).replace(",", " ").split():
        first, dash, last = span.partition("-")
        start, end = _weekday(first), _weekday(last if dash else first)
        found.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return frozenset(found)


def _weekday(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name) >= 2 and day.startswith(name):
            return number
    raise TrackerError(f"{name!r} is not a day of the week like Mon")


def outside(text: str, cause: str, zone: tzinfo, start: datetime, end: datetime) -> list[Closure]:
    """Return the times from `start` to `end` that lie outside some hours, each with a cause."""
    shifts = parse_shifts(text)

    def staffed() -> Iterator[tuple[int, int]]:
        day = start.date() - timedelta(days=2)
        while day <= end.date() + timedelta(days=1):
            for weekdays, opens, closes in shifts:
                if day.weekday() in weekdays:
                    closing_day = day + timedelta(days=closes <= opens)
                    yield (
                        to_ms(datetime.combine(day, opens, zone)),
                        to_ms(datetime.combine(closing_day, closes, zone)),
                    )
            day += timedelta(days=1)

    between = free_stretches(to_ms(start), to_ms(end), sorted(staffed()))
    return [Closure(*span, cause, text) for span in between]
