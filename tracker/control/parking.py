"""Decides when a rotator has parked."""

from tracker.hardware.mount import Mount
from tracker.hardware.reach import apart_deg

_AT_REST_DEG = 0.05
_SETTLE_S = 2.0
_LATE_S = 15.0

Angles = tuple[float, float]


class Parking:
    """One trip to the parking position, in real seconds. It always comes to an end."""

    def __init__(self, mount: Mount, near_deg: float, time_s: float) -> None:
        self._mount, self._near_deg = mount, near_deg
        self._began_s = self._far_s = time_s
        self._before_deg: Angles | None = None

    def is_over(self, time_s: float, position_deg: Angles | None, sent_deg: Angles) -> bool:
        """Take a reading, and say whether the rotator is at its goal or has had time enough."""
        mount, spent_s = self._mount, time_s - self._began_s
        if position_deg is None:
            return spent_s > mount.worst_slew_s + _SETTLE_S
        before_deg, self._before_deg = self._before_deg, position_deg
        if self._gap_deg(position_deg, sent_deg) > self._near_deg:
            self._far_s = time_s
            return spent_s > 2 * mount.worst_slew_s + _LATE_S
        is_still = before_deg and self._gap_deg(position_deg, before_deg) < _AT_REST_DEG
        if is_still and abs(position_deg[0] - sent_deg[0]) <= self._near_deg:
            return True
        # A sensor may jitter, and one that gives 40 for 400 may be passing by, a turn short.
        passing_s = 2 * self._near_deg / mount.azimuth_speed_deg_s
        return time_s - self._far_s > passing_s + _SETTLE_S

    def _gap_deg(self, position_deg: Angles, other_deg: Angles) -> float:
        tilt_deg = abs(position_deg[1] - other_deg[1]) if self._mount.tilts else 0
        return max(abs(apart_deg(position_deg[0], other_deg[0])), tilt_deg)
