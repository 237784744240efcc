"""Finds the times in which a function of time is negative, such as the Sun's height over a limb.

It works as the pass search does. Time is cut into steps so short that the function turns at most
once in each. Cutting a step at that turn leaves slopes, which each cross zero at most once, so even
the briefest dip is found.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from tracker.astro.arrays import Floats, Ints, expand
from tracker.sky.passes.search.columns import Columns
from tracker.sky.passes.search.fragments import TOUCH_S, continues
from tracker.sky.passes.search.roots import find_roots

Function: TypeAlias = Callable[[Ints, Floats], Floats]
"""`function(key, time_s)` gives a value for each row, or NaN where it has none."""

_NUDGE_S = 0.05  # A rate is taken from the values this far to each side.
_TURN_UNIT_S = 100.0  # A function is flat at its turn, so that time need not be so exact.


@dataclass(frozen=True)
class Intervals(Columns):
    """Stretches of time, in order of `key` and then of time. The key says whose each is."""

    key: Ints
    start_s: Floats
    end_s: Floats

    def in_steps(self, longest_s: float) -> "Intervals":
        """Cut each interval into equal steps of at most this length."""
        parts = np.ceil((self.end_s - self.start_s) / longest_s).clip(1).astype(int)
        row, part = expand(parts)
        start_s, end_s, parts = self.start_s[row], self.end_s[row], parts[row]
        step_s = (end_s - start_s) / parts
        return Intervals(
            self.key[row], start_s + part * step_s, end_s - (parts - 1 - part) * step_s
        )

    def joined(self, gap_s: Floats | float = TOUCH_S) -> "Intervals":
        """Join the intervals of one key that are less than `gap_s` apart."""
        is_first = ~continues(self.key, self.start_s, self.end_s, gap_s)
        is_last = np.roll(is_first, -1)
        return Intervals(self.key[is_first], self.start_s[is_first], self.end_s[is_last])


def where_negative(function: Function, steps: Intervals) -> Intervals:
    """Return the parts of the steps in which the function is negative. They are not yet joined."""
    slopes, start_value, end_value = _slopes(function, steps)
    rows = np.flatnonzero(start_value * end_value <= 0)
    rows = rows[(start_value[rows] < 0) != (end_value[rows] < 0)]
    root_s = _roots_s(
        lambda some, time_s: function(some.key, time_s),
        slopes.take(rows),
        start_value[rows],
        end_value[rows],
    )
    falls = end_value[rows] < 0
    slopes.start_s[rows[falls]], slopes.end_s[rows[~falls]] = root_s[falls], root_s[~falls]
    return slopes.take(np.minimum(start_value, end_value) < 0)


def greatest(function: Function, steps: Intervals, count: int) -> Floats:
    """Return the function's greatest value for each key below `count`, or NaN if it has no step."""
    slopes, start_value, end_value = _slopes(function, steps)
    values = np.full(count, np.nan)
    np.fmax.at(values, slopes.key, np.fmax(start_value, end_value))
    return values


def _slopes(function: Function, steps: Intervals) -> tuple[Intervals, Floats, Floats]:
    """Cut the steps where the function turns, and return the parts with the values at each end."""

    def beside(some: Intervals, time_s: Floats) -> tuple[Floats, Floats]:
        # It stays inside the step, since the path may jump or end just beyond.
        before_s = np.maximum(time_s - _NUDGE_S, some.start_s)
        after_s = np.minimum(time_s + _NUDGE_S, some.end_s)
        values = function(np.repeat(some.key, 2), np.column_stack([before_s, after_s]).ravel())
        return values[::2], values[1::2]

    def rise(some: Intervals, time_s: Floats) -> Floats:
        before, after = beside(some, time_s)
        return after - before

    start_value, after_start = beside(steps, steps.start_s)
    before_end, end_value = beside(steps, steps.end_s)
    start_rise, end_rise = after_start - start_value, end_value - before_end
    turns = start_rise * end_rise < 0
    turn_s = _roots_s(rise, steps.take(turns), start_rise[turns], end_rise[turns], _TURN_UNIT_S)
    turn_value = function(steps.key[turns], turn_s)

    row, half = expand(1 + turns)
    slopes, start_value, end_value = steps.take(row), start_value[row], end_value[row]
    second = np.flatnonzero(half)
    slopes.end_s[second - 1] = slopes.start_s[second] = turn_s
    end_value[second - 1] = start_value[second] = turn_value
    return slopes, start_value, end_value


def _roots_s(
    function: Callable[[Intervals, Floats], Floats],
    brackets: Intervals,
    start_value: Floats,
    end_value: Floats,
    unit_s: float = 1.0,
) -> Floats:
    """Return the time in each bracket at which `function(brackets, time_s)` changes its sign.

    It is good to a ten-thousandth of `unit_s`.
    """

    def since_start(key: Ints, start_s: Floats, end_s: Floats, x: Floats) -> Floats:
        return function(Intervals(key, start_s, end_s), start_s + x * unit_s)

    key, start_s, end_s = brackets.key, brackets.start_s, brackets.end_s
    bracket = np.zeros(len(brackets)), (end_s - start_s) / unit_s
    values = start_value, end_value
    x = find_roots(since_start, (key, start_s, end_s), bracket, values, tolerance=1e-5)
    return start_s + x * unit_s
