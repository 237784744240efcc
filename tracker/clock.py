"""The one place that reads the time of day."""

import copy
import time
from datetime import UTC, datetime, timedelta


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
