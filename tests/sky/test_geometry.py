import csv
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skyfield.earthlib import refract

from tracker import Mask, TrackerError
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.earth.orientation import polar_motion_rad, ut1_minus_utc_s
from tracker.sky.earth.time import parse_time
from tracker.sky.site.refraction import apparent_elevation_deg
from tracker.text import format_time


def test_states_match_stks_report(data, cli):
    cli("ingest", data / "passes" / "ostk-stk-sgp4.tle")
    with (data / "passes" / "ostk-stk-sgp4-states.csv").open() as file:
        report = [row for row in list(csv.reader(file))[1:] if row][:280]
    window = f"--start {report[0][0]} --end {report[-1][0]} --step 300"
    expected_km = np.array([row[1:19] for row in report], float).reshape(-1, 3, 6) / 1000
    for frame, column in [("teme", 0), ("gcrf", 1), ("itrf", 2)]:
        rows = cli.json(f"ephemeris 25544 {window} --frame {frame}")
        ours_km = np.array([list(row.values())[-6:] for row in rows])
        error_km = np.abs(ours_km - expected_km[:, column])
        # The report's times are rounded to the millisecond, in which the ISS moves 8 m.
        assert error_km[:, :3].max() < 0.008, frame
        assert error_km[:, 3:].max() < 1e-5, frame


def test_earth_orientation_is_the_iers_bulletins_and_steps_at_a_leap_second():
    new_year_s = datetime(2017, 1, 1, tzinfo=UTC).timestamp()
    before_s, after_s = ut1_minus_utc_s(np.array([new_year_s - 1, new_year_s]))
    assert (before_s, after_s) == pytest.approx((-0.4087, 0.5913), abs=1e-4)
    pole_arcsec = np.degrees(polar_motion_rad(np.array(new_year_s))) * 3600
    assert pole_arcsec == pytest.approx([0.0805, 0.2631], abs=1e-3)


def test_refraction_matches_skyfields_and_is_monotonic():
    geometric_deg = np.linspace(-0.9, 89, 500)
    expected_deg = refract(geometric_deg, 10, 1010)
    assert apparent_elevation_deg(geometric_deg) == pytest.approx(expected_deg, abs=0.001)
    assert (np.diff(apparent_elevation_deg(np.linspace(-90, 90, 20_000))) > 0).all()


@pytest.mark.parametrize(
    ("locator", "centre"),
    [
        ("JO22", (52.5, 5)),
        ("FN31pr", (41.729167, -72.708333)),
        ("qf56od55", (-33.852083, 151.2125)),
    ],
)
def test_locators(locator, centre):
    assert locator_centre_deg(locator) == pytest.approx(centre, abs=1e-6)


@pytest.mark.parametrize("locator", ["", "JO2", "ZZ00", "JO22zz", "22JO"])
def test_bad_locators(locator):
    with pytest.raises(TrackerError, match="Maidenhead"):
        locator_centre_deg(locator)


def test_a_mask_is_linear_wraps_and_steps():
    mask = Mask([(10, 20), (90, 0), (90, 40), (350, 10)])
    azimuths_deg = np.array([0, 50, 89.999999, 90.000001, 355])
    assert mask.elevation_deg(azimuths_deg) == pytest.approx([15, 10, 0, 40, 12.5], abs=1e-5)


@given(
    st.lists(st.tuples(st.floats(0, 360), st.floats(-10, 80)), min_size=1, max_size=30),
    st.floats(0, 359.999),
    st.floats(0, 180) | st.floats(0, 1),
)
def test_a_masks_bounds_hold(points, azimuth_deg, spread_deg):
    mask = Mask(sorted(points))
    low_deg, high_deg = mask.bounds_deg(np.array([azimuth_deg]), np.array([spread_deg]))
    skyline_deg = mask.elevation_deg(azimuth_deg + np.linspace(-spread_deg, spread_deg, 2000))
    assert low_deg - 1e-9 <= skyline_deg.min() <= skyline_deg.max() <= high_deg + 1e-9


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2026-04-28", "2026-04-28T00:00:00.000Z"),
        ("2026-04-28 03:02+02:00", "2026-04-28T01:02:00.000Z"),
        ("2024-366T23:59:59.9996Z", "2025-01-01T00:00:00.000Z"),
        ("2016-12-31T23:59:60.5", "2017-01-01T00:00:00.500Z"),
        ("2026-04-28T01:02:03.456123789", "2026-04-28T01:02:03.456Z"),
    ],
)
def test_times(text, expected):
    assert format_time(parse_time(text)) == expected


@pytest.mark.parametrize("text", ["2025-366T00:00:00", "28/04/2026", "0001-01-01", "soon"])
def test_bad_times(text):
    with pytest.raises(TrackerError, match=text):
        parse_time(text)
