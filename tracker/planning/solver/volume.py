"""The daily minimum of data, as constraints of the mixed-integer program."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from tracker.planning.data import bits_on, downlink_of, flowing, heard_by_downlink
from tracker.planning.obstacles import free_stretches
from tracker.planning.slots import BITS_A_MB, DAY_MS, Span
from tracker.planning.solver.candidates import Candidate
from tracker.planning.solver.coverage import cover, pieces
from tracker.planning.solver.formulation import Formulation
from tracker.planning.solver.highs import Terms


def missing_data_s(formulation: Formulation) -> Terms:
    """Add the rule's constraints, and return the terms that sum the data missing.

    Each satellite's is in seconds of its fastest downlink.
    """
    problem = formulation.problem
    missing: Terms = {}
    for satellite, candidates in formulation.by_satellite.items():
        if not (least_mb := problem.satellites[satellite].min_data_per_day_mb):
            continue
        least_bits = BITS_A_MB * least_mb
        fixed = [slot for slot in problem.fixed if slot.satellite == satellite]
        heard, fastest_bit_s = heard_by_downlink(problem, fixed), problem.fastest_bit_s(satellite)
        by_downlink = defaultdict(list)
        for candidate in candidates:
            by_downlink[downlink_of(problem, candidate.whole)].append(candidate)
        for day in problem.days if fastest_bit_s else ():
            if (wanted_s := (least_bits - bits_on(problem, fixed, day)) / fastest_bit_s) <= 0:
                continue
            lost: Terms = {}
            for downlink, members in by_downlink.items():
                share = downlink[1] / fastest_bit_s
                unheard = free_stretches(day * DAY_MS, (day + 1) * DAY_MS, heard.get(downlink, ()))
                for span in unheard if share else ():
                    for bare, length_s in _uncovered(formulation, members, span):
                        lost[bare] = -share * length_s
            short = formulation.model.variable(wanted_s)
            formulation.model.at_least(lost | {short: 1}, wanted_s + sum(lost.values()))
            missing[short] = 1
    return missing


def _uncovered(
    formulation: Formulation, candidates: Sequence[Candidate], span: Span
) -> Iterator[tuple[int, float]]:
    """Yield a variable and a length for each piece of a span in which data could come down.

    The variable is the share of that piece in which none does.
    """
    closing = {
        candidate: flowing(formulation.problem, candidate.whole)
        for candidate in candidates
        if candidate.start_ms < span[1] and candidate.end_ms > span[0]
    }
    edges_ms = (time_ms for spans in closing.values() for ends in spans for time_ms in ends)
    for from_ms, to_ms, covering in pieces(list(closing), *span, 0, edges_ms):
        if closed := [c for c in covering if any(a <= from_ms < b for a, b in closing[c])]:
            yield from cover(formulation, from_ms, to_ms, closed, 0).items()
