"""What the planner is given: passes, rules, and the contacts that it must work around."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import DAY_MS, Opportunity, Slot


class Closure(NamedTuple):
    """A time in which a station takes no contact. Its `cause` is unstaffed or outage."""

    start_ms: int
    end_ms: int
    cause: str
    note: str | None = None


@dataclass(frozen=True)
class StationRules:
    """When a station is closed, and how long it needs between contacts."""

    turnaround_s: float = 60.0
    slew_s: float = 0.0
    closed: Sequence[Closure] = ()

    @property
    def pause_ms(self) -> int:
        """The pause between contacts. The rotator slews during the turnaround."""
        return round(max(self.turnaround_s, self.slew_s) * 1000)


@dataclass(frozen=True)
class Problem:
    """Everything that the planner needs to make a plan for one window.

    Passes may be trimmed only if `min_length_s` is given, and then down to that length.

    `fixed` contacts stay whatever the rules say. They may lie outside the window, or belong to
    other satellites and stations. They take up their time, and count towards daily limits and gaps.

    `held` contacts are the plan so far. Keeping one adds the fraction `min_gain` to its worth.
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
        """Sum priority times seconds over the parts of contacts that belong to the problem."""
        total = sum(
            self.satellites[slot.satellite].priority
            * max(0, min(slot.end_ms, self.end_ms) - max(slot.start_ms, self.start_ms))
            for slot in contacts
            if slot.satellite in self.satellites and slot.station in self.stations
        )
        return total / 1000
