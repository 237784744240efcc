"""What stands in the way of a pass. The planner and its explanations both ask here."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from tracker.planning.problem import Problem
from tracker.planning.slots import Opportunity, Slot, Span


class Obstacle(NamedTuple):
    """A time that a pass cannot use, with the contact that takes it, if any.

    `note` is the reason of a rule, the reason given for an outage, or a station's hours.
    """

    start_ms: int
    end_ms: int
    cause: str
    contact: Slot | None = None
    note: str | None = None


class Obstacles:
    """Every obstacle of a problem: those of its rules, and those that these contacts make."""

    def __init__(self, problem: Problem, contacts: Iterable[Slot]) -> None:
        self._problem = problem
        self._choosy = {
            name: station
            for name, station in problem.stations.items()
            if station.shortest_s or station.min_peak_deg is not None
        }
        # The keys: a station's name for its antenna, and `(name,)` for its sending; a satellite's
        # channel for its link, and its id for its uplink; and a pair for its cancelled passes.
        found: dict[Hashable, list[Obstacle]] = defaultdict(list)
        for name, station in problem.stations.items():
            for key, closures in ((name, station.closed), ((name,), station.mute)):
                found[key] += [
                    Obstacle(start_ms, end_ms, cause, note=note)
                    for start_ms, end_ms, cause, note in closures
                ]
        for slot in problem.cancelled:
            found[slot.satellite, slot.station].append(Obstacle(*slot.span_ms, "cancelled"))
        for slot in contacts:
            if slot.station in problem.stations:
                pause_ms = problem.stations[slot.station].pause_ms
                found[slot.station].append(
                    Obstacle(slot.start_ms - pause_ms, slot.end_ms + pause_ms, "station_busy", slot)
                )
            if slot.satellite in problem.satellites and (channel := problem.channel_of(*slot.pair)):
                found[channel].append(Obstacle(*slot.span_ms, "satellite_busy", slot))
            if slot.uplink:
                found[slot.satellite].append(Obstacle(*slot.span_ms, "uplink_busy", slot))
        self._lanes = {key: _Lane(obstacles) for key, obstacles in found.items() if obstacles}

    def facing(self, offer: Opportunity) -> list[Obstacle]:
        """Return the obstacles of one pass, in order of start.

        A rule against the whole pass is an obstacle that spans it.
        """
        objections = [*self._problem.satellites[offer.satellite].objections(offer)]
        if choosy := self._choosy.get(offer.station):
            objections += choosy.objections(offer)
        found = [
            Obstacle(offer.start_ms, offer.end_ms, cause, note=reason)
            for cause, reason in objections
        ]
        if self._lanes:
            pair = offer.satellite, offer.station
            keys = offer.station, self._problem.channel_of(*pair), pair
            found += self._overlapping(keys, offer.start_ms, offer.end_ms)
            if offer.joins:
                found = [obstacle for obstacle in found if obstacle.contact != offer.joins]
            found.sort(key=lambda obstacle: obstacle.start_ms)
        return found

    def facing_uplink(self, slot: Slot) -> list[Obstacle]:
        """Return what keeps a contact from commanding its satellite, in order of start."""
        if never := self._problem.link_of(*slot.pair).no_uplink:
            return [Obstacle(*slot.span_ms, never[0], note=never[1])]
        found = self._overlapping([(slot.station,), slot.satellite], *slot.span_ms)
        return sorted(found, key=lambda obstacle: obstacle.start_ms)

    def _overlapping(self, keys: Iterable[Hashable], start_ms: int, end_ms: int) -> list[Obstacle]:
        lanes = filter(None, map(self._lanes.get, keys))
        return [obstacle for lane in lanes for obstacle in lane.overlapping(start_ms, end_ms)]


class _Lane:
    def __init__(self, obstacles: list[Obstacle]) -> None:
        self._obstacles = sorted(obstacles, key=lambda obstacle: obstacle.start_ms)
        self._starts_ms = [obstacle.start_ms for obstacle in self._obstacles]
        self._reach_ms = list(accumulate((obstacle.end_ms for obstacle in self._obstacles), max))

    def overlapping(self, start_ms: int, end_ms: int) -> list[Obstacle]:
        near = slice(bisect_right(self._reach_ms, start_ms), bisect_left(self._starts_ms, end_ms))
        return [obstacle for obstacle in self._obstacles[near] if obstacle.end_ms > start_ms]


def left_by(obstacles: Sequence[Obstacle], start_ms: int, end_ms: int) -> list[Span]:
    """Return the parts of a span that some obstacles, in order of start, leave free."""
    if not obstacles:
        return [(start_ms, end_ms)] if start_ms < end_ms else []
    return list(free_stretches(start_ms, end_ms, (obstacle[:2] for obstacle in obstacles)))


def free_stretches(start_ms: int, end_ms: int, taken: Iterable[Span]) -> Iterator[Span]:
    """Yield the parts of a span that are not `taken`, which must be in order of start."""
    for from_ms, to_ms in taken:
        if min(from_ms, end_ms) > start_ms:
            yield start_ms, min(from_ms, end_ms)
        start_ms = max(start_ms, to_ms)
    if start_ms < end_ms:
        yield start_ms, end_ms
