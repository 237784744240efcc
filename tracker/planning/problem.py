"""What the planner is given: passes, rules, and the contacts that it must work around."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import DAY_MS, Opportunity, Slot


class Closure(NamedTuple):
    start_ms: int
    end_ms: int
    cause: str  # unstaffed or outage.
    note: str | None = None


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
            self.satellites[slot.satellite].priority
            * max(0, min(slot.end_ms, self.end_ms) - max(slot.start_ms, self.start_ms))
            for slot in contacts
            if slot.satellite in self.satellites and slot.station in self.stations
        )
        return total / 1000
