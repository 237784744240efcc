"""The pass search against STK's tables and against cases from other trackers' bug reports."""

import json
from datetime import datetime, timedelta

import pytest

from tests.support.reference import Sky, sgp4_positions
from tracker import Station, find_passes, read_elements

TIME_TOLERANCE_S = 0.1
ANGLE_TOLERANCE_DEG = 0.003


def assert_same_crossing(sky, found, expected):
    assert (found is None) == (expected is None)
    if found and abs(found - datetime.fromisoformat(expected)).total_seconds() > TIME_TOLERANCE_S:
        theirs_s = datetime.fromisoformat(expected).timestamp()
        assert abs(sky.clearance_deg(*sky.at(theirs_s))) < ANGLE_TOLERANCE_DEG


@pytest.mark.parametrize("number", range(10))
def test_awkward_cases(data, write, number):
    cases = json.loads((data / "passes" / "awkward.json").read_text())
    assert len(cases) == 10
    case = cases[number]
    sets = read_elements(write("\n".join(case["tle"])), strict=True)
    station = Station("s", case["lat_deg"], case["lon_deg"], case["alt_m"], case["horizon_deg"])
    start, end = (datetime.fromisoformat(case[key]) for key in ("start", "end"))
    sky = Sky(sgp4_positions(sets[0], end.timestamp()), station)

    # A pass that barely clears the horizon depends on the model of the Earth's rotation.
    sure_deg = station.horizon_deg + ANGLE_TOLERANCE_DEG
    found = [p for p in find_passes(sets, [station], start, end) if p.max_elevation_deg > sure_deg]
    expected = [p for p in case["passes"] if (p["max_elevation_deg"] or 90) > sure_deg]
    for ours, theirs in zip(found, expected, strict=True):
        assert_same_crossing(sky, ours.aos, theirs["aos"])
        assert_same_crossing(sky, ours.los, theirs["los"])
        if peak_deg := theirs["max_elevation_deg"]:
            assert ours.max_elevation_deg == pytest.approx(peak_deg, abs=ANGLE_TOLERANCE_DEG)


@pytest.mark.parametrize("name", ["stk-bugsat1-2014-10.json", "stk-svalbard-2020-01-01.json"])
def test_stk_tables(data, write, name):
    table = json.loads((data / "passes" / name).read_text())
    sets = read_elements(write("\n".join(table["tle"])), strict=True)
    windows = table["windows"]
    start = datetime.fromisoformat(windows[0]["aos"]) - timedelta(minutes=10)
    end = datetime.fromisoformat(windows[-1]["los"]) + timedelta(minutes=10)
    found = find_passes(sets, [Station("s", **table["station"])], start, end)
    for ours, theirs in zip(found, windows, strict=True):
        for key in {"aos", "tca", "los"} & set(theirs):
            error = getattr(ours, key) - datetime.fromisoformat(theirs[key])
            assert abs(error.total_seconds()) < TIME_TOLERANCE_S
        if "max_el_deg" in theirs:  # Printed to two decimals.
            assert ours.max_elevation_deg == pytest.approx(theirs["max_el_deg"], abs=0.008)
