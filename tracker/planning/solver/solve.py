"""The best plan, with its proof."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tracker.planning.problem import Problem
from tracker.planning.shortfalls import Shortfall, find_shortfalls
from tracker.planning.slots import Slot
from tracker.planning.solver.candidates import Candidate, Choice, list_candidates
from tracker.planning.solver.greedy import fill, meet_minimums
from tracker.planning.solver.highs import is_too_large
from tracker.planning.solver.objectives import (
    OPTIMAL_WITHIN,
    Result,
    cost_of,
    solve_exactly,
    worth_of,
)
from tracker.planning.solver.pool import LARGE, Pool
from tracker.planning.solver.splitting import Split
from tracker.planning.solver.timing import TimeLeft, share_of, short_of
from tracker.planning.solver.trimming import trim
from tracker.planning.uplinks import with_uplinks

# The seconds that one candidate takes, on a machine of 2026 and with some to spare.
_SPLITTING_S, _FINISHING_S, _TRIMMING_S = 4e-5, 1e-6, 3e-5
_NUMBA_S = 1.0  # Importing it takes this long.
_FORGIVEN_S = 1.0  # Trimming that takes less is done even when the time is up.
_WORTH_REPLANNING = 1e-3  # Plans this close differ by chance, in thousands of contacts.


@dataclass(frozen=True)
class Plan:
    """The contacts that the planner adds, each with the index of its pass.

    The figures count the fixed contacts too.
    No plan that meets the minimums as well as this one is worth more than `bound`.
    If the problem was `too_large` for the solver, the plan comes from `splitting.py`.
    """

    contacts: dict[Slot, int]
    objective: float
    bound: float
    optimal: bool
    shortfalls: list[Shortfall]
    too_large: bool


def best_plan(problem: Problem, time_left_s: TimeLeft = lambda: math.inf) -> Plan:
    """Find the best plan, or the best that can be found while `time_left_s()` is positive.

    The caller keeps the time, since nothing here reads a clock.
    """
    result = _whole_passes(replace(problem, min_length_s=None), time_left_s)
    if problem.min_length_s is not None:
        if _TRIMMING_S * len(problem.passes) < max(time_left_s(), _FORGIVEN_S):
            result = trim(problem, result.choice, time_left_s)._replace(too_large=result.too_large)
        else:
            result = Result(result.choice, _busy_bound(problem), too_large=result.too_large)
    sources = [candidate.source for candidate in result.choice]
    slots = _commanding(problem, list(result.choice.values()))
    contacts = dict(sorted(zip(slots, sources, strict=True)))
    value = sum(
        problem.satellites[slot.satellite].priority * problem.passes[source].weight * slot.length_s
        for slot, source in contacts.items()
    )
    fixed = problem.value(problem.fixed)
    objective, bound = fixed + value, fixed + max(value, result.bound)
    optimal = result.minimums_proved and bound - objective <= OPTIMAL_WITHIN * objective + 1e-6
    shortfalls = find_shortfalls(problem, contacts, problem.satellites)
    return Plan(contacts, objective, bound, optimal, shortfalls, result.too_large)


def _busy_bound(problem: Problem) -> float:
    """Return the worth if each station worked its best pass's satellite without a break."""
    best: dict[str, float] = defaultdict(float)
    for offer in problem.passes:
        worth = problem.satellites[offer.satellite].priority * offer.weight
        best[offer.station] = max(best[offer.station], worth)
    start_ms = min(offer.start_ms for offer in problem.passes)
    return sum(best.values()) * (max(offer.end_ms for offer in problem.passes) - start_ms) / 1000


def _commanding(problem: Problem, chosen: Sequence[Slot]) -> list[Slot]:
    """Give out the uplinks. They stay where they were, unless a minimum needs them elsewhere."""
    held = {slot[:4] for slot in problem.held if slot.uplink}
    as_before = with_uplinks(problem, [s._replace(uplink=s[:4] in held) for s in chosen])
    if not (wanting := {slot.satellite for slot in chosen if slot.uplink}):
        return as_before

    def missing(slots: Sequence[Slot]) -> float:
        found = find_shortfalls(problem, slots, wanting)
        return sum(each.short_by for each in found if each.rule == "min_uplinks_per_day")

    return min(as_before, with_uplinks(problem, chosen), key=missing)


def _whole_passes(problem: Problem, time_left_s: TimeLeft) -> Result:
    if not (candidates := list_candidates(problem)):
        return Result({}, 0.0, True)
    count, pool = len(candidates), Pool.of(problem, candidates)
    time_left_s = short_of(time_left_s, _FINISHING_S * count)
    if is_too_large(count, pool.stations.overlaps + pool.satellites.overlaps):
        result = Result({}, too_large=True)
    else:
        reserved_s = min(time_left_s() / 2, (count > LARGE) * _NUMBA_S + _SPLITTING_S * count)
        result = solve_exactly(problem, candidates, {}, short_of(time_left_s, reserved_s))
        if result.minimums_proved and _is_near(result.choice, result.bound):
            return result
    return _by_splitting(problem, candidates, Split(pool), result, time_left_s)


def _by_splitting(
    problem: Problem,
    candidates: Sequence[Candidate],
    split: Split,
    solved: Result,
    time_left_s: TimeLeft,
) -> Result:
    """Improve on what the solver has found, if that is anything."""

    def completed(start: Choice, time_left_s: TimeLeft) -> Choice:
        places = (k for k, candidate in enumerate(candidates) if candidate in start)
        return {candidates[k]: candidates[k].whole for k in split.choose(places, time_left_s)}

    def best(*choices: Choice) -> Choice:
        return min(choices, key=lambda choice: cost_of(problem, candidates, choice))

    choice, proved = completed(solved.choice, lambda: 0), solved.minimums_proved
    if _is_near(choice, split.bound) and not any(cost_of(problem, candidates, choice).shortfalls):
        proved = True
    else:
        split.tighten(share_of(time_left_s, 0.4))
        wanting = {key for key, rules in problem.satellites.items() if rules.has_minimum}
        liked = {c: split.liked[k] for k, c in enumerate(candidates) if c.satellite in wanting}
        needed, is_met = _for_minimums(problem, liked, len(candidates), share_of(time_left_s, 0.5))
        choice = best(choice, completed(needed, share_of(time_left_s, 0.8 if problem.held else 1)))
        proved |= is_met
    if problem.held:
        kept = completed(_still_held(problem, candidates), time_left_s)
        old, new = (cost_of(problem, candidates, each) for each in (kept, choice))
        if old._replace(minus_worth=old.minus_worth * (1 + _WORTH_REPLANNING)) <= new:
            choice = kept
    return Result(choice, min(solved.bound, split.bound), proved, solved.too_large)


def _still_held(problem: Problem, candidates: Sequence[Candidate]) -> Choice:
    """Return as much of the plan so far as the rules still allow."""
    held, starts_ms = set(problem.held), {slot.start_ms for slot in problem.held}
    same = [
        candidate
        for candidate in candidates
        if candidate.start_ms in starts_ms
        and (candidate.whole in held or candidate.whole._replace(uplink=True) in held)
    ]
    return fill(problem, sorted(same, key=lambda candidate: not candidate.uplink), {})


def _for_minimums(
    problem: Problem, liked: dict[Candidate, float], of_all: int, time_left_s: TimeLeft
) -> tuple[Choice, bool]:
    """Choose contacts for only the satellites that have minimums, whose candidates are `liked`.

    The flag says whether it is proved that no other choice meets the minimums better.
    """
    own = list(liked)

    def short(choice: Choice) -> tuple[float, ...]:
        return cost_of(problem, own, choice).shortfalls

    if not any(short(quick := meet_minimums(problem, own, liked))):
        return quick, True
    if time_left_s() > 0:
        quick = min(quick, meet_minimums(problem, own, dict.fromkeys(own, 1.0)), key=short)
    if not any(short(quick)) or len(own) == of_all:  # The solver has had its try at all of them.
        return quick, not any(short(quick))
    exact = solve_exactly(problem, own, quick, time_left_s)
    return min(quick, exact.choice, key=short), exact.minimums_proved


def _is_near(choice: Choice, bound: float) -> bool:
    return bound <= worth_of(choice) * (1 + OPTIMAL_WITHIN)
