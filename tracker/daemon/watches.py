"""What the daemon's main thread notices about time: a frozen process, and a clock that is set."""

import math
import time
from datetime import timedelta

from tracker.clock import Clock, StepWatch
from tracker.store.daemons import ClockStep

_FROZEN_S = 5.0
_STEP_SHOWN_S = 600.0
_DOUBTED_S = 3600.0  # Before a step, the clock is taken to have been wrong for at most this long.


class FreezeWatch:
    """Notices that the whole process has stood still, as it does under SIGSTOP."""

    def __init__(self) -> None:
        self._looked_s, self._thawed_s = math.inf, -math.inf

    def frozen_s(self) -> float:
        """Return how long it stood still since the last call, or 0. Call it at short intervals."""
        before_s, self._looked_s = self._looked_s, time.monotonic()
        gap_s = self._looked_s - before_s
        if gap_s <= _FROZEN_S:
            return 0.0
        self._thawed_s = self._looked_s
        return gap_s

    @property
    def has_just_thawed(self) -> bool:
        """Whether the other threads may still look hung, as they have had no time to catch up."""
        return self._looked_s < self._thawed_s + _FROZEN_S


class ClockWatch:
    """Notices a step of the clock, and keeps it as `recent` for as long as `status` shows it."""

    def __init__(self, clock: Clock) -> None:
        self.recent: ClockStep | None = None
        self._clock, self._steps = clock, StepWatch(clock)
        # The clock may have been wrong since the boot, which is when the monotonic one began.
        self._steady_since_s = 0.0

    def new_step(self) -> ClockStep | None:
        """Return the step that the clock has made since the last call, if it has made one."""
        steady_s = time.monotonic() - self._steady_since_s
        if not (step_s := self._steps.step_s()):
            if steady_s > _STEP_SHOWN_S:
                self.recent = None
            return None
        doubted_s = steady_s
        if self.recent:  # This step replaces that one, so it must cover that one's doubt too.
            doubted_s += (self.recent.at - self.recent.since).total_seconds()
        now = self._clock.now()
        self.recent = ClockStep(now, step_s, now - timedelta(seconds=min(doubted_s, _DOUBTED_S)))
        self._steady_since_s = time.monotonic()
        return self.recent
