"""What the planner is given. Times are whole POSIX milliseconds, so that every rule is exact."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

DAY_MS = 86_400_000


def to_ms(time: datetime) -> int:
    """A half rounds up, as it does in print."""
    return (round(time.timestamp() * 1e6) + 500) // 1000


def from_ms(time_ms: int) -> datetime:
    return datetime.fromtimestamp(time_ms / 1000, UTC)


def whole_ms(time: datetime) -> datetime:
    return from_ms(to_ms(time))


class Slot(NamedTuple):
    """A satellite at a station, from a start up to an end."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str


class Opportunity(NamedTuple):
    """A pass, cut by the window."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    peak_deg: float = 90.0
    sunlit: bool = True


class Closure(NamedTuple):
    start_ms: int
    end_ms: int
    cause: str  # unstaffed or outage.
    note: str | None = None


@dataclass(frozen=True)
class SatelliteRules:
    """`stations` are the only ones that may serve it; those in `wrong_band` cannot hear it."""

    priority: float = 1.0
    broadcasting: bool = False
    min_contacts_per_day: int | None = None
    max_contacts_per_day: int | None = None
    max_gap_s: float | None = None
    min_peak_deg: float | None = None
    sunlit_only: bool = False
    stations: Collection[str] | None = None
    wrong_band: Collection[str] = ()
    data_rate_bit_s: float | None = None

    @property
    def counts_days(self) -> bool:
        return bool(self.min_contacts_per_day) or self.max_contacts_per_day is not None

    @property
    def spans_passes(self) -> bool:
        """Whether taking one of its passes bears on others, far from it."""
        return self.counts_days or bool(self.max_gap_s)

    @property
    def has_minimum(self) -> bool:
        return bool(self.min_contacts_per_day or self.max_gap_s)

    @property
    def max_gap_ms(self) -> int:
        return round((self.max_gap_s or 0) * 1000)


@dataclass(frozen=True)
class StationRules:
    """The rotator slews while the rest turns around, so the longer of the two is needed."""

    turnaround_s: float = 60.0
    slew_s: float = 0.0
    closed: Sequence[Closure] = ()

    @property
    def pause_ms(self) -> int:
        return round(max(self.turnaround_s, self.slew_s) * 1000)


@dataclass(frozen=True)
class Problem:
    """Passes may be trimmed, down to `min_length_s`, only if that is given.

    `fixed` contacts stay whatever the rules say. They may lie outside the window or belong to
    other satellites and stations; they take up their time and count towards days and gaps.
    `held` contacts are the plan so far: keeping one adds the fraction `min_gain` to its worth.
    """

    start_ms: int
    end_ms: int
    passes: Sequence[Opportunity]
    satellites: Mapping[int, SatelliteRules]
    stations: Mapping[str, StationRules]
    min_length_s: float | None = None
    fixed: Sequence[Slot] = ()
    cancelled: Sequence[Slot] = ()
    held: Sequence[Slot] = ()
    min_gain: float = 0.0

    @property
    def days(self) -> range:
        """The UTC days that the window touches, counted from 1970."""
        return range(self.start_ms // DAY_MS, (self.end_ms - 1) // DAY_MS + 1)

    def value(self, contacts: Sequence[Slot]) -> float:
        """Priority times seconds, of what lies in the window and belongs to the problem."""
        total = sum(
            self.satellites[one.satellite].priority
            * max(0, min(one.end_ms, self.end_ms) - max(one.start_ms, self.start_ms))
            for one in contacts
            if one.satellite in self.satellites and one.station in self.stations
        )
        return total / 1000
