"""The restricted three-body problem, against the same motion in an inertial frame."""

import numpy as np
import pytest
from numpy.linalg import norm
from pytest import approx

from tests.support.textbook import printed
from tracker import astro

EARTH_MOON, SUN_EARTH = astro.ThreeBodySystem(), astro.ThreeBodySystem(astro.EARTH)


def flown_among_point_masses(r_km, v_km_s, time_s, system):
    spin, places_km = [0, 0, system.rate_rad_s], np.vstack([system.centres_km, r_km])
    speeds_km_s = np.cross(spin, places_km) + np.outer([0, 0, 1], v_km_s)
    mu = [system.primary.mu_km3_s2, system.secondary.mu_km3_s2, 0]
    r_km, v_km_s = (x[2] for x in astro.integrate_n_bodies(places_km, speeds_km_s, time_s, mu))
    axes = astro.perifocal_axes(0, 0, system.rate_rad_s * time_s)
    return axes @ r_km, axes @ (v_km_s - np.cross(spin, r_km))


def test_a_trajectory_is_newtons_and_keeps_its_jacobi_constant():
    random = np.random.default_rng(8)
    for _ in range(3):
        start = random.uniform(1e5, 2e5, 3), random.normal(size=3) * 0.3
        end = astro.integrate_three_bodies(*start, 5e5)
        assert end[0] == approx(flown_among_point_masses(*start, 5e5, EARTH_MOON)[0], abs=1e-3)
        assert astro.jacobi_constant(*end) == approx(astro.jacobi_constant(*start), abs=1e-10)


@pytest.mark.parametrize("system", [EARTH_MOON, SUN_EARTH])
def test_a_craft_stays_at_each_lagrange_point(system):
    for r_km in astro.lagrange_points_km(system=system):
        later_km, _ = flown_among_point_masses(r_km, [0, 0, 0], 1 / system.rate_rad_s, system)
        assert later_km == approx(r_km, abs=1e-10 * system.distance_km)


def test_zero_velocity_curves_open_at_l1_and_vanish_past_l4():
    at_points = astro.jacobi_constant(astro.lagrange_points_km(), [0, 0, 0])
    assert list(at_points[:4]) == printed("3.1883 3.1722 3.0121 2.9880")
    for change, crossings in ((0.005, 6), (-0.005, 4)):
        points_km = astro.zero_velocity_points_km(at_points[0] + change)
        assert astro.jacobi_constant(points_km, [0, 0, 0]) == approx(
            at_points[0] + change, abs=1e-10
        )
        assert len(set(points_km[np.abs(points_km[:, 1]) < 1e-3, 0].round())) == crossings
    assert astro.zero_velocity_points_km(2.9).shape == (0, 3)


def assert_closes(found, system, within_km):
    r_km, v_km_s = flown_among_point_masses(
        found.r_rotating_km, found.v_rotating_km_s, found.period_s, system
    )
    assert norm(r_km - found.r_rotating_km) < within_km
    assert norm(v_km_s - found.v_rotating_km_s) < 1e-7


@pytest.mark.parametrize(("point", "southern"), [(1, False), (2, True)])
def test_a_halo_closes(point, southern):
    found = astro.halo_orbit(point, amplitude_km=20_000, southern=southern)
    assert_closes(found, EARTH_MOON, 0.01)
    r_km, _ = astro.integrate_three_bodies(
        found.r_rotating_km, found.v_rotating_km_s, np.linspace(0, found.period_s, 99)
    )
    assert max(r_km[:, 2], key=abs) == approx(-20_000 if southern else 20_000)
    assert abs(r_km[:, 0].mean() - astro.lagrange_points_km()[point - 1, 0]) < 10_000


def test_a_halo_like_sohos_takes_178_days():
    found = astro.halo_orbit(1, amplitude_km=120_000, system=SUN_EARTH)
    assert found.period_s / 86400 == printed("178")
    assert_closes(found, SUN_EARTH, 1)


def test_the_gateways_near_rectilinear_halo():
    """Nine revolutions in two months: about 3,200 km from the Moon's centre, out to 71,000."""
    found = astro.halo_orbit(2, period_s=2 / 9 * 29.530589 * 86400, southern=True)
    r_km, _ = astro.integrate_three_bodies(
        found.r_rotating_km, found.v_rotating_km_s, [found.period_s / 2, 0]
    )
    assert list(norm(r_km - EARTH_MOON.centres_km[1], axis=1)) == printed("32e2 71e3")
    assert_closes(found, EARTH_MOON, 0.01)


def test_flat_orbits_close_and_only_the_retrograde_one_is_stable():
    lyapunov, retrograde = astro.lyapunov_orbit(1, 5000), astro.distant_retrograde_orbit(50_000)
    for found in (lyapunov, retrograde):
        assert_closes(found, EARTH_MOON, 0.01)
    assert lyapunov.stability_index > 500
    assert retrograde.stability_index == approx(1)
