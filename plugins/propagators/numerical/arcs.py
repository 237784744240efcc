"""One step of the integration: an arc of about a third of an orbit, solved all at once.

The acceleration at Chebyshev nodes is integrated twice to give positions, and those give a better
acceleration. The many rounds of that use only a point mass and J2. The other forces change so
little with position that two rounds settle them, each a single call on arrays. So a plugin's
force in NumPy is as quick as ours. The top terms of the acceleration's series measure the error,
and the series of the position is the dense output.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tracker.astro import EARTH_RADIUS_KM
from tracker.kit import Flight, Floats, Force, Orbit, TrackerError
from tracker.kit.dynamics import geodetic, surroundings
from tracker.kit.frames import tai_to_utc_s

from .burns import Burns
from .forces import sun_above_limb
from .gravity import GravityField
from .kernels import main_gravity, settle

NODES = 64
SHORTEST_S = 1e-3  # An arc this short is taken whatever its error, to get past a jump in a force.
_MOST_ROUNDS = 8
_DRAG_NOISE = 1e-4  # NRLMSIS works in single precision and whole seconds.
_NEAR_START = 0.02

_X = chebyshev.chebpts2(NODES)
_FRACTION = (_X + 1) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_X, NODES - 1))
_ONCE, _TWICE = (
    np.ascontiguousarray(
        chebyshev.chebval(_X, chebyshev.chebint(_TO_SERIES, times, lbnd=-1, scl=0.5)).T
    )
    for times in (1, 2)
)


@dataclass(frozen=True)
class Dynamics:
    """All that moves one satellite."""

    orbit: Orbit
    epoch_tai_s: float
    field: GravityField
    forces: Sequence[Force]
    drag: Callable[[Flight], Floats] | None
    burns: Burns
    feels_shadow: bool
    floor_km: float
    tolerance_km_s: float


class Arc(NamedTuple):
    """One solved step. `series` is shaped (NODES, 6), and `error` is in units of the tolerance."""

    length_s: float
    series: Floats
    last_state: Floats
    error: float
    reentry_s: float | None


def solve_arc(dynamics: Dynamics, age_s: float, state: Floats, length_s: float) -> Arc | None:
    """Integrate one arc, or return None if it is too long to converge.

    The arc may end early, at the shadow's edge or at the height of re-entry.
    """
    path = _Path(dynamics, age_s, state, length_s)
    if path.settled and (part := path.until_next_event()) < 1:
        path = _Path(dynamics, age_s, state, length_s * part)
    if not path.settled:
        return None

    moved_before_km = 0.0
    for _ in range(_MOST_ROUNDS):
        moved_km, allowed_km_s = path.refine()
        if not path.settled:
            return None
        # Each round shrinks the error by the same factor, so what is left can be foreseen.
        left_km = moved_km * min(1, moved_km / moved_before_km) if moved_before_km else moved_km
        length_s = max(abs(path.length_s), 1)
        if left_km < 0.01 * allowed_km_s * length_s:
            top_km_s2 = np.abs(path.a_km_s2 @ _TO_SERIES[-4:].T).max()
            error = float(top_km_s2 * abs(path.length_s) / allowed_km_s)
            states = np.vstack([path.r_km, path.v_km_s()]).T
            return Arc(path.length_s, _TO_SERIES @ states, states[-1], error, path.reentry_s())
        moved_before_km = moved_km
    return None


class _Path:
    """A guess at an arc, at first from the main gravity alone. Vectors are (3, NODES)."""

    def __init__(self, dynamics: Dynamics, age_s: float, state: Floats, length_s: float) -> None:
        self._dynamics, self.length_s = dynamics, length_s
        self._age_s = age_s + length_s * _FRACTION
        self._time_s = tai_to_utc_s(dynamics.epoch_tai_s + self._age_s)
        self._matrix, self._sun_km, self._moon_km = surroundings(self._time_s)
        self._pole = self._matrix[NODES // 2, 2].copy()
        self._first_km_s = state[3:, None]
        self._coast_km = state[:3, None] + self._first_km_s * (length_s * _FRACTION)
        self._twice_s2 = _TWICE * length_s**2
        self.r_km, self.a_km_s2 = self._coast_km.copy(), np.empty((3, NODES))
        self._settle(self._coast_km)

    def v_km_s(self) -> Floats:
        v_km_s: Floats = self._first_km_s + self.length_s * self.a_km_s2 @ _ONCE.T
        return v_km_s

    def refine(self) -> tuple[float, float]:
        """Iterate once with every force. Return how far the path moved, and the error to allow."""
        dynamics, before_km = self._dynamics, self.r_km.copy()
        flight = Flight(
            dynamics.orbit,
            self._time_s,
            before_km.T,
            self.v_km_s().T,
            dynamics.burns.mass_kg(self._age_s),
            self._matrix,
            self._sun_km,
            self._moon_km,
        )
        rest_km_s2 = np.empty((3, NODES))
        # This takes away the J2 that `settle` adds, since the whole field has it too.
        main_gravity(before_km, self._pole, 0.0, -dynamics.field.j2_km5_s2, rest_km_s2)
        total_km_s2 = rest_km_s2.T
        total_km_s2 += dynamics.burns.thrust_km_s2(self._age_s, flight)
        for force in dynamics.forces:
            total_km_s2 += _checked(force, flight)
        allowed_km_s = dynamics.tolerance_km_s
        if dynamics.drag:
            total_km_s2 += (drag_km_s2 := dynamics.drag(flight))
            allowed_km_s += _DRAG_NOISE * np.abs(drag_km_s2).mean() * abs(self.length_s)
        self._settle(self._coast_km + rest_km_s2 @ self._twice_s2.T)
        self.a_km_s2 += rest_km_s2
        return float(np.abs(self.r_km - before_km).max()), allowed_km_s

    def until_next_event(self) -> float:
        """Return the fraction of the arc that lies before a shadow's edge or re-entry.

        Nodes crowd at an arc's ends, so ending it there resolves the penumbra.
        """
        fractions = [1.0, *_FRACTION[self._clearance_km() < 0][:1]]
        if self._dynamics.feels_shadow:
            edges = _crossings(sun_above_limb(self.r_km.T, self._sun_km)[:, 0])
            fractions += [*edges[edges > _NEAR_START][:1]]
        return float(max(min(fractions), _FRACTION[1]))

    def reentry_s(self) -> float | None:
        crossings = _crossings(self._clearance_km())
        return float(self._age_s[0] + crossings[0] * self.length_s) if len(crossings) else None

    def _clearance_km(self) -> Floats:
        """Return the height above the floor. Where that is ample, it is a little too low."""
        above_km = np.sqrt((self.r_km**2).sum(axis=0)) - EARTH_RADIUS_KM
        if above_km.min() <= self._dynamics.floor_km:
            above_km = geodetic(np.einsum("nij,jn->ni", self._matrix, self.r_km))[2]
        clearance_km: Floats = above_km - self._dynamics.floor_km
        return clearance_km

    def _settle(self, coast_km: Floats) -> None:
        field = self._dynamics.field
        gravity = self._pole, field.mu_km3_s2, field.j2_km5_s2
        self.settled = settle(coast_km, self._twice_s2, *gravity, self.r_km, self.a_km_s2)


def _crossings(values: Floats) -> Floats:
    """Return the fractions of the arc at which values at its nodes change sign."""
    k = np.flatnonzero((values[:-1] < 0) != (values[1:] < 0))
    share = values[k] / (values[k] - values[k + 1])
    return _FRACTION[k] + share * (_FRACTION[k + 1] - _FRACTION[k])


def _checked(force: Force, flight: Flight) -> Floats:
    try:
        a_km_s2 = np.asarray(force.acceleration(flight), float)
    except Exception as error:
        raise TrackerError(f"the force {force.name} raised {error!r}") from error
    if a_km_s2.shape != (NODES, 3) or not np.isfinite(a_km_s2).all():
        raise TrackerError(f"the force {force.name} must give finite numbers, shaped (n, 3)")
    return a_km_s2
