"""The contacts that could be made."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TypeAlias

from tracker.planning.obstacles import Obstacles, left_by
from tracker.planning.problem import Problem
from tracker.planning.slots import DAY_MS, Opportunity, Slot, Span

_ANYWHERE = -1


@dataclass(slots=True, eq=False)
class Candidate:
    """A contact that could be made within one free stretch of a pass.

    It must last `least_ms` and start by `latest_start_ms`. `worth` is that of each second, and
    `source` is the index of its pass in the problem. A plan takes up to `most` of a `stretch`.
    One that `joins` a fixed contact makes that longer, and is not counted as another.

    It is never changed. It is not frozen only because that makes a million slow to build.
    """

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    least_ms: int
    latest_start_ms: int
    worth: float
    source: int
    stretch: tuple[int, int]
    uplink: bool = False
    joins: bool = False
    most: int = 1

    @property
    def length_ms(self) -> int:
        """Its length if it is not trimmed."""
        return self.end_ms - self.start_ms

    @property
    def earliest_end_ms(self) -> int:
        """The earliest end that trimming can give it."""
        return self.start_ms + self.least_ms

    @property
    def is_rigid(self) -> bool:
        """Whether it must be taken whole."""
        return self.least_ms == self.length_ms

    @property
    def is_one_of_many(self) -> bool:
        """Whether it is one of the placements of a long pass that is capped."""
        return self.stretch[1] == _ANYWHERE

    @property
    def day(self) -> tuple[int, int] | None:
        """Its satellite and the UTC day on which it counts, if it counts."""
        return None if self.joins else (self.satellite, self.start_ms // DAY_MS)

    @property
    def whole(self) -> Slot:
        """The contact that it makes if it is not trimmed."""
        return self.at(self.start_ms, self.end_ms)

    def at(self, start_ms: int, end_ms: int) -> Slot:
        """Return the contact that it makes between these times."""
        return Slot(start_ms, end_ms, self.satellite, self.station, self.uplink)

    def pinned_to(self, start_ms: int, end_ms: int) -> "Candidate":
        """Return a copy that can be taken only between exactly these times."""
        return replace(
            self,
            start_ms=start_ms,
            end_ms=end_ms,
            least_ms=end_ms - start_ms,
            latest_start_ms=start_ms,
        )


Choice: TypeAlias = Mapping[Candidate, Slot]


def list_candidates(problem: Problem) -> list[Candidate]:
    """List every contact that the obstacles leave possible, in order of start."""
    obstacles, held = Obstacles(problem, problem.fixed), defaultdict(list)
    for slot in problem.held:
        held[slot.pair].append(slot)
    special = {key for key, rules in problem.satellites.items() if rules.counts_days}
    candidates: list[Candidate] = []
    for source, offer in enumerate(problem.passes):
        own = held.get((offer.satellite, offer.station), ())
        for candidate in _plain(problem, obstacles, source, offer):
            if own or offer.satellite in special:
                for variant in _by_uplink(problem, obstacles, candidate, offer):
                    candidates += _variants(problem, variant, own)
            else:
                candidates.append(candidate)
    return sorted(candidates, key=attrgetter("start_ms"))


def _plain(
    problem: Problem, obstacles: Obstacles, source: int, offer: Opportunity
) -> Iterator[Candidate]:
    """Yield a candidate for each free stretch of a pass that is long enough."""
    rules = problem.satellites[offer.satellite]
    if not (worth := rules.priority * offer.weight) and not rules.has_minimum:
        return
    facing, placements = obstacles.facing(offer), rules.placements(offer)
    station_least_ms = (
        0 if offer.joins else round(1000 * problem.stations[offer.station].shortest_s)
    )
    for from_ms, to_ms in placements:
        least_ms = to_ms - from_ms
        if problem.min_length_s is not None and len(placements) == 1:
            shortest_s = max(problem.min_length_s, rules.min_duration_s or 0)
            least_ms = min(least_ms, max(1, round(shortest_s * 1000)))
        least_ms = max(least_ms, station_least_ms)
        for start_ms, end_ms in left_by(facing, from_ms, to_ms):
            if joined := offer.joins:
                # It is taken as far as it is free, since trimming must not part the two.
                if start_ms != joined.end_ms and end_ms != joined.start_ms:
                    continue
                least_ms = max(least_ms, end_ms - start_ms)
            if end_ms - start_ms >= least_ms:
                yield Candidate(
                    start_ms,
                    end_ms,
                    offer.satellite,
                    offer.station,
                    least_ms,
                    end_ms - least_ms,
                    worth,
                    source,
                    stretch=(source, start_ms if len(placements) == 1 else _ANYWHERE),
                    joins=bool(joined),
                    most=offer.most_contacts if len(placements) > 1 else 1,
                )


def _by_uplink(
    problem: Problem, obstacles: Obstacles, candidate: Candidate, offer: Opportunity
) -> Iterator[Candidate]:
    """Yield a candidate, and those parts of it that could count towards a minimum of uplinks."""
    if not problem.satellites[candidate.satellite].min_uplinks_per_day:
        yield candidate
        return
    free: list[Span] = left_by(obstacles.facing_uplink(candidate.whole), *candidate.whole.span_ms)
    if offer.joins:
        # The contact that it joins must not lose its uplink by it.
        if not offer.joins.uplink or free == [candidate.whole.span_ms]:
            yield replace(candidate, uplink=offer.joins.uplink)
        return
    yield candidate
    for start_ms, end_ms in free:
        if (latest_ms := end_ms - candidate.least_ms) >= start_ms:
            yield replace(
                candidate, start_ms=start_ms, end_ms=end_ms, latest_start_ms=latest_ms, uplink=True
            )


def _variants(problem: Problem, candidate: Candidate, held: Sequence[Slot]) -> Iterator[Candidate]:
    """Yield a variant that keeps a held contact as it is, and one for each possible day."""
    rules = problem.satellites[candidate.satellite]
    for slot in held:
        start_ms, end_ms = (
            max(slot.start_ms, candidate.start_ms),
            min(slot.end_ms, candidate.end_ms),
        )
        is_elsewhere = candidate.is_one_of_many and (start_ms, end_ms) != slot.span_ms
        if start_ms < end_ms and not is_elsewhere:
            kept = replace(candidate, worth=candidate.worth * (1 + problem.min_gain))
            if candidate.is_rigid:
                yield kept
                return
            if end_ms - start_ms >= candidate.least_ms:
                yield kept.pinned_to(start_ms, end_ms)
    if not rules.counts_days:
        yield candidate
        return
    for day in range(candidate.start_ms // DAY_MS, candidate.latest_start_ms // DAY_MS + 1):
        yield replace(
            candidate,
            start_ms=max(candidate.start_ms, day * DAY_MS),
            latest_start_ms=min(candidate.latest_start_ms, (day + 1) * DAY_MS - 1),
        )
