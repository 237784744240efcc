"""How far off a pass may be, learnt from how a satellite's earlier sets missed its later ones.

Each set is compared with one about a day older and one about four days older. Its model is the
fading mean of those misses so far, so it follows from the previous set's and uses no later set.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_ROTATION_RAD_S
from tracker.determination.model import sgp4_record
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes

NEAR_LAG_S, FAR_LAG_S = 0.75 * DAY_S, 4 * DAY_S
_MAX_LAG_S = 30 * DAY_S
_MEMORY_DAYS = 20.0
_MAX_WEIGHT_DAYS = 2.0  # One comparison stands for the time since the last, up to this.
_MIN_WEIGHT_DAYS = 4.0
# The 90th percentile of an exponential variable whose mean is known from five independent draws.
_BOUND_OVER_MEAN = 5 * (10 ** (1 / 5) - 1)


class TimingModel(NamedTuple):
    """How far a satellite's sets have missed, at about one day's age and at about four.

    The misses are means in seconds, each divided by its `growth`. The weights are the days of
    evidence for them.
    """

    near_s: float = 0.0
    far_s: float = 0.0
    near_weight_days: float = 0.0
    far_weight_days: float = 0.0


def growth(age_days: float | Floats) -> float | Floats:
    """Return the factor by which a miss has grown at this age of the elements.

    Misjudged drag makes it grow with the square of time, from about a day before the epoch.
    """
    return (age_days + 1) ** 2


def references(epochs_s: Sequence[float], index: int) -> list[int | None]:
    """Return the indices of the two earlier sets that a set is compared with: near and far."""
    found = (bisect_right(epochs_s, epochs_s[index] - lag) - 1 for lag in (NEAR_LAG_S, FAR_LAG_S))
    return [k if k >= 0 and epochs_s[index] - epochs_s[k] <= _MAX_LAG_S else None for k in found]


def learn_timing_models(
    epochs_s: Sequence[float], set_at: Callable[[int], ElementSet], first: int, before: TimingModel
) -> Iterator[TimingModel]:
    """Yield the model of each of one satellite's sets, from index `first` on.

    `before` is the model of the set before that one.
    """
    near_s, far_s, near_weight, far_weight = before
    means_s, weights = [near_s, far_s], [near_weight, far_weight]
    for index in range(first, len(epochs_s)):
        gap_days = (epochs_s[index] - epochs_s[max(index - 1, 0)]) / DAY_S
        weight = min(gap_days, _MAX_WEIGHT_DAYS)
        for k, earlier in enumerate(references(epochs_s, index)):
            weights[k] *= math.exp(-gap_days / _MEMORY_DAYS)
            if earlier is None or not weight:
                continue
            age_days = (epochs_s[index] - epochs_s[earlier]) / DAY_S
            scaled_s = abs(miss_s(set_at(earlier), set_at(index))) / float(growth(age_days))
            if math.isfinite(scaled_s):
                weights[k] += weight
                means_s[k] += (scaled_s - means_s[k]) * weight / weights[k]
        yield TimingModel(*means_s, *weights)


def miss_s(earlier: ElementSet, later: ElementSet) -> float:
    """Return how far the earlier set runs ahead at the later one's epoch, as seen from Earth."""
    minutes = (later.epoch - earlier.epoch).total_seconds() / 60
    failed, (px, py, pz), _ = sgp4_record(earlier).sgp4_tsince(minutes)
    also_failed, (x, y, z), (vx, vy, vz) = sgp4_record(later).sgp4_tsince(0.0)
    if failed or also_failed:
        return math.nan
    r_km = math.hypot(x, y, z)
    climb = (x * vx + y * vy + z * vz) / r_km**2
    ax, ay, az = vx - climb * x, vy - climb * y, vz - climb * z
    ahead_rad = math.atan2(
        (px * ax + py * ay + pz * az) / math.hypot(ax, ay, az), (px * x + py * y + pz * z) / r_km
    )
    ground_km_s = math.hypot(ax + EARTH_ROTATION_RAD_S * y, ay - EARTH_ROTATION_RAD_S * x, az)
    return ahead_rad * r_km / ground_km_s


def timing_error_s(models: Floats, age_days: Floats) -> Floats:
    """Return the 90% bound at these ages, for rows of `TimingModel`.

    It is NaN where the history is too short.
    """
    near_s, far_s, near_weight, far_weight = models.T
    age_days = np.maximum(np.abs(age_days), 0.5)
    # A power law joins the typical ages of the two comparisons.
    share = np.interp(np.log(growth(age_days)), np.log(growth(np.array([1, 4.5]))), [0, 1])
    bound_s = _BOUND_OVER_MEAN * near_s ** (1 - share) * far_s**share * growth(age_days)
    return np.where(np.minimum(near_weight, far_weight) >= _MIN_WEIGHT_DAYS, bound_s, np.nan)


def timeline_timing_models(timeline: Timeline, wanted: Sequence[Orbit]) -> Floats:
    """Return a row of `TimingModel` for each wanted orbit, learnt from the timeline's sets."""
    models = np.zeros((len(timeline), len(TimingModel._fields)))
    histories: dict[int, dict[int, ElementSet]] = defaultdict(dict)
    for leg in np.flatnonzero(np.bincount(timeline.satellite)[timeline.satellite] > 2).tolist():
        if isinstance(orbit := timeline.orbits[leg], ElementSet):
            histories[timeline.satellite[leg]][leg] = orbit
    for history in histories.values():
        sets = list(history.values())
        epochs_s = [elements.epoch.timestamp() for elements in sets]
        models[list(history)] = list(
            learn_timing_models(epochs_s, sets.__getitem__, 0, TimingModel())
        )
    legs = {id(orbit): leg for leg, orbit in enumerate(timeline.orbits)}
    return models[[legs[id(orbit)] for orbit in wanted]]


def with_timing_errors(passes: Passes, models: Floats) -> Passes:
    """Return the passes with their timing errors, given a row of `models` for each leg.

    The models describe SGP4, so the passes of any other propagator get none.
    """
    if not models.any():
        return passes
    timeline = passes.timeline
    epoch_s = np.array([orbit.epoch.timestamp() for orbit in timeline.orbits])
    by_sgp4 = np.array([propagator.follows_sgp4 for propagator in timeline.propagators])
    bound_s = timing_error_s(models[passes.leg], (passes.tca_s - epoch_s[passes.leg]) / DAY_S)
    has_an_end = np.isfinite(passes.aos_s) | np.isfinite(passes.los_s)
    return replace(
        passes, timing_error_s=np.where(by_sgp4[passes.leg] & has_an_end, bound_s, np.nan)
    )
