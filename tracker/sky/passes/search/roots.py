"""Roots in brackets, by the secant method with bisection behind it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints

_SECANT_STEPS = 10
_BISECTIONS = 28
_LEAST_STEP = 1e-9  # A smaller step is too small to measure a slope by.


def find_roots(
    function: Callable[..., Floats],
    arguments: tuple[Floats | Ints, ...],
    bracket: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    tolerance: float,
) -> Floats:
    """Find a root of `function(*arguments, x)` in each bracket of which one value is negative.

    Any other bracket gives its upper end. The secant method starts from the parabola through the
    ends and the middle, and nearly always settles in two or three steps. Bisection takes whatever
    it leaves. `tolerance` limits the product of the last two steps.
    """
    roots = np.array(bracket[1])
    rows = np.flatnonzero((values[0] < 0) != (values[1] < 0))
    if not len(rows):
        return roots
    arguments = _rows_of(arguments, rows)
    low, high, low_value, high_value = _rows_of((*bracket, *values), rows)
    with np.errstate(divide="ignore", invalid="ignore"):
        x, per_value = first_guess(function, arguments, low, high, low_value, high_value)
        value, moved = function(*arguments, x), high - low
        for _ in range(_SECANT_STEPS):
            following, is_settled = secant_step(x, value * per_value, moved, low, high, tolerance)
            roots[rows] = following
            if (settled := np.count_nonzero(is_settled)) == len(rows):
                return roots
            if settled > len(rows) / 2:
                keep = np.flatnonzero(~is_settled)
                arguments = _rows_of(arguments, keep)
                rows, low, high, x, following = _rows_of((rows, low, high, x, following), keep)
                value, per_value = value[keep], per_value[keep]
            next_value, moved = function(*arguments, following), following - x
            np.divide(moved, next_value - value, out=per_value, where=np.abs(moved) > _LEAST_STEP)
            x, value = following, next_value
    roots[rows] = bisect(function, arguments, low, high, values[0][rows] < 0)
    return roots


def find_root(function: Any, arguments: Any, bracket: Any, values: Any, tolerance: float) -> Any:
    """Do as `find_roots` for one bracket. Compiled code calls this in its place."""
    (low, high), (low_value, high_value) = bracket, values
    if (low_value < 0) == (high_value < 0):
        return high
    x, per_value = first_guess(function, arguments, low, high, low_value, high_value)
    value, moved = function(*arguments, x), high - low
    for _ in range(_SECANT_STEPS):
        following, is_settled = secant_step(x, value * per_value, moved, low, high, tolerance)
        if is_settled:
            return following
        next_value, moved = function(*arguments, following), following - x
        if abs(moved) > _LEAST_STEP:
            per_value = moved / (next_value - value)
        x, value = following, next_value
    return bisect(function, arguments, low, high, low_value < 0)


def first_guess(
    function: Callable[..., Floats],
    arguments: Any,
    low: Floats,
    high: Floats,
    low_value: Floats,
    high_value: Floats,
) -> tuple[Floats, Floats]:
    """Return the root of the parabola through three points, and its change of x per value there."""
    middle, half = (low + high) * 0.5, (high - low) * 0.5
    c = function(*arguments, middle)
    # The parabola is a u**2 + b u + c, where u spans the bracket from -1 to 1.
    a, b = (low_value + high_value) * 0.5 - c, (high_value - low_value) * 0.5
    slope = np.copysign(np.sqrt(np.abs(b * b - 4 * a * c)), b)
    u = np.fmax(np.fmin(-2 * c / (b + slope), 1.0), -1.0)
    return middle + u * half, half / slope


def secant_step(
    x: Floats, step: Floats, moved: Floats, low: Floats, high: Floats, tolerance: float
) -> tuple[Floats, Bools]:
    """Take a step within the bracket. Return the new x, and whether it is near enough the root."""
    # What is left of the function's value is its curvature times this product, at most.
    is_settled = np.abs(step) * (np.abs(moved) + np.abs(step)) < tolerance
    return np.fmax(np.fmin(x - step, high), low), is_settled


def bisect(
    function: Callable[..., Floats], arguments: Any, low: Floats, high: Floats, rises: Bools
) -> Floats:
    """Find a root by halving its bracket. `rises` says that the function is negative at `low`."""
    x, step = (low + high) * 0.5, (high - low) * 0.5
    for _ in range(_BISECTIONS):
        step = step * 0.5
        is_early = (function(*arguments, x) < 0) == rises
        x = x + np.copysign(step, is_early - 0.5)
    return x


def _rows_of(columns: tuple[Any, ...], rows: Ints) -> tuple[Any, ...]:
    return tuple(column.take(rows, axis=-1) for column in columns)
