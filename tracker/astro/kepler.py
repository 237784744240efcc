"""Kepler's equation, in the universal form that serves every conic."""

from math import factorial
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Floats, Numbers, dot, floats, norm
from tracker.astro.constants import EARTH_MU_KM3_S2

# The series reach past half a revolution, z = pi^2, so an ellipse is solved without a sine.
_SERIES_REACH = 10.5
_C_SERIES = [(-1) ** k / factorial(2 * k + 2) for k in reversed(range(14))]
_S_SERIES = [(-1) ** k / factorial(2 * k + 3) for k in reversed(range(14))]
_BLOCK = 8192  # So that the intermediate arrays stay in the cache.
_MAX_ITERATIONS = 12
_TINY = 1e-150


class LagrangeCoefficients(NamedTuple):
    """The later state as a blend of the first: r = f r0 + g v0, and likewise its rate."""

    f: Floats
    g_s: Floats
    f_dot_per_s: Floats
    g_dot: Floats

    def apply(self, r_km: Numbers, v_km_s: Numbers) -> tuple[Floats, Floats]:
        """Return the later position and velocity, given the first."""
        f, g_s, f_dot_per_s, g_dot = (floats(value)[..., None] for value in self)
        r_km, v_km_s = floats(r_km), floats(v_km_s)
        return f * r_km + g_s * v_km_s, f_dot_per_s * r_km + g_dot * v_km_s


def _series(coefficients: list[float], z: Floats) -> Floats:
    total = np.full(z.shape, coefficients[0])
    for coefficient in coefficients[1:]:
        total *= z
        total += coefficient
    return total


def stumpff(z: Numbers) -> tuple[Floats, Floats]:
    """Return Stumpff's C(z) and S(z). Near zero the closed forms cancel, so a series is used."""
    z = floats(z)
    near = np.clip(z, -_SERIES_REACH, _SERIES_REACH)
    c, s = _series(_C_SERIES, near), _series(_S_SERIES, near)
    if (ellipse := z > _SERIES_REACH).any():
        x = np.sqrt(z[ellipse])
        c[ellipse], s[ellipse] = 2 * (np.sin(x / 2) / x) ** 2, (x - np.sin(x)) / (x * x * x)
    if (hyperbola := z < -_SERIES_REACH).any():
        x = np.sqrt(-z[hyperbola])
        c[hyperbola], s[hyperbola] = (np.cosh(x) - 1) / (x * x), (np.sinh(x) - x) / (x * x * x)
    return c, s


def kepler_time(q: Floats, e: Floats, alpha: Floats, x: Floats) -> Floats:
    """Return sqrt(mu) times the time from periapsis to the universal anomaly x.

    q is the periapsis radius and alpha is 1/a. No term cancels, however near a parabola.
    """
    return x * (q + e * x * x * stumpff(alpha * x * x)[1])


def solve_kepler(q: Floats, e: Floats, alpha: Floats, tau: Floats) -> Floats:
    """Find the x whose `kepler_time` is tau, within half a revolution of periapsis."""
    arrays = np.broadcast_arrays(q, e, alpha, tau)
    columns = [array.reshape(-1) for array in arrays]
    x = np.empty(arrays[0].size)
    for start in range(0, len(x), _BLOCK):
        rows = slice(start, start + _BLOCK)
        x[rows] = _solve_block(*(column[rows] for column in columns))
    return x.reshape(arrays[0].shape)


def _solve_block(q: Floats, e: Floats, alpha: Floats, tau: Floats) -> Floats:
    """Solve by Halley's method, which triples the digits and so takes two rounds.

    A row that has settled is held, so that a slower neighbour cannot change its last digit.
    """
    size, moving = np.abs(tau), np.ones(len(tau), bool)
    x = _first_guess(q, e, alpha, size)
    for _ in range(_MAX_ITERATIONS):
        square = x * x
        z = alpha * square
        c, s = stumpff(z)
        slope = q + e * square * c + _TINY
        step = (x * (q + e * square * s) - size) / slope
        step /= 1 - step * e * x * (1 - z * s) / (2 * slope)
        np.subtract(x, step, out=x, where=moving)
        moving &= np.abs(step) > 1e-6 * x
        if not moving.any():
            break
    return np.copysign(x, tau)


def _first_guess(q: Floats, e: Floats, alpha: Floats, tau: Floats) -> Floats:
    """Guess x by Mikkola's cubic (1987) in the sine of a third of the anomaly, times sqrt|a|.

    It is within 0.2% on every conic, and exact on a parabola.
    """
    lead = 4 * e + 0.5
    a, b = q / lead, tau / (2 * lead)
    root = np.cbrt(b + np.sqrt(b * b + a * a * a)) ** 2 + _TINY
    w = 2 * b / (root + a + a * a / root)
    sine2 = np.maximum(alpha, 0) * w * w
    corrected = w * (1 - 0.078 * sine2 * sine2 / (1 + e))
    x: Floats = alpha * tau + e * corrected * (3 - 4 * alpha * corrected * corrected)
    if (hyperbola := alpha < 0).any():
        root_alpha = np.sqrt(-alpha[hyperbola])
        sinh = w[hyperbola] * root_alpha
        sinh2 = sinh * sinh
        sinh *= 1 + 0.071 * sinh2 * sinh2 / ((1 + 0.45 * sinh2) * (1 + 4 * sinh2) * e[hyperbola])
        x[hyperbola] = 3 * np.arcsinh(sinh) / root_alpha
    return x


def lagrange_by_time(
    r_km: Numbers, v_km_s: Numbers, elapsed_s: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> LagrangeCoefficients:
    """Return Lagrange's f and g after a time of either sign. They are exact on every conic."""
    r_km, v_km_s, root_mu = floats(r_km), floats(v_km_s), np.sqrt(mu_km3_s2)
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
        tau = kepler_time(q_km, e, alpha, x_before) + root_mu * floats(elapsed_s)
        period = 2 * np.pi / root_alpha**3
        tau -= np.where(alpha > 0, period * np.round(tau / period), 0)
    x_after = solve_kepler(q_km, e, alpha, tau)
    radius_after_km = q_km + e * x_after * x_after * stumpff(alpha * x_after * x_after)[0]

    x = x_after - x_before
    c, s = stumpff(alpha * x * x)
    u1, u2 = x * (1 - alpha * x * x * s), x * x * c
    return LagrangeCoefficients(
        1 - u2 / radius_km,
        (radius_km * u1 + sigma * u2) / root_mu,
        -root_mu * u1 / (radius_km * radius_after_km),
        1 - u2 / radius_after_km,
    )


def propagate_conic(
    r_km: Numbers, v_km_s: Numbers, elapsed_s: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    """Carry states, shaped (..., 3), along their conics by times of either sign."""
    return lagrange_by_time(r_km, v_km_s, elapsed_s, mu_km3_s2=mu_km3_s2).apply(r_km, v_km_s)
