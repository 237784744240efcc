"""Quick choices and bounds, which look at one candidate at a time."""

import heapq
import math
from bisect import bisect_left, bisect_right, insort
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import chain, pairwise

from tracker.planning.data import bits_on, downlink_of
from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts
from tracker.planning.slots import BITS_A_MB, DAY_MS, Slot
from tracker.planning.solver.candidates import Candidate, Choice
from tracker.planning.solver.lanes import divisions, lanes_of
from tracker.planning.solver.timing import TimeLeft

_BETWEEN_LOOKS = 5000  # Candidates between two looks at the time.


class _Draft:
    """A choice that grows, and keeps to the rules."""

    def __init__(self, problem: Problem, start: Choice) -> None:
        self.choice: dict[Candidate, Slot] = {}
        fixed = problem.joined(())
        self.counts, self.uplinks = daily_counts(fixed), daily_counts(s for s in fixed if s.uplink)
        self._problem = problem
        self._used: Counter[tuple[int, int]] = Counter()
        self._busy: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        for candidate, slot in start.items():
            self._take(candidate, slot)

    def room_for(self, candidate: Candidate) -> Slot | None:
        """Return the longest part of a candidate that could still be taken, if any."""
        most = self._problem.satellites[candidate.satellite].max_contacts_per_day
        if self._used[candidate.stretch] >= candidate.most or (
            most is not None and candidate.day and self.counts[candidate.day] >= most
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
            return candidate.whole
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
        if day := candidate.day:
            self.counts[day] += 1
            self.uplinks[day] += candidate.uplink
        self._used[candidate.stretch] += 1
        for lane, pause_ms in lanes_of(self._problem, candidate):
            insort(self._busy[lane], (slot.start_ms - pause_ms, slot.end_ms + pause_ms))


def _best_first(candidates: Sequence[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda candidate: (-candidate.worth, -candidate.length_ms))


def fill(
    problem: Problem,
    candidates: Sequence[Candidate],
    start: Choice,
    time_left_s: TimeLeft = lambda: math.inf,
) -> Choice:
    """Add to a choice whatever still fits, highest priority first, until the time is up."""
    draft = _Draft(problem, start)
    for count, candidate in enumerate(_best_first(candidates), 1):
        if not count % _BETWEEN_LOOKS and time_left_s() <= 0:
            break
        draft.add(candidate)
    return draft.choice


def meet_minimums(
    problem: Problem, candidates: Sequence[Candidate], liked: Mapping[Candidate, float]
) -> Choice:
    """Choose only the contacts that minimums call for, and of those the best `liked`, from 0 to 1.

    The candidates must be whole, and in order of start.
    """
    draft, own = _Draft(problem, {}), defaultdict(list)
    ranked = sorted(_best_first(candidates), key=lambda candidate: -liked[candidate])
    for candidate in ranked:
        least = problem.satellites[candidate.satellite].min_uplinks_per_day or 0
        if candidate.uplink and candidate.day and draft.uplinks[candidate.day] < least:
            draft.add(candidate)
    for candidate in candidates:
        own[candidate.satellite].append(candidate)
    for satellite, members in own.items():
        _close_gaps(problem, draft, satellite, members, liked)
    for candidate in ranked:
        least = problem.satellites[candidate.satellite].min_contacts_per_day or 0
        if candidate.day and draft.counts[candidate.day] < least:
            draft.add(candidate)
    _bring_data(problem, draft, ranked)
    return draft.choice


def _close_gaps(
    problem: Problem,
    draft: _Draft,
    satellite: int,
    members: Sequence[Candidate],
    liked: Mapping[Candidate, float],
) -> None:
    if not (gap_ms := problem.satellites[satellite].max_gap_ms):
        return
    starts_ms = [candidate.start_ms for candidate in members]
    first, due_ms = 0, problem.start_ms + gap_ms
    while due_ms < problem.end_ms:
        # The last that starts in time and is liked, or else any in time, or else the first late.
        late = max(first, bisect_right(starts_ms, due_ms))
        in_time = sorted(range(late - 1, first - 1, -1), key=lambda k: liked[members[k]] < 0.5)
        places = chain(in_time, range(late, len(members)))
        found = (k for k in places if members[k] in draft.choice or draft.add(members[k]))
        if (place := next(found, None)) is None:
            break
        first, due_ms = place + 1, members[place].end_ms + gap_ms


def _bring_data(problem: Problem, draft: _Draft, ranked: Sequence[Candidate]) -> None:
    """Add to each day that lacks data, from the fastest downlinks first."""

    def days_of(slot: Slot) -> list[tuple[int, int]]:
        days = range(slot.start_ms // DAY_MS, (slot.end_ms - 1) // DAY_MS + 1)
        return [(slot.satellite, day) for day in days if day in problem.days]

    touching, bits = defaultdict(list), dict[tuple[int, int], float]()
    for slot in (*problem.fixed, *draft.choice.values()):
        for day in days_of(slot):
            touching[day].append(slot)
    wanting = (c for c in ranked if problem.satellites[c.satellite].min_data_per_day_mb)
    for candidate in sorted(wanting, key=lambda c: -downlink_of(problem, c.whole)[1]):
        slot = candidate.whole
        least_bits = BITS_A_MB * (problem.satellites[slot.satellite].min_data_per_day_mb or 0)
        for day in days_of(slot):
            if day not in bits:
                bits[day] = bits_on(problem, touching[day], day[1])
        lacking = [day for day in days_of(slot) if bits[day] < least_bits]
        if not lacking or not draft.room_for(candidate):
            continue
        if any(bits_on(problem, [*touching[day], slot], day[1]) > bits[day] for day in lacking):
            draft.add(candidate)
            for day in days_of(slot):
                touching[day].append(slot)
                del bits[day]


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
