"""The one place that reads the time of day."""

import time
from datetime import UTC, datetime, timedelta


class Clock:
    """The system's clock, or one that starts at another time or runs at another speed."""

    def __init__(self, start: datetime | None = None, speed: float = 1.0) -> None:
        self.is_real = start is None and speed == 1
        self.started = start or datetime.now(UTC)
        self.speed = speed
        self._origin_s = time.monotonic()

    def now(self) -> datetime:
        if self.is_real:
            return datetime.now(UTC)
        return self.started + timedelta(seconds=(time.monotonic() - self._origin_s) * self.speed)

    def real_s_until(self, moment: datetime) -> float:
        """How long to sleep for it. Negative once it has passed."""
        return (moment - self.now()).total_seconds() / self.speed
