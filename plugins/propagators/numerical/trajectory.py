"""A path that grows, arc by arc, as far from its epoch as it is asked about."""

import math
from threading import Lock

import numpy as np

from tracker.kit import Floats, TrackerError

from .arcs import SHORTEST_S, Arc, Dynamics, solve_arc
from .kernels import sum_series

_LONGEST_S = 86400.0
_LONGEST_TURN_RAD = 2.4  # Picard's iteration slows down beyond this.
_MOST_TRIES_A_DAY = 5000


class Trajectory:
    """An orbit's path in one direction of time.

    Its arcs do not depend on what was asked, so neither do its states.
    """

    def __init__(self, dynamics: Dynamics, state: Floats, direction: int) -> None:
        self._dynamics, self._state, self._direction = dynamics, state, direction
        self._edges_s = [0.0]  # Seconds from the epoch, counted up in either direction.
        self._series: list[Floats] = []
        self._reentry_s = math.inf
        self._step_s = _LONGEST_S
        self._tries = 0
        self._lock = Lock()

    def states(self, away_s: Floats) -> Floats:
        """Return GCRF states at these seconds from the epoch. They are NaN after re-entry."""
        with self._lock:
            furthest_s = away_s.max()
            while self._edges_s[-1] <= furthest_s and self._reentry_s == math.inf:
                self._extend()
            edges_s = np.array(self._edges_s)
        arc = np.minimum(np.searchsorted(edges_s, away_s, "right"), len(edges_s) - 1) - 1
        x = np.minimum(2 * (away_s - edges_s[arc]) / (edges_s[arc + 1] - edges_s[arc]) - 1, 1)
        used, which = np.unique(arc, return_inverse=True)
        states = np.zeros((len(away_s), 6))
        sum_series(np.array([self._series[k] for k in used.tolist()]), which, x, states)
        states[away_s > self._reentry_s] = np.nan
        return states

    def _extend(self) -> None:
        burns, direction, reached_s = self._dynamics.burns, self._direction, self._edges_s[-1]
        age_s, r_km = direction * reached_s, self._state[:3]
        state = np.append(r_km, burns.kicked(age_s, direction, r_km, self._state[3:]))
        edge_s = direction * burns.next_edge_s(age_s, direction)
        arc = self._good_arc(age_s, state, edge_s - reached_s)
        length_s = abs(arc.length_s)
        self._state = arc.last_state
        self._series.append(arc.series)
        self._edges_s.append(edge_s if length_s == edge_s - reached_s else reached_s + length_s)
        if arc.reentry_s is not None:
            self._reentry_s = abs(arc.reentry_s)

    def _good_arc(self, age_s: float, state: Floats, room_s: float) -> Arc:
        per_rad_s = math.sqrt(math.hypot(*state[:3]) ** 3 / self._dynamics.field.mu_km3_s2)
        self._step_s = min(self._step_s, _LONGEST_TURN_RAD * per_rad_s, _LONGEST_S)
        while True:
            self._tries += 1
            if self._tries > _MOST_TRIES_A_DAY * (1 + abs(age_s) / 86400):
                raise TrackerError("the forces are too rough to integrate")
            length_s = min(self._step_s, room_s)
            with np.errstate(all="ignore"):  # An arc that is too long may fly apart.
                arc = solve_arc(self._dynamics, age_s, state, self._direction * length_s)
            if arc and (arc.error <= 1 or length_s <= SHORTEST_S):
                if arc.error < 0.3 and abs(arc.length_s) == self._step_s:
                    self._step_s *= 1.1 if arc.error > 1e-3 else 2
                return arc
            if length_s <= SHORTEST_S:
                raise TrackerError("the forces are too strong to integrate")
            self._step_s = abs(arc.length_s) * 0.7 if arc else length_s / 2
