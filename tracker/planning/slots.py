"""Spans of a satellite at a station. Times are whole POSIX milliseconds, so rules are exact."""

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

DAY_MS = 86_400_000
BITS_A_MB = 8e6
LONG_PASS_MS = 3_600_000  # A longer pass has no peak to speak of, and may outlast a plan.

Span = tuple[int, int]


def to_ms(time: datetime) -> int:
    """Return a time as whole POSIX milliseconds. A half rounds up, as it does when printed."""
    return (round(time.timestamp() * 1e6) + 500) // 1000


def from_ms(time_ms: int) -> datetime:
    """Return POSIX milliseconds as a datetime in UTC."""
    # On Windows, fromtimestamp refuses a time before 1970.
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=float(time_ms))


def whole_ms(time: datetime) -> datetime:
    """Round a time to the millisecond."""
    return from_ms(to_ms(time))


class Slot(NamedTuple):
    """A satellite at a station, from a start up to an end. With `uplink` it can be commanded."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    uplink: bool = False

    @property
    def length_s(self) -> float:
        """How long it lasts."""
        return (self.end_ms - self.start_ms) / 1000

    @property
    def is_long(self) -> bool:
        """Whether it lasts over `LONG_PASS_MS`."""
        return self.end_ms - self.start_ms > LONG_PASS_MS

    @property
    def span_ms(self) -> Span:
        """Its start and its end."""
        return self.start_ms, self.end_ms

    @property
    def pair(self) -> tuple[int, str]:
        """Its satellite and its station."""
        return self.satellite, self.station

    def overlaps(self, other: "Slot") -> bool:
        """Return whether the two share any time."""
        return self.start_ms < other.end_ms and other.start_ms < self.end_ms


class Veto(NamedTuple):
    """What `weigh_pass` returns to keep a pass out of the plan. `contact why` gives the reason."""

    reason: str


class Opportunity(NamedTuple):
    """A pass as the planner sees it, cut off at the ends of the window.

    Plugins may give it a `weight` on its worth, or a `veto` with their reason. One that `joins` a
    fixed contact is the rest of that contact's pass, which an earlier plan's window cut off. A
    long pass that is capped may give `most_contacts`.
    """

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    peak_deg: float = 90.0
    sunlit: bool = True
    peak_ms: int = 0
    weight: float = 1.0
    veto: str | None = None
    joins: Slot | None = None
    most_contacts: int = 1
