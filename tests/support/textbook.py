"""What the toolkit's tests share: printed numbers, and flight by plain integration."""

from decimal import Decimal

import numpy as np
from pytest import approx
from scipy.integrate import solve_ivp

from tracker import astro

MU, R = 398_600.0, 6378.0  # As the texts round them.


def printed(text, places=1.0):
    """Equal to the numbers in `text`, to within a unit of each one's last digit."""
    each = [
        approx(float(word), abs=places * 10.0 ** Decimal(word).as_tuple().exponent, rel=0)
        for word in text.split()
    ]
    return each[0] if len(each) == 1 else each


def flown(r_km, v_km_s, time_s, mu=MU, push=lambda t, r, v: 0):
    """Newton's law integrated in Cartesian coordinates, with nothing of the toolkit's."""

    def rates(t, y):
        return [*y[3:], *(push(t, y[:3], y[3:]) - mu * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    y = solve_ivp(rates, (0, time_s), [*r_km, *v_km_s], "DOP853", rtol=1e-12, atol=1e-12).y
    return y[:3, -1], y[3:, -1]


def state(radius_km, speed_km_s, path_deg=0.0):
    path_rad = np.radians(path_deg)
    return [radius_km, 0, 0], speed_km_s * np.array([np.sin(path_rad), np.cos(path_rad), 0])


def orbit(radius_km, speed_km_s, path_deg=0.0):
    return astro.elements_from_state(*state(radius_km, speed_km_s, path_deg), mu_km3_s2=MU)


def between(low_km, high_km):
    """The ellipse with these altitudes."""
    return astro.ClassicalElements(*astro.conic_from_apsides(R + low_km, R + high_km), 0, 0, 0, 0)


def apsis_speeds_km_s(conic):
    return list(
        astro.orbital_speed_km_s(astro.apsides_km(conic.p_km, conic.e), conic.a_km, mu_km3_s2=MU)
    )
