"""Plans a large network as two easy problems, by Lagrangian decomposition.

With only the stations' rule the best plan is one sweep, and likewise with only the satellites'.
Each candidate's worth is split between the two, less a price for each quota that it is in. However
it is split, the two optima and the quotas' prices add up to a true bound. Subgradient steps move
the split until the two nearly agree. Then what both keep choosing is taken, a little at a time.
"""

import math
from collections.abc import Iterable
from copy import copy

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.planning.solver.pool import Pool
from tracker.planning.solver.timing import TimeLeft, share_of

_STEPS, _FIRST_STEP, _LAST_STEP = 400, 1.0, 0.01
_STEPS_A_ROUND, _FIRST_OF_ROUND, _LAST_OF_ROUND = 60, 0.05, 0.015
_MOMENTUM = 0.9
_TAKEN_A_ROUND, _SURE = 0.1, 0.95
_TIME_A_ROUND = 0.15  # Of what is left.


class Split:
    """A pool, and how its worth is split. `liked` is how often each candidate is being chosen."""

    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.liked: Floats = np.ones(len(pool))
        self._has_both = np.zeros(len(pool), bool)
        self._has_both[pool.satellites.order] = True
        self._drift: Floats = np.zeros(len(pool))
        self._price: Floats = np.zeros(len(pool.room))
        self._price_drift: Floats = np.zeros(len(pool.room))
        self._price_scale = pool.used(pool.worth) / np.maximum(pool.used(self.liked), 1)
        by_stations, by_satellites = self._solve(1.0)[0], self._solve(1.0 - self._has_both)[0]
        self.bound = min(by_stations, by_satellites)
        self._stations_are_scarcer = by_stations <= by_satellites
        # This is the stations' share of each worth. The scarcer side starts with all of it.
        self._share = np.where(self._has_both, float(self._stations_are_scarcer), 1.0)

    def tighten(self, time_left_s: TimeLeft) -> None:
        """Lower the bound, in larger strides if the time is short."""
        self.bound = min(self.bound, self._descend(_STEPS, _FIRST_STEP, _LAST_STEP, time_left_s))

    def choose(self, start: Iterable[int], time_left_s: TimeLeft) -> list[int]:
        """Return the places of a plan that has those of `start`, and to which nothing can be added.

        Once the time is up, each round takes all that it can.
        """
        split, chosen = copy(self), list(start)
        split._take(np.array(chosen, int))
        while len(split.pool):
            if has_time := time_left_s() > 0:
                for_round = share_of(time_left_s, _TIME_A_ROUND)
                split._descend(_STEPS_A_ROUND, _FIRST_OF_ROUND, _LAST_OF_ROUND, for_round)
            ranked = split._compatible()
            if has_time:
                least = math.ceil(_TAKEN_A_ROUND * split.liked.sum())
                ranked = ranked[: max(1, least, np.count_nonzero(split.liked[ranked] > _SURE))]
            chosen += split.pool.place[ranked].tolist()
            split._take(ranked)
        return chosen

    def _solve(self, share: Floats | float) -> tuple[float, Bools, Bools]:
        """Return the bound that a split gives, and the stations' and the satellites' choices."""
        pool, net = self.pool, self.pool.worth
        for row in pool.quotas:
            net = net - self._price[row]
        at_stations = share * net
        of_stations, by_stations = pool.stations.best(at_stations)
        of_satellites, by_satellites = pool.satellites.best(net - at_stations)
        bound = of_stations + of_satellites + float((self._price * pool.room).sum())
        return bound, by_stations, by_satellites | (by_stations & ~self._has_both)

    def _descend(self, steps: int, first: float, last: float, time_left_s: TimeLeft) -> float:
        """Take steps that shrink from `first` to `last`, and return the lowest bound on the way."""
        lowest, all_s, pool = math.inf, time_left_s(), self.pool
        done = 0.0
        for count in range(1, steps + 1):
            if (left_s := time_left_s()) <= 0:
                break
            before, done = done, max(count / steps, 1 - left_s / all_s if all_s < math.inf else 0)
            step = first * (last / first) ** done
            bound, by_stations, by_satellites = self._solve(self._share)
            lowest, taken = min(lowest, bound), 0.5 * by_stations + 0.5 * by_satellites
            self.liked = self.liked + min(1, 4 * (done - before)) * (taken - self.liked)
            self._drift = _blend(self._drift, by_stations.astype(float) - by_satellites)
            self._share = np.clip(self._share - step * self._drift, 0, 1)
            if len(pool.quotas):
                over = np.clip((pool.used(taken) - pool.room) / np.maximum(pool.room, 1), -1, 1)
                self._price_drift = _blend(self._price_drift, over)
                change = step * self._price_scale * self._price_drift
                self._price = np.maximum(self._price + change, 0)
        return lowest

    def _compatible(self) -> Ints:
        """Return one or more candidates that can all be taken, with the best liked first."""
        pool = self.pool
        sweeps = [pool.stations, pool.satellites]
        if not self._stations_are_scarcer:
            sweeps.reverse()
        score = pool.worth * np.maximum(self.liked, 1e-3)
        for sweep in sweeps:
            score = score * sweep.best(score)[1]
        # A worth may be so much less than the others' that it is lost in their sum.
        found = np.flatnonzero(score) if score.any() else np.zeros(1, int)
        return pool.within_quotas(found[np.lexsort((-score[found], -self.liked[found]))])

    def _take(self, places: Ints) -> None:
        taken = np.zeros(len(self.pool), bool)
        taken[places] = True
        self.pool, kept = self.pool.after(taken)
        self.liked, self._has_both = self.liked[kept], self._has_both[kept]
        self._share, self._drift = self._share[kept], self._drift[kept]


def _blend(drift: Floats, push: Floats) -> Floats:
    return _MOMENTUM * drift + (1 - _MOMENTUM) * push
