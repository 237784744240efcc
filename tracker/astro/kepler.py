"""Kepler's equation, in the universal form that serves every conic."""

from math import factorial

import numpy as np

from tracker.astro.arrays import Floats, dot, norm
from tracker.astro.constants import EARTH_MU_KM3_S2

_C_SERIES = [1 / factorial(2 * k + 2) for k in reversed(range(9))]
_S_SERIES = [1 / factorial(2 * k + 3) for k in reversed(range(9))]
_MAX_ITERATIONS = 60


def stumpff(z: Floats) -> tuple[Floats, Floats]:
    """Stumpff's C(z) and S(z). Near zero the closed forms cancel, so a series takes over."""
    c, s = np.empty_like(z), np.empty_like(z)
    ellipse, hyperbola = z >= 1, z <= -1
    near = ~(ellipse | hyperbola)
    c[near], s[near] = np.polyval(_C_SERIES, -z[near]), np.polyval(_S_SERIES, -z[near])
    x = np.sqrt(z[ellipse])
    c[ellipse], s[ellipse] = (1 - np.cos(x)) / x**2, (x - np.sin(x)) / x**3
    x = np.sqrt(-z[hyperbola])
    c[hyperbola], s[hyperbola] = (np.cosh(x) - 1) / x**2, (np.sinh(x) - x) / x**3
    return c, s


def _solve_from_periapsis(q: Floats, e: Floats, alpha: Floats, tau: Floats) -> Floats:
    """The universal anomaly x with `q x + e x^3 S(alpha x^2) = tau`, within half a revolution.

    q is the periapsis radius, alpha is 1/a, and tau is sqrt(mu) times the time since periapsis.
    The left side is convex for positive x, so Newton's method cannot overshoot from above.
    """
    size = np.abs(tau)
    root_alpha = np.sqrt(np.abs(alpha))
    with np.errstate(all="ignore"):
        limit = np.where(alpha > 0, np.pi, np.arcsinh(size * root_alpha / q)) / root_alpha
        x = np.fmin(np.fmin(size / q, np.cbrt(np.pi**2 * size / e)), limit)
    for _ in range(_MAX_ITERATIONS):
        c, s = stumpff(alpha * x * x)
        step = (q * x + e * x**3 * s - size) / (q + e * x * x * c)
        x = x - step
        if not (np.abs(step) > 1e-9 * x).any():
            break
    return np.copysign(x, tau)


def true_from_mean_anomaly(mean_anomaly_rad: Floats, e: Floats) -> Floats:
    """The true anomaly on an ellipse, from -pi to pi."""
    mean_rad = mean_anomaly_rad - 2 * np.pi * np.round(mean_anomaly_rad / (2 * np.pi))
    half_rad = _solve_from_periapsis(1 - e, e, np.ones_like(mean_rad), mean_rad) / 2
    half_true_rad: Floats = np.arctan2(
        np.sqrt(1 + e) * np.sin(half_rad), np.sqrt(1 - e) * np.cos(half_rad)
    )
    return 2 * half_true_rad


def mean_from_true_anomaly(true_anomaly_rad: Floats, e: Floats) -> Floats:
    """The mean anomaly on an ellipse, from -pi to pi."""
    eccentric_rad: Floats = np.arctan2(
        np.sqrt(1 - e * e) * np.sin(true_anomaly_rad), e + np.cos(true_anomaly_rad)
    )
    return eccentric_rad - e * np.sin(eccentric_rad)


def propagate_conic(
    r_km: Floats, v_km_s: Floats, elapsed_s: Floats, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    """Carry n states, shaped (n, 3), along their conics by n times of either sign."""
    root_mu = np.sqrt(mu_km3_s2)
    radius_km, sigma = norm(r_km), dot(r_km, v_km_s) / root_mu
    alpha = 2 / radius_km - dot(v_km_s, v_km_s) / mu_km3_s2
    momentum = np.cross(r_km, v_km_s)
    p_km = dot(momentum, momentum) / mu_km3_s2
    e_cos, root_alpha = 1 - alpha * radius_km, np.sqrt(np.abs(alpha))
    with np.errstate(divide="ignore", invalid="ignore"):
        e = np.where(alpha > 0, np.hypot(e_cos, sigma * root_alpha), np.sqrt(1 - alpha * p_km))
        anomaly = np.where(
            alpha > 0, np.arctan2(sigma * root_alpha, e_cos), np.arcsinh(sigma * root_alpha / e)
        )
        x_before = np.where(alpha == 0, sigma, anomaly / root_alpha)
        q_km = p_km / (1 + e)
        tau = q_km * x_before + e * x_before**3 * stumpff(alpha * x_before**2)[1]
        tau += root_mu * elapsed_s
        period = 2 * np.pi / root_alpha**3
        tau -= np.where(alpha > 0, period * np.round(tau / period), 0)
    x = _solve_from_periapsis(q_km, e, alpha, tau) - x_before

    c, s = stumpff(alpha * x * x)
    u1, u2 = x * (1 - alpha * x * x * s), x * x * c
    f, g = 1 - u2 / radius_km, (radius_km * u1 + sigma * u2) / root_mu
    r_after_km = f[:, None] * r_km + g[:, None] * v_km_s
    radius_after_km = norm(r_after_km)
    f_dot, g_dot = -root_mu * u1 / (radius_km * radius_after_km), 1 - u2 / radius_after_km
    return r_after_km, f_dot[:, None] * r_km + g_dot[:, None] * v_km_s
