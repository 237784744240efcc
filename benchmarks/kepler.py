"""A million solutions of Kepler's equation, beside brahe's solver and Newton's method in SciPy.

The solvers take turns. The figure is the median CPU time, and the residual is the worst one.
"""

from statistics import median

import brahe
import numpy as np
from scipy.optimize import newton

from benchmarks.common import cpu_seconds, describe_machine
from tracker import astro

COUNT, ROUNDS = 1_000_000, 5


def residual(x, mean, e):
    return (x - e * np.sin(x) if e[0] < 1 else e * np.sinh(x) - x) - mean


def scipy_newton(mean, e):
    """From Danby's first guesses, with which it always converges."""
    if e[0] < 1:
        guess, slope = mean + 0.85 * e * np.sign(mean), lambda x, *_: 1 - e * np.cos(x)
    else:
        guess = np.sign(mean) * np.log(2 * np.abs(mean) / e + 1.8)
        slope = lambda x, *_: e * np.cosh(x) - 1  # noqa: E731
    return newton(residual, guess, slope, (mean, e), tol=1e-9, maxiter=100)


def with_brahe(mean, e):
    return brahe.anomaly_mean_to_eccentric(mean, e, angle_format=brahe.AngleFormat.RADIANS)


def main():
    describe_machine()
    random = np.random.default_rng(8)
    mean = random.uniform(-np.pi, np.pi, COUNT)
    for name, e in {
        "ellipses, e 0 to 0.5": random.uniform(0, 0.5, COUNT),
        "ellipses, e 0 to 1": random.uniform(0, 1, COUNT),
        "near-parabolic, 1 - e 1e-12 to 0.01": 1 - 10 ** random.uniform(-12, -2, COUNT),
        "hyperbolas, e 1 to 10": random.uniform(1, 10, COUNT),
    }.items():
        solvers = {"tracker": astro.eccentric_anomaly_from_mean_rad, "SciPy": scipy_newton}
        if e[0] < 1:
            solvers["brahe"] = with_brahe
        seconds, results = {solver: [] for solver in solvers}, {}
        for _ in range(ROUNDS):
            for solver, solve in solvers.items():
                try:
                    taken, x = cpu_seconds(solve, mean, e)
                except (ValueError, RuntimeError) as error:
                    results[solver] = f"fails: {error}"
                    continue
                seconds[solver].append(taken)
                worst = np.abs(residual(x, mean, e))
                worst = np.minimum(worst, np.abs(worst - 2 * np.pi)).max()  # A turn is no error.
                results[solver] = f"{median(seconds[solver]):.2f} s, residual {worst:.0e}"
        print(name)
        for solver, result in results.items():
            print(f"  {solver:9}{result}")


if __name__ == "__main__":
    main()
