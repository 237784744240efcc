"""Works out how far ahead of its target a rotator must be sent."""

from collections import deque
from statistics import median

_KEPT = 5  # Their median is not moved by a slow answer or two.
_INTO_STEP = 2 / 3  # The part of a long step for which the mast is sent ahead.


class Lead:
    """Keeps the real seconds that the latest readings and commands took."""

    def __init__(self, cycle_s: float) -> None:
        self.readings_s: deque[float] = deque(maxlen=_KEPT)
        self.commands_s: deque[float] = deque(maxlen=_KEPT)
        self._cycle_s = cycle_s

    @property
    def ahead_s(self) -> float:
        """The time for a command to arrive, and then for the next one to follow it.

        A slow link makes long steps. A mast that was sent to the end of each would be there early,
        so it is sent only part of the way.
        """
        reading_s, command_s = median(self.readings_s or [0.0]), median(self.commands_s or [0.0])
        return command_s + max(self._cycle_s, _INTO_STEP * (reading_s + command_s))
