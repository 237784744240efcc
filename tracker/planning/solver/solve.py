"""The best plan, with its proof."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tracker.planning.problem import Problem
from tracker.planning.shortfalls import Shortfall, find_shortfalls
from tracker.planning.slots import Slot
from tracker.planning.solver.candidates import Candidate, Choice, list_candidates
from tracker.planning.solver.greedy import chain, fill, meet_minimums
from tracker.planning.solver.objectives import (
    OPTIMAL_WITHIN,
    Result,
    TimeLeft,
    cost_of,
    solve_exactly,
    worth_of,
)
from tracker.planning.solver.trimming import trim


@dataclass(frozen=True)
class Plan:
    """The contacts that the planner adds, each with the index of its pass.

    The figures count the fixed contacts too.
    No plan that meets the minimums as well as this one is worth more than `bound`.
    If the problem was `too_large` for the solver, the plan comes from quicker rules.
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
        result = trim(problem, result.choice, time_left_s)._replace(too_large=result.too_large)
    contacts = dict(sorted((slot, candidate.source) for candidate, slot in result.choice.items()))
    fixed, value = problem.value(problem.fixed), problem.value(list(contacts))
    objective, bound = fixed + value, fixed + max(value, result.bound)
    optimal = result.minimums_proved and bound - objective <= OPTIMAL_WITHIN * objective + 1e-6
    shortfalls = find_shortfalls(problem, contacts, problem.satellites)
    return Plan(contacts, objective, bound, optimal, shortfalls, result.too_large)


def _whole_passes(problem: Problem, time_left_s: TimeLeft) -> Result:
    candidates = list_candidates(problem)
    result = solve_exactly(problem, candidates, {}, time_left_s)
    if result.minimums_proved and result.bound <= worth_of(result.choice) * (1 + OPTIMAL_WITHIN):
        return result
    needed, proved = _for_minimums(problem, candidates, time_left_s)
    chained, bound = chain(problem, candidates, needed)
    filled = [fill(problem, candidates, seed) for seed in (result.choice or needed, chained)]
    return result._replace(
        choice=min(filled, key=lambda choice: cost_of(problem, candidates, choice)),
        bound=min(result.bound, bound),
        minimums_proved=proved or result.minimums_proved,
    )


def _for_minimums(
    problem: Problem, candidates: Sequence[Candidate], time_left_s: TimeLeft
) -> tuple[Choice, bool]:
    """Choose contacts for only the satellites that have minimums.

    The flag says whether it is proved that no other choice meets the minimums better.
    """
    own = [
        candidate for candidate in candidates if problem.satellites[candidate.satellite].has_minimum
    ]
    quick = meet_minimums(problem, own)
    if not any(short := cost_of(problem, own, quick)[:2]):
        return quick, True
    if len(own) == len(candidates):
        return quick, False  # The solver has had its try.
    exact = solve_exactly(problem, own, quick, time_left_s)
    is_better = cost_of(problem, own, exact.choice)[:2] < short
    return exact.choice if is_better else quick, exact.minimums_proved
