"""The objectives, in order: fewest contacts missing, least time over the gaps, most value."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from tracker.planning.problem import Problem
from tracker.planning.shortfalls import find_shortfalls
from tracker.planning.solver.candidates import Candidate, Choice
from tracker.planning.solver.coverage import uncovered_seconds
from tracker.planning.solver.formulation import Formulation
from tracker.planning.solver.highs import TooLargeError

OPTIMAL_WITHIN = 1e-4
SMALL = 60  # So few candidates are solved to the last digit.

TimeLeft = Callable[[], float]


class Result(NamedTuple):
    """A choice, an upper bound on its value, and whether none meets the minimums better."""

    choice: Choice
    bound: float = math.inf
    minimums_proved: bool = False
    too_large: bool = False  # The solver could not take it, however much time it had.


def worth_of(choice: Choice) -> float:
    """Return the value of a choice: the sum of worth times seconds."""
    return (
        sum(candidate.worth * (slot.end_ms - slot.start_ms) for candidate, slot in choice.items())
        / 1000
    )


def cost_of(problem: Problem, candidates: Sequence[Candidate], choice: Choice) -> tuple[float, ...]:
    """Return the contacts missing, the seconds over the longest gaps, and minus the value.

    The lesser of two such tuples belongs to the better choice.
    """
    found = find_shortfalls(
        problem, choice.values(), {candidate.satellite for candidate in candidates}
    )
    missing = sum(shortfall.short_by for shortfall in found if shortfall.rule != "max_gap")
    over_ms = sum(shortfall.short_by for shortfall in found if shortfall.rule == "max_gap")
    return missing, over_ms / 1000, -worth_of(choice)


def solve_exactly(
    problem: Problem,
    candidates: Sequence[Candidate],
    choice: Choice,
    time_left_s: TimeLeft,
    forced: Collection[Candidate] = (),
) -> Result:
    """Improve `choice` for one objective after another, never giving up an earlier one.

    The `forced` candidates must all be taken.
    """
    if not candidates:
        return Result({}, 0.0, True)
    if time_left_s() <= 0:
        return Result(choice)
    try:
        formulation = Formulation(problem, candidates)
        shortfalls = formulation.missing, uncovered_seconds(formulation)
    except TooLargeError:
        return Result(choice, too_large=True)
    formulation.model.accept_size()
    for candidate in forced:
        formulation.model.at_least({formulation.taken[candidate]: 1}, 1)
    cost = cost_of(problem, candidates, choice)

    def improve(terms: dict[int, float], gap: float, time_s: float) -> tuple[float, bool]:
        nonlocal choice, cost
        start = formulation.encode(choice) if choice else {}
        solution = formulation.model.maximise(terms, start, gap, time_s)
        if solution.values is not None:
            found = formulation.decode(solution.values)
            if (found_cost := cost_of(problem, candidates, found)) < cost:
                choice, cost = found, found_cost
        return solution.bound, solution.proved

    proved = True
    for objective, terms in enumerate(shortfalls):
        if cost[objective]:
            proved &= improve(
                {key: -weight for key, weight in terms.items()}, 0, time_left_s() / 2
            )[1]
        if terms:
            formulation.model.at_most(terms, cost[objective] + 1e-4)
    gap = 0 if len(candidates) <= SMALL else 0.9 * OPTIMAL_WITHIN
    bound, _ = improve(formulation.value, gap, time_left_s())
    return Result(choice, bound, proved)
