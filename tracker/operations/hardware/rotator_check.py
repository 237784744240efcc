"""The checks of one rotator."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from numbers import Real
from statistics import median

from tracker.control.devices import Rotator, limits_of
from tracker.control.parking import Angles
from tracker.hardware.reach import Reach, RotatorLimits, range_text, reach_of
from tracker.operations.hardware.finding import START_ITS_SERVER, Finding, failure, require_methods
from tracker.operations.hardware.trial_move import trial_moves
from tracker.settings.hardware import RotatorSettings

_READINGS = 3


def check_rotator(
    table: RotatorSettings, connect: Callable[[], Rotator], move: bool
) -> Iterator[Finding]:
    """Try a rotator. Without `move` it gets only questions, and no command to move or to stop."""
    rotator = None
    try:
        try:
            rotator = connect()
            require_methods(rotator, "point", "stop")
            limits = limits_of(rotator)
        except Exception as error:
            yield failure("connects", error, START_ITS_SERVER)
            return
        yield Finding("connects", True, limits.model if limits else "its model is not known")
        reach = reach_of(table.mount, limits)
        yield Finding("limits", not reach.misfit, reach.misfit or _fit(table, limits, reach))
        yield from _check_position(table, rotator, reach, move)
    finally:
        if rotator:
            with suppress(Exception):
                rotator.close()


def _fit(table: RotatorSettings, limits: RotatorLimits | None, reach: Reach) -> str:
    if limits is None:
        return "it gives none, so azimuth_deg and elevation_deg are taken on trust"
    text = f"azimuth {range_text(limits.azimuth_deg)}, elevation {range_text(limits.elevation_deg)}"
    low_deg, high_deg = reach.mount.azimuth_deg
    if reach.seam_deg is not None:
        return f"{text}. It is sent bearings, so it must know of its stop at {low_deg % 360:g}"
    if reach.shift_deg or low_deg != table.azimuth_deg[0]:
        sent_deg = low_deg + reach.shift_deg, high_deg + reach.shift_deg
        return f"{text}. azimuth_deg is driven as {range_text(sent_deg)}"
    return text


def _check_position(
    table: RotatorSettings, rotator: Rotator, reach: Reach, move: bool
) -> Iterator[Finding]:
    try:
        position_deg, delay_s = _timed_position(rotator) if table.feedback else (None, 0.0)
    except Exception as error:
        yield failure("position", error)
        return
    if position_deg is None:
        why = "it cannot tell" if table.feedback else "not read, as feedback = false"
        yield Finding("position", True, f"{why}, so contacts will end as unchecked")
        if move:
            yield Finding("moves", False, "not tried: `move` needs a rotator that can be read")
        return
    yield Finding("position", True, "azimuth {:g}, elevation {:g}".format(*position_deg))
    detail = f"a reading takes {delay_s:.2f} s"
    # Some back ends read the position before each command, which so takes twice as long.
    if 2 * delay_s > table.timeout_s:
        yield Finding("delay", False, f"{detail}: set timeout_s to {3 * delay_s:.1f} or more")
    else:
        yield Finding("delay", True, detail)
    if move:
        yield from trial_moves(table, rotator, reach, position_deg)


def _timed_position(rotator: Rotator) -> tuple[Angles | None, float]:
    delays_s = []
    for _ in range(_READINGS):
        asked_s = time.monotonic()
        position_deg = rotator.position()
        delays_s.append(time.monotonic() - asked_s)
    if position_deg is not None and not _is_two_numbers(position_deg):
        raise TypeError(f"its driver's position() must give two numbers, not {position_deg!r}")
    return position_deg, median(delays_s)


def _is_two_numbers(value: object) -> bool:
    if not isinstance(value, Collection) or len(value) != 2:
        return False
    return all(isinstance(each, Real) for each in value)
