"""Quick plans and bounds. They stand in if a problem is too large, or the solver's time ends."""

import heapq
from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts
from tracker.planning.slots import Slot
from tracker.planning.solver.candidates import Candidate, Choice, divisions, lanes_of


class _Draft:
    """A choice that grows, and keeps to the rules."""

    def __init__(self, problem: Problem, start: Choice) -> None:
        self.choice: dict[Candidate, Slot] = {}
        self.counts = daily_counts(problem.fixed)
        self._problem = problem
        self._used: set[tuple[int, int]] = set()
        self._busy: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        for candidate, slot in start.items():
            self._take(candidate, slot)

    def room_for(self, candidate: Candidate) -> Slot | None:
        """Return the longest part of a candidate that could still be taken, if any."""
        most = self._problem.satellites[candidate.satellite].max_contacts_per_day
        if candidate.stretch in self._used or (
            most is not None and self.counts[candidate.day] >= most
        ):
            return None
        taken: list[tuple[int, int]] = []
        for lane, _ in lanes_of(self._problem, candidate):
            busy = self._busy[lane]
            first = max(0, bisect_left(busy, (candidate.start_ms,)) - 1)
            taken += busy[first : bisect_left(busy, (candidate.end_ms,))]
        if candidate.is_rigid:  # This gives the same as the general case, but sooner.
            if any(end_ms > candidate.start_ms for _, end_ms in taken):
                return None
            return candidate.at(candidate.start_ms, candidate.end_ms)
        fits = [
            (end_ms - start_ms, start_ms, end_ms)
            for start_ms, end_ms in free_stretches(
                candidate.start_ms, candidate.end_ms, sorted(taken)
            )
            if end_ms - start_ms >= candidate.least_ms and start_ms <= candidate.latest_start_ms
        ]
        if not fits:
            return None
        _, start_ms, end_ms = max(fits)
        return candidate.at(start_ms, end_ms)

    def add(self, candidate: Candidate) -> bool:
        if slot := self.room_for(candidate):
            self._take(candidate, slot)
        return slot is not None

    def _take(self, candidate: Candidate, slot: Slot) -> None:
        self.choice[candidate] = slot
        self.counts[candidate.day] += 1
        self._used.add(candidate.stretch)
        for lane, pause_ms in lanes_of(self._problem, candidate):
            insort(self._busy[lane], (slot.start_ms - pause_ms, slot.end_ms + pause_ms))


def _best_first(candidates: Sequence[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: (-candidate.worth, -candidate.length_ms))


def fill(problem: Problem, candidates: Sequence[Candidate], start: Choice) -> Choice:
    """Add to a choice whatever still fits, highest priority first."""
    draft = _Draft(problem, start)
    for candidate in _best_first(candidates):
        draft.add(candidate)
    return draft.choice


def meet_minimums(problem: Problem, candidates: Sequence[Candidate]) -> Choice:
    """Choose only the contacts that longest gaps and daily minimums call for.

    The candidates must be in order of start.
    """
    draft, own = _Draft(problem, {}), defaultdict(list)
    for candidate in candidates:
        if problem.satellites[candidate.satellite].max_gap_s:
            own[candidate.satellite].append(candidate)
    for satellite, members in own.items():
        gap_ms, starts_ms = problem.satellites[satellite].max_gap_ms, [o.start_ms for o in members]
        first, due_ms = 0, problem.start_ms + gap_ms
        while due_ms < problem.end_ms:
            # The last that starts in time, or else the first that is late.
            late = max(first, bisect_right(starts_ms, due_ms))
            places = (*range(late - 1, first - 1, -1), *range(late, len(members)))
            if (place := next((k for k in places if draft.add(members[k])), None)) is None:
                break
            first, due_ms = max(late, place + 1), members[place].end_ms + gap_ms
    for candidate in _best_first(candidates):
        least = problem.satellites[candidate.satellite].min_contacts_per_day or 0
        if draft.counts[candidate.day] < least:
            draft.add(candidate)
    return draft.choice


def chain(problem: Problem, candidates: Sequence[Candidate], start: Choice) -> tuple[Choice, float]:
    """Choose whole passes by letting each lane in turn take its best run of what is left.

    Returns the choice and an upper bound, which is what the lanes would get if none were in
    another's way. The lanes are the stations or the satellites, whichever give the lower bound,
    since those are the scarce ones.
    """
    bound, division = min(
        (
            (sum(_best_run(*lane)[0] for lane in division), division)
            for division in divisions(problem, candidates)
        ),
        key=lambda pair: pair[0],
    )
    draft = _Draft(problem, start)
    for members, pause_ms in sorted(division, key=lambda lane: -max(o.worth for o in lane[0])):
        free = [candidate for candidate in members if draft.room_for(candidate)]
        for candidate in _best_first(_best_run(free, pause_ms)[1]):
            draft.add(candidate)
    return draft.choice, bound


def _best_run(members: Sequence[Candidate], pause_ms: int) -> tuple[float, list[Candidate]]:
    """Return the most that one lane's whole passes can be worth, and which passes those are."""
    ordered = sorted(members, key=lambda candidate: candidate.end_ms)
    free_ms = [candidate.end_ms + pause_ms for candidate in ordered]
    before = [bisect_right(free_ms, candidate.start_ms) for candidate in ordered]
    best = [0.0]  # best[k] is the most that the first k candidates can be worth.
    for candidate, count in zip(ordered, before, strict=True):
        best.append(max(best[-1], best[count] + candidate.worth * candidate.length_ms / 1000))
    run, count = [], len(ordered)
    while count:
        if best[count] > best[count - 1]:
            run.append(ordered[count - 1])
            count = before[count - 1]
        else:
            count -= 1
    return best[-1], run


def quick_bound(problem: Problem, candidates: Sequence[Candidate]) -> float:
    """Return an upper bound: the value if each lane could always switch to the best in view."""
    return min(
        sum(_switching(*lane) for lane in division) for division in divisions(problem, candidates)
    )


def _switching(members: Sequence[Candidate], pause_ms: int) -> float:
    waiting = sorted(members, key=lambda candidate: -candidate.start_ms)
    edges_ms = sorted(
        {t for candidate in members for t in (candidate.start_ms, candidate.end_ms + pause_ms)}
    )
    in_view: list[tuple[float, int]] = []
    total = 0.0
    for from_ms, to_ms in pairwise(edges_ms):
        while waiting and waiting[-1].start_ms <= from_ms:
            candidate = waiting.pop()
            rate = candidate.worth * candidate.length_ms / (candidate.length_ms + pause_ms)
            heapq.heappush(in_view, (-rate, candidate.end_ms + pause_ms))
        while in_view and in_view[0][1] <= from_ms:
            heapq.heappop(in_view)
        if in_view:
            total -= in_view[0][0] * (to_ms - from_ms) / 1000
    return total
