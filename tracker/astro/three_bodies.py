"""The circular restricted three-body problem.

The rotating frame turns with the two bodies about their barycentre, with x towards the lighter one
and z along their angular momentum.
"""

import math
from dataclasses import dataclass

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, dot, floats, norm, stack
from tracker.astro.bodies import MOON, Body
from tracker.astro.patched_conics import parent_of
from tracker.astro.solvers import bisect, integrate


@dataclass(frozen=True)
class ThreeBodySystem:
    """A body and its parent. In their own units the distance, total mass and rate are all 1."""

    secondary: Body = MOON

    def __post_init__(self) -> None:
        checks.require(1e-12 <= self.mass_ratio <= 0.5, "the mass ratio must be 1e-12 to 0.5")
        checks.positive(self.distance_km, "the distance between the bodies")

    @property
    def primary(self) -> Body:
        """The heavier body, which is the secondary's parent."""
        return parent_of(self.secondary)

    @property
    def mass_ratio(self) -> float:
        """The secondary's fraction of the total mass."""
        return self.secondary.mu_km3_s2 / (self.primary.mu_km3_s2 + self.secondary.mu_km3_s2)

    @property
    def distance_km(self) -> float:
        """The distance between the bodies, which is the system's unit of length."""
        return self.secondary.distance_km

    @property
    def speed_km_s(self) -> float:
        """The speed of one body about the other, which is the system's unit of speed."""
        return math.sqrt((self.primary.mu_km3_s2 + self.secondary.mu_km3_s2) / self.distance_km)

    @property
    def rate_rad_s(self) -> float:
        """The rate at which the frame turns."""
        return self.speed_km_s / self.distance_km

    @property
    def centres_km(self) -> Floats:
        """The primary's position, then the secondary's."""
        return stack([-self.mass_ratio, 1 - self.mass_ratio], 0, 0) * self.distance_km


EARTH_MOON = ThreeBodySystem()
_AT_REST = (0.0, 0.0, 0.0)


def rotating_rates(state: Floats, mass_ratio: float) -> list[float]:
    """Return the rates of a state by the equations of motion, in the system's own units."""
    x, y, z, vx, vy, vz = state.tolist()
    x1, x2 = x + mass_ratio, x + mass_ratio - 1
    pull1 = (1 - mass_ratio) / math.hypot(x1, y, z) ** 3
    pull2 = mass_ratio / math.hypot(x2, y, z) ** 3
    pull = pull1 + pull2
    return [vx, vy, vz, x + 2 * vy - pull1 * x1 - pull2 * x2, y - 2 * vx - pull * y, -pull * z]


def lagrange_points_km(*, system: ThreeBodySystem = EARTH_MOON) -> Floats:
    """Return L1 to L5, shaped (5, 3).

    L1 is between the bodies, L2 is beyond the lighter one, and L4 leads it.
    """
    ratio = system.mass_ratio

    def outwards(x: Floats) -> Floats:
        x1, x2 = x + ratio, x + ratio - 1
        return floats(x - (1 - ratio) * x1 / np.abs(x1) ** 3 - ratio * x2 / np.abs(x2) ** 3)

    in_line = bisect(outwards, [-ratio, 1 - ratio, -2], [1 - ratio, 2, -ratio])
    height = math.sqrt(3) / 2
    points = stack([*in_line, 0.5 - ratio, 0.5 - ratio], [0, 0, 0, height, -height], 0)
    return points * system.distance_km


def jacobi_constant(
    r_rotating_km: Numbers, v_rotating_km_s: Numbers, *, system: ThreeBodySystem = EARTH_MOON
) -> Floats:
    """Return Jacobi's constant, a pure number that is about 3 near the Lagrange points.

    It falls as the speed rises.

    Some books give the energy in the turning frame instead: that is this times -speed_km_s^2 / 2.
    """
    r_km = checks.vectors(r_rotating_km, "the position")
    v = checks.vectors(v_rotating_km_s, "the velocity") / system.speed_km_s
    r1, r2 = (norm(checks.position(r_km - c)) / system.distance_km for c in system.centres_km)
    flat, ratio = r_km[..., :2] / system.distance_km, system.mass_ratio
    return dot(flat, flat) + 2 * (1 - ratio) / r1 + 2 * ratio / r2 - dot(v, v)


def speed_at_jacobi_km_s(
    r_rotating_km: Numbers, jacobi: Numbers, *, system: ThreeBodySystem = EARTH_MOON
) -> Floats:
    """Return the speed in the rotating frame that gives this Jacobi constant at a position."""
    square = jacobi_constant(r_rotating_km, _AT_REST, system=system) - checks.finite(
        jacobi, "the Jacobi constant"
    )
    checks.require(square >= 0, "a craft with a Jacobi constant of {:g} cannot be there", jacobi)
    return np.sqrt(square) * system.speed_km_s


def zero_velocity_points_km(jacobi: float, *, system: ThreeBodySystem = EARTH_MOON) -> Floats:
    """Return points, in no order, on the curves in the plane that a craft cannot cross.

    They lie on rays from each body, so even a tiny oval is found.
    """
    checks.finite(jacobi, "the Jacobi constant")
    angle_rad = np.radians(np.arange(360.0))
    rays = stack(np.cos(angle_rad), np.sin(angle_rad), 0) * system.distance_km
    starts_km, rays = np.repeat(system.centres_km, len(rays), axis=0), np.tile(rays, (2, 1))
    outermost = 2 + math.sqrt(max(jacobi, 0))
    # Far from the lighter body the forbidden band is a thin ring, at about the unit distance.
    lengths = np.union1d(np.geomspace(1e-9, outermost, 300), np.linspace(0.9001, 1.1001, 101))

    def room(start_km: Floats, ray: Floats, length: Floats) -> Floats:
        return jacobi_constant(start_km + length[..., None] * ray, _AT_REST, system=system) - jacobi

    allowed = room(starts_km[:, None], rays[:, None], lengths) >= 0
    ray, k = np.nonzero(allowed[:, 1:] != allowed[:, :-1])
    barred, free = lengths[k + allowed[ray, k]], lengths[k + ~allowed[ray, k]]
    length = bisect(lambda length: room(starts_km[ray], rays[ray], length), barred, free, 48)
    return floats(starts_km[ray] + length[:, None] * rays[ray])


def integrate_three_bodies(
    r_rotating_km: Numbers,
    v_rotating_km_s: Numbers,
    elapsed_s: Numbers,
    *,
    system: ThreeBodySystem = EARTH_MOON,
) -> tuple[Floats, Floats]:
    """Return one craft's positions and velocities at `elapsed_s`.

    Raises TrackerError if it meets a body's surface.
    """
    r_km = checks.vectors(r_rotating_km, "the position")
    v_km_s = checks.vectors(v_rotating_km_s, "the velocity")
    checks.require(r_km.ndim == v_km_s.ndim == 1, "one craft is integrated at a time")
    ratio, centres_km = system.mass_ratio, system.centres_km
    radii_km = floats([system.primary.radius_km, system.secondary.radius_km])
    path = integrate(
        lambda time, state: rotating_rates(state, ratio),
        np.concatenate([r_km / system.distance_km, v_km_s / system.speed_km_s]),
        checks.not_negative(elapsed_s, "the time") * system.rate_rad_s,
        1.0,
        lambda time, state: np.min(norm(state[:3] * system.distance_km - centres_km) - radii_km),
        lambda time: f"the craft meets a surface after {time / system.rate_rad_s:,.0f} s",
    )
    return path[..., :3] * system.distance_km, path[..., 3:] * system.speed_km_s
