"""The objectives, in order: the least that is missing of each minimum, and the most value."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from tracker.planning.problem import Problem
from tracker.planning.shortfalls import find_shortfalls
from tracker.planning.slots import BITS_A_MB
from tracker.planning.solver.candidates import Candidate, Choice
from tracker.planning.solver.coverage import uncovered_seconds
from tracker.planning.solver.formulation import Formulation
from tracker.planning.solver.highs import Terms, TooLargeError
from tracker.planning.solver.timing import TimeLeft
from tracker.planning.solver.volume import missing_data_s

OPTIMAL_WITHIN = 1e-4
SMALL = 60  # So few candidates are solved to the last digit.


class Result(NamedTuple):
    """A choice, an upper bound on its value, and whether none meets the minimums better."""

    choice: Choice
    bound: float = math.inf
    minimums_proved: bool = False
    too_large: bool = False  # The solver could not take it, however much time it had.


class Cost(NamedTuple):
    """What is wrong with a choice. The lesser of two belongs to the better one.

    Data is in seconds of each satellite's fastest downlink, so that a slow one counts too.
    """

    missing: float  # Contacts and uplinks.
    missing_data_s: float
    over_gaps_s: float
    minus_worth: float

    @property
    def shortfalls(self) -> tuple[float, ...]:
        """The part that comes from the minimums."""
        return self[:-1]


def worth_of(choice: Choice) -> float:
    """Return the value of a choice: the sum of worth times seconds."""
    return (
        sum(candidate.worth * (slot.end_ms - slot.start_ms) for candidate, slot in choice.items())
        / 1000
    )


def cost_of(problem: Problem, candidates: Sequence[Candidate], choice: Choice) -> Cost:
    """Judge a choice for the satellites of these candidates."""
    short: dict[str, float] = defaultdict(float)
    for each in find_shortfalls(problem, choice.values(), {c.satellite for c in candidates}):
        if each.rule != "min_data_per_day_mb":
            short[each.rule] += each.short_by
        elif rate_bit_s := problem.fastest_bit_s(each.satellite):
            short[each.rule] += each.short_by * BITS_A_MB / rate_bit_s
    missing = short["min_contacts_per_day"] + short["min_uplinks_per_day"]
    times_s = round(short["min_data_per_day_mb"], 6), round(short["max_gap_s"], 3)
    return Cost(missing, *times_s, -worth_of(choice))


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
        shortfalls = (
            formulation.missing,
            missing_data_s(formulation),
            uncovered_seconds(formulation),
        )
    except TooLargeError:
        return Result(choice, too_large=True)
    formulation.model.accept_size()
    for candidate in forced:
        formulation.model.at_least({formulation.taken[candidate]: 1}, 1)
    cost = cost_of(problem, candidates, choice)

    def improve(objective: int, terms: Terms, gap: float, time_s: float) -> tuple[float, bool]:
        nonlocal choice, cost
        start = formulation.encode(choice) if choice else {}
        solution = formulation.model.maximise(terms, start, gap, time_s)
        if solution.values is not None:
            found = formulation.decode(solution.values)
            # The earlier objectives are constraints by now, and differ only by rounding.
            if (found_cost := cost_of(problem, candidates, found))[objective:] < cost[objective:]:
                choice, cost = found, found_cost
        return solution.bound, solution.proved

    proved = True
    for objective, terms in enumerate(shortfalls):
        if cost[objective]:
            negated = {key: -weight for key, weight in terms.items()}
            proved &= improve(objective, negated, 0, time_left_s() / 2)[1]
        if terms:
            formulation.model.at_most(terms, cost[objective] + 1e-4)
    gap = 0 if len(candidates) <= SMALL else 0.9 * OPTIMAL_WITHIN
    bound, _ = improve(len(shortfalls), formulation.value, gap, time_left_s())
    return Result(choice, bound, proved)
