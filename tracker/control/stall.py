"""Notices an axis that is told to move and does not."""

from tracker.hardware.reach import apart_deg

_MOVED_DEG = 2.0  # More than a position sensor's jitter.


class StallWatch:
    """Watches one axis, in real seconds. Once it is `stalled`, it stays so until the axis moves."""

    def __init__(self, patience_s: float, speed_deg_s: float, near_deg: float) -> None:
        self.stalled = False
        self._patience_s = max(patience_s, 2 * _MOVED_DEG / speed_deg_s)
        self._near_deg = near_deg
        self._anchor_deg: float | None = None
        self._since_s: float | None = None

    def overdue(self, time_s: float, position_deg: float, goal_deg: float | None) -> bool:
        """Take a reading, and say whether the axis has been still too long, short of its goal."""
        anchor_deg = self._anchor_deg
        moved = anchor_deg is None or abs(apart_deg(position_deg, anchor_deg)) >= _MOVED_DEG
        if moved or (goal_deg is not None and self._near(position_deg, goal_deg)):
            self.stalled, self._anchor_deg, self._since_s = False, position_deg, None
        elif goal_deg is None:
            self._since_s = None
        elif self._since_s is None:
            self._since_s = time_s
        elif time_s - self._since_s > self._patience_s:
            self.stalled = True
            return True
        return False

    def _near(self, position_deg: float, goal_deg: float) -> bool:
        # Some controllers take 400 degrees and report 40.
        return abs(apart_deg(goal_deg, position_deg)) <= self._near_deg
