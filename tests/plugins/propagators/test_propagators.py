import json
import subprocess
import sys
from datetime import datetime, timedelta

import numpy as np
import pytest
from sgp4.api import Satrec

from tests.support import samples
from tests.support.inputs import EPOCH, XI_IV, element_set, omm_json
from tests.support.reference import Comparison, satrec_of
from tracker import Ephemeris, Segment, StateVector, Station, find_passes, read_elements
from tracker.kit import teme_to_gcrf
from tracker.registry import Registry
from tracker_plugins.propagators.sgp4_decay import surely_sound_s
from tracker_plugins.propagators.sgp4_records import julian_date

DAY_S = 86400
EPOCH_S = EPOCH.timestamp()
PROPAGATORS = Registry().propagators
GALLERY = {
    "low": element_set(),
    "polar circle": element_set(inclination_deg=90.0, eccentricity=0.0, mean_motion_rev_day=14.2),
    "molniya": element_set(mean_motion_rev_day=2.006, eccentricity=0.72, inclination_deg=63.4),
    "inclined geostationary": element_set(mean_motion_rev_day=1.0027, inclination_deg=12.0),
}


def states(name, orbit, time_s):
    return PROPAGATORS[name].load([orbit])(np.zeros(len(time_s), int), np.asarray(time_s, float))


def test_sgp4_is_the_librarys_own_reading_of_the_lines(write):
    time_s = EPOCH_S + np.linspace(-3, 10, 50) * DAY_S
    _, r_km, v_km_s = Satrec.twoline2rv(*XI_IV.splitlines()[1:]).sgp4_array(*julian_date(time_s))
    ours = states("sgp4", read_elements(write(XI_IV))[0], time_s)
    assert ours.valid.all()
    assert ours.r_teme_km == pytest.approx(r_km, abs=1e-5)
    assert ours.v_teme_km_s == pytest.approx(v_km_s, abs=1e-8)


@pytest.mark.parametrize("direction", [1, -1])
def test_nothing_is_predicted_past_the_first_decay(direction):
    doomed = element_set(
        mean_motion_rev_day=15.9, inclination_deg=98.0, argp_deg=0.0, bstar_per_earth_radius=0.002
    )
    age_s = np.arange(0, 300 * DAY_S, 30.0)
    error, _, _ = satrec_of(doomed).sgp4_array(*julian_date(EPOCH_S + direction * age_s))
    first = np.flatnonzero(error)[0]
    revived = first + np.flatnonzero(error[first:] == 0)
    assert age_s[revived[-1]] > age_s[first] + 30 * DAY_S  # SGP4 itself does come back to life.
    for ages_s in (age_s[revived[::500]], age_s[revived[-1:]]):
        assert not states("sgp4", doomed, EPOCH_S + direction * ages_s).valid.any()
    sound = states("sgp4", doomed, EPOCH_S + direction * age_s[: first - 2000 : 100])
    assert sound.valid[: np.searchsorted(age_s, 10 * DAY_S) // 100].all()

    start = EPOCH + timedelta(seconds=direction * age_s[revived[-1]])
    found = find_passes(
        [doomed], [Station("s", 0, 0, horizon_deg=-20)], start, start + timedelta(days=1)
    )
    assert (len(found), len(found.problems)) == (0, 1)


@pytest.mark.parametrize("name", ["j2", "two-body"])
def test_a_model_with_no_drag_stops_at_the_sets_decay_too(name):
    doomed = element_set(mean_motion_rev_day=15.9, bstar_per_earth_radius=0.002)
    assert states(name, doomed, EPOCH_S + np.array([1, 100]) * DAY_S).valid.tolist() == [1, 0]


def test_the_first_decay_is_found_to_the_second(data):
    for elements in read_elements(data / "celestrak" / "decaying.tle")[::4]:
        record, epoch_s = satrec_of(elements), elements.epoch.timestamp()
        time_s = epoch_s + np.arange(0, 100 * DAY_S, 120.0)
        failures_s = time_s[record.sgp4_array(*julian_date(time_s))[0] != 0]
        if len(failures_s):
            time_s = np.arange(failures_s[0] - DAY_S / 2, failures_s[0] + 1)
            first_s = time_s[record.sgp4_array(*julian_date(time_s))[0] != 0][0]
            valid = states("sgp4", elements, first_s + np.array([-2, 1, 3000, 9e6])).valid
            assert valid.tolist() == [True, False, False, False]


@pytest.mark.parametrize("catalogue", samples.CATALOGUES)
def test_no_real_set_fails_within_the_age_that_is_taken_on_trust(data, catalogue):
    sets = read_elements(data / "catalogs" / catalogue)
    columns = [
        (s.bstar_per_earth_radius, s.eccentricity, s.mean_motion_rev_day * 2 * np.pi / DAY_S)
        for s in sets
    ]
    for elements, age_s in zip(sets, surely_sound_s(*np.array(columns).T), strict=True):
        # Resonant orbits are integrated from the epoch, so ten years of them would take long.
        age_s = min(age_s, 365 * DAY_S) if elements.mean_motion_rev_day < 2.2 else age_s
        time_s = elements.epoch.timestamp() + age_s * np.array([-1, -0.99, 0.5, 0.98, 0.99, 1])
        assert not (age_s and satrec_of(elements).sgp4_array(*julian_date(time_s))[0].any()), (
            elements
        )


def test_j2_stays_near_sgp4_for_a_day(data):
    errors_km = []
    for elements in read_elements(data / "celestrak" / "amateur.tle"):
        time_s = [elements.epoch.timestamp() + DAY_S]
        j2, sgp4 = (states(name, elements, time_s).r_teme_km for name in ("j2", "sgp4"))
        errors_km.append(np.linalg.norm(j2 - sgp4))
    assert np.median(errors_km) < 20


def test_j2_takes_the_mean_motion_as_kozais():
    time_s = EPOCH_S + np.linspace(0, DAY_S, 20)
    elements = element_set(inclination_deg=98.0)
    j2, sgp4 = (states(name, elements, time_s).r_teme_km for name in ("j2", "sgp4"))
    assert np.linalg.norm(j2 - sgp4, axis=1).max() < 25


@pytest.mark.parametrize("name", ["two-body", "j2"])
def test_velocity_is_the_rate_of_position(name):
    r_km, v_km_s, _ = states(name, GALLERY["molniya"], EPOCH_S + np.array([99.5, 100, 100.5]))
    assert r_km[2] - r_km[0] == pytest.approx(v_km_s[1], abs=1e-6)


def test_two_body_starts_from_sgp4s_state_and_keeps_its_plane_among_the_stars():
    time_s = EPOCH_S + np.array([0, 5000, 30 * DAY_S])
    r_km, v_km_s, _ = states("two-body", element_set(), time_s)
    assert r_km[0] == pytest.approx(states("sgp4", element_set(), time_s).r_teme_km[0], abs=1e-6)
    momentum = np.cross(*teme_to_gcrf(time_s, r_km, v_km_s))
    assert momentum[2] == pytest.approx(momentum[0], rel=1e-9)


def test_two_body_stops_at_the_ground():
    shell = StateVector(epoch=EPOCH, r_gcrf_km=(7000, 0, 0), v_gcrf_km_s=(1, 6, 0))
    r_km, _, valid = states("two-body", shell, EPOCH_S + np.arange(-9000, 9000.0))
    edges = np.flatnonzero(np.diff(valid))
    assert np.linalg.norm(r_km[edges], axis=1) == pytest.approx([6378.137] * 2, abs=3)


def tabulated(orbit, start, end):
    """Its states each minute, from more than a day before a window until as long after."""
    time_s = np.arange(start.timestamp() - 25 * 3600, end.timestamp() + 25 * 3600, 60.0)
    r_km, v_km_s, valid = states("sgp4" if orbit.kind == "elements" else "two-body", orbit, time_s)
    time_s = time_s[valid]
    segment = Segment("teme", time_s[0], time_s[-1], time_s, r_km[valid], v_km_s[valid])
    return Ephemeris(epoch=start, segments=(segment,))


def passes_checked(name, orbit, stations=None, window=None):
    window = window or (EPOCH - timedelta(hours=2), EPOCH + timedelta(hours=6))
    stations = stations or [Station("north", 45, -120), Station("south", -20, 150, horizon_deg=5)]
    orbit = orbit if orbit.kind in PROPAGATORS[name].kinds else tabulated(orbit, *window)
    motion = PROPAGATORS[name].load([orbit])

    def positions(time_s):
        r_km, _, valid = motion(np.zeros(len(time_s), int), time_s)
        return np.where(valid[:, None], r_km, np.nan)

    result = Comparison().add(
        find_passes([orbit], stations, *window, propagator=name), positions, *window
    )
    assert not result.faults
    return result.passes


@pytest.mark.parametrize("name", PROPAGATORS)
@pytest.mark.parametrize("case", GALLERY)
def test_every_propagators_passes_match_the_reference(name, case):
    assert passes_checked(name, GALLERY[case])


@pytest.mark.parametrize("name", PROPAGATORS)
def test_every_propagator_on_the_awkward_passes_of_bug_reports(data, write, name):
    checked = 0
    for case in json.loads((data / "passes" / "awkward.json").read_text()):
        (elements,) = read_elements(write("\n".join(case["tle"])))
        station = Station("s", case["lat_deg"], case["lon_deg"], case["alt_m"], case["horizon_deg"])
        window = [datetime.fromisoformat(case[key]) for key in ("start", "end")]
        checked += passes_checked(name, elements, [station], window)
    assert checked > 10


@pytest.mark.parametrize("name", ["two-body", "numerical", "ephemeris"])
@pytest.mark.parametrize("speed_km_s", [np.sqrt(2 * 398600.4415 / 7000), 14])
def test_passes_of_a_parabola_and_a_hyperbola(name, speed_km_s):
    velocity = (0, speed_km_s * 0.8, speed_km_s * 0.6)
    state = StateVector(epoch=EPOCH, r_gcrf_km=(7000, 0, 0), v_gcrf_km_s=velocity)
    assert passes_checked(name, state)


@pytest.mark.integration
def test_passes_are_the_same_without_the_c_extension_of_sgp4(cli, write):
    fallen = {"MEAN_MOTION": 16.2, "BSTAR": 0.02, "NORAD_CAT_ID": 2, "OBJECT_NAME": "FALLEN"}
    sets = write(omm_json({}, fallen | {"OBJECT_ID": ""}), "sets.json")
    line = f"passes --elements {sets} --locator JO22 --start {EPOCH:%F} --format json"
    script = (
        "import sys; sys.modules['sgp4.vallado_cpp'] = None; import sgp4.api, tracker.__main__;"
        "assert not sgp4.api.accelerated; tracker.__main__.run()"
    )
    plain = subprocess.run([sys.executable, "-c", script, *line.split()], capture_output=True)
    expected = cli(line)
    assert plain.stderr.decode() == expected.stderr and "FALLEN: decayed" in expected.stderr
    rows = json.loads(expected.stdout)
    assert len(rows) > 3
    assert json.loads(plain.stdout) == [pytest.approx(row, abs=1e-3) for row in rows]
