"""The aims, in order: fewest contacts missing, least time over the longest gaps, most value."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from tracker.planning.problem import Problem
from tracker.planning.shortfalls import find_shortfalls
from tracker.planning.solver.candidates import Choice, Option
from tracker.planning.solver.coverage import uncovered_seconds
from tracker.planning.solver.formulation import Program
from tracker.planning.solver.highs import TooLargeError

OPTIMAL_WITHIN = 1e-4
SMALL = 60  # So few options are solved to the last digit.

TimeLeft = Callable[[], float]


class Result(NamedTuple):
    choice: Choice
    bound: float = math.inf
    minimums_proved: bool = False
    too_large: bool = False  # For the solver, however much time it had.


def worth_of(choice: Choice) -> float:
    return sum(one.worth * (slot.end_ms - slot.start_ms) for one, slot in choice.items()) / 1000


def cost_of(problem: Problem, options: Sequence[Option], choice: Choice) -> tuple[float, ...]:
    """Contacts missing, seconds over the longest gaps, and value forgone: less is better."""
    found = find_shortfalls(problem, choice.values(), {option.satellite for option in options})
    missing = sum(one.short_by for one in found if one.rule != "max_gap")
    over_ms = sum(one.short_by for one in found if one.rule == "max_gap")
    return missing, over_ms / 1000, -worth_of(choice)


def solve_exactly(
    problem: Problem,
    options: Sequence[Option],
    choice: Choice,
    time_left_s: TimeLeft,
    forced: Collection[Option] = (),
) -> Result:
    """One aim after another, each holding on to what those before it reached."""
    if not options:
        return Result({}, 0.0, True)
    if time_left_s() <= 0:
        return Result(choice)
    try:
        program = Program(problem, options)
        shortfalls = program.missing, uncovered_seconds(program)
    except TooLargeError:
        return Result(choice, too_large=True)
    program.model.accept_size()
    for option in forced:
        program.model.at_least({program.taken[option]: 1}, 1)
    cost = cost_of(problem, options, choice)

    def improve(terms: dict[int, float], gap: float, time_s: float) -> tuple[float, bool]:
        nonlocal choice, cost
        start = program.encode(choice) if choice else {}
        solution = program.model.maximise(terms, start, gap, time_s)
        if solution.values is not None:
            found = program.decode(solution.values)
            if (found_cost := cost_of(problem, options, found)) < cost:
                choice, cost = found, found_cost
        return solution.bound, solution.proved

    proved = True
    for aim, terms in enumerate(shortfalls):
        if cost[aim]:
            proved &= improve(
                {key: -weight for key, weight in terms.items()}, 0, time_left_s() / 2
            )[1]
        if terms:
            program.model.at_most(terms, cost[aim] + 1e-4)
    gap = 0 if len(options) <= SMALL else 0.9 * OPTIMAL_WITHIN
    bound, _ = improve(program.value, gap, time_left_s())
    return Result(choice, bound, proved)
