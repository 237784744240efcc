"""What the planner is given: passes, rules, and the contacts that it must work around."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import DAY_MS, Opportunity, Slot, Span
from tracker.text import span


class Closure(NamedTuple):
    """A time in which a station is unstaffed, out or taken, or is outside its uplink hours."""

    start_ms: int
    end_ms: int
    cause: str
    note: str | None = None


class Link(NamedTuple):
    """What one station can do with one satellite.

    A satellite can serve one station at a time on each `channel`. A station that only listens has
    None. `no_uplink` is the cause and the reason why it can never command, if that is so.
    """

    transmitter: str | None = None
    bit_rate_bit_s: float = 0.0
    channel: str | None = ""
    no_uplink: tuple[str, str] | None = None


_PLAIN_LINK = Link()


@dataclass(frozen=True)
class StationRules:
    """When a station is `closed` or may not send (`mute`), and which contacts it takes."""

    turnaround_s: float = 60.0
    slew_s: float = 0.0
    closed: Sequence[Closure] = ()
    mute: Sequence[Closure] = ()
    min_peak_deg: float | None = None
    shortest_s: float = 0.0
    is_lent: bool = False  # It is booked through a network, so a contact can never be made longer.

    def objections(self, offer: Opportunity) -> Iterator[tuple[str, str]]:
        """Yield a cause and a reason for each rule that keeps this whole pass out of a plan."""
        if self.min_peak_deg is not None and offer.peak_deg < self.min_peak_deg:
            least = f"{offer.station}'s minimum of {self.min_peak_deg:g}°"
            yield "station_min_peak", f"its peak of {offer.peak_deg:.1f}° is under {least}"
        if not offer.joins and offer.end_ms - offer.start_ms < 1000 * self.shortest_s:
            least = span(self.shortest_s)
            yield "station_min_duration", f"{offer.station} takes no contact under {least}"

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

    `closing` has the times at which a satellite's link to a station closes, for each pair whose
    link does not always. `joints` has the satellite, station and time of each end of a fixed
    contact that a pass `joins`.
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
    link_of: Callable[[int, str], Link] = lambda satellite, station: _PLAIN_LINK
    closing: Mapping[tuple[int, str], Sequence[Span]] = field(default_factory=dict)
    joints: Set[tuple[int, str, int]] = frozenset()

    @property
    def days(self) -> range:
        """The UTC days that the window touches, counted from 1970."""
        return range(self.start_ms // DAY_MS, (self.end_ms - 1) // DAY_MS + 1)

    def channel_of(self, satellite: int, station: str) -> tuple[str, int] | None:
        """Return what a contact needs of its satellite to itself, or None if it needs nothing."""
        channel = self.link_of(satellite, station).channel
        is_shared = channel is None or self.satellites[satellite].broadcasting
        return None if is_shared else (channel or "", satellite)

    def fastest_bit_s(self, satellite: int) -> float:
        """Return the rate of a satellite's fastest downlink to any of the stations."""
        return max((self.link_of(satellite, n).bit_rate_bit_s for n in self.stations), default=0)

    def joined(self, contacts: Iterable[Slot]) -> list[Slot]:
        """Return the fixed contacts and these, with those that meet at a joint made one."""
        slots = [*self.fixed, *contacts]
        if not self.joints:
            return slots
        whole: list[Slot] = []
        ending: dict[tuple[int, str, int], int] = {}
        for slot in sorted(slots):
            if (place := ending.get((*slot.pair, slot.start_ms))) is None:
                place = len(whole)
                whole.append(slot)
            uplink = whole[place].uplink and slot.uplink
            whole[place] = whole[place]._replace(end_ms=slot.end_ms, uplink=uplink)
            if (joint := (*slot.pair, slot.end_ms)) in self.joints:
                ending[joint] = place
        return whole

    def value(self, contacts: Sequence[Slot]) -> float:
        """Sum priority times seconds over the parts of contacts that belong to the problem."""
        total = sum(
            self.satellites[slot.satellite].priority
            * max(0, min(slot.end_ms, self.end_ms) - max(slot.start_ms, self.start_ms))
            for slot in contacts
            if slot.satellite in self.satellites and slot.station in self.stations
        )
        return total / 1000
