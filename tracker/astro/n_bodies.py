"""Point masses that all pull on each other, in an inertial frame."""

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, norm
from tracker.astro.solvers import integrate


def _checked(mu_km3_s2: Numbers, r_km: Numbers) -> tuple[Floats, Floats]:
    mu, r_km = checks.not_negative(mu_km3_s2, "a mass"), checks.vectors(r_km, "a position")
    checks.require(
        mu.ndim == 1 and len(mu) > 1 and r_km.shape[-2:-1] == mu.shape,
        "it takes two bodies or more, each with a mass and a position",
    )
    checks.require(_separations(r_km)[1] > 1e-30, "two bodies are in the same place")
    return mu, r_km


def _separations(r_km: Floats) -> tuple[Floats, Floats]:
    """Return the vector and distance from each body to each other. Its own is infinite."""
    offset_km = r_km[..., None, :, :] - r_km[..., :, None, :]
    return offset_km, np.where(np.eye(r_km.shape[-2]), np.inf, norm(offset_km))


def _accelerations_km_s2(mu_km3_s2: Floats, r_km: Floats) -> Floats:
    offset_km, distance_km = _separations(r_km)
    return floats(np.einsum("...ij,...ijk->...ik", mu_km3_s2 / distance_km**3, offset_km))


def n_body_accelerations_km_s2(r_km: Numbers, mu_km3_s2: Numbers) -> Floats:
    """Return each body's acceleration, for positions shaped (..., n, 3).

    `mu_km3_s2` has the n gravitational parameters. A spacecraft's is 0.
    """
    return _accelerations_km_s2(*_checked(mu_km3_s2, r_km))


def integrate_n_bodies(
    r_km: Numbers, v_km_s: Numbers, elapsed_s: Numbers, mu_km3_s2: Numbers
) -> tuple[Floats, Floats]:
    """Return the positions and velocities at `elapsed_s`, each shaped (times, n, 3)."""
    (mu, r_km), v_km_s = _checked(mu_km3_s2, r_km), checks.vectors(v_km_s, "a velocity")
    checks.require(v_km_s.shape == r_km.shape == (len(mu), 3), "each body needs one velocity")
    nearest_km = _separations(r_km)[1].min()

    def rates(time_s: float, y: Floats) -> Floats:
        r_km, v_km_s = y.reshape(2, -1, 3)
        return np.concatenate([v_km_s, _accelerations_km_s2(mu, r_km)]).ravel()

    def clearance_km(time_s: float, y: Floats) -> float:
        return float(_separations(y.reshape(2, -1, 3)[0])[1].min() - 1e-6 * nearest_km)

    speed_km_s = np.sqrt(mu.max() / nearest_km) or 1.0
    path = integrate(
        rates,
        np.concatenate([r_km, v_km_s]).ravel(),
        elapsed_s,
        np.repeat([nearest_km, speed_km_s], r_km.size),
        clearance_km,
        "two bodies collide after {:.6g} s".format,
    )
    path = path.reshape(*path.shape[:-1], 2, -1, 3)
    return path[..., 0, :, :], path[..., 1, :, :]
