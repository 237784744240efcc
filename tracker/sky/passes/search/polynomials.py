"""Values of polynomial paths. The first axis of the coefficients counts the powers."""

from tracker.astro.arrays import Floats

TERMS = 8


def position(path: Floats, x: Floats) -> Floats:
    """Evaluate each path at its own x, by Horner's rule."""
    value: Floats = path[TERMS - 1] * x
    for power in range(TERMS - 2, 0, -1):
        value += path[power]
        value *= x
    value += path[0]
    return value


def position_and_rate(path: Floats, x: Floats) -> tuple[Floats, Floats]:
    """Evaluate each path, and its derivative by x, at its own x."""
    rate = path[TERMS - 1] * x
    value = rate + path[TERMS - 2]
    rate += value
    for power in range(TERMS - 3, 0, -1):
        value *= x
        value += path[power]
        rate *= x
        rate += value
    value *= x
    value += path[0]
    return value, rate
