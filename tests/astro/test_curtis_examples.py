"""The worked examples of Curtis, Orbital Mechanics for Engineering Students, chapter 2."""

import numpy as np
from numpy import degrees, pi, radians
from numpy.linalg import norm
from pytest import approx
from scipy.optimize import brentq

from tests.support.textbook import MU, R, apsis_speeds_km_s, between, flown, orbit, printed, state
from tracker import astro

G = 6.67259e-20
EARTH = astro.Body("Earth", MU, R, rotation_rad_s=72.9217e-6)


def earth_moon(earth_mu=G * 5.974e24):
    earth = astro.Body("Earth", earth_mu, R)
    moon = astro.Body("Moon", 4903.02, 1737, parent=earth, distance_km=384_400)
    return astro.ThreeBodySystem(moon)


def test_2_1_an_astronaut_falls_as_the_spacecraft_does():
    places_km = [[0, 0, 0], [6778, 0, 0], [6778.001, 0, 0]]
    _, craft, astronaut = astro.n_body_accelerations_km_s2(places_km, [MU, G * 1e5, G * 80])
    assert astronaut == approx(craft, rel=1e-5)
    assert craft == approx([-MU / 6778**2, 0, 0])


def test_2_2_two_equal_masses_circle_a_barycentre_that_moves_straight():
    mu, times_s = G * 1e26, np.linspace(0, 480, 9)
    start = [[0, 0, 0], [3000, 0, 0]], [[10, 20, 30], [0, 40, 0]]
    r_km, _ = astro.integrate_n_bodies(*start, times_s, [mu, mu])
    assert r_km.mean(axis=1) == approx(
        np.outer(times_s, [5, 30, 15]) + np.array([1500, 0, 0]), abs=1e-6
    )
    conic_km, _ = astro.propagate_conic([3000, 0, 0], [-10, 20, -30], times_s, mu_km3_s2=2 * mu)
    assert r_km[:, 1] - r_km[:, 0] == approx(conic_km, abs=1e-4)


def test_2_3_lowest_and_highest_point():
    """The solution lists a velocity of (0, 5, 5), but its answers are for the stated (0, 7, 0).
    Its highest altitude, 9560 km, is 13 km short of what a precise integration reaches."""
    start = [8000, 0, 6000], [0, 7, 0]
    conic = astro.elements_from_state(*start, mu_km3_s2=MU)
    low_km, high_km = astro.apsides_km(conic.p_km, conic.e)
    half_s = astro.period_s(conic.a_km, mu_km3_s2=MU) / 2
    assert [low_km - R, *apsis_speeds_km_s(conic), half_s / 3600] == printed("3622 7.00 4.39 2")
    assert norm(flown(*start, half_s)[0]) == approx(high_km)
    assert high_km - R - 9560 == printed("13")


def test_2_4_speed_and_period_of_low_circles():
    """The answer is a graph, so each circle is flown."""
    for radius_km in R + np.array([150, 500, 1000]):
        start = state(radius_km, astro.circular_speed_km_s(radius_km, mu_km3_s2=MU))
        assert flown(*start, astro.period_s(radius_km, mu_km3_s2=MU) / 4)[0] == approx(
            [0, radius_km, 0], abs=1e-6
        )


def test_2_5_and_2_6_the_geostationary_orbit_and_its_view():
    radius_km = astro.synchronous_radius_km(body=EARTH)
    view = astro.coverage(radius_km - R, body=EARTH)
    assert [radius_km - R, astro.circular_speed_km_s(radius_km, mu_km3_s2=MU)] == printed(
        "35786 3.075"
    )
    assert [degrees(view.central_angle_rad), 100 * view.surface_fraction] == printed("81.30 42.4")


def test_2_7_an_ellipse_from_its_apsides():
    conic = between(400, 4000)
    p_km, e = conic[:2]
    h = norm(astro.angular_momentum_km2_s(*astro.state_from_elements(conic, mu_km3_s2=MU)))
    assert [e, h, conic.a_km, astro.period_s(conic.a_km, mu_km3_s2=MU)] == printed(
        "0.2098 57172 8578 7907"
    )
    assert apsis_speeds_km_s(conic) == printed("8.435 5.509")
    around_rad = np.linspace(0, 2 * pi, 36_000, endpoint=False)
    mean_km = astro.radius_at_anomaly_km(p_km, e, around_rad).mean()
    there_rad = astro.true_anomaly_at_radius_rad(p_km, e, mean_km)
    r_km, v_km_s = astro.perifocal_state(p_km, e, there_rad, mu_km3_s2=MU)
    path_deg = degrees(astro.flight_path_angle_rad(r_km, v_km_s))
    assert [mean_km, degrees(there_rad), norm(v_km_s), path_deg] == printed(
        "8387 96.09 6.970 12.05"
    )
    paths_deg = degrees(astro.flight_path_angle_rad(*astro.perifocal_state(p_km, e, around_rad)))
    assert [paths_deg.max(), degrees(around_rad[paths_deg.argmax()])] == printed("12.11 102.1")


def test_2_8_an_ellipse_from_two_points():
    p_km, e = astro.conic_through_points(R + 1545, radians(126), R + 852, radians(58))
    low_km, high_km = astro.apsides_km(p_km, e)
    a_km = (low_km + high_km) / 2
    assert [e, low_km - R, a_km, astro.period_s(a_km, mu_km3_s2=MU)] == printed(
        "0.08164 595.5 7593 6585"
    )


def test_2_9_a_chord_of_a_parabola():
    anomalies_rad = astro.true_anomaly_at_radius_rad(14_000, 1, [8000, 16_000])
    first_km, second_km = astro.perifocal_state(14_000, 1, anomalies_rad)[0]
    assert [*degrees(anomalies_rad), norm(second_km - first_km)] == printed("41.41 97.18 1327e1")


def test_2_10_a_hyperbola():
    conic, excess_km_s = orbit(14_600, 8.6, 50), astro.excess_speed_km_s(14_600, 8.6, mu_km3_s2=MU)
    low_km, _ = astro.apsides_km(conic.p_km, conic.e)
    flyby = astro.hyperbola(excess_km_s, low_km, mu_km3_s2=MU)
    assert astro.escape_speed_km_s(14_600, mu_km3_s2=MU) == printed("7.389")
    assert [np.sqrt(MU * conic.p_km), conic.e, degrees(conic.true_anomaly_rad)] == printed(
        "80708 1.3393 84.889"
    )
    assert [low_km, -conic.a_km, excess_km_s**2] == printed("6986 2059e1 19.36")
    assert [degrees(flyby.turn_rad), flyby.aiming_radius_km] == printed("96.60 1834e1")


def test_2_11_the_perifocal_state():
    r_km, v_km_s = astro.perifocal_state(60_000**2 / MU, 0.3, radians(120), mu_km3_s2=MU)
    assert [*r_km[:2], *v_km_s[:2]] == printed("-5312.7 9201.9 -5.7533 -1.3287")


def test_2_12_is_wrong_because_its_state_is_not_perifocal():
    """The book has 52.125° and e = 1.538. But in a perifocal frame v_p would be -(mu / h) sin 52°,
    which is -3.35 and not -5. The true periapsis is found here by flying to it."""
    r_km, v_km_s = [7000, 9000, 0], [-5, 7, 0]
    assert list(astro.angular_momentum_km2_s(r_km, v_km_s)) == [0, 0, 94_000]
    conic = astro.elements_from_state(r_km, v_km_s, mu_km3_s2=MU)
    low_km, fast_km_s = flown(
        r_km, v_km_s, brentq(lambda t: np.dot(*flown(r_km, v_km_s, t)), -2000, -1)
    )
    assert conic.e == approx(norm(low_km) * norm(fast_km_s) ** 2 / MU - 1)
    assert conic.e != printed("1.538")
    assert np.cos(conic.true_anomaly_rad) == approx(low_km @ r_km / norm(low_km) / norm(r_km))
    assert degrees(conic.argp_rad + conic.true_anomaly_rad) == printed("52.125")


def test_2_13_and_2_14_f_and_g_by_true_anomaly():
    """The radius is printed as both 10,861 and 10,681 km. The answers follow from the second."""
    start = [8182.4, -6865.9, 0], [0.47572, 8.8116, 0]
    coefficients = astro.lagrange_by_angle(*start, radians(120), mu_km3_s2=MU)
    assert list(coefficients) == printed("0.11802 1028.4 -9.8666e-4 -0.12435", 2)
    r_km, v_km_s = coefficients.apply(*start)
    assert [*r_km[:2], *v_km_s[:2]] == printed("1454.9 8251.6 -8.1323 5.6785", 2)
    conic = astro.elements_from_state(*start, mu_km3_s2=MU)
    assert [conic.e, degrees(conic.true_anomaly_rad)] == printed("1.0563 288.44")


def test_2_15_the_series_hold_for_ten_minutes_and_diverge_past_1700_s():
    start = state(7000, 8.2663)
    f, g_s, *_ = astro.lagrange_series(*start, 500, mu_km3_s2=MU)
    assert f == approx(1 - 5.8105e-7 * 500**2 + 9.0032e-14 * 500**4, abs=1e-5)
    assert g_s == approx(500 - 1.9368e-7 * 500**3, abs=1e-3)

    def error_km(time_s, order):
        series = astro.lagrange_series(*start, time_s, mu_km3_s2=MU, order=order)
        return abs(norm(series.apply(*start)[0]) - norm(flown(*start, time_s)[0]))

    assert error_km(600, 4) < 10 < 100 < error_km(1200, 4)
    assert error_km(1500, 40) < error_km(1500, 20)
    assert error_km(2000, 40) > error_km(2000, 20)


def test_2_16_the_lagrange_points_of_the_moon():
    """The book's bisection goes astray at its tenth step, to -1.00499. The root is -1.00506."""
    system = earth_moon()
    points_km = astro.lagrange_points_km(system=system)
    assert list(points_km[:3, 0]) == printed("3.217e5 4.444e5 -3.863e5", 2)
    assert list(points_km[:3, 0] / 384_400) == printed("0.8369 1.156 -1.005")
    assert points_km[2, 0] / 384_400 == approx(-1 - 5 / 12 * system.mass_ratio, abs=1e-6)
    for centre_km in system.centres_km:
        assert norm(points_km[3:] - centre_km, axis=1) == approx(384_400)


def test_2_17_burnout_speeds_that_open_each_lagrange_point():
    """The constants are in a figure: -1.8 km²/s², those of L1 to L4, and one that bars nothing. The
    speeds depend on the book's rounded masses by parts in 1e5, and their differences do not."""
    system, burnout_km = earth_moon(), [-4670.6, -6578, 0]
    at_points = astro.jacobi_constant(
        astro.lagrange_points_km(system=system), [0, 0, 0], system=system
    )
    jacobi = [3.6 / system.speed_km_s**2, *at_points[:4]]
    speeds_km_s = astro.speed_at_jacobi_km_s(burnout_km, jacobi, system=system)
    book_km_s = np.array([10.84518, 10.85683, 10.85762, 10.86535, 10.86652])
    assert speeds_km_s == approx(book_km_s, rel=3e-5)
    assert np.diff(speeds_km_s) == approx(np.diff(book_km_s), abs=2e-5)
    last = astro.jacobi_constant(burnout_km, [10.86728, 0, 0], system=system)
    assert len(astro.zero_velocity_points_km(last, system=system)) == 0


def test_2_18_a_coast_to_the_far_side_of_the_moon():
    """The printed 256 km has more digits than its input: the rounding of the burnout speed alone
    spans it. The Earth's mu must be 398,600 here; with this section's 398,620 it is 130 km."""
    system = earth_moon(MU)
    start_km = system.centres_km[0] + np.array([0, -6578, 0])
    heading = np.array([np.cos(radians(20)), -np.sin(radians(20)), 0])
    slower_km, faster_km = (
        astro.integrate_three_bodies(start_km, speed * heading, 3.16689 * 86400, system=system)[0]
        - system.centres_km[1]
        for speed in (10.91475, 10.91485)
    )
    low_km, high_km = sorted(norm([slower_km, faster_km], axis=1) - 1737)
    assert 200 < low_km < 256 < high_km < 340
    x_km, y_km, _ = (slower_km + faster_km) / 2
    assert abs(degrees(np.arctan2(y_km, x_km))) < 2
