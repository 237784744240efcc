"""Turns each axis of a rotator a little and back, and watches it go."""

import time
from collections.abc import Iterator
from contextlib import suppress

from tracker.control.devices import Rotator
from tracker.control.parking import Angles
from tracker.control.rotator import point_within
from tracker.errors import TrackerError
from tracker.hardware.reach import Reach, apart_deg
from tracker.operations.hardware.finding import Finding, failure
from tracker.settings.hardware import RotatorSettings

_AXES = "azimuth", "elevation"
_STEP_DEG = 10.0
_NEAR_DEG = 2.5
_ASTRAY_DEG = 5.0
_POLL_S = 0.05
_START_S = 1.0  # A brake must let go, and a motor gather speed.


def trial_moves(
    table: RotatorSettings, rotator: Rotator, reach: Reach, position_deg: Angles
) -> Iterator[Finding]:
    """Try each axis from where the rotator is. The first that fails stops it, and ends them."""
    home_deg = reach.nearest_deg(position_deg[0] - reach.shift_deg, position_deg[1])
    axes = range(2 if reach.mount.tilts else 1)
    for axis in axes:
        if abs(apart_deg(home_deg[axis], position_deg[axis])) > _STEP_DEG:
            detail = f"not tried, as it stands outside {_AXES[axis]}_deg: widen that, or turn it"
            yield Finding("moves", False, detail)
            return
    for axis in axes:
        check, is_back = f"{_AXES[axis]} moves", False
        try:
            away_deg = _away_deg(reach, home_deg, axis)
            short_s, there_s = _go(table, rotator, reach, away_deg, axis)
            _go(table, rotator, reach, home_deg, axis)
            is_back = True
        except Exception as error:
            finding = failure(check, error)
        finally:
            if not is_back:
                with suppress(Exception):
                    rotator.stop()
        if not is_back:
            yield finding
            return
        yield _judge_speed(table, axis, abs(away_deg[axis] - home_deg[axis]), short_s, there_s)


def _away_deg(reach: Reach, home_deg: Angles, axis: int) -> Angles:
    """Return the position to go to. It lies across the seam if that is near, to try that too."""
    low_deg, high_deg = (reach.mount.azimuth_deg, reach.mount.elevation_deg)[axis]
    at_deg, seam_deg = home_deg[axis], reach.seam_deg
    up_deg, down_deg = min(at_deg + _STEP_DEG, high_deg), max(at_deg - _STEP_DEG, low_deg)
    seam_is_below = axis == 0 and seam_deg is not None and down_deg < seam_deg <= at_deg
    has_more_room_below = up_deg - at_deg < at_deg - down_deg - _NEAR_DEG
    to_deg = down_deg if seam_is_below or has_more_room_below else up_deg
    return (to_deg, home_deg[1]) if axis == 0 else (home_deg[0], to_deg)


def _go(
    table: RotatorSettings, rotator: Rotator, reach: Reach, goal_deg: Angles, axis: int
) -> tuple[float, float]:
    """Move, and return after how long the axis was last seen short of its goal, and first at it."""
    speed_deg_s = (table.azimuth_speed_deg_s, table.elevation_speed_deg_s)[axis]
    patience_s = table.stall_s + _STEP_DEG / speed_deg_s
    first_deg = abs(apart_deg(goal_deg[axis], _position_deg(rotator)[axis]))
    point_within(reach, rotator, goal_deg)
    sent_s, short_s, there_s = time.monotonic(), 0.0, None
    while True:
        asked_s = time.monotonic() - sent_s
        position_deg = _position_deg(rotator)
        gap_deg = abs(apart_deg(goal_deg[axis], position_deg[axis]))
        if gap_deg > _NEAR_DEG:
            short_s, there_s = asked_s, None
        elif there_s is None:
            there_s = time.monotonic() - sent_s
        elif asked_s - there_s > min(2 * _NEAR_DEG / speed_deg_s, _START_S):
            return short_s, there_s
        if gap_deg > first_deg + _ASTRAY_DEG:
            raise TrackerError(_why_astray(reach, goal_deg, axis))
        if there_s is None and asked_s > patience_s:
            raise TrackerError(
                f"it is at {position_deg[axis]:g} and not at {goal_deg[axis]:g} after "
                f"{asked_s:.0f} s: check its power and its cable, or {_AXES[axis]}_deg"
            )
        time.sleep(_POLL_S)


def _position_deg(rotator: Rotator) -> Angles:
    if (position_deg := rotator.position()) is None:
        raise TrackerError("it no longer gives its position")
    return position_deg


def _why_astray(reach: Reach, goal_deg: Angles, axis: int) -> str:
    text, seam_deg = "it set off the wrong way, and was stopped", reach.seam_deg
    if axis == 0 and seam_deg is not None and abs(goal_deg[0] - seam_deg) <= _STEP_DEG:
        return f"{text}; {reach.stopped_at_seam().misfit}"
    if axis == 0:
        return f"{text}: if it is in its overlap or at a stop, turn it away; else check azimuth_deg"
    return f"{text}: check its wiring"


def _judge_speed(
    table: RotatorSettings, axis: int, step_deg: float, short_s: float, there_s: float
) -> Finding:
    """Compare the speed with its setting. So short a move shows only a setting far too high."""
    check, setting = f"{_AXES[axis]} moves", f"{_AXES[axis]}_speed_deg_s"
    set_deg_s, way_deg = getattr(table, setting), max(step_deg - _NEAR_DEG, 0)
    detail = f"{step_deg:.0f} degrees and back, at about {way_deg / there_s:.1f} a second"
    if short_s > 2 * way_deg / set_deg_s + _START_S:
        return Finding(check, False, f"{detail}: lower {setting}, which is {set_deg_s:g}")
    return Finding(check, True, detail)
