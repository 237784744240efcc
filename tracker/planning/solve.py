"""The best plan, with its proof."""

import math
from dataclasses import dataclass, replace

from tracker.planning.aims import OPTIMAL_WITHIN, Result, TimeLeft, cost_of, solve_exactly, worth_of
from tracker.planning.greedy import fill, quick_bound
from tracker.planning.options import list_options
from tracker.planning.problem import Problem, Slot
from tracker.planning.shortfalls import Shortfall, find_shortfalls
from tracker.planning.trimming import trim


@dataclass(frozen=True)
class Plan:
    """The new contacts, each with the place of its pass. The figures count fixed contacts too.

    No plan that meets the minimums as well as this one is worth more than `bound`.
    """

    contacts: dict[Slot, int]
    objective: float
    bound: float
    optimal: bool
    shortfalls: list[Shortfall]


def best_plan(problem: Problem, time_left_s: TimeLeft = lambda: math.inf) -> Plan:
    """The caller keeps the time, since nothing here reads a clock."""
    result = _whole_passes(replace(problem, min_length_s=None), time_left_s)
    if problem.min_length_s is not None:
        result = trim(problem, result.choice, time_left_s)
    contacts = dict(sorted((slot, option.source) for option, slot in result.choice.items()))
    fixed, value = problem.value(problem.fixed), problem.value(list(contacts))
    objective, bound = fixed + value, fixed + max(value, result.bound)
    optimal = result.minimums_proved and bound - objective <= OPTIMAL_WITHIN * objective + 1e-6
    shortfalls = find_shortfalls(problem, contacts, problem.satellites)
    return Plan(contacts, objective, bound, optimal, shortfalls)


def _whole_passes(problem: Problem, time_left_s: TimeLeft) -> Result:
    options = list_options(problem)
    result = solve_exactly(problem, options, {}, time_left_s)
    if result.minimums_proved and result.bound <= worth_of(result.choice) * (1 + OPTIMAL_WITHIN):
        return result
    filled = (fill(problem, options, start) for start in (result.choice, {}))
    return result._replace(
        choice=min(filled, key=lambda choice: cost_of(problem, options, choice)),
        bound=min(result.bound, quick_bound(problem, options)),
    )
