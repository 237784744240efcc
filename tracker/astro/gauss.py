"""Gauss's variational equations: how a small acceleration changes the elements.

The RSW frame has R outwards, W along the angular momentum, and S = W x R, roughly forwards.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, norm, stack, unit
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.elements import ClassicalElements, elements_from_state, state_from_elements
from tracker.astro.solvers import integrate

Acceleration = Callable[[float, Floats, Floats], Numbers]


class ElementRates(NamedTuple):
    """How fast each classical element changes."""

    a_km_s: Floats
    e_per_s: Floats
    i_rad_s: Floats
    raan_rad_s: Floats
    argp_rad_s: Floats
    mean_anomaly_rad_s: Floats


def rsw_axes(r_km: Numbers, v_km_s: Numbers) -> Floats:
    """Return the rotation whose rows are R, S and W.

    `axes @ vector` is in RSW, and `vector @ axes` takes it back.
    """
    r_km, v_km_s = np.broadcast_arrays(*checks.orbiting(r_km, v_km_s))
    radial, normal = unit(r_km), unit(np.cross(r_km, v_km_s))
    return np.stack([radial, np.cross(normal, radial), normal], axis=-2)


def gauss_rates(
    elements: ClassicalElements,
    acceleration_rsw_km_s2: Numbers,
    *,
    mu_km3_s2: float = EARTH_MU_KM3_S2,
) -> ElementRates:
    """Return the rates of an ellipse's classical elements at one instant."""
    p_km, e, i_rad, _, argp_rad, true_rad = (checks.finite(x, "an element") for x in elements)
    p_km, e = checks.positive(p_km, "the semi-latus rectum"), checks.elliptic(e)
    radial, along, normal = np.moveaxis(
        checks.vectors(acceleration_rsw_km_s2, "the acceleration"), -1, 0
    )
    circular, equatorial = e < 1e-11, np.abs(np.sin(i_rad)) < 1e-11
    checks.require(
        ~circular | ((radial == 0) & (along == 0)),
        "a circular orbit has no periapsis, so that has no rate: integrate the equations instead",
    )
    checks.require(
        ~equatorial | (normal == 0),
        "an equatorial orbit has no node, so that has no rate: integrate the equations instead",
    )
    a_km, h_km2_s = p_km / (1 - e * e), np.sqrt(checks.gravity(mu_km3_s2) * p_km)
    cos, sin = np.cos(true_rad), np.sin(true_rad)
    r_km, latitude_rad = p_km / (1 + e * cos), argp_rad + true_rad
    node = r_km * np.sin(latitude_rad) * normal / (h_km2_s * np.where(equatorial, 1, np.sin(i_rad)))
    apse = ((p_km + r_km) * sin * along - p_km * cos * radial) / (
        h_km2_s * np.where(circular, 1, e)
    )
    return ElementRates(
        2 * a_km**2 / h_km2_s * (e * sin * radial + p_km / r_km * along),
        (p_km * sin * radial + ((p_km + r_km) * cos + r_km * e) * along) / h_km2_s,
        r_km * np.cos(latitude_rad) * normal / h_km2_s,
        node,
        apse - node * np.cos(i_rad),
        np.sqrt(mu_km3_s2 / a_km**3) - np.sqrt(1 - e * e) * (apse + 2 * r_km * radial / h_km2_s),
    )


def _classical(equinoctial: Floats) -> ClassicalElements:
    p_km, f, g, h, k, longitude_rad = np.moveaxis(equinoctial, -1, 0)
    node_rad, apse_rad = np.arctan2(k, h), np.arctan2(g, f)
    i_rad = 2 * np.arctan(np.hypot(h, k))
    return ClassicalElements(
        p_km, np.hypot(f, g), i_rad, node_rad, apse_rad - node_rad, longitude_rad - apse_rad
    )


def integrate_gauss(
    elements: ClassicalElements,
    elapsed_s: Numbers,
    acceleration_km_s2: Acceleration,
    *,
    mu_km3_s2: float = EARTH_MU_KM3_S2,
    surface_radius_km: float = 0.0,
) -> ClassicalElements:
    """Return one orbit's osculating elements at `elapsed_s`.

    `acceleration_km_s2(t, r, v)` is the perturbation, in the inertial frame.

    The equations are taken in equinoctial elements, which a circular or equatorial orbit does
    not upset, and in the frame of the first orbit's plane, so that a retrograde one does not.
    """
    checks.gravity(mu_km3_s2)
    r_km, v_km_s = state_from_elements(elements, mu_km3_s2=mu_km3_s2)
    checks.require(r_km.ndim == 1, "Gauss's equations are integrated for one orbit at a time")
    frame = rsw_axes(r_km, v_km_s)
    first = elements_from_state(r_km, v_km_s, mu_km3_s2=mu_km3_s2)
    e_cos, e_sin = (first.e * part(first.true_anomaly_rad) for part in (np.cos, np.sin))

    def rates(time_s: float, y: Floats) -> Numbers:
        p_km, f, g, h, k, longitude_rad = y
        cos, sin = np.cos(longitude_rad), np.sin(longitude_rad)
        w = 1 + f * cos + g * sin
        if not (p_km > 0 and w > 1e-12):
            return np.full(6, np.nan)  # The integrator then tries a shorter step.
        r_km, v_km_s = (x @ frame for x in state_from_elements(_classical(y), mu_km3_s2=mu_km3_s2))
        push_km_s2 = checks.vectors(acceleration_km_s2(time_s, r_km, v_km_s), "the acceleration")
        outwards, pole = unit(r_km), floats([2 * k, -2 * h, 1 - h * h - k * k]) @ frame
        forwards, tilt = unit(v_km_s - outwards * (v_km_s @ outwards)), 1 + h * h + k * k
        axes = floats([outwards, forwards / w, pole / (tilt * w)])
        radial, along, normal = np.sqrt(p_km / mu_km3_s2) * (axes @ push_km_s2)
        twist = (h * sin - k * cos) * normal
        return [
            2 * p_km * along,
            radial * sin + ((w + 1) * cos + f) * along - g * twist,
            -radial * cos + ((w + 1) * sin + g) * along + f * twist,
            tilt * normal * cos / 2,
            tilt * normal * sin / 2,
            np.sqrt(mu_km3_s2 * p_km) * (w / p_km) ** 2 + twist,
        ]

    def altitude_km(time_s: float, y: Floats) -> float:
        return float(y[0] / (1 + y[1] * np.cos(y[5]) + y[2] * np.sin(y[5])) - surface_radius_km)

    path = integrate(
        rates,
        stack(first.p_km, e_cos, -e_sin, 0, 0, 0),
        elapsed_s,
        10 * stack(norm(r_km), 1, 1, 1, 1, 1),
        altitude_km,
        "the orbit meets the surface after {:,.0f} s".format,
    )
    r_km, v_km_s = state_from_elements(_classical(path), mu_km3_s2=mu_km3_s2)
    return elements_from_state(r_km @ frame, v_km_s @ frame, mu_km3_s2=mu_km3_s2)
