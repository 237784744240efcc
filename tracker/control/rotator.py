"""Sends a planned track to a rotator, and watches that it is followed."""

import logging
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from tracker.clock import Clock
from tracker.control.devices import RefusedError, Rotator
from tracker.control.loop import Control
from tracker.control.sky_track import SkyTrack
from tracker.control.stall import StallWatch
from tracker.errors import TrackerError
from tracker.hardware.pointing import Track, plan_track
from tracker.settings.hardware import RotatorSettings
from tracker.sky.site.look import Look

log = logging.getLogger(__name__)

SPARE_S = 15.0  # To be in position this long before the start, even after the worst slew.
_IDLE_POLL_S = 5.0
_AT_REST_DEG = 0.05

Angles = tuple[float, float]


class RotatorControl(Control[Rotator]):
    """Points one rotator. Between targets it only reads, so the rotator can be turned by hand."""

    kind = "rotator"

    def __init__(self, table: RotatorSettings, connect: Callable[[], Rotator], clock: Clock):
        super().__init__(table, connect, clock)
        self.position_deg: Angles | None = None
        self.error_deg: float | None = None
        self.must_park = False
        self._table, self._mount = table, table.mount
        self._planned: tuple[Look, Track] | None = None
        self._commanded_deg: Angles | None = None
        self._polled_s = self._rests_until_s = -np.inf
        speeds = [table.azimuth_speed_deg_s, table.elevation_speed_deg_s][: 1 + self._mount.tilts]
        self._watches = [
            StallWatch(table.stall_s, speed, table.tolerance_deg / 2) for speed in speeds
        ]

    def state(self) -> dict[str, Any]:
        """Return the position that was last read, and its error."""
        azimuth_deg, elevation_deg = self.position_deg or (None, None)
        error_deg = self.error_deg
        return {
            "azimuth_deg": azimuth_deg,
            "elevation_deg": elevation_deg,
            "error_deg": error_deg and round(error_deg, 2),
        }

    def _shortfall(self) -> str | None:
        if self._commanded_deg is None:
            return f"{self.label}: not yet under way"
        if (self.error_deg or 0) > self._table.tolerance_deg:
            return f"{self.label}: over {self._table.tolerance_deg:g} degrees off the target"
        return None

    def _step(self, target: SkyTrack | None) -> None:
        goal_deg, before_deg = self._goal_deg(target), self.position_deg
        if goal_deg is None:
            self._commanded_deg = None
        if goal_deg or self.problem or time.monotonic() - self._polled_s > _IDLE_POLL_S:
            self._read(target)
        if goal_deg and time.monotonic() >= self._rests_until_s:
            self._command(goal_deg)
        if target is None and self.must_park and self._commanded_deg:
            self.must_park = not self._has_arrived(self._commanded_deg, before_deg)
        for axis, watch in zip(("azimuth", "elevation"), self._watches, strict=False):
            if watch.stalled:
                raise RefusedError(f"stalled in {axis}")

    def _goal_deg(self, target: SkyTrack | None) -> Angles | None:
        if target is None:
            return self._table.rest_deg if self.must_park and self._table.park else None
        if self._planned is None or self._planned[0] is not target.look:
            look = target.look
            track = plan_track(self._mount, target.time_s, look.azimuth_deg, look.elevation_deg)
            self._planned = look, track
        now_s, speed = self._now_s(), self._clock.speed
        if not target.start_s - (self._mount.worst_slew_s + SPARE_S) * speed <= now_s:
            return None
        self.must_park = True
        # Where it must be when the next command comes.
        return self._planned[1].at(now_s + self._cycle_s * speed)

    def _read(self, target: SkyTrack | None) -> None:
        self.position_deg = position_deg = self._open().position()
        self._polled_s, now_s = time.monotonic(), self._now_s()
        if position_deg and target and target.start_s <= now_s <= target.end_s:
            azimuth_deg, elevation_deg = np.array(position_deg)
            wanted = target.at(now_s)
            error_deg = self._mount.error_deg(
                azimuth_deg, elevation_deg, wanted.azimuth_deg, wanted.elevation_deg
            )
            self.error_deg = error_deg.item()
        else:
            self.error_deg = None
        goals_deg = self._commanded_deg or (None, None)
        overdue = [
            watch.overdue(self._polled_s, axis_deg, goal_deg)
            for watch, axis_deg, goal_deg in zip(
                self._watches, position_deg or (), goals_deg, strict=False
            )
        ]
        if any(overdue):
            # A jammed motor overheats. It gets a rest, and another try only for a target.
            self._commanded_deg, self.must_park = None, target is not None
            self._rests_until_s = self._polled_s + self._table.stall_s
            self._open().stop()

    def _command(self, goal_deg: Angles) -> None:
        last_deg = self._commanded_deg
        if last_deg and np.abs(np.subtract(goal_deg, last_deg)).max() <= self._table.dead_band_deg:
            return
        if not self._mount.allows(*goal_deg):
            raise TrackerError(f"{goal_deg} is outside its ranges, and was not sent")
        self._open().point(*goal_deg)
        self._commanded_deg = goal_deg

    def _has_arrived(self, goal_deg: Angles, before_deg: Angles | None) -> bool:
        """Whether it is near its goal and at rest. One that cannot tell never is."""
        if not (self.position_deg and before_deg):
            return False
        apart_deg = np.abs(np.subtract([goal_deg, before_deg], self.position_deg))
        short_deg, moved_deg = apart_deg[:, : len(self._watches)].max(axis=1)
        return bool(short_deg <= self._table.tolerance_deg / 2 and moved_deg < _AT_REST_DEG)

    def _forget(self) -> None:
        self._commanded_deg = self.position_deg = self.error_deg = None

    def _make_safe(self) -> None:
        # The connection may have died unnoticed, with the rotator still turning.
        for _ in range(1 + self.connected):
            try:
                return self._open().stop()
            except Exception as error:
                cause = getattr(error, "strerror", None) or error
                self._disconnect()
        log.warning("%s could not be stopped: %s", self.label, cause)
        return None
