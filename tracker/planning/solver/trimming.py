"""The best plan of trimmed passes. It is far harder than whole ones, so it is solved in parts."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from tracker.planning.problem import Problem
from tracker.planning.slots import Slot
from tracker.planning.solver.candidates import Candidate, Choice, list_candidates
from tracker.planning.solver.greedy import fill, quick_bound
from tracker.planning.solver.lanes import independent_groups
from tracker.planning.solver.objectives import SMALL, Result, cost_of, solve_exactly
from tracker.planning.solver.timing import TimeLeft, share_of

_SLICE = 16
_MOST_TRIMMED = 3000  # The solver gets nowhere with more competing candidates than this.


def trim(problem: Problem, whole: Choice, time_left_s: TimeLeft) -> Result:
    """Improve the best choice of whole passes by trimming. The result is never worse."""
    candidates = list_candidates(problem)
    unmatched = {(candidate.source, slot) for candidate, slot in whole.items()}
    start: dict[Candidate, Slot] = {}
    for candidate in candidates:
        if (key := (candidate.source, candidate.whole)) in unmatched:
            unmatched.remove(key)
            start[candidate] = candidate.whole

    choice: dict[Candidate, Slot] = {}
    bound, proved, waiting = 0.0, True, len(candidates)
    for group in sorted(independent_groups(problem, candidates), key=len):
        # Small groups go first and may overrun: most need far less than their share.
        share = min(1.0, max(len(group), SMALL) / waiting)
        waiting -= len(group)
        result = _trim_group(problem, group, start, share_of(time_left_s, share))
        choice |= result.choice
        bound += result.bound
        proved &= result.minimums_proved
    return Result(choice, bound, proved)


def _trim_group(
    problem: Problem, group: Sequence[Candidate], whole: Choice, time_left_s: TimeLeft
) -> Result:
    seeds: list[Choice] = [
        {candidate: whole[candidate] for candidate in group if candidate in whole},
        {},
    ]
    bound = quick_bound(problem, group)
    filled = (fill(problem, group, seed, time_left_s) for seed in seeds)
    choice = min(filled, key=lambda choice: cost_of(problem, group, choice))
    cost = cost_of(problem, group, choice)
    if not any(cost.shortfalls) and math.isclose(-cost.minus_worth, bound):
        return Result(choice, bound, True)
    if len(group) > SMALL:
        choice = _sweep(problem, group, choice, time_left_s)
    if len(group) > _MOST_TRIMMED:
        return Result(choice, bound)
    result = solve_exactly(problem, group, choice, time_left_s)
    return result._replace(bound=min(bound, result.bound))


def _sweep(
    problem: Problem, group: Sequence[Candidate], start: Choice, time_left_s: TimeLeft
) -> Choice:
    """Solve a few neighbouring candidates at a time, while the rest of the choice stands."""
    choice, by_station = dict(start), defaultdict(list)
    for candidate in group:
        by_station[candidate.station].append(candidate)
    slices = [
        members[first : first + _SLICE]
        for members in by_station.values()
        for first in range(0, len(members), _SLICE * 3 // 4)
    ]
    pause_ms = max(problem.stations[name].pause_ms for name in by_station)
    counted = {key for key, rules in problem.satellites.items() if rules.spans_passes}
    for free in slices:
        if time_left_s() <= 0:
            break
        own = {candidate: choice.pop(candidate) for candidate in free if candidate in choice}
        satellites = {candidate.satellite for candidate in free}
        from_ms, to_ms = (
            free[0].start_ms - pause_ms,
            max(candidate.end_ms for candidate in free) + pause_ms,
        )
        stretches = {candidate.stretch for candidate in free}
        near, far = {}, []
        for candidate, slot in choice.items():
            competes = candidate.station == free[0].station or candidate.satellite in satellites
            meanwhile = slot.start_ms < to_ms and slot.end_ms > from_ms
            if (competes and meanwhile) or candidate.stretch in stretches:
                near[candidate.pinned_to(*slot.span_ms)] = slot
            elif candidate.satellite in counted:
                far.append(slot)
        part = replace(problem, fixed=[*problem.fixed, *far])
        found = solve_exactly(
            part, [*free, *near], own | near, share_of(time_left_s, 0.1), near
        ).choice
        choice |= {candidate: found[candidate] for candidate in free if candidate in found}
    return choice
