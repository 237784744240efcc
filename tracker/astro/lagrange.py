"""Lagrange's f and g without Kepler's equation: by true anomaly, and as series in time."""

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, dot, floats, norm
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.kepler import LagrangeCoefficients

MAX_SERIES_ORDER = 40


def lagrange_by_angle(
    r_km: Numbers, v_km_s: Numbers, swept_rad: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> LagrangeCoefficients:
    """Return Lagrange's f and g after the true anomaly has changed by `swept_rad`."""
    r_km, v_km_s = checks.orbiting(r_km, v_km_s)
    swept_rad, mu = checks.finite(swept_rad, "the angle"), checks.gravity(mu_km3_s2)
    radius_km, h_km2_s = norm(r_km), norm(np.cross(r_km, v_km_s))
    p_km = h_km2_s**2 / mu
    e_cos, e_sin = p_km / radius_km - 1, h_km2_s * dot(r_km, v_km_s) / (mu * radius_km)
    e, end_rad = np.hypot(e_cos, e_sin), np.arctan2(e_sin, e_cos) + swept_rad
    checks.require(
        (e < 1) | (np.abs(end_rad) < np.arccos(-1 / np.maximum(e, 1))),
        "this orbit is open, and leaves before it has turned through {:g}°",
        np.degrees(swept_rad),
    )
    after_km = p_km / (1 + e * np.cos(end_rad))
    sin, versine = np.sin(swept_rad), 2 * np.sin(swept_rad / 2) ** 2
    return LagrangeCoefficients(
        1 - after_km / p_km * versine,
        after_km * radius_km / h_km2_s * sin,
        # The usual form divides by the sine, and so fails at half a revolution.
        mu / (h_km2_s * p_km) * (e_sin * versine - (1 + e_cos) * sin),
        1 - radius_km / p_km * versine,
    )


def lagrange_series(
    r_km: Numbers,
    v_km_s: Numbers,
    elapsed_s: Numbers,
    *,
    mu_km3_s2: float = EARTH_MU_KM3_S2,
    order: int = 4,
) -> LagrangeCoefficients:
    """Return f and g as Taylor series in time, up to `order`. They hold for a short arc only."""
    r_km, v_km_s = checks.position(r_km), checks.vectors(v_km_s, "the velocity")
    checks.require(1 <= order <= MAX_SERIES_ORDER, f"the order must be 1 to {MAX_SERIES_ORDER}")
    radius_km = norm(r_km)
    unit_s = np.sqrt(radius_km**3 / checks.gravity(mu_km3_s2))
    time = checks.finite(elapsed_s, "the time") / unit_s
    radial = dot(r_km, v_km_s) * unit_s / radius_km**2
    speed2 = dot(v_km_s, v_km_s) * (unit_s / radius_km) ** 2
    checks.require(
        np.abs(time) * np.sqrt(1 + speed2) < 10, "the series are meaningless over {:g} s", elapsed_s
    )

    def product(a: list[Floats], b: list[Floats], k: int) -> Floats:
        term: Floats = np.sum([a[j] * b[k - j] for j in range(k + 1)], axis=0)
        return term

    # Both obey y'' = -y / r^3, where r^2 is a quadratic form in them: so term follows from term.
    ones, zero = floats(np.ones_like(radial)), floats(np.zeros_like(radial))
    f, g, square, pull = [ones, zero], [zero, ones], [ones], [ones]
    for k in range(order - 1):
        if k:
            square.append(
                product(f, f, k) + 2 * radial * product(f, g, k) + speed2 * product(g, g, k)
            )
            terms = [(-0.5 * j - k) * square[j] * pull[k - j] for j in range(1, k + 1)]
            pull.append(np.sum(terms, axis=0) / k)
        for series in (f, g):
            series.append(-product(pull, series, k) / ((k + 1) * (k + 2)))

    def value(series: list[Floats]) -> Floats:
        total: Floats = np.sum([term * time**k for k, term in enumerate(series)], axis=0)
        return total

    f_dot, g_dot = ([k * term for k, term in enumerate(series)][1:] for series in (f, g))
    return LagrangeCoefficients(value(f), value(g) * unit_s, value(f_dot) / unit_s, value(g_dot))
