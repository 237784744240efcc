"""Values and roots of many polynomial paths at once. Coefficients are (power, axis, path)."""

from collections.abc import Callable

import numpy as np

from tracker.astro.arrays import Floats, Ints

_TOLERANCE = 1e-4  # It limits the last step in x. The secant method's answer is far better.
_SECANT_STEPS = 10
_BISECTIONS = 28


def inner(a: Floats, b: Floats) -> Floats:
    """Return the dot products of vectors whose components are on the first axis."""
    product: Floats = np.einsum("in,in->n", a, b)
    return product


def position(path: Floats, x: Floats) -> Floats:
    """Evaluate each path at its own x, by Horner's rule."""
    value: Floats = path[-1] * x
    for coefficient in path[-2:0:-1]:
        value += coefficient
        value *= x
    value += path[0]
    return value


def position_and_rate(path: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Evaluate each path, and its derivative by x, at its own x."""
    rate = path[-1].copy()
    value = rate * x + path[-2]
    for coefficient in path[-3::-1]:
        rate *= x
        rate += value
        value *= x
        value += coefficient
    return value, rate


def find_roots(
    function: Callable[..., Floats],
    arguments: tuple[Floats | Ints, ...],
    bracket: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
    middle_value: Floats | None = None,
) -> Floats:
    """Find a root of `function(*arguments, x)` in each bracket, whose `values` differ in sign.

    The secant method starts from the line or parabola through the values given, and nearly
    always settles in two or three steps. Bisection takes whatever it leaves.
    """
    low, high = bracket
    roots, rows = np.empty(len(low)), np.arange(len(low))
    with np.errstate(divide="ignore", invalid="ignore"):
        x, slope = _first_guess(bracket, values, middle_value)
        value = function(*arguments, x)
        for number in range(_SECANT_STEPS):
            step = value / slope
            # The first slope is only the model's, so its step proves little.
            unsettled = ~(np.abs(step) < (_TOLERANCE if number else _TOLERANCE**2))
            roots[rows] = following = np.fmax(np.fmin(x - step, high), low)
            if not (remaining := np.count_nonzero(unsettled)):
                return roots
            if remaining < len(rows) / 2:
                keep = np.flatnonzero(unsettled)
                arguments = tuple(argument.take(keep, axis=-1) for argument in arguments)
                rows, low, high, slope = rows[keep], low[keep], high[keep], slope[keep]
                x, value, following = x[keep], value[keep], following[keep]
            next_value = function(*arguments, following)
            # A step too small to measure a slope by keeps the old one.
            moved = following - x
            np.divide(next_value - value, moved, out=slope, where=np.abs(moved) > 1e-9)
            x, value = following, next_value

    rising = values[1][rows] > values[0][rows]
    for _ in range(_BISECTIONS):
        x = (low + high) / 2
        past = (function(*arguments, x) > 0) == rising
        low, high = np.where(past, low, x), np.where(past, x, high)
    roots[rows] = x
    return roots


def _first_guess(
    bracket: tuple[Floats, Floats], values: tuple[Floats, Floats], middle_value: Floats | None
) -> tuple[Floats, Floats]:
    """Return the root and slope of a u**2 + b u + c, where u spans the bracket from -1 to 1."""
    (low, high), mean = bracket, (values[0] + values[1]) / 2
    c = mean if middle_value is None else middle_value
    a, b = mean - c, (values[1] - values[0]) / 2
    slope = np.copysign(np.sqrt(np.abs(b * b - 4 * a * c)), b)
    u = np.fmax(np.fmin(-2 * c / (b + slope), 1), -1)
    return low + (u + 1) * (high - low) / 2, 2 * slope / (high - low)
