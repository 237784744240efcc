"""How far off a pass may be, learnt from how a satellite's earlier sets missed its later ones.

Each set is compared with one about a day older and one about four days older. Its model holds
fading means of those misses so far, so it follows from the previous set's and uses no later set.

A miss along the track moves a whole pass. A miss in height or across the track makes it longer or
shorter, the more so the lower it is. On an orbit with little drag the two are of like size.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from sgp4.api import Satrec

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_RADIUS_KM, EARTH_ROTATION_RAD_S
from tracker.determination.model import sgp4_record
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes

NEAR_LAG_S, FAR_LAG_S = 0.75 * DAY_S, 4 * DAY_S
_TYPICAL_AGES_DAYS = np.array([1, 4.5])
_MAX_LAG_S = 30 * DAY_S
_MEMORY_DAYS, _RECENT_DAYS = 20.0, 4.0
_MAX_WEIGHT_DAYS = 2.0  # One comparison stands for the time since the last, up to this.
_MIN_WEIGHT_DAYS = 4.0
# The 90th percentile of an exponential variable whose mean is known from five independent draws.
_BOUND_OVER_MEAN = 5 * (10 ** (1 / 5) - 1)
# One large burn drags a mean up for months, so the bound is kept within these multiples of the
# recent miss. The longer a set is used, the likelier it is to meet a burn, and the more is allowed.
_MOST_OVER_RECENT_NEAR, _MOST_OVER_RECENT_FAR = 10.0, 50.0
# SGP4 is itself up to a kilometre off. All sets share that error, so no comparison shows it.
_SGP4_ERROR_S = 1.0 / 7.5
_LEAST_STEEPNESS = 0.05
_LEAST_MISS_S = 1e-6  # A geometric mean would never recover from a zero.


class TimingModel(NamedTuple):
    """How far a satellite's sets have missed, in seconds.

    `near_s` and `far_s` are the mean misses along the track at about one day's age and at about
    four, each divided by its `growth`. The weights are the days of evidence for them.

    The last two are geometric means of the last few days, which a burn barely moves, and are zero
    until they are known. `recent_s` is of the same misses as `near_s`. `sideways_s` is of the
    sideways misses at about four days, each divided by its age plus one day.
    """

    near_s: float = 0.0
    far_s: float = 0.0
    near_weight_days: float = 0.0
    far_weight_days: float = 0.0
    recent_s: float = 0.0
    sideways_s: float = 0.0


class Miss(NamedTuple):
    """How far one set's passes are from another's: their shift, and the change at either end."""

    along_s: float
    sideways_s: float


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
    near_s, far_s, near_weight, far_weight, recent_s, sideways_s = before
    means_s, weights = [near_s, far_s], [near_weight, far_weight]
    record_at = lru_cache(maxsize=64)(lambda index: sgp4_record(set_at(index)))
    for index in range(first, len(epochs_s)):
        gap_days = (epochs_s[index] - epochs_s[max(index - 1, 0)]) / DAY_S
        weight = min(gap_days, _MAX_WEIGHT_DAYS)
        for k, earlier in enumerate(references(epochs_s, index)):
            weights[k] *= math.exp(-gap_days / _MEMORY_DAYS)
            if earlier is None or not weight:
                continue
            age_days = (epochs_s[index] - epochs_s[earlier]) / DAY_S
            if not (missed := miss(record_at(earlier), record_at(index), age_days)):
                continue
            scaled_s = missed.along_s / float(growth(age_days))
            weights[k] += weight
            means_s[k] += (scaled_s - means_s[k]) * weight / weights[k]
            share = weight / min(weights[k], _RECENT_DAYS)
            if k == 0:
                recent_s = _blend(recent_s, scaled_s, share)
            else:
                sideways_s = _blend(sideways_s, missed.sideways_s / (age_days + 1), share)
        yield TimingModel(means_s[0], means_s[1], weights[0], weights[1], recent_s, sideways_s)


def _blend(mean_s: float, new_s: float, share: float) -> float:
    """Give a new miss its share of a geometric mean, or all of one that is not known yet."""
    new_s = max(new_s, _LEAST_MISS_S)
    return mean_s * math.pow(new_s / mean_s, share) if mean_s else new_s


def miss(earlier: Satrec, later: Satrec, age_days: float) -> Miss | None:
    """Return how far a set of this age misses a later one, or None if SGP4 fails for either.

    Errors of plane and shape swing once a revolution, so this is the RMS of two points a quarter
    of one apart.
    """
    along_s2 = sideways_s2 = 0.0
    for minutes in (0.0, -math.pi / 2 / later.no_kozai):
        failed, (px, py, pz), _ = earlier.sgp4_tsince(age_days * 1440 + minutes)
        also_failed, (x, y, z), (vx, vy, vz) = later.sgp4_tsince(minutes)
        r_km = math.hypot(x, y, z)
        if failed or also_failed or not r_km > EARTH_RADIUS_KM:
            return None
        climb = (x * vx + y * vy + z * vz) / r_km**2
        ax, ay, az = vx - climb * x, vy - climb * y, vz - climb * z
        level_km_s = math.hypot(ax, ay, az)
        ahead_km = (px * ax + py * ay + pz * az) / level_km_s
        along_km = r_km * math.atan2(ahead_km, (px * x + py * y + pz * z) / r_km)
        across = px * (y * az - z * ay) + py * (z * ax - x * az) + pz * (x * ay - y * ax)
        across_km = across / (r_km * level_km_s)
        # A higher satellite is seen from further away, by this many km along its track per km.
        reach = EARTH_RADIUS_KM / math.sqrt(r_km**2 - EARTH_RADIUS_KM**2)
        wider_km = (math.hypot(px, py, pz) - r_km) * reach
        ground_km_s = math.hypot(ax + EARTH_ROTATION_RAD_S * y, ay - EARTH_ROTATION_RAD_S * x, az)
        along_s2 += (along_km / ground_km_s) ** 2 / 2
        sideways_s2 += (across_km**2 + wider_km**2) / ground_km_s**2 / 2
    is_known = math.isfinite(along_s2 + sideways_s2)
    return Miss(math.sqrt(along_s2), math.sqrt(sideways_s2)) if is_known else None


def timing_error_s(models: Floats, age_days: Floats, steepness: float | Floats = 1.0) -> Floats:
    """Return the 90% bound on both ends of a pass at these ages, for rows of `TimingModel`.

    `steepness` is 1 for a pass overhead, and falls to 0 for one that only touches the skyline.
    The bound is NaN where the history is too short.
    """
    near_s, far_s, near_weight, far_weight, recent_s, sideways_s = models.T
    near_s = np.minimum(_BOUND_OVER_MEAN * near_s, _MOST_OVER_RECENT_NEAR * recent_s)
    far_s = np.minimum(_BOUND_OVER_MEAN * far_s, _MOST_OVER_RECENT_FAR * recent_s)
    age_days = np.maximum(np.abs(age_days), 0.5)
    # A power law joins the typical ages of the two comparisons.
    share = np.interp(np.log(growth(age_days)), np.log(growth(_TYPICAL_AGES_DAYS)), [0, 1])
    along_s = near_s ** (1 - share) * far_s**share * growth(age_days)
    # Drag itself wanders at random, which adds half a power of time to what was compared.
    along_s *= np.sqrt(np.maximum((age_days + 1) / (_TYPICAL_AGES_DAYS[1] + 1), 1))
    steepness = np.maximum(steepness, _LEAST_STEEPNESS)
    sideways_s = _BOUND_OVER_MEAN * sideways_s * (age_days + 1)
    bound_s = np.maximum(np.hypot(along_s, sideways_s / steepness), _SGP4_ERROR_S / steepness)
    return np.where(np.minimum(near_weight, far_weight) >= _MIN_WEIGHT_DAYS, bound_s, np.nan)


def _steepness(passes: Passes) -> Floats:
    """Return the sine of the angle at which each ground track enters the station's view.

    For a straight track that angle is half the azimuth swept. A slow satellite's track may curve
    back to where it rose, so the height of its peak counts too.
    """
    half_sweep_rad = np.radians(passes.los_azimuth_deg - passes.aos_azimuth_deg) / 2
    return np.fmax(np.abs(np.sin(half_sweep_rad)), np.sin(np.radians(passes.max_elevation_deg)))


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
    if not histories:
        return np.zeros((len(wanted), len(TimingModel._fields)))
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
    age_days = (passes.tca_s - epoch_s[passes.leg]) / DAY_S
    bound_s = timing_error_s(models[passes.leg], age_days, _steepness(passes))
    has_an_end = np.isfinite(passes.aos_s) | np.isfinite(passes.los_s)
    return replace(
        passes, timing_error_s=np.where(by_sgp4[passes.leg] & has_an_end, bound_s, np.nan)
    )
