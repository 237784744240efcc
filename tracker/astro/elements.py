"""Classical elements to a state vector, and back."""

from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Floats, dot, norm
from tracker.astro.constants import EARTH_MU_KM3_S2

_DEGENERATE = 1e-11


class ClassicalElements(NamedTuple):
    """The size is the semi-latus rectum, which unlike the semi-major axis is always finite."""

    p_km: Floats
    e: Floats
    i_rad: Floats
    raan_rad: Floats
    argp_rad: Floats
    true_anomaly_rad: Floats


def _plane(i_rad: Floats, raan_rad: Floats) -> tuple[Floats, Floats]:
    """Unit vectors to the ascending node and to a quarter turn past it."""
    cos_node, sin_node, cos_i = np.cos(raan_rad), np.sin(raan_rad), np.cos(i_rad)
    return (
        np.stack([cos_node, sin_node, np.zeros_like(cos_node)], axis=-1),
        np.stack([-sin_node * cos_i, cos_node * cos_i, np.sin(i_rad)], axis=-1),
    )


def state_from_elements(
    elements: ClassicalElements, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    """Position and velocity, in the frame that the angles refer to."""
    p_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = np.broadcast_arrays(*elements)
    node, ahead = _plane(i_rad, raan_rad)
    cos_u, sin_u = np.cos(argp_rad + anomaly_rad), np.sin(argp_rad + anomaly_rad)
    radius_km = p_km / (1 + e * np.cos(anomaly_rad))
    speed_km_s = np.sqrt(mu_km3_s2 / p_km)

    def in_plane(x: Floats, y: Floats) -> Floats:
        return x[..., None] * node + y[..., None] * ahead

    return in_plane(radius_km * cos_u, radius_km * sin_u), in_plane(
        -speed_km_s * (sin_u + e * np.sin(argp_rad)), speed_km_s * (cos_u + e * np.cos(argp_rad))
    )


def elements_from_state(
    r_km: Floats, v_km_s: Floats, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> ClassicalElements:
    """An equatorial orbit has its node on the x axis; a circular one, periapsis at the node."""
    momentum = np.cross(r_km, v_km_s)
    x, y, z = np.moveaxis(momentum, -1, 0)
    i_rad = np.arctan2(np.hypot(x, y), z)
    raan_rad = np.where(np.sin(i_rad) < _DEGENERATE, 0.0, np.arctan2(x, -y))
    node, ahead = _plane(i_rad, raan_rad)
    to_periapsis = np.cross(v_km_s, momentum) / mu_km3_s2 - r_km / norm(r_km)[..., None]
    e = norm(to_periapsis)
    argp_rad = np.where(
        e < _DEGENERATE, 0.0, np.arctan2(dot(to_periapsis, ahead), dot(to_periapsis, node))
    )
    anomaly_rad = np.arctan2(dot(r_km, ahead), dot(r_km, node)) - argp_rad
    turn = 2 * np.pi
    p_km = dot(momentum, momentum) / mu_km3_s2
    return ClassicalElements(p_km, e, i_rad, raan_rad % turn, argp_rad % turn, anomaly_rad % turn)
