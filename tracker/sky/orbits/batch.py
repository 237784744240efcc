"""Runs the propagators of a timeline, so that no bad object stops the others."""

from collections.abc import Sequence

import numpy as np

from tracker.astro.arrays import Floats, Ints
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import Motion, Propagator, States, runs
from tracker.sky.orbits.timeline import Timeline

_ROUNDING_S = 0.01  # A pass that begins at separation may have its AOS rounded down.


class BatchPropagator:
    """Propagates the legs of a timeline, each with its own propagator.

    A leg whose propagator raises gets invalid states, and `errors` holds the message by leg.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.errors: dict[int, str] = {}
        self._motions: list[tuple[str, Motion]] = []
        self._motion_of_leg = np.full(len(timeline), -1)
        self._index_of_leg = np.zeros(len(timeline), int)
        names = np.array([propagator.name for propagator in timeline.propagators], object)
        for name in dict.fromkeys(names):
            legs = np.flatnonzero(names == name)
            self._load(timeline.propagators[legs[0]], legs)

    @classmethod
    def for_times(cls, timeline: Timeline, satellite: Ints, time_s: Floats) -> "BatchPropagator":
        """Set up only the legs that `along` needs for these satellites and times."""
        return cls(timeline.take(np.unique(timeline.leg_at(satellite, time_s))))

    def states(self, legs: Ints, time_s: Floats) -> States:
        """Return the state of leg `legs[k]` at `time_s[k]`, or NaN where it is invalid.

        `legs` must be in ascending order.
        """
        motion_of_row = self._motion_of_leg[legs]
        if len(legs) and len(self._motions) == 1 and not motion_of_row.any():
            states = self._ask(0, legs, time_s)
        else:
            states = States.invalid(len(legs))
            for motion in np.unique(motion_of_row[motion_of_row >= 0]):
                rows = np.flatnonzero(motion_of_row == motion)
                states.put(rows, self._ask(motion, legs[rows], time_s[rows]))
        r_km, v_km_s, valid = states
        if valid.all() and np.isfinite(r_km).all() and np.isfinite(v_km_s).all():
            return states
        total = r_km + v_km_s
        valid = valid & np.isfinite(total[:, 0] + total[:, 1] + total[:, 2])
        r_km, v_km_s = r_km.copy(), v_km_s.copy()
        r_km[~valid] = v_km_s[~valid] = np.nan
        return States(r_km, v_km_s, valid)

    def along(self, satellite: Ints, time_s: Floats) -> States:
        """Return the state of `satellite[k]` at `time_s[k]`, from the orbit then in force.

        `satellite` must be in ascending order. A satellite has no state before its first leg.
        """
        legs = self.timeline.leg_at(satellite, time_s)
        order = np.argsort(legs, kind="stable")
        order = order[(time_s > self.timeline.start_s[legs] - _ROUNDING_S)[order]]
        states = States.invalid(len(time_s))
        states.put(order, self.states(legs[order], time_s[order]))
        return states

    def _load(self, propagator: Propagator, legs: Ints) -> None:
        orbits: Sequence[Orbit] = [self.timeline.orbits[leg] for leg in legs.tolist()]
        try:
            motion = propagator.load(orbits)
        except Exception as error:
            if len(legs) == 1:
                self._blame(int(legs[0]), propagator.name, error)
            else:
                for half in np.array_split(legs, 2):
                    self._load(propagator, half)
        else:
            self._motion_of_leg[legs] = len(self._motions)
            self._index_of_leg[legs] = np.arange(len(legs))
            self._motions.append((propagator.name, motion))

    def _ask(self, motion: int, legs: Ints, time_s: Floats) -> States:
        name, move = self._motions[motion]
        try:
            r_km, v_km_s, valid = move(self._index_of_leg[legs], time_s)
            states = States(
                np.asarray(r_km, float), np.asarray(v_km_s, float), np.asarray(valid, bool)
            )
            if (shapes := [a.shape for a in states]) != [(len(legs), 3)] * 2 + [(len(legs),)]:
                raise ValueError(f"its states are shaped {shapes}, not (n, 3), (n, 3) and (n,)")
            return states
        except Exception as error:
            states = States.invalid(len(legs))
            if legs[0] == legs[-1]:
                self._blame(int(legs[0]), name, error)
            else:
                for _, start, stop in runs(legs):
                    rows = slice(start, stop)
                    states.put(rows, self._ask(motion, legs[rows], time_s[rows]))
            return states

    def _blame(self, leg: int, propagator: str, error: Exception) -> None:
        self.errors[leg] = f"the {propagator} propagator failed: {error or type(error).__name__}"
        self._motion_of_leg[leg] = -1


def states_along(
    timeline: Timeline, satellite: Ints, time_s: Floats, errors: list[str] | None = None
) -> States:
    """Do as `BatchPropagator.along`, and set up only the orbits that these times need.

    The message of any exception that a propagator raises is added to `errors`.
    """
    batch = BatchPropagator.for_times(timeline, satellite, time_s)
    states = batch.along(satellite, time_s)
    if errors is not None:
        errors += batch.errors.values()
    return states
