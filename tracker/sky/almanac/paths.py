"""Satellites' paths, and the times in which some condition holds along them."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from tracker.astro.arrays import Floats, Ints
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.intervals import Intervals, where_negative
from tracker.sky.passes.search.fragments import SAME_PASS_S, TOUCH_S
from tracker.sky.passes.search.pieces import fit_pieces
from tracker.sky.passes.search.screen import Spans
from tracker.sky.passes.search.window import NO_POSITION

Measure: TypeAlias = Callable[[Floats, States], Floats]
"""`measure(time_s, states)` gives a number for each state, which changes smoothly along a path."""

_LONGEST_STEP_S = 500.0  # A tenth of the lowest orbit, in which no measure turns twice.
_SATELLITE_DAYS_AT_ONCE = 500


class Paths:
    """The paths of a timeline's satellites from one time to another.

    The pieces of the pass search give the steps. They are short where the path bends sharply, and
    end at burns, at changes of orbit and at decay. The values come from the propagator itself.
    """

    def __init__(self, timeline: Timeline, start_s: float, end_s: float) -> None:
        self.timeline = timeline = timeline.take(np.flatnonzero(timeline.during(start_s, end_s)))
        self.batch = BatchPropagator(timeline)
        from_s, to_s = np.maximum(timeline.start_s, start_s), np.minimum(timeline.end_s, end_s)
        spans = Spans(np.arange(len(timeline)), from_s, to_s, np.full(len(timeline), np.nan))
        pieces, self._lost = fit_pieces(self.batch, spans)
        self._pieces = Intervals(pieces.leg, pieces.start_s, pieces.end_s)
        self._covered = self._by_satellite(self._pieces)

    def where_negative(self, measure: Measure) -> Intervals:
        """Return the times in which the measure is negative, keyed by satellite."""

        def function(legs: Ints, time_s: Floats) -> Floats:
            return measure(time_s, self.batch.states(legs, time_s))

        return self._by_satellite(where_negative(function, self._pieces.in_steps(_LONGEST_STEP_S)))

    def crossings_s(self, found: Intervals) -> tuple[Floats, Floats]:
        """Return the starts and the ends of intervals, with NaN where it is the path that ends."""

        def unless_at(time_s: Floats, edges_s: Floats) -> Floats:
            # A complex number holds the satellite and the time, so that both must match.
            is_edge = np.isin(found.key + 1j * time_s, self._covered.key + 1j * edges_s)
            return np.where(is_edge, np.nan, time_s)

        covered = self._covered
        return unless_at(found.start_s, covered.start_s), unless_at(found.end_s, covered.end_s)

    def problems(self, start_s: float, end_s: float) -> list[tuple[Orbit, str]]:
        """Say which orbits fall short between these two times, and why."""
        timeline, pieces = self.timeline, self._pieces
        inside_s = pieces.end_s.clip(start_s, end_s) - pieces.start_s.clip(start_s, end_s)
        due_s = timeline.end_s.clip(start_s, end_s) - timeline.start_s.clip(start_s, end_s)
        is_short = np.bincount(pieces.key, inside_s, len(timeline)) < due_s - TOUCH_S
        lost = self._lost[is_short[self._lost]].tolist()
        by_leg = dict.fromkeys(lost, NO_POSITION) | self.batch.errors
        return [(timeline.orbits[leg], why) for leg, why in by_leg.items()]

    def _by_satellite(self, parts: Intervals) -> Intervals:
        """Join parts of legs. A change of orbit may undo a crossing, which still counts once."""
        timeline, legs = self.timeline, parts.key
        starts_leg = parts.start_s < timeline.start_s[legs] + TOUCH_S
        ends_leg = parts.end_s > timeline.end_s[legs] - TOUCH_S
        gap_s = np.where(ends_leg[:-1] | starts_leg[1:], SAME_PASS_S, TOUCH_S)
        return Intervals(timeline.satellite[legs], parts.start_s, parts.end_s).joined(gap_s)


def in_batches(timeline: Timeline, start_s: float, end_s: float) -> Iterator[Timeline]:
    """Yield the satellites that have an orbit in a window, so few at a time that memory holds."""
    size = max(1, int(_SATELLITE_DAYS_AT_ONCE / max((end_s - start_s) / DAY_S, 1)))
    satellites = np.unique(timeline.satellite[timeline.during(start_s, end_s)])
    for first in range(0, len(satellites), size):
        yield timeline.of_satellites(satellites[first : first + size])
