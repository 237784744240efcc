"""Seeded checks of the toolkit against invariants, plain integration and lamberthub."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy import degrees, pi, radians
from numpy.linalg import norm
from pytest import approx

from tests.support.textbook import MU, flown, state
from tracker import TrackerError, astro


@pytest.fixture
def random():
    return np.random.default_rng(8)


def eccentricities(random, count):
    near = 10 ** random.uniform(-15, 0, count)
    return np.concatenate([[0, 1], near, 1 - near, 1 + near, 10 ** random.uniform(0, 4, count)])


def exact_mean_anomaly(x, e):
    """Kepler's equation with 60 digits, in which nothing cancels."""
    with localcontext(prec=60):
        x, e = Decimal(x), Decimal(e)
        if e == 1:
            return float(x / 2 + x**3 / 6)
        sign = -1 if e < 1 else 1
        sine = term = x
        for k in range(2, 200, 2):
            term *= sign * x * x / (k * (k + 1))
            sine += term
        return float(sign * (e * sine - x))


def test_keplers_equation_holds_to_1e_12_on_every_conic(random):
    e = eccentricities(random, 500)
    size = 10 ** np.where(
        random.random(len(e)) < 0.5,
        random.uniform(-18, 0, len(e)),
        random.uniform(-1, np.where(e < 1, 1, 8)),
    )
    mean_rad = size * random.choice([-1, 1], len(e))
    x = astro.eccentric_anomaly_from_mean_rad(mean_rad, e)
    assert list(map(exact_mean_anomaly, x, e)) == approx(list(mean_rad), rel=1e-12, abs=0)
    assert astro.mean_anomaly_from_eccentric_rad(x, e) == approx(mean_rad, rel=1e-12, abs=0)


def test_keplers_equation_keeps_the_shape_of_its_input():
    assert astro.eccentric_anomaly_from_mean_rad(np.ones((3, 1)), [0, 0.5, 1, 2]).shape == (3, 4)
    assert astro.eccentric_anomaly_from_mean_rad([], 0.5).shape == (0,)
    assert list(astro.eccentric_anomaly_from_mean_rad(0, [0, 1, 2])) == [0, 0, 0]
    assert isinstance(astro.true_anomaly_from_mean_rad(1, 0.5), float)


def conics(random, count):
    e = eccentricities(random, count)
    e, n = np.minimum(e, 50), len(e)
    true_rad = random.uniform(-0.9, 0.9, n) * np.arccos(-1 / np.maximum(e, 1))
    i_rad = random.choice([0, 0.4, pi / 2, 2.5, pi], n)
    return astro.ClassicalElements(
        7000 * (1 + e), e, i_rad, *random.uniform(0, 2 * pi, (2, n)), true_rad
    )


def test_time_anomaly_and_both_kinds_of_f_and_g_agree(random):
    conic = conics(random, 200)
    start, end_rad = astro.state_from_elements(conic), -0.7 * conic.true_anomaly_rad
    times_s = astro.time_since_periapsis_s(*conic[:2], [conic.true_anomaly_rad, end_rad])
    assert astro.true_anomaly_at_time_rad(*conic[:2], times_s[1]) == approx(end_rad, abs=1e-12)
    expected = np.array(astro.state_from_elements(conic._replace(true_anomaly_rad=end_rad)))
    for coefficients in (
        astro.lagrange_by_time(*start, times_s[1] - times_s[0]),
        astro.lagrange_by_angle(*start, end_rad - conic.true_anomaly_rad),
    ):
        assert (
            norm(coefficients.apply(*start) - expected, axis=-1) / norm(expected, axis=-1)
        ).max() < 1e-10
        f, g, f_dot, g_dot = coefficients
        assert f * g_dot - f_dot * g == approx(1, abs=1e-10)
    series = astro.lagrange_series(*start, 20, order=20)
    assert np.array(series) == approx(np.array(astro.lagrange_by_time(*start, 20)), rel=1e-9)


def test_elements_round_trip_and_flight_conserves_what_it_should(random):
    conic = conics(random, 200)
    r_km, v_km_s = astro.state_from_elements(conic)
    back_km, _ = astro.state_from_elements(astro.elements_from_state(r_km, v_km_s))
    assert back_km == approx(r_km, abs=1e-6)
    flat_km = np.einsum("nij,nj->ni", astro.perifocal_axes(*conic[2:5]), r_km)
    assert flat_km == approx(astro.perifocal_state(*conic[:2], conic.true_anomaly_rad)[0], abs=1e-7)
    later = astro.propagate_conic(r_km, v_km_s, random.uniform(-1e5, 1e5, len(r_km)))
    for conserved, tolerance in (
        (astro.angular_momentum_km2_s, 1e-4),
        (astro.eccentricity_vector, 1e-8),
        (lambda r, v: astro.specific_energy_km2_s2(norm(r, axis=1), norm(v, axis=1)), 1e-8),
    ):
        assert conserved(*later) == approx(conserved(r_km, v_km_s), abs=tolerance)


@pytest.fixture
def gooding1990(monkeypatch):
    """As plain Python, since compiling it takes far longer than these cases."""
    with monkeypatch.context() as patch:
        patch.setattr("numba.config.DISABLE_JIT", True)
        from lamberthub import gooding1990
    return gooding1990


def lambert_cases(random, count, revolutions):
    ends = random.normal(size=(2, count, 3))
    ends *= random.uniform(7000, 20_000, (2, count, 1)) / norm(ends, axis=-1, keepdims=True)
    if revolutions:
        return *ends, (revolutions + 1) * random.uniform(30_000, 90_000, count)
    return *ends, 10 ** random.uniform(2.7, 5.3, count)


@pytest.mark.parametrize("retrograde", [False, True])
@pytest.mark.parametrize(
    ("revolutions", "long_period"), [(0, False), (1, False), (1, True), (5, False), (5, True)]
)
def test_lamberts_solution_arrives_and_is_lamberthubs(
    random, gooding1990, revolutions, long_period, retrograde
):
    r1_km, r2_km, time_s = lambert_cases(random, 100, revolutions)
    way = {"revolutions": revolutions, "long_period": long_period, "retrograde": retrograde}
    v1_km_s, v2_km_s = astro.lambert(r1_km, r2_km, time_s, mu_km3_s2=MU, **way)
    r_km, v_km_s = astro.propagate_conic(r1_km, v1_km_s, time_s, mu_km3_s2=MU)
    assert r_km == approx(r2_km, abs=1e-5)
    assert v_km_s == approx(v2_km_s, abs=1e-8)
    assert ((np.cross(r1_km, v1_km_s)[:, 2] < 0) == retrograde).all()
    for k in range(100):
        theirs = gooding1990(
            MU,
            r1_km[k],
            r2_km[k],
            time_s[k],
            revolutions,
            not retrograde,
            long_period,
            50,
            1e-12,
            1e-12,
        )
        assert np.array(theirs) == approx(np.array([v1_km_s[k], v2_km_s[k]]), abs=1e-9)


@pytest.mark.parametrize("e", [0.3, 1 - 1e-9, 1, 1 + 1e-9, 3])
@pytest.mark.parametrize("swept_rad", [1e-3, 1, pi - 1e-6, pi + 1e-6])
def test_lambert_recovers_awkward_conics(e, swept_rad):
    ends_rad = np.array([-0.45, 0.55]) * swept_rad
    r_km, v_km_s = astro.perifocal_state(7000 * (1 + e), e, ends_rad)
    time_s = astro.time_of_flight_s(7000 * (1 + e), e, *ends_rad)
    assert np.array(astro.lambert(*r_km, time_s)) == approx(v_km_s, abs=1e-8)


def test_gausss_rates_are_the_effect_of_a_small_kick(random):
    angles_rad = random.uniform(0.3, 2.8, (4, 50))
    conic = astro.ClassicalElements(9000, random.uniform(0.05, 0.8, 50), *angles_rad)
    r_km, v_km_s = astro.state_from_elements(conic)
    push_km_s2 = random.normal(size=(50, 3)) * 1e-6
    kick_km_s = np.einsum("ni,nij->nj", push_km_s2, astro.rsw_axes(r_km, v_km_s))

    def elements(sign):
        found = astro.elements_from_state(r_km, v_km_s + sign * kick_km_s)
        return np.array(
            [found.a_km, *found[1:5], astro.mean_anomaly_from_true_rad(found[5], found.e)]
        )

    rates = np.array(astro.gauss_rates(conic, push_km_s2))
    rates[5] -= 2 * pi / astro.period_s(conic.a_km)
    assert rates == approx((elements(1) - elements(-1)) / 2, rel=1e-5, abs=1e-13)


@pytest.mark.parametrize(("e", "i_deg"), [(0, 0), (0, 180), (0.1, 51.6), (0.7, 116), (1.4, 30)])
def test_gausss_equations_match_direct_integration(random, e, i_deg):
    conic = astro.ClassicalElements(7200 * (1 + e), e, radians(i_deg), *random.uniform(0, 1, 3))
    thrust_km_s2 = random.normal(size=3) * 3e-6

    def push(time_s, r_km, v_km_s):
        moon_km_s2 = astro.third_body_acceleration_km_s2(r_km, [3e5, 2e5, 1e5], 4902.8)
        return thrust_km_s2 * np.cos(time_s / 4000) + astro.j2_acceleration_km_s2(r_km) + moon_km_s2

    r_km, v_km_s = astro.state_from_elements(
        astro.integrate_gauss(conic, 9000, push, mu_km3_s2=MU), mu_km3_s2=MU
    )
    true_km, true_km_s = flown(*astro.state_from_elements(conic, mu_km3_s2=MU), 9000, push=push)
    assert r_km == approx(true_km, abs=1e-5)
    assert v_km_s == approx(true_km_s, abs=1e-8)


def test_j2s_pull_turns_the_node_at_its_secular_rate():
    conic = astro.ClassicalElements(7000, 0.01, 1.0, 3, 0, 0)
    time_s = 2 * astro.period_s(conic.a_km)
    later = astro.integrate_gauss(conic, time_s, lambda t, r, v: astro.j2_acceleration_km_s2(r))
    assert later.raan_rad - 3 == approx(
        time_s * astro.j2_rates_rad_s(conic.a_km, 0.01, 1.0)[0], rel=0.01
    )


def test_the_third_body_term_is_what_n_bodies_add():
    r_km, moon_km = np.array([7000, 900, -300]), [3e5, 2e5, 1e5]
    earth, craft, _ = astro.n_body_accelerations_km_s2([[0, 0, 0], r_km, moon_km], [MU, 0, 4902.8])
    extra = craft - earth + MU * r_km / norm(r_km) ** 3
    assert astro.third_body_acceleration_km_s2(r_km, moon_km, 4902.8) == approx(
        extra, rel=1e-7, abs=0
    )


def test_the_built_in_air_is_that_of_msis_for_a_middling_sun():
    import pymsis

    altitudes_km = np.arange(250, 1001, 50)
    grid = np.datetime64("2020-03-20"), [0, 90, 180, 270], [-45, 0, 45], altitudes_km
    quieter, busier = (
        pymsis.calculate(*grid, [flux], [flux], [[15] * 7])[..., 0].mean(axis=(0, 1, 2))
        for flux in (100, 160)
    )
    density = astro.air_density_kg_m3(altitudes_km)
    assert ((quieter < density) & (density < busier)).all()


def test_a_plane_change_is_shared_in_the_cheapest_way(random):
    r2, turn_rad = 10 ** random.uniform(-1, 1, 60), random.uniform(0, pi, 60)
    first_rad = np.linspace(0, 1, 4001)[:, None] * turn_rad
    leaving, arriving = np.sqrt(2 * r2 / (1 + r2)), np.sqrt(2 / (r2 * (1 + r2)))
    costs = abs(leaving * np.exp(1j * first_rad) - 1) + abs(
        arriving * np.exp(1j * (turn_rad - first_rad)) - r2**-0.5
    )
    found = astro.hohmann(1, r2, mu_km3_s2=1, plane_change_rad=turn_rad).delta_v_km_s
    assert (found <= costs.min(axis=0) + 1e-12).all()
    assert found == approx(costs.min(axis=0), abs=1e-4)


def test_a_bi_elliptic_transfer_ends_on_its_circle():
    found = astro.bi_elliptic(7000, 105_000, 210_000, mu_km3_s2=MU)
    r_km, v_km_s = state(7000, astro.circular_speed_km_s(7000, mu_km3_s2=MU))
    out_s = astro.period_s(108_500, mu_km3_s2=MU) / 2
    for burn_km_s, time_s in zip(
        found.burns_km_s * [1, 1, -1], [out_s, found.time_s - out_s, 1], strict=True
    ):
        r_km, v_km_s = flown(r_km, v_km_s * (1 + burn_km_s / norm(v_km_s)), time_s)
    assert astro.elements_from_state(r_km, v_km_s, mu_km3_s2=MU)[:2] == approx(
        (105_000, 0), rel=1e-8, abs=1e-8
    )


def test_a_spiral_reaches_its_radius():
    time_s = astro.spiral_delta_v_km_s(7000, 8000, mu_km3_s2=MU) / 1e-5
    end = flown(
        *state(7000, astro.circular_speed_km_s(7000, mu_km3_s2=MU)),
        time_s,
        push=lambda t, r, v: 1e-5 * v / norm(v),
    )
    # The formula takes the orbit to stay a circle, which this much thrust bends by 0.3%.
    assert astro.elements_from_state(*end, mu_km3_s2=MU).a_km - 7000 == approx(1000, rel=3e-4)


def test_a_rendezvous_by_hills_equations_works_on_real_orbits(random):
    target = state(6778, astro.circular_speed_km_s(6778, mu_km3_s2=MU))
    spin = np.array([0, 0, target[1][1] / 6778])
    r_km, v_km_s = random.normal(size=(30, 3)) * 0.1, random.normal(size=(30, 3)) * 1e-4
    time_s = random.uniform(300, 2400, 30)
    burns = astro.rendezvous(r_km, v_km_s, time_s, spin[2])
    start = target[0] + r_km, target[1] + v_km_s + burns.first_burn_rsw_km_s + np.cross(spin, r_km)
    chaser, goal = (astro.propagate_conic(*s, time_s, mu_km3_s2=MU) for s in (start, target))
    assert chaser[0] == approx(goal[0], abs=1e-4)
    closing_km_s = np.einsum("nij,nj->ni", astro.rsw_axes(*goal), goal[1] - chaser[1])
    assert burns.second_burn_rsw_km_s == approx(closing_km_s, abs=1e-7)


def test_a_rendezvous_in_a_whole_revolution_works_only_along_the_track():
    assert astro.rendezvous([0, -2, 0], [0, 0, 0], 2 * pi, 1).delta_v_km_s == approx(4 / (6 * pi))
    with pytest.raises(TrackerError, match="another time"):
        astro.rendezvous([1, -2, 0], [0, 0, 0], 2 * pi, 1)


def test_launch_azimuth_and_coverage_agree_with_vectors():
    lat_rad, i_rad = radians(28.5), radians(97)
    found, up = astro.launch(lat_rad, i_rad), np.array([np.cos(lat_rad), 0, np.sin(lat_rad)])
    east, north = np.array([0, 1, 0]), np.cross(up, [0, 1, 0])
    heading = np.sin(found.azimuth_rad) * east + np.cos(found.azimuth_rad) * north
    v_km_s = found.speed_to_gain_km_s * heading + found.surface_speed_km_s * east
    assert astro.elements_from_state(6578.137 * up, v_km_s)[1:3] == approx((0, i_rad), abs=1e-12)
    view = astro.coverage(550, horizon_rad=0.2)
    sight_km = 6928.137 * np.exp(1j * view.central_angle_rad) - 6378.137
    assert (abs(sight_km), pi / 2 - np.angle(sight_km)) == approx((view.slant_range_km, 0.2))


def test_a_swing_by_is_a_flown_hyperbola():
    flyby = astro.hyperbola(5, 9000, mu_km3_s2=MU)
    before, after = (flown(*state(9000, flyby.periapsis_speed_km_s), t)[1] for t in (-1e10, 1e10))
    planet_km_s = np.array([3, 29, 1])
    assert astro.swing_by_velocity_km_s(
        before + planet_km_s, planet_km_s, 9000, mu_km3_s2=MU
    ) == approx(after + planet_km_s, abs=1e-5)
    assert astro.periapsis_from_aim_km(5, flyby.aiming_radius_km, mu_km3_s2=MU) == approx(9000)


def test_a_lunar_transfer_meets_the_moon_where_it_says():
    found, mu = astro.lunar_transfer(6700, 10.85, 0.1, radians(30)), astro.EARTH_MU_KM3_S2
    craft = flown(*state(6700, 10.85, degrees(0.1)), found.time_to_sphere_s, mu)
    moon = astro.perifocal_state(384_400, 0, found.phase_rad)
    moon = flown(*moon, found.time_to_sphere_s, mu)
    entry = (np.array(craft) - moon) @ astro.rsw_axes(*moon).T
    assert entry == approx(np.array([found.entry_r_km, found.entry_v_km_s]), rel=1e-7, abs=1e-7)
    r_km, v_km_s = flown(*entry, found.time_s - found.time_to_sphere_s, astro.MOON.mu_km3_s2)
    assert (norm(r_km), norm(v_km_s)) == approx(
        (found.periapsis_radius_km, found.periapsis_speed_km_s)
    )


@pytest.mark.parametrize("after", [False, True])
def test_a_delta_vega_meets_the_earth_and_reaches_jupiter(after):
    found = astro.delta_vega(7.783e8, after_perihelion=after)
    mu, au_km = astro.SUN.mu_km3_s2, astro.ASTRONOMICAL_UNIT_KM
    earth_km_s, out_s = (
        np.sqrt(mu / au_km),
        astro.period_s((au_km + found.aphelion_radius_km) / 2, mu_km3_s2=mu) / 2,
    )
    r_km, v_km_s = flown(*state(au_km, earth_km_s + found.launch_excess_speed_km_s), out_s, mu)
    r_km, v_km_s = flown(
        r_km,
        v_km_s * (1 - found.aphelion_burn_km_s / norm(v_km_s)),
        found.return_time_s - out_s,
        mu,
    )
    earth = flown(*state(au_km, earth_km_s), found.return_time_s, mu)
    assert r_km == approx(earth[0], abs=1)
    v_km_s = astro.swing_by_velocity_km_s(
        v_km_s, earth[1], 6578.137, normal=[0, 0, 1 if after else -1]
    )
    assert astro.apsides_km(*astro.elements_from_state(r_km, v_km_s, mu_km3_s2=mu)[:2])[
        1
    ] == approx(7.783e8)
