"""The inner loops. Their innermost index runs over an arc's nodes, so they use SIMD."""

import numpy as np

from tracker.kit import Floats, Ints
from tracker.kit.compiling import compiled

_MOST_ROUNDS = 40
_SETTLED = 2e-14  # It is a fraction of the radius.


@compiled
def harmonics(unit: Floats, ratio: Floats, terms: Floats, out: Floats) -> None:
    """Write gravity without its central term into `out`, in units of GM/r².

    It uses Pines's formulation, in which no pole is singular.

    `unit` and `out` are (3, n). `ratio` is the model's radius over r. `terms[m, n]` holds C, S
    and the two factors of the recursion in degree, or at n = m the factor of that in order.
    """
    count = len(ratio)
    work = np.zeros((18, count))
    x, y, z = unit[0], unit[1], unit[2]
    now, old, slope, old_slope, diagonal = work[0], work[1], work[2], work[3], work[4]
    cos, sin, old_cos, old_sin, radial = work[5], work[6], work[7], work[8], work[9]
    c_sum, s_sum, c_radial, s_radial = work[10], work[11], work[12], work[13]
    c_slope, s_slope, rise, square = work[14], work[15], work[16], work[17]
    for k in range(count):
        diagonal[k] = cos[k] = 1.0
        rise[k], square[k] = ratio[k] * z[k], ratio[k] * ratio[k]
        out[0, k] = out[1, k] = out[2, k] = 0.0

    for m in range(terms.shape[0]):
        c, s, a = terms[m, m, 0], terms[m, m, 1], terms[m, m, 2]
        for k in range(count):
            if m:
                diagonal[k] *= a * ratio[k]
                old_cos[k], old_sin[k] = cos[k], sin[k]
                cos[k] = x[k] * old_cos[k] - y[k] * old_sin[k]
                sin[k] = x[k] * old_sin[k] + y[k] * old_cos[k]
            now[k] = diagonal[k]
            old[k] = slope[k] = old_slope[k] = c_slope[k] = s_slope[k] = 0.0
            c_sum[k], s_sum[k] = c * now[k], s * now[k]
            c_radial[k], s_radial[k] = (m + 1) * c_sum[k], (m + 1) * s_sum[k]
        for n in range(m + 1, terms.shape[1]):
            c, s, a, b = terms[m, n, 0], terms[m, n, 1], terms[m, n, 2], terms[m, n, 3]
            for k in range(count):
                new = a * (ratio[k] * now[k] + rise[k] * slope[k]) - b * square[k] * old_slope[k]
                old_slope[k], slope[k] = slope[k], new
            for k in range(count):
                new = a * rise[k] * now[k] - b * square[k] * old[k]
                old[k], now[k] = now[k], new
            for k in range(count):
                c_sum[k] += c * now[k]
                s_sum[k] += s * now[k]
                c_radial[k] += (n + 1) * c * now[k]
                s_radial[k] += (n + 1) * s * now[k]
            for k in range(count):
                c_slope[k] += c * slope[k]
                s_slope[k] += s * slope[k]
        for k in range(count):
            out[0, k] += m * (c_sum[k] * old_cos[k] + s_sum[k] * old_sin[k])
            out[1, k] += m * (s_sum[k] * old_cos[k] - c_sum[k] * old_sin[k])
            out[2, k] += c_slope[k] * cos[k] + s_slope[k] * sin[k]
            radial[k] += c_radial[k] * cos[k] + s_radial[k] * sin[k]

    for k in range(count):
        inward = radial[k] + x[k] * out[0, k] + y[k] * out[1, k] + z[k] * out[2, k]
        for axis in range(3):
            out[axis, k] -= inward * unit[axis, k]


@compiled
def main_gravity(
    r_km: Floats, pole: Floats, mu_km3_s2: float, j2_km5_s2: float, out: Floats
) -> None:
    """Write the acceleration by a point mass and J2 into `out`.

    Arrays are shaped (3, n), and `j2_km5_s2` is 1.5 J2 GM R².
    """
    for k in range(r_km.shape[1]):
        inverse2 = 1 / (r_km[0, k] ** 2 + r_km[1, k] ** 2 + r_km[2, k] ** 2)
        inverse3 = inverse2 * np.sqrt(inverse2)
        north_km = pole[0] * r_km[0, k] + pole[1] * r_km[1, k] + pole[2] * r_km[2, k]
        bulge = j2_km5_s2 * inverse3 * inverse2
        outward = bulge * (5 * north_km**2 * inverse2 - 1) - mu_km3_s2 * inverse3
        for axis in range(3):
            out[axis, k] = outward * r_km[axis, k] - 2 * bulge * north_km * pole[axis]


@compiled
def settle(
    coast_km: Floats,
    twice_s2: Floats,
    pole: Floats,
    mu_km3_s2: float,
    j2_km5_s2: float,
    r_km: Floats,
    a_km_s2: Floats,
) -> bool:
    """Solve r = coast + the main gravity at r, integrated twice, by Picard's iteration.

    It starts from `r_km`, leaves its result there and in `a_km_s2`, and says if it converged.
    """
    count = r_km.shape[1]
    for _ in range(_MOST_ROUNDS):
        main_gravity(r_km, pole, mu_km3_s2, j2_km5_s2, a_km_s2)
        moved_km2 = size_km2 = 0.0
        for axis in range(3):
            for k in range(count):
                new_km = 0.0
                for j in range(count):
                    new_km += twice_s2[k, j] * a_km_s2[axis, j]
                new_km += coast_km[axis, k]
                moved_km2 += (new_km - r_km[axis, k]) ** 2
                size_km2 += new_km**2
                r_km[axis, k] = new_km
        if moved_km2 < _SETTLED**2 * size_km2:
            return True
    return False


@compiled
def sum_series(series: Floats, which: Ints, x: Floats, out: Floats) -> None:
    """Add the Chebyshev series `series[which[k]]`, at `x[k]`, to each row k of `out`."""
    for k in range(len(x)):
        term, before = 1.0, x[k]
        for n in range(series.shape[1]):
            for component in range(series.shape[2]):
                out[k, component] += term * series[which[k], n, component]
            term, before = 2 * x[k] * term - before, term
