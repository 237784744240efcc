"""A mixed-integer program, and the one place that talks to HiGHS."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from tracker.astro.arrays import Floats

Terms: TypeAlias = dict[int, float]  # Coefficients by variable.

# HiGHS's default would let a binary times an hour be out by milliseconds.
_INTEGER_TOLERANCE = 1e-8
_LARGE = 5000
_MOST_TERMS = 1_500_000  # On more, HiGHS overruns its time limit and takes gigabytes.
_VARIABLE_TERMS = 10  # A variable costs it about as much as this many terms.


class TooLargeError(Exception):
    """The solver would get nowhere with this model."""


def is_too_large(variables: int, terms: int) -> bool:
    """Return whether a model of at least this size would be refused, without building it."""
    return _VARIABLE_TERMS * variables + terms > _MOST_TERMS


@dataclass(frozen=True)
class Solution:
    """What the solver found. `values` is None if its time ran out before any solution."""

    values: Floats | None
    bound: float
    proved: bool


class Model:
    """A mixed-integer program that is being built. Every variable runs from 0 to a limit."""

    def __init__(self) -> None:
        self._limits: list[float] = []
        self._whole: list[bool] = []
        self._rows: list[tuple[Terms, float, float]] = []
        self._room: float = _MOST_TERMS

    def binary(self) -> int:
        """Add a variable that is 0 or 1, and return its index."""
        return self.variable(1, whole=True)

    def variable(self, limit: float, whole: bool = False) -> int:
        """Add a variable from 0 to `limit`, and return its index."""
        self._grow(_VARIABLE_TERMS)
        self._limits.append(limit)
        self._whole.append(whole)
        return len(self._limits) - 1

    def at_most(self, terms: Terms, limit: float) -> None:
        """Require that the sum of the terms is at most `limit`."""
        self._grow(len(terms))
        self._rows.append((terms, -math.inf, limit))

    def at_least(self, terms: Terms, limit: float) -> None:
        """Require that the sum of the terms is at least `limit`."""
        self._grow(len(terms))
        self._rows.append((terms, limit, math.inf))

    def accept_size(self) -> None:
        """Stop checking the size, so that the few rows still to come raise no TooLargeError."""
        self._room = math.inf

    def maximise(
        self, terms: Terms, start: Mapping[int, float], gap: float, time_limit_s: float
    ) -> Solution:
        """Maximise the sum of the terms, to within the relative `gap` or the time limit.

        `start` gives some variables of a known solution, and the solver fills in the rest.
        """
        import highspy

        highs = self._load(terms)
        if not start and self._is_large_and_whole():
            start, spent_s = self._near_relaxation(terms, time_limit_s / 3)
            time_limit_s -= spent_s
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("time_limit", max(time_limit_s, 0.0))
        if start:
            known = np.array(list(start), np.int32), np.array(list(start.values()), float)
            highs.setSolution(len(start), *known)
        highs.run()
        info, proved = highs.getInfo(), _is_optimal(highs)
        # Until it has solved a relaxation, HiGHS has no bound, and may report any number.
        bound = info.mip_dual_bound if proved or info.simplex_iteration_count > 0 else math.inf
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Solution(None, math.inf, False)
        values = np.array(highs.getSolution().col_value)
        if not all(self._whole):
            # With the choices settled, a linear program puts the times on exact milliseconds.
            whole = np.flatnonzero(self._whole).astype(np.int32)
            settled = values[whole].round()
            highs.changeColsIntegrality(len(whole), whole, np.zeros(len(whole), np.uint8))
            highs.changeColsBounds(len(whole), whole, settled, settled)
            highs.setOptionValue("time_limit", math.inf)
            highs.run()
            if not _is_optimal(highs):
                return Solution(None, bound, False)
            values = np.array(highs.getSolution().col_value)
        return Solution(values, bound, proved)

    def _grow(self, terms: int) -> None:
        self._room -= terms
        if self._room < 0:
            raise TooLargeError

    def _is_large_and_whole(self) -> bool:
        return len(self._limits) > _LARGE and all(self._whole)

    def _near_relaxation(self, terms: Terms, step_limit_s: float) -> tuple[Terms, float]:
        """Look for a start near the linear relaxation. Return it, and the seconds that it took.

        The relaxation is whole almost everywhere. Solving only around the rest nearly always gives
        the optimum, which leaves the solver just the proof, and halves its time.
        """
        relaxed, near = self._load(terms), self._load(terms)
        for highs in (relaxed, near):
            highs.setOptionValue("time_limit", max(step_limit_s, 0.0))
        relaxed.setOptionValue("solve_relaxation", True)
        relaxed.run()
        if not _is_optimal(relaxed):
            return {}, relaxed.getRunTime()
        values = np.array(relaxed.getSolution().col_value)
        free = set(np.flatnonzero(np.abs(values - values.round()) > 1e-6).tolist())
        for _ in range(2):
            free.update(
                [key for row, _, _ in self._rows if not free.isdisjoint(row) for key in row]
            )
        settled = np.array([key for key in range(len(values)) if key not in free], np.int32)
        near.changeColsBounds(len(settled), settled, *[values[settled].round()] * 2)
        near.setOptionValue("presolve", "on")
        near.setOptionValue("mip_rel_gap", 1e-6)
        near.run()
        found = np.round(near.getSolution().col_value).tolist() if _is_optimal(near) else []
        return dict(enumerate(found)), relaxed.getRunTime() + near.getRunTime()

    def _load(self, objective: Terms) -> Any:
        import highspy

        highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_feasibility_tolerance", _INTEGER_TOLERANCE)
        if self._is_large_and_whole():
            # Sets of overlapping passes are tight as they stand, so these only cost time.
            highs.setOptionValue("presolve", "off")
            highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
        count, rows = len(self._limits), self._rows
        costs = np.zeros(count)
        costs[list(objective)] = list(objective.values())
        highs.addVars(count, np.zeros(count), np.array(self._limits, float))
        every = np.arange(count, dtype=np.int32)
        highs.changeColsCost(count, every, costs)
        highs.changeColsIntegrality(count, every, np.array(self._whole, np.uint8))
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        starts = np.cumsum([0, *(len(terms) for terms, _, _ in rows)], dtype=np.int32)
        highs.addRows(
            len(rows),
            np.array([low for _, low, _ in rows], float),
            np.array([high for _, _, high in rows], float),
            int(starts[-1]),
            starts[:-1],
            np.array([key for terms, _, _ in rows for key in terms], np.int32),
            np.array([value for terms, _, _ in rows for value in terms.values()], float),
        )
        return highs


def _is_optimal(highs: Any) -> bool:
    import highspy

    return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
