"""Corrects an element set to Doppler curves, freeing only what they can determine."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tracker.astro.arrays import Bools, Floats
from tracker.determination.doppler import Curves
from tracker.determination.model import sgp4_states
from tracker.determination.state_fit import at_epoch
from tracker.errors import TrackerError
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet

# How wrong each could be in a young set, or in a neighbour's from the same launch. The phase is the
# angle from the node, and eccentricity's x points to the node.
PLAUSIBLE_ERRORS = {
    "phase_deg": 10.0,
    "mean_motion_rev_day": 0.01,
    "inclination_deg": 0.05,
    "raan_deg": 0.1,
    "eccentricity_x": 0.001,
    "eccentricity_y": 0.001,
    "bstar_per_earth_radius": 0.001,
}
_NAMES = list(PLAUSIBLE_ERRORS)
_SCALES = np.array(list(PLAUSIBLE_ERRORS.values()))
_PHASE, _MEAN_MOTION = 0, 1
_ORBIT, _CARRIERS = slice(len(_NAMES)), slice(len(_NAMES), None)
_CARRIER_SCALE_HZ = 1000.0
_DETERMINED = 0.5  # The largest uncertainty of a free parameter, in plausible errors.
_HOPELESS = 100.0
_SIGNIFICANT = 3.0  # The least correction worth making, in uncertainties.
_OUTLIER_SIGMAS = 5.0
_LEAST_NOISE_HZ = 0.01
_LOST_HZ = 1e7
_STEP = 1e-3
MIN_SAMPLES = 5
MAX_STATIONS = 50


@dataclass(frozen=True, eq=False)
class DopplerFit:
    """An element set that was corrected to Doppler curves, with the evidence for it.

    `corrections` has the change and the standard uncertainty of each freed parameter. Receivers
    differ by parts in a million, which would bend the orbit, so each station has its own carrier.
    `residuals_hz` are from those carriers. `before_hz` and `after_hz` are from one carrier for all.
    """

    elements: ElementSet
    corrections: dict[str, tuple[float, float]]
    carriers_hz: Floats
    carrier_sigmas_hz: Floats
    before_hz: Floats
    after_hz: Floats
    residuals_hz: Floats
    outlier: Bools
    hidden: Bools


@dataclass(frozen=True, eq=False)
class _Solution:
    """The result of one least-squares fit.

    `x` holds every parameter's change, in plausible errors, and then each carrier's.
    """

    free: Sequence[int]
    x: Floats
    sigma: Floats
    noise_hz: float


def fit_curves(curves: Curves, start: ElementSet, free: Collection[str] = ()) -> DopplerFit:
    """Correct `start` to the curves, and give the result the epoch of the last sample.

    `free` names the parameters to correct. Without it, those that the curves determine are chosen.
    Raises TrackerError if the curves determine too little.
    """
    if len(curves.stations) > MAX_STATIONS:
        raise TrackerError(f"the curves are over the limit of {MAX_STATIONS} stations")
    if len(curves) < (needed := MIN_SAMPLES + len(free) + len(curves.stations)):
        raise TrackerError(f"{len(curves)} samples are too few for a fit: it takes {needed}")
    (before,), _ = curves.observe(sgp4_states(start, curves.time_s))
    if np.isnan(before).any():
        raise TrackerError(f"by its elements, {start.label} is not in orbit during these curves")
    carrier_hz = float(np.median(curves.frequency_hz / before))
    problem = _Problem(curves, at_epoch(start, curves.time_s.max()), carrier_hz)
    if free:
        chosen = sorted({_NAMES.index(name) for name in free})
        best = problem.solve(chosen, problem.search(chosen))
    else:
        best = _free_what_is_determined(problem)
    if not best.sigma[_ORBIT].max() < (_HOPELESS if free else _DETERMINED):
        raise TrackerError("these curves cannot determine that much: record more, or whole, passes")

    elements, residuals_hz = problem.elements(best.x), problem.residuals_hz(best.x)
    (after,), (hidden,) = curves.observe(sgp4_states(elements, curves.time_s))
    changes, sigmas = (best.x[_ORBIT] * _SCALES).tolist(), (best.sigma[_ORBIT] * _SCALES).tolist()
    return DopplerFit(
        elements,
        {_NAMES[k]: (changes[k], sigmas[k]) for k in sorted(best.free)},
        carrier_hz + best.x[_CARRIERS] * _CARRIER_SCALE_HZ,
        best.sigma[_CARRIERS] * _CARRIER_SCALE_HZ,
        curves.residuals_hz(before),
        curves.residuals_hz(after),
        residuals_hz,
        np.abs(residuals_hz) > _OUTLIER_SIGMAS * best.noise_hz,
        hidden,
    )


def _free_what_is_determined(problem: "_Problem") -> _Solution:
    """Free the phase, and then one parameter at a time, the most significant first."""
    several_orbits = np.ptp(problem.curves.time_s) > DAY_S / problem.start.mean_motion_rev_day / 2
    first = [_PHASE, _MEAN_MOTION] if several_orbits else [_PHASE]
    best = problem.solve(first, problem.search(first))
    if several_orbits and best.sigma[_MEAN_MOTION] > _DETERMINED:
        best = problem.solve([_PHASE], problem.search([_PHASE]))
    while len(best.free) + len(problem.curves.stations) + MIN_SAMPLES < problem.curves.weight.sum():
        trials = {
            k: problem.solve([*best.free, k], best.x)
            for k in range(len(_NAMES))
            if k not in best.free
        }
        significance = {
            k: abs(trial.x[k]) / trial.sigma[k]
            for k, trial in trials.items()
            if trial.sigma[_ORBIT].max() < _DETERMINED
        }
        if max(significance.values(), default=0) < _SIGNIFICANT:
            break
        best = trials[max(significance, key=significance.__getitem__)]
    return best


@dataclass(frozen=True)
class _Problem:
    curves: Curves
    start: ElementSet
    carrier_hz: float

    def elements(self, x: Floats) -> ElementSet:
        changes = (x[_ORBIT] * _SCALES).tolist()
        phase_deg, rev_day, inclination_deg, raan_deg, ex, ey, bstar = changes
        old = self.start
        ex += old.eccentricity * math.cos(math.radians(old.argp_deg))
        ey += old.eccentricity * math.sin(math.radians(old.argp_deg))
        argp_deg = math.degrees(math.atan2(ey, ex))
        return replace(
            old,
            mean_motion_rev_day=old.mean_motion_rev_day + rev_day,
            eccentricity=math.hypot(ex, ey),
            inclination_deg=old.inclination_deg + inclination_deg,
            raan_deg=(old.raan_deg + raan_deg) % 360,
            argp_deg=argp_deg % 360,
            mean_anomaly_deg=(old.argp_deg + old.mean_anomaly_deg + phase_deg - argp_deg) % 360,
            bstar_per_earth_radius=old.bstar_per_earth_radius + bstar,
        )

    def residuals_hz(self, x: Floats) -> Floats:
        try:
            ratio = self.curves.observe(sgp4_states(self.elements(x), self.curves.time_s))[0][0]
        except TrackerError:  # The solver has strayed to impossible elements.
            return np.full(len(self.curves), _LOST_HZ)
        carrier_hz = self.carrier_hz + x[_CARRIERS][self.curves.station] * _CARRIER_SCALE_HZ
        residuals_hz: Floats = self.curves.frequency_hz - carrier_hz * ratio
        return np.nan_to_num(residuals_hz, nan=_LOST_HZ)

    def median(self, values: Floats) -> float:
        return float(np.quantile(values, 0.5, weights=self.curves.weight, method="inverted_cdf"))

    def search(self, free: Sequence[int]) -> Floats:
        """Scan for a start, since the solver cannot find a pass that is minutes away."""

        def centred(x: Floats) -> tuple[float, Floats]:
            residuals_hz = self.residuals_hz(x)
            x[_CARRIERS] += (offset_hz := self.median(residuals_hz)) / _CARRIER_SCALE_HZ
            return float(np.abs(residuals_hz - offset_hz) @ self.curves.weight), x

        best: Floats = np.zeros(len(_NAMES) + len(self.curves.stations))
        for k, reach in ((_PHASE, 6), (_MEAN_MOTION, 3)):
            shifts = np.linspace(-reach, reach, 61) if k in free else np.zeros(1)
            trials = (centred(best + shift * np.eye(len(best))[k]) for shift in shifts)
            best = min(trials, key=lambda trial: trial[0])[1]
        return best

    def solve(self, free: Sequence[int], start: Floats) -> _Solution:
        """Fit with Cauchy's loss, whose scale follows the residuals down so that outliers fade."""
        from scipy.optimize import least_squares

        directions = np.eye(len(start))[[*free, *range(len(_NAMES), len(start))]]
        x, weight = start, self.curves.weight

        def jacobian(x: Floats) -> Floats:
            steps = (
                self.residuals_hz(x + d) - self.residuals_hz(x - d) for d in directions * _STEP
            )
            slopes: Floats = np.array(list(steps)).T / (2 * _STEP)
            return slopes

        def noise_hz(x: Floats) -> float:
            return max(1.4826 * self.median(np.abs(self.residuals_hz(x))), _LEAST_NOISE_HZ)

        for _ in range(8):
            scale_hz = noise_hz(x)
            x = x + directions.T @ (
                least_squares(
                    lambda y, x: self.residuals_hz(x + y @ directions),
                    np.zeros(len(directions)),
                    lambda y, x: jacobian(x + y @ directions),
                    loss=lambda z: weight * np.array([np.log1p(z), 1 / (1 + z), -((1 + z) ** -2)]),
                    f_scale=2.385 * scale_hz,  # 95% as efficient as least squares, if all is well.
                    args=(x,),
                    ftol=1e-5,
                    max_nfev=30,
                ).x
            )
            if noise_hz(x) > 0.8 * scale_hz:
                break

        residuals_hz, scale_hz = self.residuals_hz(x), noise_hz(x)
        kept = weight * (np.abs(residuals_hz) <= _OUTLIER_SIGMAS * scale_hz)
        variance = kept @ residuals_hz**2 / max(kept.sum() - len(directions), 1)
        _, singular, axes = np.linalg.svd(jacobian(x) * np.sqrt(kept)[:, None], full_matrices=False)
        sigma = np.full(len(x), np.inf)
        if singular[-1] > 1e-9 * singular[0]:
            spread = ((axes / singular[:, None]) ** 2).sum(axis=0)
            sigma = np.sqrt(max(variance, _LEAST_NOISE_HZ**2) * spread) @ directions
        return _Solution(free, x, sigma, scale_hz)
