from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.pointing import angle_deg, driven, keeps_to, paths
from tracker import Station, TrackerError, find_passes, read_elements
from tracker.hardware.mount import Mount
from tracker.hardware.pointing import plan_track

FULL = Mount((0, 450), (0, 180), 6.0, 2.7)
AZIMUTHS = [(0, 360), (-180, 180), (0, 450), (-180, 540), (90, 270)]
ELEVATIONS = [(0, 90), (0, 180), (0, 0), (10, 80)]


def flyby(heading_deg, aside_km, step_s=1.0):
    """A straight flight at the ISS's height and speed, passing this far to the right."""
    time_s = np.arange(-200, 200, step_s)
    along_km, heading = 7.4 * time_s, np.radians(heading_deg)
    east_km = along_km * np.sin(heading) + aside_km * np.cos(heading)
    north_km = along_km * np.cos(heading) - aside_km * np.sin(heading)
    azimuth_deg = np.degrees(np.arctan2(east_km, north_km)) % 360
    return time_s, azimuth_deg, np.degrees(np.arctan2(420, np.hypot(east_km, north_km)))


def true_error_deg(mount, track, sky):
    own_deg = track.elevation_deg - mount.elevation_offset_deg if mount.tilts else sky[2]
    return angle_deg((track.azimuth_deg - mount.azimuth_offset_deg, own_deg), sky[1:])


def test_a_month_of_the_iss_stays_under_four_degrees(data):
    start = datetime(2025, 3, 1, tzinfo=UTC)
    stations = [Station(str(lat), lat, 4.4) for lat in (0, 50, -34)]
    elements = read_elements(data / "history" / "iss-25544.tle")
    passes = find_passes(elements, stations, start, start + timedelta(days=30))
    assert len(passes) > 400 and sum(passes.max_elevation_deg > 86) >= 3
    for sky in paths(passes):
        track = plan_track(FULL, *sky)
        assert keeps_to(FULL, track)
        assert true_error_deg(FULL, track, sky).max() < 4


@settings(max_examples=50)
@given(
    st.builds(
        Mount,
        st.sampled_from(AZIMUTHS),
        st.sampled_from(ELEVATIONS),
        st.sampled_from([0.05, 1.3, 6.0, 360.0]),
        st.sampled_from([0.05, 2.7, 90.0]),
        st.floats(-200, 200),
        st.floats(-5, 5),
    ),
    st.floats(0, 360),
    st.sampled_from([0, 1e-9, 5, -22, 60, -300, 1500]),
)
def test_any_mount_gets_a_track_that_it_can_drive_and_an_honest_error(mount, heading_deg, aside_km):
    sky = flyby(heading_deg, aside_km)
    track = plan_track(mount, *sky)
    assert keeps_to(mount, track)
    assert track.error_deg == pytest.approx(true_error_deg(mount, track, sky), abs=1e-4)


@pytest.mark.parametrize("azimuth_deg", AZIMUTHS[:4])
@settings(max_examples=15)
@given(st.floats(0, 360), st.floats(-120, 120), st.floats(-20, 20))
def test_a_mount_that_flips_never_unwinds(azimuth_deg, heading_deg, aside_km, offset_deg):
    mount, sky = Mount(azimuth_deg, (0, 180), 6, 2.7, offset_deg), flyby(heading_deg, aside_km)
    track = plan_track(mount, *sky)
    assert true_error_deg(mount, track, sky).max() < 4
    assert np.abs(np.diff(track.azimuth_deg)).sum() < 200


@pytest.mark.parametrize(
    ("mount", "first_deg", "flipped"),
    [
        (Mount((0, 450), (0, 90)), 298.4, False),
        (Mount((0, 450), (0, 0)), 298.4, False),
        (Mount((-180, 180), (0, 180)), -61.6, False),
        (Mount((0, 360), (0, 180)), 118.4, True),
    ],
)
def test_north_is_crossed_exactly_by_overlap_or_else_by_flip(mount, first_deg, flipped):
    track = plan_track(mount, *flyby(90, -800))
    assert track.error_deg.max() < 1e-5
    assert track.azimuth_deg[0] == pytest.approx(first_deg, abs=0.1)
    assert (track.elevation_deg > 90).all() == flipped


def test_a_plain_mount_unwinds_once_and_loses_no_more_than_following_would():
    sky = flyby(90, -800)
    track = plan_track(Mount(), *sky)
    plain_deg = angle_deg(driven(Mount(), *sky[1:]), sky[1:])
    assert 0 < np.sum(track.error_deg > 15) <= np.sum(plain_deg > 15) <= 60
    assert track.error_deg[[0, -1]].max() < 0.01


def test_the_zenith_is_led_on_a_mount_that_cannot_flip():
    sky = flyby(0, 10)
    plain_deg = angle_deg(driven(Mount(), *sky[1:]), sky[1:])
    assert plan_track(Mount(), *sky).error_deg.max() < plain_deg.max() / 2


def test_a_day_of_circling_and_a_single_moment_are_planned():
    time_s = np.arange(86400.0)
    track = plan_track(Mount(), time_s, (time_s / 100 + 50) % 360, np.full(86400, 30.0))
    assert keeps_to(Mount(), track) and np.mean(track.error_deg < 1) > 0.98
    assert plan_track(Mount((90, 270)), *np.array([[0.0], [280.0], [0.0]])).at(5) == (270, 0)


def test_no_track_comes_of_a_missing_position():
    with pytest.raises(TrackerError, match="needs a position"):
        plan_track(FULL, np.arange(2.0), np.array([1, np.nan]), np.ones(2))


@given(st.floats(-180, 450), st.floats(0, 180))
def test_a_positions_true_direction_is_the_one_from_which_it_has_no_error(azimuth, elevation):
    mount = Mount((-180, 450), (0, 180), azimuth_offset_deg=20, elevation_offset_deg=-3)
    true_azimuth, true_elevation = mount.direction_deg(azimuth, elevation)
    assert true_elevation <= 90
    assert mount.error_deg(azimuth, elevation, true_azimuth, true_elevation) < 1e-5
