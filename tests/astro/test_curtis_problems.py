"""The problems of Curtis's chapter 2 that have a printed answer.

Left out are 2.6, which is calculus with no orbit in it, and the proofs.
"""

import numpy as np
import pytest
from numpy import degrees, pi, radians
from numpy.linalg import norm
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.support.textbook import MU, R, apsis_speeds_km_s, between, flown, orbit, printed, state
from tracker import astro

SUN_MU = 1.32712e11


@pytest.mark.parametrize("count", [2, 3], ids=["2_1", "2_2"])
def test_equal_masses_keep_their_distance(count):
    mu, side_km = 5e4, 2000.0
    rate_rad_s, angle_rad = np.sqrt(count * mu / side_km**3), 2 * pi * np.arange(count) / count
    r_km = (
        side_km
        / (2 * np.sin(pi / count))
        * np.c_[np.cos(angle_rad), np.sin(angle_rad), 0 * angle_rad]
    )
    v_km_s = np.cross([0, 0, rate_rad_s], r_km)
    later_km, _ = astro.integrate_n_bodies(r_km, v_km_s, pi / rate_rad_s, [mu] * count)
    assert later_km == approx(-r_km, abs=1e-6)


def test_2_4_the_highest_point():
    """The book's 9670 km at 1.66 hours is from a coarse integration. A fine one agrees with us."""
    start = [3207, 5459, 2714], [-6.532, 0.7835, 6.142]
    p_km, e, *_, now_rad = astro.elements_from_state(*start, mu_km3_s2=MU)
    time_s, high_km = (
        astro.time_of_flight_s(p_km, e, now_rad, pi, mu_km3_s2=MU),
        astro.apsides_km(p_km, e)[1],
    )
    assert [high_km - R, time_s / 3600] == printed("9692 1.70")
    r_km, v_km_s = flown(*start, time_s)
    assert (norm(r_km), r_km @ v_km_s) == approx((high_km, 0), abs=1e-4)


def test_2_5_a_day_on_a_hyperbola():
    """The book's 456,500 km is 1.4% short of what a fine integration gives."""
    start = state(6600, 12)
    r_km, v_km_s = astro.propagate_conic(*start, 86400, mu_km3_s2=MU)
    assert [norm(r_km), norm(v_km_s)] == printed("4632e2 5.0")
    assert r_km == approx(flown(*start, 86400)[0])


def test_2_11_the_eccentricity_vector():
    start = [7000, -2000, -4000], [3, -6, 5]
    assert list(astro.eccentricity_vector(*start, mu_km3_s2=MU)) == printed(
        "0.2888 0.08523 -0.3840"
    )
    assert degrees(astro.elements_from_state(*start, mu_km3_s2=MU).true_anomaly_rad) == printed(
        "33.32"
    )


def test_2_12_and_2_15_a_straight_climb():
    v_km_s = np.array([2, 3, 4])
    r_km = 10_000 * v_km_s / norm(v_km_s)
    assert norm(astro.eccentricity_vector(r_km, v_km_s, mu_km3_s2=MU)) == approx(1)
    top_s = brentq(lambda t: astro.propagate_conic(r_km, v_km_s, t, mu_km3_s2=MU)[1][0], 0, 4000)
    assert list(astro.propagate_conic(r_km, v_km_s, top_s, mu_km3_s2=MU)[0]) == printed(
        "5837.4 8756.1 11675"
    )


def test_2_13_the_parts_of_a_velocity():
    start = [0.26726, 0.53452, 0.80178], [-4, 3, -5]
    radial, across, _ = astro.rsw_axes(*start) @ start[1]
    path_deg = degrees(astro.flight_path_angle_rad(*start))
    assert [radial, across, path_deg] == printed("-3.474 6.159 -29.43")


def test_2_16_and_2_17_circles():
    assert astro.period_s(60_000**2 / MU, mu_km3_s2=MU) / 3600 == printed("2.372")
    mars = astro.BODIES["mars"]
    radius_km, mu = mars.radius_km + 200, mars.mu_km3_s2
    assert [
        astro.circular_speed_km_s(radius_km, mu_km3_s2=mu),
        astro.period_s(radius_km, mu_km3_s2=mu) / 60,
    ] == printed("3.451 109")


def test_2_18_the_area_of_a_quarter_period():
    a_km, e = 9000, 0.6
    p_km = a_km * (1 - e * e)
    end_rad = astro.true_anomaly_at_time_rad(p_km, e, astro.period_s(a_km) / 4)
    area = quad(lambda angle: astro.radius_at_anomaly_km(p_km, e, angle) ** 2 / 2, 0, end_rad)[0]
    assert area / (a_km * np.sqrt(a_km * p_km)) == printed("0.7854")


@pytest.mark.parametrize("e", [0.1, 0.5, 0.9])
def test_2_19_2_20_and_2_34_formulas_of_the_ellipse(e):
    r_km, v_km_s = astro.perifocal_state(9000, e, np.arccos(-e))
    assert norm(v_km_s) == approx(astro.circular_speed_km_s(norm(r_km)))
    assert astro.flight_path_angle_rad(r_km, v_km_s) == approx(np.arctan(e / np.sqrt(1 - e * e)))
    fast, slow = norm(astro.perifocal_state(9000, e, [0, pi])[1], axis=1)
    assert e == approx((fast / slow - 1) / (fast / slow + 1))


def test_2_21_a_long_ellipse():
    conic = between(10_000 - R, 100_000 - R)
    there_deg = degrees(astro.true_anomaly_at_radius_rad(*conic[:2], R + 10_000))
    assert [astro.period_s(conic.a_km, mu_km3_s2=MU) / 3600, there_deg] == printed("35.66 82.26")
    assert apsis_speeds_km_s(conic) == printed("8.513 0.8513")


def test_2_22_is_misprinted():
    """The book has 48.34 minutes from perigee to apogee. Flying it takes 47.3."""
    conic = between(400, 600)
    time_s = astro.time_of_flight_s(*conic[:2], 0, pi, mu_km3_s2=MU)
    assert time_s / 60 != printed("48.34")
    assert flown(*astro.state_from_elements(conic, mu_km3_s2=MU), time_s)[0] == approx(
        [-R - 600, 0, 0], abs=1e-6
    )


def test_2_23_and_2_26_ellipses_from_their_altitudes():
    low, high = between(500, 2000), between(500, 21_000)
    assert [low.e, *apsis_speeds_km_s(low), astro.period_s(low.a_km, mu_km3_s2=MU) / 60] == printed(
        "0.09832 7.978 6.550 110.5"
    )
    assert [
        high.e,
        apsis_speeds_km_s(high)[0],
        astro.period_s(high.a_km, mu_km3_s2=MU) / 3600,
    ] == printed("0.5984 9.625 6.20")


def test_2_24_a_third_of_a_turn_from_perigee():
    r_km, v_km_s = astro.perifocal_state(*orbit(R + 500, 10)[:2], radians(120), mu_km3_s2=MU)
    assert [degrees(astro.flight_path_angle_rad(r_km, v_km_s)), norm(r_km) - R] == printed(
        "44.60 12247"
    )


def test_2_25_2_31_and_2_33_orbits_from_a_burnout():
    first, second, third = orbit(R + 1000, 10, 15), orbit(8000, 7.5, 10), orbit(R + 1000, 7, 10)
    assert [
        degrees(first.true_anomaly_rad),
        astro.period_s(first.a_km, mu_km3_s2=MU) / 3600,
    ] == printed("32.48 30.45")
    assert [degrees(second.true_anomaly_rad), second.e] == printed("63.82 0.2151")
    assert [third.e, astro.period_s(third.a_km, mu_km3_s2=MU) / 60] == printed("0.1963 92.0")


def test_2_27_is_misprinted():
    """The book has 1.61 hours. Flying it takes 1.57."""
    start, period_s = state(R + 500, 7.6), astro.period_s(orbit(R + 500, 7.6).a_km, mu_km3_s2=MU)
    assert period_s / 3600 != printed("1.61")
    assert flown(*start, period_s)[0] == approx(start[0], abs=1e-5)


def test_2_28_and_2_29_from_the_period():
    a_km = astro.semi_major_axis_km(7200, mu_km3_s2=MU)
    assert brentq(
        lambda r: astro.orbital_speed_km_s(r, a_km, mu_km3_s2=MU) - 8, R, a_km
    ) - R == printed("648")
    assert 1 - (R + 200) / astro.semi_major_axis_km(6000, mu_km3_s2=MU) == printed("0.07828")


def test_2_30_and_2_43_from_two_points():
    points = R + 1000, radians(40), R + 2000, radians(150)
    p_km, e = astro.conic_through_points(*points)
    assert p_km / (1 - e * e) == printed("7863")
    assert astro.radius_at_anomaly_km(p_km, e, points[1::2]) == approx(points[::2])


def test_2_32_from_momentum_and_energy():
    def spare(radius_km):
        return astro.specific_energy_km2_s2(radius_km, 70_000 / radius_km, mu_km3_s2=MU) + 10

    low_km = brentq(spare, R, 12_000)
    apsides_km = astro.apsides_km(*orbit(low_km, 70_000 / low_km)[:2])
    assert [r - R for r in apsides_km] == printed("1214.9 25889")


@pytest.mark.parametrize("ratio", [0.3, 0.9])
def test_2_35_the_speed_along_a_parabola(ratio):
    _, v_km_s = astro.perifocal_state(14_000, 1, [0, np.arccos(2 * ratio**2 - 1)])
    assert norm(v_km_s[1]) == approx(ratio * norm(v_km_s[0]))


def test_2_36_leaving_the_solar_system():
    escape_km_s = astro.escape_speed_km_s(149.6e6, mu_km3_s2=SUN_MU)
    assert escape_km_s - astro.circular_speed_km_s(149.6e6, mu_km3_s2=SUN_MU) == printed("12.34")


def test_2_37_a_departure():
    assert astro.radius_at_anomaly_km(*orbit(R + 250, 11)[:2], radians(100)) == printed("16179")


def test_2_38_a_meteoroid():
    path_deg = brentq(lambda g: orbit(402_000, 2.23, g).true_anomaly_rad - radians(150), 60, 89)
    conic = orbit(402_000, 2.23, path_deg)
    low_km = astro.apsides_km(*conic[:2])[0]
    assert [
        conic.e,
        low_km - R,
        astro.orbital_speed_km_s(low_km, conic.a_km, mu_km3_s2=MU),
    ] == printed("1.086 5088 8.516")


def test_2_39_and_2_40_formulas_of_the_hyperbola():
    flyby, ratio = astro.hyperbola(3, 7000, mu_km3_s2=MU), 1.5
    assert flyby.e == approx(orbit(7000, flyby.periapsis_speed_km_s).e) == 1 + 7000 * 9 / MU
    there_rad = np.arccos(((ratio**2 - 1) * (flyby.e**2 - 1) - 2) / (2 * flyby.e))
    _, v_km_s = astro.perifocal_state(7000 * (1 + flyby.e), flyby.e, there_rad, mu_km3_s2=MU)
    assert norm(v_km_s) == approx(ratio * 3)


def test_2_41_whose_direction_is_only_in_a_figure():
    """Of the round flight path angles, 30° alone gives the printed anomaly."""
    found = [
        g
        for g in range(0, 90, 5)
        if degrees(orbit(10_000, 10, g).true_anomaly_rad) == printed("51")
    ]
    assert found == [30]


@pytest.mark.parametrize(("speed_km_s", "path_deg"), [(6, -20), (9, 5), (13, 60)])
def test_2_42_the_eccentricity_from_a_burnout(speed_km_s, path_deg):
    sigma = 8000 * speed_km_s**2 / MU
    e = np.sqrt(1 + sigma * (sigma - 2) * np.cos(radians(path_deg)) ** 2)
    assert orbit(8000, speed_km_s, path_deg).e == approx(e)


def test_2_44_a_quarter_turn():
    start = [7000, 0, 0], [7, 7, 0]
    r_km, _ = astro.lagrange_by_angle(*start, pi / 2, mu_km3_s2=MU).apply(*start)
    assert list(r_km) == printed("0.000 4318e1 0.000")
    assert degrees(astro.elements_from_state(*start, mu_km3_s2=MU).true_anomaly_rad) == printed(
        "99.21"
    )


def test_2_45_a_turn_of_82_degrees():
    start = [3450, -1700, 7750], [5.4, -5.4, 1.0]
    end = astro.lagrange_by_angle(*start, radians(82), mu_km3_s2=MU).apply(*start)
    assert list(norm(end, axis=1)) == printed("19266 2.925")
    assert astro.angular_momentum_km2_s(*end) == approx(astro.angular_momentum_km2_s(*start))
    energies = [astro.specific_energy_km2_s2(*norm(s, axis=1), mu_km3_s2=MU) for s in (start, end)]
    assert energies[0] == approx(energies[1])


def test_2_46_is_answered_for_some_other_orbit():
    """The book has (5320, -6194, 3073) km and 45°. But the craft moves towards +y, and no point of
    its orbit is that near the Earth."""
    start = [6320, 0, 7750], [0, 11, 0]
    conic = astro.elements_from_state(*start, mu_km3_s2=MU)
    assert norm([5320, -6194, 3073]) < astro.apsides_km(*conic[:2])[0]
    true_km, _ = flown(*start, 600)
    assert astro.propagate_conic(*start, 600, mu_km3_s2=MU)[0] == approx(true_km)
    swept_rad = astro.true_anomaly_at_time_rad(*conic[:2], 600, mu_km3_s2=MU)
    assert np.cos(swept_rad) == approx(true_km @ start[0] / norm(true_km) / norm(start[0]))


def test_2_47_swaps_the_names_of_l1_and_l2():
    sun = astro.Body("Sun", 1.989e30 * 6.67259e-20, 0)
    earth = astro.Body("Earth", 5.974e24 * 6.67259e-20, R, parent=sun, distance_km=149.6e6)
    x_km = astro.lagrange_points_km(system=astro.ThreeBodySystem(earth))[:3, 0]
    assert list(x_km) == printed("148.108e6 151.101e6 -149.600e6")
    assert x_km[0] < earth.distance_km < x_km[1]  # As the chapter itself defines them.
