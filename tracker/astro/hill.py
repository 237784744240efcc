"""Hill's (Clohessy and Wiltshire's) equations: motion near a target on a circular orbit.

States are relative to the target, in its turning RSW frame: up, forwards, and along the momentum.
"""

from dataclasses import dataclass

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, norm, stack


@dataclass(frozen=True, eq=False)
class Rendezvous:
    """The two burns of a rendezvous, and the sum of their sizes."""

    delta_v_km_s: Floats
    first_burn_rsw_km_s: Floats
    second_burn_rsw_km_s: Floats


def _rate_rad_s(mean_motion_rad_s: Numbers) -> Floats:
    return checks.positive(mean_motion_rad_s, "the target's mean motion")


def propagate_hill(
    r_rsw_km: Numbers, v_rsw_km_s: Numbers, elapsed_s: Numbers, mean_motion_rad_s: Numbers
) -> tuple[Floats, Floats]:
    """Return the relative position and velocity after `elapsed_s`."""
    n = _rate_rad_s(mean_motion_rad_s)
    x, y, z = np.moveaxis(checks.vectors(r_rsw_km, "the position"), -1, 0)
    u, v, w = (part / n for part in np.moveaxis(checks.vectors(v_rsw_km_s, "the velocity"), -1, 0))
    angle = n * checks.finite(elapsed_s, "the time")
    cos, sin, versine = np.cos(angle), np.sin(angle), 2 * np.sin(angle / 2) ** 2
    swing, drift = 3 * x + 2 * v, 6 * x + 3 * v
    return (
        stack(
            x + swing * versine + u * sin,
            y + 2 * swing * sin - 2 * u * versine - drift * angle,
            z * cos + w * sin,
        ),
        n[..., None]
        * stack(swing * sin + u * cos, 2 * swing * cos - 2 * u * sin - drift, w * cos - z * sin),
    )


def rendezvous(
    r_rsw_km: Numbers, v_rsw_km_s: Numbers, time_s: Numbers, mean_motion_rad_s: Numbers
) -> Rendezvous:
    """Find one burn that reaches the target in `time_s`, and one that stops there."""
    n, time_s = _rate_rad_s(mean_motion_rad_s), checks.positive(time_s, "the time")
    r_km, v_km_s = (
        checks.vectors(r_rsw_km, "the position"),
        checks.vectors(v_rsw_km_s, "the velocity"),
    )
    # The burn must cancel where the chaser would drift to from rest.
    x, y, z = np.moveaxis(-propagate_hill(r_km, np.zeros(3), time_s, n)[0], -1, 0)
    angle = n * time_s
    sin, cos = np.sin(angle / 2), np.cos(angle / 2)
    # The determinant in the plane is 2 sin(angle / 2) times this, and across it sin(angle).
    factor = 8 * sin - 3 * angle * cos

    def over(miss_km: Floats, divisor: Floats) -> Floats:
        steerable = np.abs(divisor) > 1e-7 * np.minimum(angle, 1)
        checks.require(
            steerable | (np.abs(miss_km) <= 1e-12 * norm(r_km)),
            "after {:.6g} revolutions no first burn can steer to the target: choose another time",
            angle / (2 * np.pi),
        )
        return np.where(steerable, miss_km, 0) / np.where(steerable, divisor, 1)

    start_km_s = n[..., None] * stack(
        over((8 * sin * cos - 3 * angle) * over(x, 2 * sin) - 2 * sin * y, factor),
        over(2 * sin * x + cos * y, factor),
        over(z, 2 * sin * cos),
    )
    first, second = start_km_s - v_km_s, -propagate_hill(r_km, start_km_s, time_s, n)[1]
    return Rendezvous(norm(first) + norm(second), floats(first), second)
