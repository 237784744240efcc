"""True, eccentric and mean anomaly, and the time of flight, on every conic.

| conic     | eccentric anomaly | mean anomaly    |
| ellipse   | E                 | E - e sin E     |
| parabola  | D = tan(true / 2) | D / 2 + D^3 / 6 |
| hyperbola | F                 | e sinh F - F    |
"""

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.kepler import kepler_time, solve_kepler

_TURN = 2 * np.pi


def _unit_conic(e: Numbers) -> tuple[Floats, Floats, Floats]:
    """Return q, e and 1/a at the size that makes the universal anomaly the eccentric one."""
    e = floats(e)
    checks.require(~(e < 0), "the eccentricity must be zero or more, not {:g}", e)
    return np.where(e == 1, 0.5, np.abs(1 - e)), e, np.sign(1 - e)


def eccentric_anomaly_from_mean_rad(mean_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Solve Kepler's equation. On an ellipse, whole revolutions carry over."""
    q, e, alpha = _unit_conic(e)
    mean_rad = floats(mean_anomaly_rad)
    whole_rad = _TURN * np.round(mean_rad / _TURN) * (e < 1)
    return floats(solve_kepler(q, e, alpha, mean_rad - whole_rad) + whole_rad)[()]


def mean_anomaly_from_eccentric_rad(eccentric_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Evaluate Kepler's equation, on any conic."""
    q, e, alpha = _unit_conic(checks.finite(e, "the eccentricity"))
    x = checks.finite(eccentric_anomaly_rad, "the eccentric anomaly")
    checks.require((e <= 1) | (np.abs(x) < 200), "a hyperbolic anomaly of {:g} is too far out", x)
    return kepler_time(q, e, alpha, x)


def true_anomaly_from_eccentric_rad(eccentric_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Return the true anomaly, from -pi to pi, at an eccentric anomaly."""
    q, e, _ = _unit_conic(e)
    half = floats(eccentric_anomaly_rad) / 2
    tangent = np.tan(half)
    if (e >= 1).any():
        tangent = np.where(e < 1, tangent, np.where(e == 1, half, np.tanh(half)))
    true_rad: Floats = 2 * np.arctan(np.sqrt((1 + e) / q) * tangent)
    return true_rad


def eccentric_anomaly_from_true_rad(true_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Return the eccentric anomaly at a true anomaly. On an ellipse it is from -pi to pi."""
    q, e, _ = _unit_conic(e)
    true_rad = floats(true_anomaly_rad)
    checks.require_on_conic(e, true_rad)
    tangent = np.sqrt(q / (1 + e)) * np.tan(true_rad / 2)
    inside = np.nextafter(1, 0)
    open_half = np.where(e == 1, tangent, np.arctanh(np.clip(tangent, -inside, inside)))
    return 2 * np.where(e < 1, np.arctan(tangent), open_half)


def true_anomaly_from_mean_rad(mean_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Return the true anomaly, from -pi to pi, at a mean anomaly."""
    return true_anomaly_from_eccentric_rad(eccentric_anomaly_from_mean_rad(mean_anomaly_rad, e), e)


def mean_anomaly_from_true_rad(true_anomaly_rad: Numbers, e: Numbers) -> Floats:
    """Return the mean anomaly at a true anomaly. On an ellipse it is from -pi to pi."""
    return kepler_time(*_unit_conic(e), eccentric_anomaly_from_true_rad(true_anomaly_rad, e))


def _mean_rate_rad_s(p_km: Numbers, e: Numbers, mu_km3_s2: Numbers) -> Floats:
    q, e, _ = _unit_conic(checks.finite(e, "the eccentricity"))
    size_km = checks.positive(p_km, "the semi-latus rectum") / (q * (1 + e))
    return np.sqrt(checks.gravity(mu_km3_s2) / size_km**3)


def time_since_periapsis_s(
    p_km: Numbers, e: Numbers, true_anomaly_rad: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the time from periapsis to a true anomaly. It is negative on the way in."""
    true_rad = checks.finite(true_anomaly_rad, "the true anomaly")
    return mean_anomaly_from_true_rad(true_rad, e) / _mean_rate_rad_s(p_km, e, mu_km3_s2)


def true_anomaly_at_time_rad(
    p_km: Numbers, e: Numbers, since_periapsis_s: Numbers, *, mu_km3_s2: Numbers = EARTH_MU_KM3_S2
) -> Floats:
    """Return the true anomaly at a time since periapsis."""
    time_s = checks.finite(since_periapsis_s, "the time")
    return true_anomaly_from_mean_rad(time_s * _mean_rate_rad_s(p_km, e, mu_km3_s2), e)


def time_of_flight_s(
    p_km: Numbers,
    e: Numbers,
    from_anomaly_rad: Numbers,
    to_anomaly_rad: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    revolutions: Numbers = 0,
) -> Floats:
    """Return the time from one true anomaly forwards to another, plus whole revolutions."""
    revolutions = checks.counted(revolutions, "the number of revolutions", 0)
    from_anomaly_rad, to_anomaly_rad = (
        checks.finite(end, "the true anomaly") for end in (from_anomaly_rad, to_anomaly_rad)
    )
    swept_rad = mean_anomaly_from_true_rad(to_anomaly_rad, e) - mean_anomaly_from_true_rad(
        from_anomaly_rad, e
    )
    checks.require(
        (floats(e) < 1) | ((swept_rad >= 0) & (revolutions == 0)),
        "an open orbit is flown once, so it never comes round from {:g}° to {:g}°",
        np.degrees(from_anomaly_rad),
        np.degrees(to_anomaly_rad),
    )
    swept_rad = swept_rad + _TURN * (revolutions + (swept_rad < 0))
    return swept_rad / _mean_rate_rad_s(p_km, e, mu_km3_s2)
