"""Spans of a satellite at a station. Times are whole POSIX milliseconds, so rules are exact."""

from datetime import UTC, datetime
from typing import NamedTuple

DAY_MS = 86_400_000


def to_ms(time: datetime) -> int:
    """Return a time as whole POSIX milliseconds. A half rounds up, as it does when printed."""
    return (round(time.timestamp() * 1e6) + 500) // 1000


def from_ms(time_ms: int) -> datetime:
    """Return POSIX milliseconds as a datetime in UTC."""
    return datetime.fromtimestamp(time_ms / 1000, UTC)


def whole_ms(time: datetime) -> datetime:
    """Round a time to the millisecond."""
    return from_ms(to_ms(time))


class Slot(NamedTuple):
    """A satellite at a station, from a start up to an end."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str

    @property
    def span_ms(self) -> tuple[int, int]:
        """Its start and its end."""
        return self.start_ms, self.end_ms

    @property
    def pair(self) -> tuple[int, str]:
        """Its satellite and its station."""
        return self.satellite, self.station


class Opportunity(NamedTuple):
    """A pass as the planner sees it, cut off at the ends of the window."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    peak_deg: float = 90.0
    sunlit: bool = True
