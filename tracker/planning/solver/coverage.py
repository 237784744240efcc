"""The rule of the longest gap, as constraints of the mixed-integer program.

A contact covers its own time and the allowed gap after it. The time that nothing covers is then
exactly the sum by which gaps are too long.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from tracker.planning.shortfalls import gaps
from tracker.planning.solver.candidates import Candidate
from tracker.planning.solver.formulation import Formulation
from tracker.planning.solver.highs import Terms


def uncovered_seconds(formulation: Formulation) -> Terms:
    """Add the rule's constraints, and return the terms that sum the seconds over the limit."""
    problem = formulation.problem
    uncovered: Terms = {}
    for satellite, candidates in formulation.by_satellite.items():
        if not (gap_ms := problem.satellites[satellite].max_gap_ms):
            continue
        for start_ms, end_ms in gaps(
            problem, [f for f in problem.fixed if f.satellite == satellite]
        ):
            for span in pieces(candidates, start_ms + gap_ms, end_ms, gap_ms):
                uncovered |= cover(formulation, *span, gap_ms)
    return uncovered


def pieces(
    candidates: Sequence[Candidate],
    start_ms: int,
    end_ms: int,
    gap_ms: int,
    more_edges_ms: Iterable[int] = (),
) -> Iterator[tuple[int, int, list[Candidate]]]:
    """Cut a time into pieces, and yield each with the candidates that may cover it."""
    if start_ms >= end_ms:
        return
    edges = {start_ms, end_ms, *more_edges_ms}
    for candidate in candidates:
        edges |= {
            candidate.start_ms,
            candidate.latest_start_ms,
            candidate.earliest_end_ms + gap_ms,
            candidate.end_ms + gap_ms,
        }
        if not candidate.is_rigid:  # No cover may lie in the middle of a piece.
            step_ms = gap_ms or candidate.least_ms
            edges.update(
                range(candidate.earliest_end_ms + gap_ms, candidate.latest_start_ms, step_ms)
            )
    edges_ms = sorted(edge for edge in edges if start_ms <= edge <= end_ms)
    waiting = sorted(candidates, key=lambda candidate: -candidate.start_ms)
    covering: list[Candidate] = []
    for from_ms, to_ms in pairwise(edges_ms):
        while waiting and waiting[-1].start_ms <= from_ms:
            covering.append(waiting.pop())
        covering = [candidate for candidate in covering if candidate.end_ms + gap_ms > from_ms]
        yield from_ms, to_ms, covering


def cover(
    formulation: Formulation, from_ms: int, to_ms: int, candidates: Sequence[Candidate], gap_ms: int
) -> Terms:
    """Constrain how one piece is covered, and return the term for what stays uncovered.

    A trimmed contact may cover only the piece's beginning or its end. One of each is counted.
    """
    model, length_s = formulation.model, (to_ms - from_ms) / 1000
    bare = model.variable(1)
    covered: Terms = {bare: length_s}
    sides: tuple[Terms, Terms] = {}, {}
    for candidate in candidates:
        may_start_late = candidate.latest_start_ms > from_ms
        may_end_early = candidate.earliest_end_ms + gap_ms < to_ms
        if not may_start_late and not may_end_early:
            covered[formulation.taken[candidate]] = length_s
            continue
        # How much may be cut from each end before the piece loses by it.
        head = formulation.head[candidate], (from_ms - candidate.start_ms) / 1000
        tail = formulation.tail[candidate], (candidate.end_ms + gap_ms - to_ms) / 1000
        most_s = candidate.length_ms / 1000
        for side, loses, (cut, free_s), other_loses, (other, other_free_s) in (
            (sides[0], may_start_late, head, may_end_early, tail),
            (sides[1], may_end_early, tail, may_start_late, head),
        ):
            if loses:
                counted, part = model.binary(), model.variable(length_s)
                model.at_most({counted: 1, formulation.taken[candidate]: -1}, 0)
                model.at_most({part: 1, counted: -length_s}, 0)
                model.at_most({part: 1, cut: 1, counted: most_s}, length_s + free_s + most_s)
                if other_loses:
                    model.at_most({other: 1, counted: most_s}, other_free_s + most_s)
                side[counted] = covered[part] = 1
    for side in filter(None, sides):
        model.at_most(side, 1)
    model.at_least({key: value / length_s for key, value in covered.items()}, 1)
    return {bare: length_s}
