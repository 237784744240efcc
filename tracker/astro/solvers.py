"""Root finding on arrays, and integration."""

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np

from tracker.astro.arrays import Floats, Numbers, floats
from tracker.astro.checks import not_negative, require
from tracker.errors import TrackerError

_MAX_EVALUATIONS = 300_000


def bisect(
    rising: Callable[[Floats], Floats], low: Numbers, high: Numbers, halvings: int = 60
) -> Floats:
    """Find where a function passes zero, given that it is negative at `low`, positive at `high`.

    Every element has its own bracket, and `low` may be the greater end. Neither end is evaluated.
    """
    low, high = floats(low), floats(high)
    for _ in range(halvings):
        middle = (low + high) / 2
        below = rising(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def integrate(
    rates: Callable[[float, Floats], Numbers],
    start: Floats,
    times: Numbers,
    scale: Numbers = 1.0,
    clearance: Callable[[float, Floats], float] | None = None,
    impact: Callable[[float], str] = str,
    tolerance: float = 1e-12,
) -> Floats:
    """Integrate `rates`, and return the states at `times`, which count from the start.

    `scale` is each component's usual size.

    Where `clearance` falls to zero the flight ends, with `impact(time)` as the error.
    """
    from scipy.integrate import solve_ivp

    times = not_negative(times, "the time")
    evaluations = count()

    def limited(time: float, state: Floats) -> Numbers:
        if next(evaluations) > _MAX_EVALUATIONS:
            raise TrackerError("the integration needs too many steps: ask for a shorter time")
        return rates(time, state)

    def event(time: float, state: Floats) -> float:
        return clearance(time, state) if clearance else 1.0

    require(event(0.0, start) > 0, "the start is below the surface")
    if not times.any():
        return np.broadcast_to(start, times.shape + start.shape).copy()
    terminal: Any = event
    terminal.terminal = True
    wanted, place = np.unique(times, return_inverse=True)
    with np.errstate(all="ignore"):  # A trial step may overshoot; it is then rejected.
        solution = solve_ivp(
            limited,
            (0, wanted[-1]),
            start,
            "DOP853",
            wanted,
            events=terminal,
            rtol=tolerance,
            atol=tolerance / 10 * floats(scale),
        )
    if solution.status == 1:
        raise TrackerError(impact(solution.t_events[0][0]))
    require(solution.success, "the path runs into a point mass or loses its plane, and ends there")
    return floats(solution.y.T[place.reshape(times.shape)])
