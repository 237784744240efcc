from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tracker.errors import TrackerError
from tracker.planning.hours import outside, parse_shifts
from tracker.planning.slots import from_ms


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("8-17", ["Sat 00-Sat 07", "Sat 16-Sun 06", "Sun 15-Mon 06", "Mon 15-Tue 00"]),
        ("Mon-Fri 8-12, 13-17", ["Sat 00-Mon 06", "Mon 10-Mon 11", "Mon 15-Tue 00"]),
        ("SATURDAY 22:00 - 06:00; mon 0-24", ["Sat 00-Sat 21", "Sun 04-Sun 22", "Mon 22-Tue 00"]),
        ("Fri - Sun 0\N{EN DASH}24 Mon,Tue 0-24", []),
    ],
)
def test_hours_follow_the_stations_clock_into_summer_time(text, closed):
    """Amsterdam went from UTC+1 to UTC+2 on Sunday 29 March 2026."""
    window = datetime(2026, 3, 28, tzinfo=UTC), datetime(2026, 3, 31, tzinfo=UTC)
    found = outside(text, "unstaffed", ZoneInfo("Europe/Amsterdam"), *window)
    assert [f"{from_ms(c.start_ms):%a %H}-{from_ms(c.end_ms):%a %H}" for c in found] == closed


@pytest.mark.parametrize(
    "text", ["", "Mon", "8", "8-24:30", "T 8-9", "Mon- 8-9", "8-17 Mon", "8-175", "8-9 " * 999]
)
def test_unclear_hours_are_refused(text):
    with pytest.raises(TrackerError):
        parse_shifts(text)
