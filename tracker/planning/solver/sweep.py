"""The best run of passes when each is in only one lane: weighted interval scheduling."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints

_Kernel = Callable[[Ints, Ints, Floats, Bools], float]


@dataclass(frozen=True, eq=False)
class Sweep:
    """Intervals in lanes that are laid end to end on one axis, so that one sweep does them all.

    `order` has the intervals' places in the caller's arrays, sorted by `closes`. An interval
    closes when the pause after it is over. The caller may have others, which are in no lane.
    """

    order: Ints
    opens: Ints
    closes: Ints
    is_compiled: bool

    @classmethod
    def of(cls, lane: Ints, start_ms: Ints, free_ms: Ints, is_compiled: bool) -> "Sweep":
        """Lay out intervals. One whose `lane` is negative is left out."""
        offset = lane * (free_ms.max() - start_ms.min()) - start_ms.min()
        members = np.flatnonzero(lane >= 0)
        order = members[np.argsort((free_ms + offset)[members], kind="stable")]
        return cls(order, (start_ms + offset)[order], (free_ms + offset)[order], is_compiled)

    @cached_property
    def _before(self) -> Ints:
        """How many intervals have closed when each one opens."""
        return np.searchsorted(self.closes, self.opens, "right")

    @property
    def overlaps(self) -> int:
        """The summed sizes of the largest sets of intervals that share a moment."""
        opened = np.searchsorted(np.sort(self.opens), self.closes)
        sizes = (opened - np.arange(len(opened)))[np.diff(opened, prepend=0) > 0]
        return int(sizes[sizes > 1].sum())

    def best(self, worth: Floats) -> tuple[float, Bools]:
        """Return the most that intervals which do not clash can be worth, and which those are.

        One that is in no lane is taken if it is worth anything.
        """
        taken = worth > 0
        taken[self.order] = False
        alone = float(worth[taken].sum())
        kernel = _compiled() if self.is_compiled else _best
        return alone + kernel(self.order, self._before, worth, taken), taken

    def clashing(self, chosen: Bools) -> Bools:
        """Return the intervals that overlap a chosen one. The chosen must not overlap."""
        own, found = chosen[self.order], np.zeros_like(chosen)
        following = np.searchsorted(self.closes[own], self.opens, "right")
        opens = np.append(self.opens[own], np.iinfo(self.opens.dtype).max)
        found[self.order] = opens[following] < self.closes
        return found

    def only(self, kept: Bools) -> "Sweep":
        """Return the sweep for the caller's arrays once those are cut down to what is `kept`."""
        own, places = kept[self.order], np.cumsum(kept) - 1
        return Sweep(places[self.order[own]], self.opens[own], self.closes[own], self.is_compiled)


def _best(order: Ints, before: Ints, worth: Floats, taken: Bools) -> float:
    most = np.zeros(len(order) + 1)  # most[k] is the most that the first k can be worth.
    for k in range(len(order)):
        most[k + 1] = max(most[k], most[before[k]] + worth[order[k]])
    count = len(order)
    while count:
        if most[count] > most[count - 1]:
            taken[order[count - 1]] = True
            count = before[count - 1]
        else:
            count -= 1
    return float(most[-1])


@cache
def _compiled() -> _Kernel:
    from tracker.compiling import compiled

    return compiled(_best)
