"""The whole track of a mount through a pass, settled before the pass begins.

Where the mount can follow exactly, upright or flipped, it does. Otherwise the azimuth is the
cheapest path through a grid of times and azimuths, on which only steps within the slew rate exist.
Using the overlap, going over the top, turning ahead of the satellite at the zenith and choosing
when to unwind all come out of that one search.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.hardware.mount import Mount

_CELL_DEG = 0.5
_MOST_STEPS = 1500
_STEPS_AT_ONCE = 32
_LOST_DEG = 15.0  # Beyond about this the signal is gone, and further off is hardly worse.
_SMALL_WEIGHT = 1e-5  # It weighs the squared error, which decides where the error is small.
_FLIP_COST = _SMALL_WEIGHT * (_CELL_DEG / _LOST_DEG) ** 2  # Upright wins a tie.


@dataclass(frozen=True)
class Track:
    """The positions to command at each time, and how far each is from the target."""

    time_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    error_deg: Floats

    def at(self, time_s: float) -> tuple[float, float]:
        """Return the azimuth and elevation at a time. Outside the track, its nearest end holds."""
        return (
            float(np.interp(time_s, self.time_s, self.azimuth_deg)),
            float(np.interp(time_s, self.time_s, self.elevation_deg)),
        )


def plan_track(mount: Mount, time_s: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Track:
    """Plan how a mount follows a target, within the mount's ranges and speeds.

    The target is given by its true directions, at rising times.
    """
    if not len(time_s) or not np.isfinite([time_s, azimuth_deg, elevation_deg]).all():
        raise TrackerError("a track needs a position at each of its times")
    elapsed_s = time_s - time_s[0]
    bearing_deg = np.unwrap(azimuth_deg, period=360) + mount.azimuth_offset_deg
    turn_deg = _exact_azimuth_deg(mount, elapsed_s, bearing_deg, elevation_deg)
    if turn_deg is None:
        rough_deg = _cheapest_azimuth_deg(mount, elapsed_s, bearing_deg, elevation_deg)
        # The path leaves the grid for the target's bearing, or its reverse, where that is near.
        miss_deg = (bearing_deg - rough_deg + 90) % 180 - 90
        turn_deg = rough_deg + np.clip(miss_deg, -_CELL_DEG, _CELL_DEG)
    turn_deg = _drivable(elapsed_s, turn_deg, mount.azimuth_deg, mount.azimuth_speed_deg_s)
    tilt_deg = _best_elevation_deg(mount, turn_deg - bearing_deg, elevation_deg)
    held = mount.error_deg(turn_deg, tilt_deg, azimuth_deg, elevation_deg) < _LOST_DEG
    if held.any():  # While the target is lost, make ready for where it will be regained.
        tilt_deg = np.interp(elapsed_s, elapsed_s[held], tilt_deg[held])
    tilt_deg = _drivable(elapsed_s, tilt_deg, mount.elevation_deg, mount.elevation_speed_deg_s)
    error_deg = mount.error_deg(turn_deg, tilt_deg, azimuth_deg, elevation_deg)
    return Track(time_s, turn_deg, tilt_deg, error_deg)


def _exact_azimuth_deg(
    mount: Mount, elapsed_s: Floats, bearing_deg: Floats, elevation_deg: Floats
) -> Floats | None:
    """Return the bearing, or its reverse, if the mount can follow it exactly.

    Of the whole turns that fit, the one furthest from the stops is used.
    """
    if (np.abs(np.diff(bearing_deg)) > mount.azimuth_speed_deg_s * np.diff(elapsed_s)).any():
        return None
    low_deg, high_deg = mount.azimuth_deg
    lowest_deg = max(float(elevation_deg.min()), 0)
    flips = mount.tilts and mount.elevation_deg[1] - mount.elevation_offset_deg >= 180 - lowest_deg
    paths_deg = [bearing_deg, bearing_deg + 180] if flips else [bearing_deg]
    for path_deg in paths_deg:
        off_centre_deg = (low_deg + high_deg - path_deg.min() - path_deg.max()) / 2
        placed_deg: Floats = path_deg + 360 * round(off_centre_deg / 360)
        if low_deg <= placed_deg.min() and placed_deg.max() <= high_deg:
            return placed_deg
    return None


def _cheapest_azimuth_deg(
    mount: Mount, elapsed_s: Floats, bearing_deg: Floats, elevation_deg: Floats
) -> Floats:
    from scipy.ndimage import minimum_filter1d

    speed_deg_s, (low_deg, high_deg) = mount.azimuth_speed_deg_s, mount.azimuth_deg
    step_s = max(1.0, _CELL_DEG / speed_deg_s, elapsed_s[-1] / _MOST_STEPS)
    reach = math.ceil(speed_deg_s * step_s / _CELL_DEG)  # Full speed moves this many cells.
    grid_deg = np.arange(low_deg, high_deg + 1e-9, speed_deg_s * step_s / reach)
    reach = min(reach, len(grid_deg))
    steps_s = np.arange(math.ceil(elapsed_s[-1] / step_s) + 1) * step_s
    # Single precision is ample for costs, and its sines are several times as fast.
    turns_deg = grid_deg.astype(np.float32)
    bearings_deg, elevations_deg = (
        np.interp(steps_s, elapsed_s, angle_deg).astype(np.float32)[:, None]
        for angle_deg in (bearing_deg, elevation_deg)
    )
    totals = np.empty((len(steps_s), len(grid_deg)))
    for first in range(0, len(steps_s), _STEPS_AT_ONCE):
        rows = slice(first, first + _STEPS_AT_ONCE)
        totals[rows] = _cost(mount, turns_deg, bearings_deg[rows], elevations_deg[rows])
    for before, total in pairwise(totals):
        total += minimum_filter1d(before, 2 * reach + 1, mode="nearest")

    cells = [int(totals[-1].argmin())]
    for total in totals[-2::-1]:
        first = max(cells[-1] - reach, 0)
        cells.append(first + int(total[first : cells[-1] + reach + 1].argmin()))
    path_deg: Floats = np.interp(elapsed_s, steps_s, grid_deg[cells[::-1]])
    return path_deg


def _cost(mount: Mount, turn_deg: Floats, bearing_deg: Floats, elevation_deg: Floats) -> Floats:
    """Return the cost of each position, as the eighth power of its pointing error.

    That power all but minimises the largest error. The cost levels off where the signal is lost, so
    that a quick unwinding beats half a pass spent against a stop.
    """
    tilt_deg = _best_elevation_deg(mount, turn_deg - bearing_deg, elevation_deg)
    azimuth_deg = bearing_deg - mount.azimuth_offset_deg
    squared = (mount.error_deg(turn_deg, tilt_deg, azimuth_deg, elevation_deg) / _LOST_DEG) ** 2
    loss = np.square(np.square(squared)) + _SMALL_WEIGHT * squared
    cost: Floats = loss / (1 + loss) + _FLIP_COST * (tilt_deg - mount.elevation_offset_deg > 90)
    return cost


def _best_elevation_deg(mount: Mount, off_bearing_deg: Floats, elevation_deg: Floats) -> Floats:
    """Return the elevation that points nearest the target, with the azimuth this far off."""
    elevation = np.radians(elevation_deg)
    ahead = np.cos(elevation) * np.cos(np.radians(off_bearing_deg))
    tilt_deg = 90 - np.degrees(np.arctan2(ahead, np.sin(elevation)))
    clipped_deg: Floats = np.clip(tilt_deg + mount.elevation_offset_deg, *mount.elevation_deg)
    return clipped_deg


def _drivable(
    elapsed_s: Floats, wanted_deg: Floats, range_deg: tuple[float, float], speed_deg_s: float
) -> Floats:
    """Return the path within the range and the speed that strays least from `wanted_deg`.

    That is midway between the highest such path below it and the lowest above it, so it sets off
    before a move that is too fast and arrives as much after.
    """
    travel_deg = speed_deg_s * elapsed_s

    def below(path_deg: Floats) -> Floats:
        forward_deg = np.minimum.accumulate(path_deg - travel_deg) + travel_deg
        backward_deg = np.minimum.accumulate((path_deg + travel_deg)[::-1])[::-1] - travel_deg
        highest_deg: Floats = np.minimum(forward_deg, backward_deg)
        return highest_deg

    wanted_deg = np.clip(wanted_deg, *range_deg)
    path_deg: Floats = np.clip((below(wanted_deg) - below(-wanted_deg)) / 2, *range_deg)
    return path_deg
