"""The SGP4 elements that best follow a series of positions."""

import math
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from tracker.astro.anomalies import mean_anomaly_from_true_rad
from tracker.astro.arrays import Floats, norm
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.elements import elements_from_state
from tracker.determination.doppler import rms
from tracker.determination.model import sgp4_states
from tracker.errors import TrackerError
from tracker.sky.earth.time import DAY_S, to_datetime
from tracker.sky.orbits.kinds import ElementSet
from tracker.sky.orbits.propagation import States

_TLE_TICK_US = 864
_LOST_KM = 1e5
_WORTHWHILE_DRAG = 0.9  # BSTAR is freed if it leaves less than this share of the residual.
_STEPS = np.array([1e-7, *[1e-6] * 5, 1e-6])


class StateFit(NamedTuple):
    """Fitted elements, with how far their positions are from the ones given."""

    elements: ElementSet
    rms_km: float
    max_km: float


def tle_epoch(time_s: float) -> datetime:
    """Return the last moment up to this one that a TLE's epoch can state exactly."""
    days, seconds = divmod(time_s, DAY_S)
    microseconds = round(seconds * 1e6) // _TLE_TICK_US * _TLE_TICK_US
    return to_datetime(days * DAY_S + microseconds / 1e6)


def fit_states(time_s: Floats, states: States, bstar: float | None = None) -> StateFit:
    """Fit SGP4 elements to the positions, with the first time as their epoch.

    If `bstar` is not given, it is fitted too, but kept only where drag clearly shows.
    """
    from scipy.optimize import least_squares

    epoch = tle_epoch(time_s[0])

    def residuals_km(x: Floats, count: int) -> Floats:
        try:
            found = sgp4_states(_elements(epoch, x, bstar or 0.0), time_s[:count])
        except TrackerError:
            return np.full(3 * count, _LOST_KM)
        miss_km = found.r_teme_km - states.r_teme_km[:count]
        return np.where(found.valid[:, None], miss_km, _LOST_KM).ravel()

    def solve(start: Floats, count: int) -> Floats:
        steps = _STEPS[: len(start)]

        def jacobian(x: Floats, count: int) -> Floats:
            pairs = (
                residuals_km(x + d, count) - residuals_km(x - d, count) for d in np.diag(steps)
            )
            slopes: Floats = np.array(list(pairs)).T / (2 * steps)
            return slopes

        solution: Floats = least_squares(
            residuals_km, start, jacobian, x_scale="jac", args=(count,), max_nfev=60
        ).x
        return solution

    def result(x: Floats) -> StateFit:
        miss_km = norm(residuals_km(x, len(time_s)).reshape(-1, 3))
        return StateFit(_elements(epoch, x, bstar or 0.0), rms(miss_km), float(miss_km.max()))

    # The osculating period is wrong by enough to lose the satellite in days, so the arc grows.
    x = _osculating(states.r_teme_km[0], states.v_teme_km_s[0])
    count = max(3, int(np.searchsorted(time_s, time_s[0] + DAY_S / x[0])))
    while count < len(time_s):
        x, count = solve(x, count), 8 * count
    x = solve(x, len(time_s))
    best = result(x)
    if bstar is None:
        with_drag = solve(np.append(x, 0.0), len(time_s))
        # If the first solution had stalled, BSTAR must not get the credit for the extra steps.
        again = result(solve(with_drag[:-1], len(time_s)))
        best, dragged = min(best, again, key=lambda fit: fit.rms_km), result(with_drag)
        drag_shows = dragged.rms_km < _WORTHWHILE_DRAG * best.rms_km
        if drag_shows and 0 < dragged.elements.bstar_per_earth_radius < 1:
            best = dragged
    if best.max_km >= _LOST_KM:
        raise TrackerError("SGP4 cannot follow this orbit")
    return best


def _osculating(r_km: Floats, v_km_s: Floats) -> Floats:
    """Return equinoctial elements, which stay smooth for circular and equatorial orbits."""
    p_km, e, i_rad, raan_rad, argp_rad, true_rad = map(float, elements_from_state(r_km, v_km_s))
    if not e < 1:
        raise TrackerError("this orbit leaves the Earth, which SGP4 elements cannot describe")
    perigee_rad, tilt = raan_rad + argp_rad, math.tan(i_rad / 2)
    return np.array(
        [
            math.sqrt(EARTH_MU_KM3_S2 * ((1 - e**2) / p_km) ** 3) * DAY_S / math.tau,
            *(e * math.cos(perigee_rad), e * math.sin(perigee_rad)),
            *(tilt * math.cos(raan_rad), tilt * math.sin(raan_rad)),
            perigee_rad + float(mean_anomaly_from_true_rad(true_rad, e)),
        ]
    )


def _elements(epoch: datetime, x: Floats, bstar: float) -> ElementSet:
    rev_day, k, h, q, p, longitude_rad, *fitted_bstar = x.tolist()
    perigee_rad, raan_rad = math.atan2(h, k), math.atan2(p, q)
    return ElementSet(
        epoch=epoch,
        mean_motion_rev_day=rev_day,
        eccentricity=math.hypot(k, h),
        inclination_deg=math.degrees(2 * math.atan(math.hypot(p, q))),
        raan_deg=math.degrees(raan_rad) % 360,
        argp_deg=math.degrees(perigee_rad - raan_rad) % 360,
        mean_anomaly_deg=math.degrees(longitude_rad - perigee_rad) % 360,
        bstar_per_earth_radius=fitted_bstar[0] if fitted_bstar else bstar,
    )


def at_epoch(elements: ElementSet, epoch_s: float) -> ElementSet:
    """Return elements that describe the same orbit at another epoch."""
    time_s = epoch_s + np.linspace(0, DAY_S / elements.mean_motion_rev_day, 24)
    states = sgp4_states(elements, time_s)
    if not states.valid.all():
        raise TrackerError(f"by its elements, {elements.label} has decayed by then")
    moved = fit_states(time_s, states, elements.bstar_per_earth_radius).elements
    return replace(moved, mean_motion_dot_rev_day2=elements.mean_motion_dot_rev_day2)
