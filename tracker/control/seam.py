"""Finds out whether a controller that is sent bearings turns through the seam, from 0 to 359.

It does if it knows that the stop is elsewhere, as the settings say. If not, it makes a full turn.
"""

import math

from tracker.hardware.pointing import Track
from tracker.hardware.reach import Reach, apart_deg

_ASTRAY_DEG = 15.0  # More than a mast coasts.
_TRIAL_DEG = 10.0
_NEAR_DEG = 4.0
_SPARE_S = 5.0


class WrongWayWatch:
    """Notices an azimuth that moves away from a goal which lies less than half a turn off."""

    def __init__(self) -> None:
        self._furthest: tuple[float, float] | None = None  # The direction, and the best reading.

    def is_astray(self, azimuth_deg: float, ahead_deg: float | None) -> bool:
        """Take a reading and the turn that is still to make, or None for a move not to judge."""
        if ahead_deg is None:
            self._furthest = None
            return False
        sign = math.copysign(1, ahead_deg)
        if self._furthest and self._furthest[0] == sign:
            gain_deg = sign * apart_deg(azimuth_deg, self._furthest[1])
            if gain_deg < 0:
                return gain_deg < -_ASTRAY_DEG
        self._furthest = sign, azimuth_deg
        return False


class SeamWatch:
    """Watches each crossing of the seam, and tries one ahead of the first pass that needs it."""

    def __init__(self) -> None:
        self.is_barred = False
        self._way = WrongWayWatch()
        self._trial_deg: list[float] | None = None  # The azimuths that are still to be visited.

    def observe(self, reach: Reach, read_deg: float, goal_deg: float | None) -> None:
        """Take a reading. If the mast goes the long way round, the seam `is_barred` for good."""
        ahead_deg = None
        if goal_deg is not None and reach.seam_deg is not None:
            turn_deg = goal_deg - reach.nearest_deg(read_deg, 0)[0]
            if abs(turn_deg) < 180 < abs(reach.sent_deg(goal_deg) - read_deg):
                ahead_deg = turn_deg
        self.is_barred |= self._way.is_astray(read_deg, ahead_deg)

    def detour_deg(
        self, reach: Reach, read_deg: float, track: Track, left_s: float
    ) -> float | None:
        """Return where to go first, if there is time to try the seam before a track crosses it."""
        seam_deg, path_deg = reach.seam_deg, track.azimuth_deg
        if seam_deg is None or not path_deg.min() < seam_deg < path_deg.max():
            return None
        at_deg, (low_deg, high_deg) = reach.nearest_deg(read_deg, 0)[0], reach.mount.azimuth_deg
        if self._trial_deg is None:
            sides_deg = max(seam_deg - _TRIAL_DEG, low_deg), min(seam_deg + _TRIAL_DEG, high_deg)
            self._trial_deg = sorted(sides_deg, key=lambda side_deg: abs(side_deg - at_deg))
        if self._trial_deg and abs(self._trial_deg[0] - at_deg) < _NEAR_DEG:
            self._trial_deg.pop(0)
        if not self._trial_deg:
            return None
        way_deg = abs(at_deg - seam_deg) + abs(path_deg[0] - seam_deg) + 2 * _TRIAL_DEG
        if way_deg / reach.mount.azimuth_speed_deg_s + _SPARE_S > left_s:
            self._trial_deg = None
            return None
        return self._trial_deg[0]
