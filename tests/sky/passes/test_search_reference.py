"""The pass search against the one-second reference."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import samples
from tests.support.inputs import EPOCH, element_set
from tests.support.reference import Comparison, sgp4_positions
from tracker import Mask, Station, find_passes, read_elements, read_stations


def compare(elements, stations, start, end):
    found = find_passes([elements], stations, start, end)
    result = Comparison().add(
        found, sgp4_positions(elements, end.timestamp()), start, end, elements
    )
    assert not result.faults
    return result


@pytest.mark.parametrize("catalogue", samples.CATALOGUES)
@pytest.mark.parametrize("family", samples.FAMILIES)
def test_real_orbits(data, catalogue, family):
    start, stations = samples.CATALOGUES[catalogue], samples.stations(data)
    results = [
        compare(elements, stations, start, start + timedelta(days=1))
        for elements in samples.family(data, catalogue, family, 3)
    ]
    assert sum(result.passes for result in results)


@st.composite
def orbits(draw):
    perigee_km = 6378 + draw(st.floats(200, 2000) | st.sampled_from([20_000, 35_786]))
    e = draw(st.floats(0, 0.01) | st.floats(0, 0.1) | st.floats(0, 0.8))
    return element_set(
        mean_motion_rev_day=np.sqrt(398600.8 * ((1 - e) / perigee_km) ** 3) * 86400 / (2 * np.pi),
        eccentricity=e,
        inclination_deg=draw(st.floats(0, 179)),
        raan_deg=draw(st.floats(0, 360)),
        argp_deg=draw(st.floats(0, 360)),
        mean_anomaly_deg=draw(st.floats(0, 360)),
        bstar_per_earth_radius=draw(st.sampled_from([0, 1e-4, 2e-3, -1e-3])),
    )


points = st.tuples(st.integers(0, 72).map(lambda k: 5 * k) | st.floats(0, 360), st.floats(-2, 60))
masks = st.lists(points, min_size=1, max_size=20).map(lambda p: Mask(sorted(p, key=lambda q: q[0])))
stations = st.builds(
    Station,
    st.just("anywhere"),
    st.floats(-89.9, 89.9),
    st.floats(-180, 180),
    st.floats(0, 4000),
    st.floats(-5, 40),
    mask=st.none() | masks,
)


@settings(max_examples=120)
@given(orbits(), stations, st.integers(-86400, 3 * 86400), st.integers(1, 12 * 3600))
def test_any_orbit_station_and_window(elements, station, offset_s, length_s):
    start = EPOCH + timedelta(seconds=offset_s)
    compare(elements, [station], start, start + timedelta(seconds=length_s))


@pytest.mark.parametrize("margin_deg", [0.0003, 0.003, 0.03])
def test_a_horizon_just_under_the_peak_leaves_a_pass_and_one_just_over_does_not(margin_deg):
    station, window = Station("s", 52, 4), (EPOCH, EPOCH + timedelta(days=1))
    for one in find_passes([element_set()], [station], *window):
        for sign in (-1, 1):
            grazed = replace(station, horizon_deg=one.max_elevation_deg + sign * margin_deg)
            found = find_passes([element_set()], [grazed], *window)
            assert (np.abs(found.tca_s - one.tca.timestamp()) < 1).sum() == (sign < 0)


def test_a_thin_mast_splits_a_pass():
    mast = Mask([(0, 0), (180, 0), (180, 89), (180.6, 89), (180.6, 0)])
    window = EPOCH, EPOCH + timedelta(days=1)
    bare = compare(element_set(), [Station("s", 58, 4)], *window)
    assert compare(element_set(), [Station("s", 58, 4, mask=mast)], *window).passes > bare.passes


def test_screening_loses_no_pass_of_a_whole_catalogue(data):
    """Among many stations nothing is screened out, so the two searches check each other."""
    catalogue, start = (
        "spacetrack-full-2022-07.3le",
        samples.CATALOGUES["spacetrack-full-2022-07.3le"],
    )
    sets = read_elements(data / "catalogs" / catalogue)[::12]
    network = read_stations(data / "stations" / "ksat.geojson")[:13]
    together = find_passes(sets, network, start, start + timedelta(days=1))
    together = together[~(together.max_elevation_deg < 0.001)]
    for index in (0, 1, 7):
        alone = find_passes(sets, [network[index]], start, start + timedelta(days=1))
        alone, shared = (
            alone[~(alone.max_elevation_deg < 0.001)],
            together[together.station_index == index],
        )
        assert sorted(alone.norad_id) == sorted(shared.norad_id)
        assert np.sort(alone.max_elevation_deg) == pytest.approx(
            np.sort(shared.max_elevation_deg), abs=0.001
        )
