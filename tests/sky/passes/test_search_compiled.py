"""The two ways to run the search's arithmetic: on arrays, and compiled for one path at a time."""

import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from unittest.mock import Mock

import numpy as np
import pytest

from tests.support.inputs import EPOCH, element_set
from tests.support.reference import Comparison, Sky, sgp4_positions
from tracker import Mask, Station, find_passes
from tracker.sky.passes.search import chunks, horizon
from tracker.sky.passes.search.roots import find_root, find_roots

DAY = EPOCH, EPOCH + timedelta(days=1)
ORBITS = {
    "low": {},
    "medium": {"mean_motion_rev_day": 2.0, "inclination_deg": 55.0},
    "molniya": {"mean_motion_rev_day": 2.006, "eccentricity": 0.72, "argp_deg": 270.0},
    "still": {"mean_motion_rev_day": 1.0027, "inclination_deg": 5.0, "mean_anomaly_deg": 190.0},
}
STATIONS = [
    Station("plain", 52, 4),
    Station("high", -20, 60, 3000, horizon_deg=-3),
    Station("masked", 70, -30, horizon_deg=10, mask=Mask([(0, 5), (90, 30), (200, 0)])),
]


def compile_everything(monkeypatch):
    monkeypatch.setattr(chunks, "_COMPILED_PAIR_DAYS", 0)
    monkeypatch.setattr(horizon, "_compiled_loop", spy := Mock(wraps=horizon._compiled_loop))
    return spy


@pytest.mark.parametrize("kind", ORBITS)
def test_the_compiled_search_agrees_with_the_reference_and_with_numpy(monkeypatch, kind):
    elements = element_set(**ORBITS[kind])
    plain = find_passes([elements], STATIONS, *DAY)
    spy = compile_everything(monkeypatch)
    found = find_passes([elements], STATIONS, *DAY)
    result = Comparison().add(found, sgp4_positions(elements, DAY[1].timestamp()), *DAY)
    assert spy.called and result.passes and not result.faults
    for name in ("aos_s", "tca_s", "los_s", "max_elevation_deg", "los_azimuth_deg"):
        expected = pytest.approx(getattr(plain, name), abs=0.002, rel=0, nan_ok=True)
        assert getattr(found, name) == expected


@pytest.mark.parametrize("is_compiled", [False, True])
def test_a_grazing_pass_ends_on_the_horizon_and_not_near_its_peak(monkeypatch, is_compiled):
    if is_compiled:
        compile_everything(monkeypatch)
    elements, station = element_set(), STATIONS[0]
    sky = Sky(sgp4_positions(elements, DAY[1].timestamp()), station)
    for whole in find_passes([elements], [station], *DAY):
        horizons_deg = whole.max_elevation_deg - np.geomspace(0.0005, 0.02, 60)
        stations = [replace(station, horizon_deg=horizon_deg) for horizon_deg in horizons_deg]
        found = find_passes([elements], stations, whole.aos, whole.los)
        assert len(found) == len(stations)
        # The path's own error, of a few decimetres, is the same at both ends and at the peak.
        depth_deg = found.max_elevation_deg - horizons_deg[found.station_index]
        for time_s in (found.aos_s, found.los_s):
            seen_deg = sky.at(found.tca_s)[1] - sky.at(time_s)[1]
            assert seen_deg == pytest.approx(depth_deg, abs=2e-5)


def test_bisection_finds_the_roots_that_the_secant_method_cannot():
    def step(root, x):
        return np.sign(x - root) * (1 + np.abs(x - root) ** 0.01)

    expected = np.array([-0.83, 0.1, 0.97, 1.0])
    roots, bracket = np.array([-0.83, 0.1, 0.97, 5.0]), (np.full(4, -1.0), np.ones(4))
    for function in (step, lambda root, x: -step(root, x)):
        values = tuple(function(roots, x) for x in bracket)
        together = find_roots(function, (roots,), bracket, values, 1e-8)
        assert together == pytest.approx(expected, abs=1e-7)
        with np.errstate(divide="ignore", invalid="ignore"):
            alone = [
                find_root(function, (root,), (-1.0, 1.0), ends, 1e-8)
                for root, *ends in zip(roots, *values, strict=True)
            ]
        assert alone == pytest.approx(expected, abs=1e-7)


@pytest.mark.integration
def test_compiled_code_follows_a_change_to_a_function_that_it_calls(tmp_path):
    (tmp_path / "outer.py").write_text(
        "from inner import inner\nfrom tracker.compiling import compiled_with\n"
        "def outer(): return inner()\nprint(compiled_with(outer, {inner: inner})())"
    )
    for value in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"def inner(): return {value}")
        printed = subprocess.check_output([sys.executable, tmp_path / "outer.py"], text=True)
        assert printed == f"{value}\n"
    assert list(tmp_path.rglob("*.nbc"))
