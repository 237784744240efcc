"""Shares out the time. The caller keeps the clock, and the solver only asks how much is left."""

import math
from collections.abc import Callable

TimeLeft = Callable[[], float]


def short_of(time_left_s: TimeLeft, reserved_s: float) -> TimeLeft:
    """Return a time that ends earlier, so that some is kept for later work."""
    return lambda: time_left_s() - reserved_s


def share_of(time_left_s: TimeLeft, share: float) -> TimeLeft:
    """Return a time that ends when this share of what is now left has been used."""
    reserved_s = time_left_s() * (1 - share)
    return short_of(time_left_s, reserved_s) if 0 < reserved_s < math.inf else time_left_s
