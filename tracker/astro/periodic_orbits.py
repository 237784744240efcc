"""Periodic orbits of the restricted three-body problem, by differential correction.

Each is symmetric about the xz plane, so it closes if it crosses that plane squarely twice. A
member of a family is (x, z, vy, half the period) at one crossing, in the system's own units. A
family is followed in steps from a small orbit that linear theory gives.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, floats, norm
from tracker.astro.solvers import integrate
from tracker.astro.three_bodies import (
    EARTH_MOON,
    ThreeBodySystem,
    jacobi_constant,
    lagrange_points_km,
    rotating_rates,
)
from tracker.errors import TrackerError

_X, _Z, _VY, _HALF = range(4)
_PLANAR, _SPATIAL = [_X, _VY, _HALF], [_X, _Z, _VY, _HALF]
_VARIED, _CROSSING = [0, 2, 4], [1, 3, 5]  # In a state: x, z and vy; then y, vx and vz.
_MAX_STEPS = 80


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """A closed orbit, given by a starting state in the rotating frame and its period."""

    r_rotating_km: Floats
    v_rotating_km_s: Floats
    period_s: float
    jacobi: float
    stability_index: float  # 1 if stable. An error grows about twice this much each revolution.


class _Member(NamedTuple):
    values: Floats
    transition: Floats  # Over half a period.


class _Family:
    def __init__(self, system: ThreeBodySystem) -> None:
        self.system, self.ratio = system, system.mass_ratio
        self.size = (self.ratio / 3) ** (1 / 3)  # Hill's radius.
        self._scale = floats([self.size, self.size, 3 * self.size, 1])
        self._centres = system.centres_km / system.distance_km
        self._masses = floats([1 - self.ratio, self.ratio])
        self._surface = max(system.secondary.radius_km / system.distance_km, 1e-3 * self.size)

    def _rates(self, time: float, state: Floats) -> Floats:
        """Return the rates of the state and of its transition matrix."""
        x, y, z = state[:3].tolist()
        x1, x2 = x + self.ratio, x + self.ratio - 1
        square1, square2 = x1 * x1 + y * y + z * z, x2 * x2 + y * y + z * z
        pull1, pull2 = (1 - self.ratio) / square1**1.5, self.ratio / square2**1.5
        tide1, tide2 = 3 * pull1 / square1, 3 * pull2 / square2
        pull, tide, lever = pull1 + pull2, tide1 + tide2, tide1 * x1 + tide2 * x2
        # The acceleration's slopes by position and velocity. On floats, as arrays of 3 are slow.
        slopes = [
            [1 - pull + tide1 * x1 * x1 + tide2 * x2 * x2, lever * y, lever * z, 0, 2, 0],
            [lever * y, 1 - pull + tide * y * y, tide * y * z, -2, 0, 0],
            [lever * z, tide * y * z, tide * z * z - pull, 0, 0, 0],
        ]
        pushed = floats(slopes) @ state[6:].reshape(6, 6)
        return np.concatenate([rotating_rates(state[:6], self.ratio), state[24:], pushed.ravel()])

    def _clearance(self, time: float, state: Floats) -> float:
        return math.dist(state[:3].tolist(), (1 - self.ratio, 0, 0)) - self._surface

    def correct(self, guess: Floats, free: list[int], tolerance: float = 1e-6) -> _Member:
        """Close an orbit by Newton's method. With unknowns to spare, it takes the least step."""
        values = guess.copy()
        scale = np.repeat([self.size, 1e6], [6, 36])  # The state alone sets the step.
        for _ in range(10):
            start = np.concatenate([np.zeros(6), np.eye(6).ravel()])
            start[_VARIED] = values[:3]
            end = integrate(
                self._rates, start, values[_HALF], scale, self._clearance, tolerance=tolerance / 100
            )
            transition = end[6:].reshape(6, 6)
            if np.abs(end[_CROSSING]).max() < tolerance * self.size:
                return _Member(values, transition)
            slopes = np.column_stack([transition[:, _VARIED], rotating_rates(end[:6], self.ratio)])
            step = np.linalg.lstsq((slopes[_CROSSING] * self._scale)[:, free], -end[_CROSSING])[0]
            if np.abs(step).max() > 0.3:
                break
            values[free] += step * self._scale[free]
        raise TrackerError("the differential correction does not converge on such an orbit")

    def follow(
        self, first: _Member, heading: Floats, free: list[int], past: Callable[[_Member], float]
    ) -> Floats | None:
        """Return a guess at the member where `past` changes sign, or None if the family ends."""
        member, length = first, 0.02
        for _ in range(_MAX_STEPS):
            guess = member.values + length * heading / norm(heading / self._scale)
            try:
                following = self.correct(guess, free)
                strayed = float(norm((following.values - guess) / self._scale)) > 0.3 * length
            except TrackerError:
                strayed = True
            if strayed:
                if (length := length / 3) < 2e-3:
                    return None
                continue
            heading, before, after = following.values - member.values, past(member), past(following)
            if before * after <= 0:
                if length <= 0.02:
                    return member.values + heading * before / (before - after)
                length /= 3  # Close in, so that the guess is a good one.
                continue
            member, length = following, min(1.6 * length, 0.15)
        return None

    def finish(
        self, guess: Floats | None, free: list[int], fixed: int, value: float
    ) -> PeriodicOrbit:
        if guess is None:
            raise TrackerError(
                "no such orbit was found: its family meets the surface or ends before that"
            )
        guess[fixed] = value
        (x, z, vy, half), transition = self.correct(guess, [k for k in free if k != fixed], 1e-10)
        mirror = np.diag([1, -1, 1, -1, 1, -1])
        monodromy = mirror @ np.linalg.solve(transition, mirror @ transition)
        growth = float(np.abs(np.linalg.eigvals(monodromy)).max())
        system = self.system
        r_km, v_km_s = (
            floats([x, 0, z]) * system.distance_km,
            floats([0, vy, 0]) * system.speed_km_s,
        )
        jacobi = float(jacobi_constant(r_km, v_km_s, system=system))
        period_s = float(2 * half / system.rate_rad_s)
        return PeriodicOrbit(r_km, v_km_s, period_s, jacobi, (growth + 1 / growth) / 2)

    def small_lyapunov(self, point: int, amplitude: float) -> tuple[_Member, Floats, float]:
        """Return a small orbit, the direction in which it grows, and the Lagrange point's x."""
        checks.require(point in (1, 2), "the Lagrange point must be 1 or 2")
        centre = lagrange_points_km(system=self.system)[point - 1] / self.system.distance_km
        pull = float(self._masses @ norm(centre - self._centres) ** -3)
        rate2 = (2 - pull + math.sqrt(9 * pull**2 - 8 * pull)) / 2
        heading = (-1) ** point * floats([1, 0, -(rate2 + 1 + 2 * pull) / 2, 0])
        guess = floats([centre[0], 0, 0, math.pi / math.sqrt(rate2)]) + amplitude * heading
        return self.correct(guess, [_VY, _HALF]), heading, centre[0]


def lyapunov_orbit(
    point: int, amplitude_km: float, *, system: ThreeBodySystem = EARTH_MOON
) -> PeriodicOrbit:
    """Find a flat orbit about L1 or L2.

    It starts `amplitude_km` from that point, on the side away from the secondary.
    """
    family = _Family(system)
    amplitude = float(checks.positive(amplitude_km, "the amplitude")) / system.distance_km
    checks.require(amplitude < 1, "the amplitude must be less than the distance between the bodies")
    small = 0.005 * family.size
    first, heading, centre = family.small_lyapunov(point, min(amplitude, small))
    x = centre + heading[_X] * amplitude
    guess: Floats | None = first.values
    if amplitude > small:
        guess = family.follow(first, heading, _PLANAR, lambda member: member.values[_X] - x)
    return family.finish(guess, _PLANAR, _X, x)


def halo_orbit(
    point: int,
    *,
    amplitude_km: float | None = None,
    system: ThreeBodySystem = EARTH_MOON,
    period_s: float | None = None,
    southern: bool = False,
) -> PeriodicOrbit:
    """Find a halo orbit about L1 or L2, by its period or its greatest height over the plane.

    It starts at that height.

    Of several that fit, it is the nearest to the plane. The near-rectilinear ones about L2 share
    their heights with ordinary halos, so ask for those by period.
    """
    checks.require((amplitude_km is None) != (period_s is None), "give an amplitude or a period")
    family, sign = _Family(system), -1 if southern else 1
    height = 0.03 * family.size
    if amplitude_km is not None:
        amplitude = float(checks.positive(amplitude_km, "the amplitude")) / system.distance_km
        checks.require(
            amplitude < 1, "the amplitude must be less than the distance between the bodies"
        )
        fixed, value, height = _Z, sign * amplitude, min(height, amplitude)
    else:
        fixed, value = (
            _HALF,
            float(checks.positive(period_s or 0, "the period")) * system.rate_rad_s / 2,
        )
        checks.require(value > 1e-3, "no halo is that quick: the period is in seconds")

    # Halos branch off the flat family where a small lift comes back level after half a period.
    first, heading, _ = family.small_lyapunov(point, 0.005 * family.size)
    guess = family.follow(first, heading, _PLANAR, lambda member: member.transition[5, 2])
    if guess is not None:
        guess[_Z] = sign * height
        if guess[fixed] != value:
            first, upwards = family.correct(guess, _PLANAR), floats([0, sign, 0, 0])
            guess = family.follow(first, upwards, _SPATIAL, lambda m: m.values[fixed] - value)
    return family.finish(guess, _SPATIAL, fixed, value)


def distant_retrograde_orbit(
    radius_km: float, *, system: ThreeBodySystem = EARTH_MOON
) -> PeriodicOrbit:
    """Find a flat orbit that circles the secondary backwards.

    It starts `radius_km` from the secondary, on the primary's side.
    """
    family = _Family(system)
    radius = float(checks.positive(radius_km, "the radius")) / system.distance_km
    checks.require(
        system.secondary.radius_km < radius_km < system.distance_km - system.primary.radius_km,
        "the radius must lie between the two bodies' surfaces",
    )

    def circle(radius: float) -> Floats:
        rate = math.sqrt(family.ratio / radius**3) + 1
        return floats([1 - family.ratio - radius, 0, radius * rate, math.pi / rate])

    small, x = 0.3 * family.size, 1 - family.ratio - radius
    guess: Floats | None = circle(radius)
    if radius > small:
        first, heading = (
            family.correct(circle(small), [_VY, _HALF]),
            circle(1.01 * small) - circle(small),
        )
        guess = family.follow(first, heading, _PLANAR, lambda member: member.values[_X] - x)
    return family.finish(guess, _PLANAR, _X, x)
