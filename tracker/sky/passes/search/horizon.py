"""Finds the slopes of a path across a station's sky that are above its horizon.

A path is short enough that its elevation turns at most once. Cutting it at that turn leaves two
slopes, on which the elevation only rises or only falls. A slope crosses the horizon at most once
and is highest at one end, so a grazing pass cannot slip through.

The arithmetic is written once, and is run in two ways. NumPy runs it on arrays of paths. For a
large search numba compiles it for one path at a time, which is faster but slow to import.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.astro.constants import EARTH_RADIUS_KM
from tracker.sky.passes.search import roots
from tracker.sky.passes.search.network import Network
from tracker.sky.passes.search.polynomials import TERMS, position, position_and_rate
from tracker.sky.passes.search.roots import find_roots
from tracker.sky.passes.search.slopes import Slopes

_Point: TypeAlias = tuple[Floats, Floats, Floats, Floats]  # It is x, then south, east and up.
_Slope: TypeAlias = tuple[Bools, _Point, _Point]

_TOLERANCE = 2e-8  # It leaves a crossing within a tenth of a metre of the horizon's cone.
_TURN_TOLERANCE = 2e-6  # The climb has next to no curvature at its root, so this is as good.


def slopes_above_horizon(
    itrf_km: Floats, piece: Ints, station: Ints, network: Network, is_compiled: bool
) -> Slopes:
    """Return the slopes in view, in order. Path k is `piece[k]` as seen from `station[k]`."""
    if is_compiled:
        frames = network.sez_from_itrf, network.r_sez_km
        path, ends = _compiled_loop()(itrf_km, piece, station, *frames, network.sin_floor)
        ends = np.ascontiguousarray(ends)
    else:
        sez_km, ones = network.seen_from(station, itrf_km.take(piece, axis=-1)), np.ones(len(piece))
        slopes = _slopes(sez_km, network.sin_floor[station], -ones, ones)
        path, half = np.nonzero(np.column_stack([is_seen for is_seen, _, _ in slopes]))
        ends = np.hstack([[*start, *end] for _, start, end in slopes])
        ends = ends.take(path + half * len(piece), axis=1)
    return Slopes(path, ends[0], ends[4], ends[1:4], ends[5:])


def _slopes(path_km: Floats, sin_floor: Floats, low: Any, high: Any) -> tuple[_Slope, _Slope]:
    """Return the slopes before and after the turn. Without a turn, the second is not in view."""
    start, start_climb = _point_and_climb(path_km, low)
    end, end_climb = _point_and_climb(path_km, high)
    turn_x = find_roots(_climb, (path_km,), (low, high), (start_climb, end_climb), _TURN_TOLERANCE)
    turn = _point(path_km, turn_x)
    return _in_view(path_km, sin_floor, start, turn), _in_view(path_km, sin_floor, turn, end)


def _in_view(path_km: Floats, sin_floor: Floats, start: _Point, end: _Point) -> _Slope:
    """Return whether some of a slope is above the horizon, and where that part starts and ends."""
    heights_km = _clearance_km(start, sin_floor), _clearance_km(end, sin_floor)
    bracket = start[0], end[0]
    x = find_roots(_clearance_at_km, (path_km, sin_floor), bracket, heights_km, _TOLERANCE)
    crossing, starts_up, ends_up = _point(path_km, x), heights_km[0] >= 0, heights_km[1] >= 0
    is_seen = (starts_up | ends_up) & (start[0] < end[0])
    return is_seen, _either(starts_up, start, crossing), _either(ends_up, end, crossing)


def _point(path_km: Floats, x: Floats) -> _Point:
    return x, position(path_km[:, 0], x), position(path_km[:, 1], x), position(path_km[:, 2], x)


def _point_and_climb(path_km: Floats, x: Floats) -> tuple[_Point, Floats]:
    """Return a point, and a number with the sign of the elevation's rate that is nearly linear."""
    south, south_rate = position_and_rate(path_km[:, 0], x)
    east, east_rate = position_and_rate(path_km[:, 1], x)
    up, up_rate = position_and_rate(path_km[:, 2], x)
    level = south * south + east * east
    range_squared = level + up * up
    # This is the rate of sin(elevation) times the range cubed, which a positive scale straightens.
    climb: Floats = up_rate * level - up * (south * south_rate + east * east_rate)
    climb /= np.maximum(range_squared + up * EARTH_RADIUS_KM, range_squared * 0.25)
    return (x, south, east, up), climb


def _climb(path_km: Floats, x: Floats) -> Floats:
    return _point_and_climb(path_km, x)[1]


def _clearance_km(point: _Point, sin_floor: Floats) -> Floats:
    """Return the height above the horizon's cone, which is nearly a parabola in time."""
    _, south, east, up = point
    height_km: Floats = up - sin_floor * np.sqrt(south * south + east * east + up * up)
    return height_km


def _clearance_at_km(path_km: Floats, sin_floor: Floats, x: Floats) -> Floats:
    return _clearance_km(_point(path_km, x), sin_floor)


def _either(is_first: Bools, first: _Point, second: _Point) -> Any:
    return tuple(np.where(is_first, *pair) for pair in zip(first, second, strict=True))


def _either_of_one(is_first: Any, first: Any, second: Any) -> Any:
    return first if is_first else second


def _loop(
    itrf_km: Any, piece: Any, station: Any, sez_from_itrf: Any, r_sez_km: Any, sin_floor: Any
) -> tuple[Ints, Floats]:
    """Do what NumPy does in `slopes_above_horizon`, for one path at a time."""
    path, ends = np.empty(2 * len(piece), np.int64), np.empty((8, 2 * len(piece)))
    path_km, count = np.empty((TERMS, 3)), 0
    for index in range(len(piece)):
        turn, place = sez_from_itrf[station[index]], piece[index]
        for power in range(TERMS):
            x, y, z = itrf_km[power, 0, place], itrf_km[power, 1, place], itrf_km[power, 2, place]
            for axis in range(3):
                path_km[power, axis] = turn[axis, 0] * x + turn[axis, 1] * y + turn[axis, 2] * z
        for axis in range(3):
            path_km[0, axis] -= r_sez_km[station[index], axis]
        for is_seen, start, end in _slopes(path_km, sin_floor[station[index]], -1.0, 1.0):
            if is_seen:
                path[count] = index
                for k in range(4):
                    ends[k, count], ends[4 + k, count] = start[k], end[k]
                count += 1
    return path[:count], ends[:, :count]


@cache
def _compiled_loop() -> Callable[..., tuple[Ints, Floats]]:
    from tracker.compiling import compiled_with

    shared: list[Any] = [_slopes, _in_view, _point, _point_and_climb, _climb]
    shared += [_clearance_km, _clearance_at_km, position, position_and_rate]
    shared += [roots.first_guess, roots.secant_step, roots.bisect]
    for_one_path = {find_roots: roots.find_root, _either: _either_of_one}
    return compiled_with(_loop, {function: function for function in shared} | for_one_path)
