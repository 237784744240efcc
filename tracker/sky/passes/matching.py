"""Tells which passes of two predictions, for one satellite and station, are the same pass."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

# Less than half the time for which a low satellite is out of sight between two passes.
MAX_GAP_S = 1800.0


class Span(NamedTuple):
    """The times of one pass. An unknown AOS or LOS is infinite."""

    aos_s: float
    tca_s: float
    los_s: float


def match_passes(old: Sequence[Span], new: Sequence[Span]) -> dict[int, int]:
    """Map the index of each pass in `new` to that of the same pass in `old`.

    `new` must be in order of time. The pairs whose peaks are nearest are matched first.
    """
    ends_s = [span.los_s for span in new]
    candidates = []
    for k, was in enumerate(old):
        n = bisect_left(ends_s, was.aos_s - MAX_GAP_S)
        while n < len(new) and new[n].aos_s <= was.los_s + MAX_GAP_S:
            candidates.append((abs(new[n].tca_s - was.tca_s), n, k))
            n += 1
    matches: dict[int, int] = {}
    taken = set()
    for _, n, k in sorted(candidates):
        if n not in matches and k not in taken:
            matches[n] = k
            taken.add(k)
    return matches
