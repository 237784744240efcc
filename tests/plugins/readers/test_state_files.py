"""OPM, OEM, SP3 and space weather files, and the interpolation of ephemerides."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.support.state_files import START, VALLADO, conic, oem, oem_segment, opm, sp3
from tests.support.truth import precise
from tracker import Ephemeris, Segment, Station, TrackerError, astro, find_passes, read_elements
from tracker.kit import Document, installed_propagator, load_document, teme_to_gcrf
from tracker.kit.dynamics import read_space_weather
from tracker.kit.frames import to_datetime
from tracker.sky.earth.frames import teme_to_itrf


def interpolated(ephemeris, time_s):
    time_s = np.asarray(time_s, float)
    return installed_propagator("ephemeris").load([ephemeris])(np.zeros(len(time_s), int), time_s)


def gcrf_km(ephemeris, age_s):
    time_s = START.timestamp() + np.asarray(age_s, float)
    return teme_to_gcrf(time_s, *interpolated(ephemeris, time_s)[:2])[0]


@pytest.mark.parametrize("frame", VALLADO)
def test_frames_agree_with_vallado(write, frame):
    (state,) = read_elements(write(opm(frame)), strict=True)
    true = np.array(VALLADO["GCRF"].split(), float)
    assert state.r_gcrf_km == pytest.approx(true[:3], abs=3e-4)
    assert state.v_gcrf_km_s == pytest.approx(true[3:], abs=1e-6)
    assert (state.name, state.cospar_id, state.norad_id) == ("TEST", "2021-999A", None)


@pytest.mark.parametrize("frame", ["TOD", "EME2000", "J2000"])
def test_frames_agree_with_erfa(write, frame):
    import erfa

    tt = 2453101.5, (7 * 3600 + 51 * 60 + 28.386009 + 64.184) / 86400
    from_gcrf = erfa.pnm06a(*tt) if frame == "TOD" else erfa.bp06(*tt)[0]
    given = np.array(VALLADO["GCRF"].split(), float).reshape(2, 3)
    (state,) = read_elements(write(opm(frame)), strict=True)
    ours = np.array([state.r_gcrf_km, state.v_gcrf_km_s])
    assert ours == pytest.approx(given @ from_gcrf, rel=0, abs=2e-5)


@pytest.mark.parametrize(
    ("system", "clock"),
    [("UTC", "00:00:00"), ("TAI", "00:00:37"), ("TT", "00:01:09.184"), ("GPS", "00:00:18")],
)
def test_time_systems(write, system, clock):
    assert read_elements(write(opm(system=system, epoch=f"2021-039T{clock}")))[0].epoch == START


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (opm(frame="MOD"), "REF_FRAME is MOD"),
        (opm(system="TDB"), "TIME_SYSTEM is TDB"),
        (opm().replace("Earth", "MOON"), "CENTER_NAME is MOON"),
        (opm().replace("5102.508958", "5102508.958 [m]"), ":8: TEST: X is in m"),
        (opm().replace("-4.74322016", "-4743.22016"), "m/s"),
        (opm().replace("Z_DOT", "COMMENT"), "Z_DOT is missing"),
        (opm() + "X = 7000", "X is given twice"),
        (opm() + "MASS = -3", "impossible mass"),
        (opm() + "MAN_EPOCH_IGNITION = 2004-04-07T00:00:00", "MAN_DV_1 is missing"),
        (oem(oem_segment([0, 120, 60])), ":13: TEST: this state is earlier"),
        (oem(oem_segment([0])), "two or more states"),
        ("<opm><body><segment><metadata><OBJECT_NAME>X", "cut short"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(write, text, cause):
    with pytest.raises(TrackerError, match=re.escape(cause)):
        read_elements(write(text), strict=True)


def test_the_standards_examples(data):
    (eutelsat,) = read_elements(data / "ccsds" / "OPMExample2.txt", strict=True)
    assert (eutelsat.spacecraft.mass_kg, eutelsat.spacecraft.drag_coefficient) == (1913, 2.3)
    long, impulse = eutelsat.manoeuvres
    assert (long.frame, long.duration_s, long.delta_mass_kg) == ("gcrf", 132.6, -18.418)
    assert (impulse.frame, impulse.delta_v_km_s) == ("rtn", (0.001015, -0.001873, 0))
    (osprey,) = read_elements(data / "ccsds" / "OPMExample3.xml", strict=True)
    assert (osprey.name, osprey.spacecraft.radiation_area_m2) == ("OSPREY 5", 18.77)
    for name in ("OEMExample1.txt", "OEMExample3.xml"):
        with pytest.raises(TrackerError, match="MARS BARYCENTER"):
            read_elements(data / "ccsds" / name, strict=True)


def test_an_oem_as_windows_saves_it(write):
    text = oem(oem_segment(range(0, 600, 60)))
    saved = "\r\n\r\n".join("  " + line.replace(" ", "\t") for line in text.split("\n"))
    assert read_elements(write(saved.encode("utf-16"))) == read_elements(write(text))


@pytest.mark.parametrize("marked", [True, False])
def test_nothing_is_interpolated_across_a_burn_or_outside_the_span(write, marked):
    after = oem_segment(range(0, 1201, 120), 0.1)
    after = after if marked else after.partition("META_STOP\n")[2]
    before = re.sub("STOP_TIME.*\n", "", oem_segment(range(-1200, 1, 120)))
    (ephemeris,) = read_elements(write(oem(before, after)), strict=True)
    age_s = np.array([-1200, -61, -1.0])
    assert gcrf_km(ephemeris, age_s) == pytest.approx(conic(age_s)[0], abs=1e-5)
    assert gcrf_km(ephemeris, -age_s) == pytest.approx(conic(-age_s, 0.1)[0], abs=1e-5)
    assert np.isnan(gcrf_km(ephemeris, [-1200.001, 1200.001])).all()


def test_only_the_usable_span_is_used_and_holes_are_not_bridged(write):
    ages_s = [*range(0, 601, 60), *range(4000, 4601, 60)]
    text = oem(oem_segment(ages_s, more="USEABLE_START_TIME = 2021-02-08T00:02:00\n"))
    valid = ~np.isnan(gcrf_km(read_elements(write(text))[0], [119, 121, 2000, 4100])[:, 0])
    assert valid.tolist() == [False, True, False, True]


def test_a_bad_row_is_named_and_leaves_a_gap(write):
    text = oem(oem_segment(range(0, 601, 60))).replace("00:05:00.000000 ", "00:05:00.000000 x")
    with pytest.warns(UserWarning, match=":16: X"):
        (ephemeris,) = read_elements(write(text))
    assert np.isnan(gcrf_km(ephemeris, [230, 300, 370])[:, 0]).tolist() == [False, True, False]


def test_an_oem_cut_within_a_number_loses_that_row(write):
    lines = oem(oem_segment(range(0, 601, 60))).splitlines()[:-1]
    with pytest.warns(UserWarning, match="cut short"):
        (ephemeris,) = read_elements(write("\n".join(lines)[:-14]))
    assert ephemeris.segments[0].end_s == START.timestamp() + 480


def test_an_ephemeris_runs_through_a_leap_second(write):
    text = oem(oem_segment(range(0, 601, 60))).replace("2021-02-08", "2017-01-01")
    (ephemeris,) = read_elements(write(text.replace("UTC", "TAI")), strict=True)
    midnight_s = datetime(2017, 1, 1, tzinfo=UTC).timestamp()
    r_km = gcrf_km(ephemeris, midnight_s - START.timestamp() + np.array([-10, 10]))
    assert r_km == pytest.approx(conic(np.array([26.0, 47.0]))[0], abs=1e-5)


@pytest.mark.parametrize("with_velocity", [True, False])
def test_every_other_point_of_sentinel_recovers_the_rest(data, with_velocity):
    true = precise(data)
    assert to_datetime(true.start_s) == datetime(2018, 12, 24, 21, 55, 23, tzinfo=UTC)
    v_km_s = true.v_km_s[::2] if with_velocity else None
    half = Segment("itrf", true.start_s, true.end_s, true.time_s[::2], true.r_km[::2], v_km_s)
    states = interpolated(Ephemeris(epoch=START, segments=(half,)), true.time_s[1::2])
    r_km, v_km_s = teme_to_itrf(true.time_s[1::2], *states[:2])
    assert np.linalg.norm(r_km - true.r_km[1::2], axis=1).max() < 1e-3
    assert np.linalg.norm(v_km_s - true.v_km_s[1::2], axis=1).max() < 1e-5


def test_nasas_dense_burn_among_sparse_steps_stays_smooth(data):
    (iss,) = read_elements(data / "truth" / "ISS.OEM_J2K_EPH_20230420.txt", strict=True)
    time_s = datetime(2023, 4, 30, tzinfo=UTC).timestamp() + np.arange(0, 3600, 5.0)
    r_km, v_km_s, _ = interpolated(iss, time_s)
    gravity_km_s2 = -astro.EARTH_MU_KM3_S2 * r_km / np.linalg.norm(r_km, axis=1)[:, None] ** 3
    rest_km_s2 = (v_km_s[2:] - v_km_s[:-2]) / 10 - gravity_km_s2[1:-1]
    assert np.linalg.norm(rest_km_s2, axis=1).max() < 3e-5  # J2 alone is up to 2e-5.


def test_passes_from_nasas_ephemeris_agree_with_the_elements(data):
    (iss,) = read_elements(data / "truth" / "ISS.OEM_J2K_EPH_2025-03.xml", strict=True)
    sets = read_elements(data / "history" / "iss-omm-history.json")
    stations = [Station("delft", 52, 4.4), Station("quito", 0, -78.5), Station("perth", -32, 116)]
    window = iss.epoch, iss.epoch + timedelta(days=1)
    ours, theirs = (find_passes(orbits, stations, *window) for orbits in ([iss], sets))
    ours, theirs = (passes[passes.max_elevation_deg > 10] for passes in (ours, theirs))
    assert len(ours) > 5
    assert ours.aos_s == pytest.approx(theirs.aos_s, abs=3)
    assert ours.los_s == pytest.approx(theirs.los_s, abs=3)


def test_sp3_of_two_vehicles_with_missing_positions(write):
    gps, galileo = read_elements(write(sp3(missing=(5, 20, 21, 22))), strict=True)
    assert (gps.name, galileo.name, gps.epoch) == ("G01", "E12", START - timedelta(seconds=18))
    age_s = np.array([310, 1260.0, 2000])
    time_s = gps.epoch.timestamp() + age_s
    r_km = teme_to_itrf(time_s, *interpolated(galileo, time_s)[:2])[0]
    assert r_km[[0, 2]] == pytest.approx(-conic(age_s)[0][[0, 2]], abs=2e-5)
    assert np.isnan(r_km[1]).all()


@pytest.mark.parametrize("midnight", ["7 23 60  0.0", "7 24  0  0.0", "7 23 59 60.0"])
def test_an_sp3_time_that_was_not_carried_is_the_next_hour(write, midnight):
    text = sp3("UTC").replace("*  2021  2  8  0  0  0.0", f"*  2021  2  {midnight}")
    assert read_elements(write(text), strict=True)[0].epoch == START
    with pytest.raises(TrackerError, match="is not a time"):
        read_elements(write(text.replace(midnight, "7 23 61  0.0")), strict=True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [(sp3("GLO"), "is GLO"), (sp3().replace("IGS14", "J2000"), "is J2000"), (sp3()[:-25], "cut")],
)
def test_bad_sp3(write, text, cause):
    with pytest.raises(TrackerError, match=cause):
        read_elements(write(text), strict=True)


def test_space_weather_gives_yesterdays_flux_and_todays_ap(data):
    weather = read_space_weather(load_document(data / "models" / "celestrak-space-weather.txt"))
    days = [datetime(*day, 12, tzinfo=UTC) for day in ((1957, 10, 2), (2026, 11, 15), (2100, 1, 1))]
    indices = np.transpose(weather.at(np.array([day.timestamp() for day in days])))
    assert indices.tolist() == [[269.3, 267.4, 12], [121.1, 118.4, 15], [69.8, 68.8, 15]]
    assert weather.f107_sfu.max() <= 400


def test_space_weather_as_csv_and_damaged():
    text = "DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n2021-02-07,20,73.1,75\n2021-02-08,7,74,76\n"
    indices = read_space_weather(Document("w", text)).at(np.array([START.timestamp()]))
    assert np.ravel(indices).tolist() == [73.1, 76, 7]
    for bad, cause in [("BEGIN OBSERVED\n2021 02 07 25", "w:2"), ("hello", "not a CelesTrak")]:
        with pytest.raises(TrackerError, match=cause):
            read_space_weather(Document("w", bad))
