"""Sends a planned track to a rotator, and watches that it is followed."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from tracker.clock import Clock
from tracker.control.devices import RefusedError, Rotator, cause_of, limits_of
from tracker.control.lead import Lead
from tracker.control.loop import Control
from tracker.control.parking import Angles, Parking
from tracker.control.seam import SeamWatch
from tracker.control.sky_track import SkyTrack
from tracker.control.stall import StallWatch
from tracker.errors import TrackerError
from tracker.hardware.activity import Readings
from tracker.hardware.pointing import Track, plan_track
from tracker.hardware.reach import Reach, half_of, reach_of
from tracker.settings.hardware import RotatorSettings
from tracker.sky.site.look import Look

log = logging.getLogger(__name__)

SPARE_S = 15.0  # To be in position this long before the start, even after the worst slew.
_IDLE_POLL_S = 5.0
_UNWINDING_DEG = 300.0  # A track that spans more than this unwinds.
_READY_S = 3.0  # Longer than a slow cycle, so that a problem is cleared before a contact starts.


class RotatorControl(Control[Rotator]):
    """Points one rotator. Between targets it only reads, so the rotator can be turned by hand."""

    kind = "rotator"

    def __init__(self, table: RotatorSettings, connect: Callable[[], Rotator], clock: Clock):
        super().__init__(table, connect, clock)
        self.position_deg: Angles | None = None
        self.error_deg: float | None = None
        self.must_park = False
        self._table, self._reach = table, Reach(table.mount)
        self._has_asked_limits, self._is_unread = False, not table.feedback
        self._planned: tuple[Look, Reach, Track] | None = None
        self._commanded_deg: Angles | None = None
        self._parking: Parking | None = None
        self._polled_s = self._rests_until_s = -np.inf
        self._lead, self._seam = Lead(table.cycle_s), SeamWatch()
        self._watches = [
            StallWatch(table.stall_s, speed, table.tolerance_deg / 2)
            for speed in (table.azimuth_speed_deg_s, table.elevation_speed_deg_s)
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

    def readings(self) -> Readings:
        """Return where the antenna pointed when it was last read."""
        position_deg = self.position_deg
        return Readings(*self._table.mount.direction_deg(*position_deg) if position_deg else ())

    def unchecked(self) -> str | None:
        """Say so if the rotator is driven without its position being read."""
        return f"{self.label} cannot be read" if self._is_unread else None

    def _fault_at_work(self) -> str | None:
        if self._commanded_deg is None:
            return f"{self.label}: not yet under way"
        if (self.error_deg or 0) > self._table.tolerance_deg:
            return f"{self.label}: over {self._table.tolerance_deg:g} degrees off the target"
        return None

    def _step(self, target: SkyTrack | None) -> None:
        if not self._has_asked_limits:
            self._read_limits()
        track = self._due_track(target)
        parks = target is None and self.must_park and self._table.park
        if not parks:
            self._parking = None
        if not (track or parks):
            self._commanded_deg = None
        if track or parks or self.problem or time.monotonic() - self._polled_s > _IDLE_POLL_S:
            if self._table.feedback:
                self._read(target)
            elif not (track or parks):
                self._read_limits()  # Any question brings a lost connection to light.
                self._polled_s = time.monotonic()
        if time.monotonic() >= self._rests_until_s:
            if target and track:
                track = self._track(target)  # The reading may have changed the reach.
                self._command(self._aim_deg(track))
            elif parks:
                self._park()
        self._raise_trouble(track)

    def _raise_trouble(self, track: Track | None) -> None:
        for axis, watch in zip(("azimuth", "elevation"), self._watches, strict=True):
            if watch.stalled:
                raise RefusedError(f"stalled in {axis}")
        if self._reach.misfit and not self._makes_do(track):
            raise RefusedError(self._reach.misfit)

    def _makes_do(self, track: Track | None) -> bool:
        """Whether it is at work on a pass or on parking, for which its reach is enough."""
        if track is None:
            return bool(self._parking and self.must_park)
        now_s = self._now_s()
        is_due = now_s >= track.time_s[0] - _READY_S * self._clock.speed
        error_deg = np.interp(now_s, track.time_s, track.error_deg)
        return bool(is_due and error_deg <= self._table.tolerance_deg)

    def _read_limits(self) -> None:
        limits = limits_of(self._open())
        self._has_asked_limits = True
        # A busy server may not say this time what it has said before.
        if limits and not self._seam.is_barred:
            self._reach = reach_of(self._table.mount, limits)

    def _track(self, target: SkyTrack) -> Track:
        look, reach = target.look, self._reach
        if not (self._planned and self._planned[0] is look and self._planned[1] == reach):
            path = target.time_s, look.azimuth_deg, look.elevation_deg
            track = plan_track(reach.mount, *path)
            if self._seam.is_barred and np.ptp(track.azimuth_deg) > _UNWINDING_DEG:
                # The settings promise no stop there, so nobody has agreed to a full turn.
                side_deg = float(np.median(track.azimuth_deg))
                if self.position_deg and self._now_s() > target.start_s:
                    side_deg = self.position_deg[0]
                track = plan_track(half_of(reach.mount, side_deg), *path)
            self._planned = look, reach, track
        return self._planned[2]

    def _due_track(self, target: SkyTrack | None) -> Track | None:
        """Return the target's track, once it is time to set off."""
        if target is None:
            return None
        track = self._track(target)
        early_s = (self._table.mount.worst_slew_s + SPARE_S) * self._clock.speed
        if not target.start_s - early_s <= self._now_s():
            return None
        self.must_park = True
        return track

    def _aim_deg(self, track: Track) -> Angles:
        now_s, speed = self._now_s(), self._clock.speed
        azimuth_deg, elevation_deg = track.at(now_s + self._lead.ahead_s * speed)
        if self.position_deg:
            left_s = (track.time_s[0] - now_s) / speed
            detour_deg = self._seam.detour_deg(self._reach, self.position_deg[0], track, left_s)
            if detour_deg is not None:
                return detour_deg, elevation_deg
        return azimuth_deg, elevation_deg

    def _park(self) -> None:
        reach = self._reach
        azimuth_deg, elevation_deg = self._command(reach.nearest_deg(*self._table.rest_deg))
        now_s, sent_deg = time.monotonic(), (reach.sent_deg(azimuth_deg), elevation_deg)
        self._parking = self._parking or Parking(reach.mount, self._table.tolerance_deg / 2, now_s)
        self.must_park = not self._parking.is_over(now_s, self.position_deg, sent_deg)

    def _read(self, target: SkyTrack | None) -> None:
        device, asked_s = self._open(), time.monotonic()
        self.position_deg = position_deg = device.position()
        self._polled_s, self._is_unread = time.monotonic(), position_deg is None
        self._lead.readings_s.append(took_s := self._polled_s - asked_s)
        # The controller looked at its sensors between the question and the answer.
        read_s = self._now_s() - took_s / 2 * self._clock.speed
        if position_deg and target and target.start_s <= read_s <= target.end_s:
            azimuth_deg, elevation_deg = np.array(position_deg)
            wanted = target.at(read_s)
            error_deg = self._table.mount.error_deg(
                azimuth_deg, elevation_deg, wanted.azimuth_deg, wanted.elevation_deg
            )
            self.error_deg = error_deg.item()
        else:
            self.error_deg = None
        if position_deg:
            self._watch(position_deg, has_target=target is not None)

    def _watch(self, position_deg: Angles, has_target: bool) -> None:
        goals_deg = self._commanded_deg or (None, None)
        overdue = [
            self._watches[axis].overdue(self._polled_s, position_deg[axis], goals_deg[axis])
            for axis in ((0, 1) if self._reach.mount.tilts else (0,))
        ]
        self._seam.observe(self._reach, position_deg[0], goals_deg[0])
        if self._seam.is_barred and self._reach.seam_deg is not None:
            self._reach, self._commanded_deg = self._reach.stopped_at_seam(), None
            log.warning("%s: %s", self.label, self._reach.misfit)
        if any(overdue):
            # A jammed motor overheats. It gets a rest, and another try only for a target.
            self._commanded_deg, self.must_park = None, has_target
            self._rests_until_s = self._polled_s + self._table.stall_s
            self._open().stop()

    def _command(self, goal_deg: Angles) -> Angles:
        """Send a goal, unless it is within the dead band of the last. Return the one in force."""
        last_deg = self._commanded_deg
        if last_deg and np.abs(np.subtract(goal_deg, last_deg)).max() <= self._table.dead_band_deg:
            return last_deg
        device, sent_s = self._open(), time.monotonic()
        point_within(self._reach, device, goal_deg)
        self._lead.commands_s.append(time.monotonic() - sent_s)
        self._commanded_deg = goal_deg
        return goal_deg

    def _forget(self) -> None:
        self._commanded_deg = self.position_deg = self.error_deg = self._parking = None
        self._has_asked_limits = False

    def _make_safe(self) -> None:
        # The connection may have died unnoticed, with the rotator still turning.
        for _ in range(1 + self.connected):
            try:
                return self._open().stop()
            except Exception as error:
                cause = cause_of(error)
                self._disconnect()
        log.warning("%s could not be stopped: %s", self.label, cause)
        return None


def point_within(reach: Reach, device: Rotator, goal_deg: Angles) -> None:
    """Send a rotator to a position of its mount, in the numbers that its controller takes."""
    if reach.is_empty:
        raise RefusedError(reach.misfit)
    if not reach.mount.allows(*goal_deg):
        raise TrackerError(f"{goal_deg} is outside its ranges, and was not sent")
    sent_deg = reach.sent_deg(goal_deg[0])
    try:
        device.point(sent_deg, goal_deg[1])
    except RefusedError:
        # Given an offset of its own, rotctld takes other azimuths than it says.
        if abs(sent_deg - goal_deg[0]) > 180:
            with suppress(RefusedError):
                return device.point(*goal_deg)
        raise
    return None
