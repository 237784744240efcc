"""The contacts that could be made, and which of them compete."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tracker.planning.obstacles import Obstacles, free_stretches
from tracker.planning.problem import Problem
from tracker.planning.slots import DAY_MS, Slot


@dataclass(frozen=True, slots=True, eq=False)
class Candidate:
    """A contact that could be made within one free stretch of a pass.

    It must last `least_ms` and start by `latest_start_ms`. `worth` is that of each second, and
    `source` is the index of its pass in the problem. At most one candidate of a `stretch` is taken.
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
    def day(self) -> tuple[int, int]:
        """Its satellite, and the UTC day on which it counts."""
        return self.satellite, self.start_ms // DAY_MS

    def at(self, start_ms: int, end_ms: int) -> Slot:
        """Return the contact that it makes between these times."""
        return Slot(start_ms, end_ms, self.satellite, self.station)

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
Lane: TypeAlias = tuple[list[Candidate], int]  # The int is the pause needed between two of them.


def list_candidates(problem: Problem) -> list[Candidate]:
    """List every contact that the obstacles leave possible, in order of start."""
    obstacles, held = Obstacles(problem, problem.fixed), defaultdict(list)
    for slot in problem.held:
        held[slot.satellite, slot.station].append(slot)
    candidates: list[Candidate] = []
    for source, offer in enumerate(problem.passes):
        rules, least_ms = problem.satellites[offer.satellite], offer.end_ms - offer.start_ms
        if not rules.priority and not rules.has_minimum:
            continue
        if problem.min_length_s is not None:
            least_ms = min(least_ms, max(1, round(problem.min_length_s * 1000)))
        taken = ((obstacle.start_ms, obstacle.end_ms) for obstacle in obstacles.facing(offer))
        for start_ms, end_ms in free_stretches(offer.start_ms, offer.end_ms, taken):
            if end_ms - start_ms >= least_ms:
                candidate = Candidate(
                    start_ms,
                    end_ms,
                    offer.satellite,
                    offer.station,
                    least_ms,
                    latest_start_ms=end_ms - least_ms,
                    worth=rules.priority,
                    source=source,
                    stretch=(source, start_ms),
                )
                candidates += _variants(
                    problem, candidate, held.get((offer.satellite, offer.station), [])
                )
    return sorted(candidates, key=lambda candidate: candidate.start_ms)


def _variants(problem: Problem, candidate: Candidate, held: Sequence[Slot]) -> Iterator[Candidate]:
    """Yield a variant that keeps a held contact as it is, and one for each possible day."""
    for slot in held:
        start_ms, end_ms = (
            max(slot.start_ms, candidate.start_ms),
            min(slot.end_ms, candidate.end_ms),
        )
        if start_ms < end_ms:
            kept = replace(candidate, worth=candidate.worth * (1 + problem.min_gain))
            if candidate.is_rigid:
                yield kept
                return
            if end_ms - start_ms >= candidate.least_ms:
                yield kept.pinned_to(start_ms, end_ms)
    if not problem.satellites[candidate.satellite].counts_days:
        yield candidate
        return
    for day in range(candidate.start_ms // DAY_MS, candidate.latest_start_ms // DAY_MS + 1):
        yield replace(
            candidate,
            start_ms=max(candidate.start_ms, day * DAY_MS),
            latest_start_ms=min(candidate.latest_start_ms, (day + 1) * DAY_MS - 1),
        )


def lanes_of(problem: Problem, candidate: Candidate) -> list[tuple[Hashable, int]]:
    """Return the lanes that a candidate needs to itself, each with the pause after it.

    A lane is its station, and also its satellite unless that is broadcasting.
    """
    station = candidate.station, problem.stations[candidate.station].pause_ms
    if problem.satellites[candidate.satellite].broadcasting:
        return [station]
    return [station, (candidate.satellite, 0)]


def lanes(problem: Problem, candidates: Sequence[Candidate]) -> list[Lane]:
    """Group the candidates by station and by satellite."""
    found = defaultdict(list)
    for candidate in candidates:
        for lane in lanes_of(problem, candidate):
            found[lane].append(candidate)
    return [(members, pause_ms) for (_, pause_ms), members in found.items()]


def divisions(problem: Problem, candidates: Sequence[Candidate]) -> list[list[Lane]]:
    """Return two ways to put each candidate in just one lane: by station, and by satellite."""
    both: list[dict[tuple[Hashable, int], list[Candidate]]] = [defaultdict(list), defaultdict(list)]
    for candidate in candidates:
        own = lanes_of(problem, candidate)
        both[0][own[0]].append(candidate)
        both[1][own[-1]].append(candidate)
    return [
        [(members, pause_ms) for (_, pause_ms), members in division.items()] for division in both
    ]


def independent_groups(problem: Problem, candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    """Split the candidates into groups that can be solved apart, each in order of start."""
    leader = {candidate: candidate for candidate in candidates}

    def find(candidate: Candidate) -> Candidate:
        while leader[candidate] is not candidate:
            leader[candidate] = leader[leader[candidate]]
            candidate = leader[candidate]
        return candidate

    for members, pause_ms in lanes(problem, candidates):
        furthest = members[0]
        for candidate in members:
            if candidate.start_ms < furthest.end_ms + pause_ms:
                leader[find(candidate)] = find(furthest)
            if candidate.end_ms > furthest.end_ms:
                furthest = candidate
    first: dict[Hashable, Candidate] = {}
    for candidate in candidates:
        rules = problem.satellites[candidate.satellite]
        tie = candidate.satellite if rules.spans_passes else candidate.stretch
        leader[find(candidate)] = find(first.setdefault(tie, candidate))
    groups = defaultdict(list)
    for candidate in candidates:
        groups[find(candidate)].append(candidate)
    return list(groups.values())
