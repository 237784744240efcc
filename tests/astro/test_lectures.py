"""The worked examples of four courses: Sahara's KiboCUBE lecture 16, Nerem's ASEN 5050
lecture 5, the AE 1350 slides, and some notes on Kepler and perturbations.
"""

import numpy as np
import pytest
from numpy import degrees, pi, radians
from numpy.linalg import norm
from pytest import approx
from scipy.optimize import brentq

from tests.support.inputs import XI_IV
from tests.support.textbook import MU, R, apsis_speeds_km_s, between, flown, orbit, printed, state
from tracker import astro, read_elements

SUN = astro.Body("Sun", 1.327e11, 0)
EARTH = astro.Body("Earth", MU, R, parent=SUN, distance_km=1.496e8)
MARS = astro.Body("Mars", 4.283e4, 3397, parent=SUN, distance_km=2.279e8)
BOOK_ISP = 9.8 / 9.80665  # Sahara rounds the standard gravity.


class TestSahara:
    def test_energy_momentum_and_flight_path(self):
        r_km, v_km_s = [4190, 6280, 10_460], [2.59, 5.19, 0]
        energy = astro.specific_energy_km2_s2(norm(r_km), norm(v_km_s), mu_km3_s2=MU)
        h = norm(astro.angular_momentum_km2_s(r_km, v_km_s))
        path_deg = degrees(astro.flight_path_angle_rad(r_km, v_km_s))
        assert [energy, h, path_deg] == printed("-14.1 6.09e4 35.5")

    def test_the_cosmic_speeds(self):
        """The second is printed as 11.20 km/s, but the root of 2 times 7.905 is 11.18."""
        assert astro.circular_speed_km_s(R, mu_km3_s2=MU) == printed("7.905")
        assert astro.escape_speed_km_s(R, mu_km3_s2=MU) == approx(2**0.5 * 7.905, abs=1e-3) != 11.20

    def test_escape_from_a_parking_orbit(self):
        speed_km_s = astro.escape_speed_km_s(R + 200, mu_km3_s2=MU)
        assert [speed_km_s, orbit(R + 200, speed_km_s).p_km] == printed("11.01 13156")

    def test_hitomi(self):
        conic = between(559.85, 581.10)
        assert [conic.a_km, conic.e, astro.period_s(conic.a_km, mu_km3_s2=MU) / 60] == printed(
            "6948.5 0.0015 96.0"
        )

    def test_xi_iv(self, write):
        (elements,) = read_elements(write(XI_IV))
        assert astro.semi_major_axis_km(
            86400 / elements.mean_motion_rev_day, mu_km3_s2=MU
        ) == printed("7197")

    def test_launching_east(self):
        east = astro.launch(radians([30, 45]), radians([30, 45]))
        assert list(east.surface_speed_km_s) == printed("0.403 0.329")
        assert east.azimuth_rad == approx(pi / 2)
        assert degrees(astro.launch_inclination_rad(radians(28.5), pi / 2)) == approx(28.5)

    def test_daichi_2_is_sun_synchronous(self):
        """The lecture's constant, 2.0893e14, is 0.3% less than its own J2 and rate give."""
        conic = between(636, 639)
        design = astro.sun_synchronous(conic.a_km, e=conic.e)
        assert degrees(design.i_rad) == approx(97.92, abs=0.03)
        assert astro.j2_rates_rad_s(*design[:3])[0] == printed("1.991e-7")
        constant = 1.5 * 1.08263e-3 * R**2 * MU**0.5 / 1.991e-7
        assert -(design.a_km**3.5) / np.cos(design.i_rad) == approx(constant, rel=1e-4)

    def test_molniya_tundra_and_quasi_zenith(self):
        molniya, tundra = astro.molniya(e=0.75), astro.tundra()
        assert [molniya.a_km, degrees(molniya.i_rad), degrees(tundra.i_rad)] == printed(
            "266e2 63.435 63.435"
        )
        assert astro.j2_rates_rad_s(*molniya[:3])[1] == approx(0, abs=1e-20)
        zenith = astro.quasi_zenith(i_rad=radians(45), e=0.09)
        assert [astro.period_s(zenith.a_km), degrees(zenith.argp_rad)] == printed("8616e1 270.0")

    def test_the_tundra_radii_are_really_altitudes(self):
        """As radii, 24,000 and 47,000 km would give 18.5 hours, not a day."""
        assert astro.period_s(35_500) / 3600 == printed("18.5")
        assert astro.period_s(between(24_000, 47_000).a_km) / 3600 == approx(24, abs=0.4)

    def test_hohmann_is_cheapest_up_to_a_ratio_of_11_9(self):
        def saving(ratio):
            return (
                astro.hohmann(1, ratio, mu_km3_s2=1).delta_v_km_s
                - astro.bi_elliptic(1, ratio, 1e12, mu_km3_s2=1).delta_v_km_s
            )

        assert brentq(saving, 5, 20) == printed("11.9")

    def test_the_earths_sphere_of_influence(self):
        assert astro.sphere_of_influence_km(1.496e8, 5.974, 1.989e6) == printed("9.247e5")

    def test_to_mars(self):
        found = astro.planet_transfer(EARTH, MARS, from_altitude_km=200, to_altitude_km=500)
        out, in_ = found.departure, found.arrival
        assert [out.excess_speed_km_s, out.periapsis_speed_km_s, out.burn_km_s, out.e] == printed(
            "2.95 11.40 3.62 1.14"
        )
        assert [in_.excess_speed_km_s, in_.periapsis_speed_km_s, in_.burn_km_s] == printed(
            "2.65 5.39 2.07"
        )
        assert found.delta_v_km_s == printed("5.69")
        # The lecture goes on from e rounded to 1.14 and 1.64 (once misprinted as 1.65).
        assert in_.e == printed("1.64")
        assert degrees([out.asymptote_rad, out.turn_rad / 2]) == approx([151.3, 61.3], abs=0.4)
        assert degrees([in_.asymptote_rad, in_.turn_rad / 2]) == approx([127.6, 37.6], abs=0.1)
        assert in_.aiming_radius_km == approx(7928, rel=1e-3)

    def test_the_aiming_radius_at_the_earth_is_wrong(self):
        """It is printed as 13,720 km, though the lecture's own formula gives 25,000."""
        out = astro.planet_transfer(EARTH, MARS).departure
        r_km, v_km_s = flown(*state(R + 200, out.periapsis_speed_km_s), 1e10)
        assert out.aiming_radius_km == approx(norm(np.cross(r_km, v_km_s)) / norm(v_km_s), rel=1e-4)
        assert out.aiming_radius_km == printed("25e3")

    def test_to_jupiter(self):
        """The lecture's 5.30 km/s with an assist comes without its loop or flyby height. The best
        loops of two and of three years lie on either side of it."""
        two, three = (astro.delta_vega(7.783e8, years=years, body=EARTH) for years in (2, 3))
        assert two.direct_delta_v_km_s == printed("6.30")
        assert two.delta_v_km_s < 5.30 < three.delta_v_km_s < two.direct_delta_v_km_s

    def test_the_rocket_equation(self):
        assert astro.rocket_delta_v_km_s(4000, 1000, 200 * BOOK_ISP) == printed("0.564")

    def test_to_the_geostationary_orbit(self):
        radii = R + 200, 42_164
        assert [
            astro.hohmann(*radii, mu_km3_s2=MU).delta_v_km_s,
            astro.spiral_delta_v_km_s(*radii, mu_km3_s2=MU),
        ] == printed("3.93 4.71")
        used_kg = astro.propellant_kg(4000, [3.93, 4.71], BOOK_ISP * np.array([300, 2000]))
        assert list(used_kg) == printed("2949 854")

    @pytest.mark.parametrize("ahead_deg", [30, -30])
    def test_a_phase_shift_of_30_degrees(self, ahead_deg):
        """No number is printed, so both satellites are flown."""
        found = astro.phasing(R + 800, radians(ahead_deg), revolutions=3, body=EARTH)
        speed_km_s = astro.circular_speed_km_s(R + 800, mu_km3_s2=MU)
        moved_km, _ = flown(
            *state(R + 800, speed_km_s - np.sign(ahead_deg) * found.delta_v_km_s / 2), found.time_s
        )
        x, y, _ = flown(*state(R + 800, speed_km_s), found.time_s)[0]
        assert moved_km == approx([R + 800, 0, 0], abs=1e-4)
        assert -degrees(np.arctan2(y, x)) == approx(ahead_deg)


class TestNerem:
    def test_from_1000_to_2000_km(self):
        p_km, e = between(300, 3000)[:2]
        true_rad = astro.true_anomaly_at_radius_rad(p_km, e, [R + 1000, R + 2000])
        assert list(degrees(astro.eccentric_anomaly_from_true_rad(true_rad, e))) == printed(
            "61.22 105.03"
        )
        assert list(degrees(astro.mean_anomaly_from_true_rad(true_rad, e))) == printed(
            "52.78 95.72"
        )
        assert [e, astro.time_of_flight_s(p_km, e, *true_rad, mu_km3_s2=MU) / 60] == printed(
            "0.1682 14.2"
        )

    def test_ten_minutes_past_apogee(self):
        """The lecture stops at the mean anomaly, so the altitude is checked by flying."""
        conic = between(300, 3000)
        true_rad = astro.true_anomaly_at_time_rad(
            *conic[:2], astro.period_s(conic.a_km, mu_km3_s2=MU) / 2 + 600, mu_km3_s2=MU
        )
        assert degrees(astro.mean_anomaly_from_true_rad(true_rad, conic.e)) % 360 == printed(
            "210.16", 2
        )
        r_km, _ = flown(*astro.perifocal_state(*conic[:2], pi, mu_km3_s2=MU), 600)
        assert astro.radius_at_anomaly_km(*conic[:2], true_rad) == approx(norm(r_km))

    def test_a_period(self):
        conic = between(100, 600)
        assert [astro.period_s(conic.a_km), conic.e] == printed("5492.11 0.0372", 2)

    def test_days_beyond_one_astronomical_unit(self):
        p, e = 1 - 0.0167**2, 0.0167
        there_rad = astro.true_anomaly_at_radius_rad(p, e, 1)
        days = astro.time_of_flight_s(p, e, there_rad, -there_rad, mu_km3_s2=(2 * pi / 365.26) ** 2)
        assert days == printed("184.6")

    def test_plutos_years_inside_neptune_are_miscalculated(self):
        """The lecture's cos E is 0.956077, but (1 - 30.11 / 39.544) / 0.249 is 0.958112. So its
        17.7 years should be 17.3."""
        a, e, period = 39.544, 0.249, 246.74
        p, mu = a * (1 - e * e), a**3 * (2 * pi / period) ** 2
        there_rad = astro.true_anomaly_at_radius_rad(p, e, 30.11)
        years = astro.time_of_flight_s(p, e, -there_rad, there_rad, mu_km3_s2=mu)
        assert years == printed("17.3")
        assert norm(
            flown(*astro.perifocal_state(p, e, 0, mu_km3_s2=mu), years / 2, mu)[0]
        ) == approx(30.11)

    def test_canonical_units_and_the_geosynchronous_orbit(self):
        units = astro.canonical_units(6378.1363)
        assert units.time_s == printed("806.8")
        assert astro.semi_major_axis_km(106.7958697, mu_km3_s2=1) == printed("6.6107346")
        assert astro.synchronous_radius_km() == printed("42164.17")

    def test_the_size_of_mirs_orbit(self):
        a_km = astro.semi_major_axis_km(86400 / 15.59114070)
        assert [a_km, a_km / 6378.1363] == printed("6768.357 1.061181")


class TestAe1350:
    def test_the_pulls_on_a_satellite_at_200_nautical_miles(self):
        radius_km = R + 370.4
        at_km = {"earth": radius_km, "sun": 1.496e8, "moon": 384_400, "jupiter": 6.29e8}
        at_km |= {"venus": 4.14e7, "saturn": 1.28e9, "mars": 7.83e7}
        pulls_g = [
            astro.n_body_accelerations_km_s2(
                [[0, 0, 0], [x, 0, 0]], [0, astro.BODIES[name].mu_km3_s2]
            )[0, 0]
            / 9.80665e-3
            for name, x in at_km.items()
        ]
        assert pulls_g == printed("0.89 6e-4 3e-6 3e-8 2e-8 2e-9 7e-10", 0.5)
        assert norm(astro.j2_acceleration_km_s2([radius_km, 0, 0])) / 9.80665e-3 == printed(
            "1e-3", 0.5
        )

    def test_1_synchronous_at_mars(self):
        mu = 4.305e4
        r_km = astro.synchronous_radius_km(
            body=astro.Body("Mars", mu, 3397, rotation_rad_s=2 * pi / (24.6 * 3600))
        )
        v_km_s = astro.circular_speed_km_s(r_km, mu_km3_s2=mu)
        energy = astro.specific_energy_km2_s2(r_km, v_km_s, mu_km3_s2=mu)
        assert [r_km, v_km_s, r_km * v_km_s, energy] == printed("2.045e4 1.45 2.967e4 -1.05")

    def test_2_an_ellipse(self):
        conic = astro.ClassicalElements((R + 200) * 1.1, 0.1, 0, 0, 0, 0)
        speeds = apsis_speeds_km_s(conic)
        assert [conic.a_km, astro.apsides_km(*conic[:2])[1], *speeds] == printed(
            "7309 804e1 8.164 6.680"
        )
        energy = astro.specific_energy_km2_s2(R + 200, speeds[0], mu_km3_s2=MU)
        assert [energy, astro.period_s(conic.a_km, mu_km3_s2=MU)] == printed("-27.27 6219")

    def test_3_a_flyby(self):
        """The working misprints the speed, mu and a. The answers follow from the stated values."""
        conic = orbit(7315, 11.89)
        assert [astro.specific_energy_km2_s2(7315, 11.89, mu_km3_s2=MU), conic.a_km] == printed(
            "16.20 -1.23e4"
        )
        assert [conic.e, astro.excess_speed_km_s(7315, 11.89, mu_km3_s2=MU)] == printed(
            "1.595 5.692"
        )

    def test_canonical_units(self):
        _, time_s, speed_km_s = astro.canonical_units(R, mu_km3_s2=MU)
        assert [time_s / 60, speed_km_s] == printed("13.447 7.905")

    def test_4_elements_by_inspection(self):
        """Read from a drawing, the angles put the craft in the direction of (0, -1, 1). With
        a = 1.5 it is then 1.74 units out, and not the 1.41 of that vector."""
        p, e = astro.conic_from_apsides(1, 2)
        angles_deg = [90, 270, 180, 225]
        r, v = astro.state_from_elements(
            astro.ClassicalElements(p, e, *radians(angles_deg)), mu_km3_s2=1
        )
        assert r == approx(np.array([0, -1, 1]) / 2**0.5 * (4 / 3) / (1 - 2**-0.5 / 3))
        found = astro.elements_from_state(r, v, mu_km3_s2=1)
        assert [found.a_km, found.e] == printed("1.50 0.33")
        assert degrees(found[2:]) == approx(angles_deg)


def test_the_notes_decay_of_a_circle_in_air_of_constant_density():
    density, ballistic, radius_km = 1e-11, 0.02, R + 350
    start = state(radius_km, astro.circular_speed_km_s(radius_km, mu_km3_s2=MU))
    r_km, v_km_s = flown(
        *start, 20_000, push=lambda t, r, v: astro.drag_acceleration_km_s2(v, density, ballistic)
    )
    sunk_km = 1 / (2 / norm(r_km) - v_km_s @ v_km_s / MU) - radius_km
    assert 20_000 * astro.decay_rate_km_s(radius_km, density, ballistic, mu_km3_s2=MU) == approx(
        sunk_km, rel=1e-4
    )
    time_s = astro.decay_time_s(
        350, 350 + sunk_km, ballistic, body=EARTH, density_kg_m3=lambda at_km: density + 0 * at_km
    )
    assert time_s == approx(20_000, rel=1e-4)
