"""Lambert's problem: the conic from one place to another in a given time.

The unknown is Lancaster and Blanchard's x, with a = s / (2 (1 - x^2)) for a semi-perimeter s.
Each solution has a bracket on which the time only rises or only falls, so none is missed.
"""

import numpy as np

from tracker.astro import checks
from tracker.astro.arrays import Floats, Numbers, floats, norm, unit
from tracker.astro.constants import EARTH_MU_KM3_S2
from tracker.astro.kepler import stumpff
from tracker.astro.solvers import bisect

_LOG_REACH = 25.0  # Of 1 + x. Past it the conic cannot be told from a straight line or a parabola.


def _sector(sine: Floats, cosine: Floats, side: Floats) -> Floats:
    """Return (angle - sin angle) / (2 sine^3) from the half angle's sine and cosine."""
    half = np.where(side > 0, np.arctan2(sine, cosine), np.arcsinh(sine))
    ratio = np.where(sine == 0, 1, half / np.where(sine == 0, 1, sine))
    return floats(4 * ratio**3 * stumpff(4 * side * half * half)[1])


def _y(x: Floats, lam: Floats) -> Floats:
    return np.sqrt(1 - lam * lam * (1 - x) * (1 + x))


def _time(x: Floats, lam: Floats, revolutions: int) -> Floats:
    """Return Lagrange's time of flight, in units of sqrt(s^3 / 2 mu)."""
    square = (1 - x) * (1 + x)
    sine, side = np.sqrt(np.abs(square)), np.sign(square)
    time = _sector(sine, x, side) - lam**3 * _sector(np.abs(lam) * sine, _y(x, lam), side)
    return time + revolutions * np.pi / sine**3 if revolutions else time


def _solve(
    time: Floats, lam: Floats, unit_s: Floats, revolutions: int, long_period: bool
) -> Floats:
    if not revolutions:
        least, most = (_time(np.expm1(floats(end)), lam, 0) for end in (_LOG_REACH, -_LOG_REACH))
        checks.require(
            (least < time) & (time < most),
            "{:g} s is too short or too long to solve",
            time * unit_s,
        )
        log = bisect(lambda log: time - _time(np.expm1(log), lam, 0), -_LOG_REACH, _LOG_REACH)
        return np.expm1(log)

    def slope(x: Floats) -> Floats:
        return 3 * x * _time(x, lam, revolutions) - 2 + 2 * lam**3 * x / _y(x, lam)

    edge = 1 - 1e-12
    quickest = bisect(slope, 0, edge)
    least = _time(quickest, lam, revolutions)
    turns = "revolutions" if revolutions > 1 else "revolution"
    checks.require(
        time >= least,
        f"with {revolutions} full {turns} the flight takes at least {{:,.1f}} s, not {{:g}} s",
        least * unit_s,
        time * unit_s,
    )
    checks.require(time < 1e15, "{:g} s is too long to solve", time * unit_s)
    return bisect(
        lambda x: _time(x, lam, revolutions) - time, quickest, edge if long_period else -edge
    )


def lambert(
    r1_km: Numbers,
    r2_km: Numbers,
    time_s: Numbers,
    *,
    mu_km3_s2: Numbers = EARTH_MU_KM3_S2,
    revolutions: int = 0,
    retrograde: bool = False,
    long_period: bool = False,
) -> tuple[Floats, Floats]:
    """Find the conic from `r1_km` to `r2_km` in `time_s`, and return both end velocities.

    Prograde is anticlockwise about z; in a plane through the z axis it is the short way. With full
    revolutions there are two conics, and `long_period` picks the larger.
    """
    r1_km, r2_km = checks.position(r1_km, "the start"), checks.position(r2_km, "the end")
    time_s, mu = checks.positive(time_s, "the time of flight"), checks.gravity(mu_km3_s2)
    checks.counted(revolutions, "the number of revolutions", 0)
    radius1_km, radius2_km, chord_km = norm(r1_km), norm(r2_km), norm(r2_km - r1_km)
    out1, out2 = unit(r1_km), unit(r2_km)
    normal = np.cross(out1, out2)
    checks.require(
        norm(normal) > 1e-12,
        "the two positions are in line with the centre, so no one plane holds the transfer: "
        "move one of them slightly",
    )
    way = np.where((normal[..., 2] < -1e-15) == retrograde, 1.0, -1.0)
    normal = way[..., None] * unit(normal)
    s_km, mean_km = (radius1_km + radius2_km + chord_km) / 2, np.sqrt(radius1_km * radius2_km)
    # The half angle's cosine and sine come from vectors, to keep their digits near 0° and 180°.
    lam = way * mean_km * norm(out1 + out2) / (2 * s_km)
    sigma, rho = mean_km * norm(out1 - out2) / chord_km, (radius1_km - radius2_km) / chord_km
    unit_s = np.sqrt(s_km**3 / (2 * mu))
    x = _solve(time_s / unit_s, lam, unit_s, revolutions, long_period)

    y, scale_km2_s = _y(x, lam), np.sqrt(mu * s_km / 2)
    minus, plus, across = lam * y - x, rho * (lam * y + x), sigma * (y + lam * x)

    def velocity_km_s(outwards: Floats, radius_km: Floats, radial: Floats) -> Floats:
        direction = radial[..., None] * outwards + across[..., None] * np.cross(normal, outwards)
        return floats((scale_km2_s / radius_km)[..., None] * direction)

    return velocity_km_s(out1, radius1_km, minus - plus), velocity_km_s(
        out2, radius2_km, -minus - plus
    )
