"""The one place that reads the time of day."""

import copy
import time
from datetime import UTC, datetime, timedelta

STEP_S = 2.0
"""The least jump of the clock that counts as a step. NTP's corrections stay well under it."""


class Clock:
    """The system's clock, or one that starts at another time or runs at another speed."""

    def __init__(self, start: datetime | None = None, speed: float = 1.0) -> None:
        self.is_real = start is None and speed == 1
        self.started = start or datetime.now(UTC)
        self.speed = speed
        self._origin, self._origin_s = self.started, time.monotonic()

    def now(self) -> datetime:
        """Return the present time by this clock, in UTC."""
        if self.is_real:
            return datetime.now(UTC)
        return self._origin + timedelta(seconds=(time.monotonic() - self._origin_s) * self.speed)

    def for_task(self, started: datetime) -> "Clock":
        """Return a copy of this clock whose `started` is when some work was asked for."""
        clock = copy.copy(self)
        clock.started = started
        return clock

    def real_s_until(self, moment: datetime) -> float:
        """Return the real seconds until this clock shows a moment, negative if that is past."""
        return (moment - self.now()).total_seconds() / self.speed


def real_now() -> datetime:
    """Return the system's time. Providers' limits go by it, whatever the station's clock says."""
    return datetime.now(UTC)


class StepWatch:
    """Notices when the time of day is set, or runs on while the computer sleeps."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lead_s = self._measure()

    def step_s(self) -> float:
        """Return how far the clock has stepped since the last call: forward if positive, or 0."""
        before_s, self._lead_s = self._lead_s, self._measure()
        step_s = self._lead_s - before_s
        return step_s if abs(step_s) > STEP_S else 0.0

    def _measure(self) -> float:
        while True:
            before_s = time.monotonic()
            lead_s = self._clock.now().timestamp() / self._clock.speed - before_s
            if time.monotonic() - before_s < STEP_S / 4:  # A pause in between would look like one.
                return lead_s


def is_synchronised() -> bool | None:
    """Ask the kernel whether NTP or the like keeps its clock. None means that it will not say."""
    import ctypes

    time_error = 5
    try:
        # A struct timex whose modes are zero only reads.
        state = ctypes.CDLL(None).ntp_adjtime(ctypes.create_string_buffer(512))
    except (AttributeError, OSError, TypeError):
        return None
    return None if state < 0 else bool(state != time_error)
