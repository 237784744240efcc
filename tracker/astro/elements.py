"""Classical elements to a state vector, and back."""

from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Floats, Numbers, dot, floats, norm, unit
from tracker.astro.checks import in_radians, require, require_on_conic
from tracker.astro.constants import EARTH_MU_KM3_S2

_DEGENERATE = 1e-11


class ClassicalElements(NamedTuple):
    """The six classical elements of any conic.

    The size is the semi-latus rectum, which unlike the semi-major axis is always finite.
    """

    p_km: Floats
    e: Floats
    i_rad: Floats
    raan_rad: Floats
    argp_rad: Floats
    true_anomaly_rad: Floats

    @property
    def a_km(self) -> Floats:
        """The semi-major axis. It is negative for a hyperbola, and infinite for a parabola."""
        with np.errstate(divide="ignore"):
            return floats(self.p_km) / ((1 - floats(self.e)) * (1 + floats(self.e)))


def _plane(i_rad: Floats, raan_rad: Floats) -> tuple[Floats, Floats]:
    """Return unit vectors to the ascending node and to a quarter turn past it."""
    cos_node, sin_node, cos_i = np.cos(raan_rad), np.sin(raan_rad), np.cos(i_rad)
    return (
        np.stack([cos_node, sin_node, np.zeros_like(cos_node)], axis=-1),
        np.stack([-sin_node * cos_i, cos_node * cos_i, np.sin(i_rad)], axis=-1),
    )


def perifocal_axes(i_rad: Numbers, raan_rad: Numbers, argp_rad: Numbers) -> Floats:
    """Return the rotation to the perifocal frame, so that `axes @ r` is perifocal.

    Its rows are P (to periapsis), Q and W (along the angular momentum).
    """
    i_rad, raan_rad, argp_rad = np.broadcast_arrays(i_rad, raan_rad, argp_rad)
    node, ahead = _plane(in_radians(i_rad, "the inclination"), raan_rad)
    cos, sin = np.cos(argp_rad)[..., None], np.sin(argp_rad)[..., None]
    return np.stack([cos * node + sin * ahead, cos * ahead - sin * node, np.cross(node, ahead)], -2)


def perifocal_state(
    p_km: Numbers, e: Numbers, true_anomaly_rad: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    """Return the position and velocity along P, Q and W."""
    zero = floats(0)
    elements = ClassicalElements(
        floats(p_km), floats(e), zero, zero, zero, floats(true_anomaly_rad)
    )
    return state_from_elements(elements, mu_km3_s2=mu_km3_s2)


def state_from_elements(
    elements: ClassicalElements, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> tuple[Floats, Floats]:
    """Return the position and velocity, in the frame that the angles refer to."""
    p_km, e, i_rad, raan_rad, argp_rad, anomaly_rad = np.broadcast_arrays(*elements)
    require(~(p_km < 0), "a semi-latus rectum of {:g} km is impossible", p_km)
    require_on_conic(e, anomaly_rad)
    node, ahead = _plane(in_radians(i_rad, "the inclination"), raan_rad)
    cos_u, sin_u = np.cos(argp_rad + anomaly_rad), np.sin(argp_rad + anomaly_rad)
    radius_km = p_km / (1 + e * np.cos(anomaly_rad))
    speed_km_s = np.sqrt(mu_km3_s2 / p_km)

    def in_plane(x: Floats, y: Floats) -> Floats:
        return x[..., None] * node + y[..., None] * ahead

    return in_plane(radius_km * cos_u, radius_km * sin_u), in_plane(
        -speed_km_s * (sin_u + e * np.sin(argp_rad)), speed_km_s * (cos_u + e * np.cos(argp_rad))
    )


def eccentricity_vector(
    r_km: Numbers, v_km_s: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> Floats:
    """Return the vector of length e that points to periapsis. Times mu, it is Laplace's."""
    r_km, v_km_s = floats(r_km), floats(v_km_s)
    return floats(np.cross(v_km_s, np.cross(r_km, v_km_s)) / mu_km3_s2 - unit(r_km))


def elements_from_state(
    r_km: Numbers, v_km_s: Numbers, *, mu_km3_s2: float = EARTH_MU_KM3_S2
) -> ClassicalElements:
    """Return the classical elements of a position and a velocity.

    An equatorial orbit has its node on the x axis, and a circular one has its periapsis at the
    node.
    """
    r_km, v_km_s = floats(r_km), floats(v_km_s)
    momentum = np.cross(r_km, v_km_s)
    x, y, z = np.moveaxis(momentum, -1, 0)
    i_rad = np.arctan2(np.hypot(x, y), z)
    raan_rad = np.where(np.sin(i_rad) < _DEGENERATE, 0.0, np.arctan2(x, -y))
    node, ahead = _plane(i_rad, raan_rad)
    to_periapsis = eccentricity_vector(r_km, v_km_s, mu_km3_s2=mu_km3_s2)
    e = norm(to_periapsis)
    argp_rad = np.where(
        e < _DEGENERATE, 0.0, np.arctan2(dot(to_periapsis, ahead), dot(to_periapsis, node))
    )
    anomaly_rad = np.arctan2(dot(r_km, ahead), dot(r_km, node)) - argp_rad
    p_km = dot(momentum, momentum) / mu_km3_s2
    return ClassicalElements(
        p_km, e, i_rad, *map(_within_a_turn, (raan_rad, argp_rad, anomaly_rad))
    )


def _within_a_turn(angle_rad: Floats) -> Floats:
    # The remainder of a tiny negative angle rounds up to a whole turn, so it is taken twice.
    return angle_rad % (2 * np.pi) % (2 * np.pi)
