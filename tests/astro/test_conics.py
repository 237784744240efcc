import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from tracker import astro

MU = astro.EARTH_MU_KM3_S2


def integrated(r_km, v_km_s, elapsed_s):
    def rates(_, y):
        return [*y[3:], *(-MU * y[:3] / np.linalg.norm(y[:3]) ** 3)]

    y = solve_ivp(rates, (0, elapsed_s), [*r_km, *v_km_s], "DOP853", rtol=1e-13, atol=1e-12).y
    return y[:3, -1], y[3:, -1]


@pytest.mark.parametrize("e", [0, 1e-9, 0.1, 0.74, 0.99, 1 - 1e-9, 1, 1 + 1e-9, 1.5, 20])
@pytest.mark.parametrize("elapsed_s", [1.0, 3000.0, -20_000.0, 86_400.0])
def test_every_conic_matches_numerical_integration(e, elapsed_s):
    r, v = astro.state_from_elements(astro.ClassicalElements(7000 * (1 + e), e, 0.9, 1, 2, -0.7))
    (r_km,), (v_km_s,) = astro.propagate_conic(r[None], v[None], np.array([elapsed_s]))
    true_r_km, true_v_km_s = integrated(r, v, elapsed_s)
    assert r_km == pytest.approx(true_r_km, abs=1e-5, rel=1e-10)
    assert v_km_s == pytest.approx(true_v_km_s, abs=1e-8)


@given(st.floats(-50, 50), st.floats(0, 0.9999))
def test_keplers_equation_is_solved(mean_rad, e):
    true_rad = astro.true_anomaly_from_mean_rad(np.array([mean_rad]), np.array([e]))
    back_rad = astro.mean_anomaly_from_true_rad(true_rad, np.array([e]))[0]
    assert np.sin((back_rad - mean_rad) / 2) == pytest.approx(0, abs=1e-10)


@given(
    st.sampled_from([0, 1e-13, 0.3, 1, 1.2]),
    st.sampled_from([0, 1e-13, 1, np.pi / 2, np.pi]),
    *[st.floats(0, 6.28)] * 2,
    st.floats(-2, 2),
)
def test_states_survive_the_trip_through_elements(e, i, raan, argp, anomaly):
    r, v = astro.state_from_elements(astro.ClassicalElements(9000.0, e, i, raan, argp, anomaly))
    r_back, v_back = astro.state_from_elements(astro.elements_from_state(r, v))
    assert r_back == pytest.approx(r, abs=1e-6)
    assert v_back == pytest.approx(v, abs=1e-9)


def test_j2_turns_a_sun_synchronous_plane_once_a_year_and_holds_a_molniya_perigee():
    node_rad_s, _, _ = astro.j2_rates_rad_s(6378.137 + 800, 0.0, np.radians(98.603))
    assert np.degrees(node_rad_s) * 86400 == pytest.approx(360 / 365.2422, rel=1e-3)
    _, perigee_rad_s, _ = astro.j2_rates_rad_s(26_560.0, 0.72, np.arctan(2))
    assert perigee_rad_s == pytest.approx(0, abs=1e-20)
