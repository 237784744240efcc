"""MEME, CPF and STK files, and the formats that are refused by name."""

import bz2
import lzma
from datetime import UTC, datetime, timedelta

import erfa
import numpy as np
import pytest

from tests.plugins.readers.test_state_files import gcrf_km
from tests.support.state_files import START, VALLADO, conic
from tracker import TrackerError, read_elements
from tracker.kit import Document, Ephemeris, installed_propagator, teme_to_gcrf
from tracker_plugins.readers.cpf import read_cpf
from tracker_plugins.readers.meme import read_meme
from tracker_plugins.readers.stk import read_stk

AGES_S = np.arange(12) * 60.0
BETWEEN_S = AGES_S[:-1] + 30
MEME_NAME = "MEME_100123_STARLINK-99_0390000_Operational_1296777600_UNCLASSIFIED.txt"
TWO_METRES_KM = 2e-3  # EME2000 is a metre from the GCRF.
VALLADO_TIME = datetime(2004, 4, 6, 7, 51, 28, 386009, UTC)


def at(age_s):
    return START + timedelta(seconds=age_s)


def words(values):
    return " ".join(f"{value:.9f}" for value in values)


def meme():
    text = (
        "created:2021-02-08 00:20:05 UTC\n"
        "ephemeris_start:2021-02-08 00:00:00 UTC ephemeris_stop:2021-02-08 00:11:00 UTC "
        "step_size:60\nephemeris_source:blend\nUVW\n"
    )
    covariance = f"{' '.join(['-4.6343390768e-07'] * 7)}\n" * 3
    for age_s, state in zip(AGES_S, np.hstack(conic(AGES_S)), strict=True):
        text += f"{at(age_s):%Y%j%H%M%S}.000 {words(state)}\n{covariance}"
    return text


def cpf(version=2, frame=2, r_km=None, day=59253, second=0.0):
    text = (
        f"H1 CPF  {version}  ABC 2021  2  7 10 {'38 1' if version == 2 else '5381'} testsat  note\n"
        f"H2 2199901 1234 69003 2021 2 8 0 0 0 2021 2 8 0 11 0 60 1 1 {frame} 0 0"
        f"{' 1' if version == 2 else ''}\nH5 0.25\n00 A comment\nH9\n"
    )
    for age_s, position_km in zip(AGES_S, conic(AGES_S)[0] if r_km is None else r_km, strict=True):
        text += f"10 0 {day} {second + age_s:.6f} 0 {words(position_km * 1e3)}\n30 0 1 2 3 4\n"
    return text + "99\n"


def stk(keys="", time=str, unit_km=1e-3, layout="PosVel", ages_s=AGES_S, states=None):
    states = np.hstack(conic(ages_s)) if states is None else states
    states = np.hstack([states, states])[:, : {"Pos": 3, "PosVel": 6, "PosVelAcc": 9}[layout]]
    rows = "".join(f"{time(t)} {words(s / unit_km)}\n" for t, s in zip(ages_s, states, strict=True))
    return (
        f"stk.v.12.0\n# A comment\nBEGIN Ephemeris\nNumberOfEphemerisPoints {len(ages_s)}\n"
        f"ScenarioEpoch 8 Feb 2021 00:00:00.000\nCentralBody Earth\nCoordinateSystem ICRF\n{keys}\n"
        f"EphemerisTime{layout}\n\n{rows}\nEND Ephemeris\n"
    )


def gregorian(ahead_s):
    return lambda age_s: f"{at(age_s + ahead_s):%d %b %Y %H:%M:%S.%f}".lstrip("0")


@pytest.fixture
def read(tmp_path):
    def read(text, name=MEME_NAME, strict=True):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_elements(tmp_path / name, strict=strict)

    return read


@pytest.mark.parametrize(
    "text",
    [
        meme(),
        cpf(1),
        cpf(2),
        stk(),
        stk().lower(),
        stk(layout="Pos"),
        stk(layout="PosVelAcc"),
        stk().replace("ICRF", "J2000"),
        stk().replace("CoordinateSystem ICRF", "").replace("EphemerisTime", "EphemerisEciTime"),
        stk().replace("8 Feb 2021 00:00:00.000", '"08 Feb 2021 0:00:00"'),
        stk().replace("\nEND", "CovarianceTimePos\n0 1 0 0 1 0 1\nEND"),
        stk("DistanceUnit Kilometers", unit_km=1),
        stk("DistanceUnit Feet", unit_km=0.0003048),
        stk("TimeFormat EpMin", lambda age_s: age_s / 60),
        stk("TimeFormat UTCG", gregorian(0)),
        stk("TimeFormat TAIG", gregorian(37)),
        stk("TimeFormat TDTG", gregorian(69.184)),
        stk("TimeFormat GPSG", gregorian(18)),
        stk("TimeFormat ISO-YMD", lambda age_s: f"{at(age_s):%Y-%m-%dT%H:%M:%S}"),
        stk("TimeFormat ISO-YD", lambda age_s: f"{at(age_s):%Y-%jT%H:%M:%S}"),
        stk("TimeFormat JDate", lambda age_s: 2459253.5 + age_s / 86400),
        stk("TimeFormat ModJDate", lambda age_s: 59253 + age_s / 86400),
    ],
    ids=lambda text: text[:3],
)
def test_each_form_gives_the_orbit_between_its_rows(read, text):
    (ephemeris,) = read(text)
    assert gcrf_km(ephemeris, BETWEEN_S) == pytest.approx(conic(BETWEEN_S)[0], abs=TWO_METRES_KM)


def vallado_miss_km(ephemeris):
    time_s = np.array([VALLADO_TIME.timestamp()])
    states = installed_propagator("ephemeris").load([ephemeris])(np.array([0]), time_s)
    r_km = teme_to_gcrf(time_s, *states[:2])[0][0]
    return np.linalg.norm(r_km - np.array(VALLADO["GCRF"].split()[:3], float))


def standing_in(frame):
    state = np.array(VALLADO.get(frame, VALLADO["GCRF"]).split(), float)
    if frame == "TOD":
        state = (state.reshape(2, 3) @ erfa.pnm06a(2453101.5, 0.328).T).ravel()
    return np.tile(state, (len(AGES_S), 1))


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("Fixed", "ITRF-93"),
        ("Inertial", "GCRF"),
        ("TrueOfDate", "TOD"),
        ("TEMEOfDate", "TEME"),
    ],
)
def test_stk_frames_agree_with_vallado(read, name, frame):
    text = stk(states=standing_in(frame)).replace("ICRF", name)
    (ephemeris,) = read(text.replace("8 Feb 2021 00:00:00.000", "6 Apr 2004 07:51:28.386009"))
    assert vallado_miss_km(ephemeris) < TWO_METRES_KM


@pytest.mark.parametrize(("name", "frame"), [("TrueOfEpoch", "TOD"), ("TEMEOfEpoch", "TEME")])
def test_a_frame_of_epoch_stays_as_it_was_then(read, name, frame):
    text = stk("CoordinateSystemEpoch 6 Apr 2004 07:51:28.386", states=standing_in(frame))
    (ephemeris,) = read(text.replace("ICRF", name))
    assert gcrf_km(ephemeris, [0])[0] == pytest.approx(
        standing_in("GCRF")[0, :3], abs=TWO_METRES_KM
    )


@pytest.mark.parametrize(("code", "frame"), [(0, "ITRF-93"), (1, "TOD"), (2, "GCRF")])
def test_cpf_frames_agree_with_vallado(read, code, frame):
    (ephemeris,) = read(cpf(2, code, standing_in(frame)[:, :3], 53101, 28288.386009))
    assert vallado_miss_km(ephemeris) < TWO_METRES_KM


def test_whose_it_is_and_when_it_was_issued(read):
    def labels(*given):
        (ephemeris,) = read(*given)
        return ephemeris.norad_id, ephemeris.name, ephemeris.issued_at

    assert labels(meme()) == (100123, "STARLINK-99", at(1205))
    assert labels(cpf(1)) == labels(cpf(2)) == (69003, "testsat", at(-14 * 3600))
    assert labels(stk(), "Our Sat.e") == (None, "Our Sat", None)
    with pytest.warns(UserWarning, match="not named like MEME_"):
        assert labels(meme(), "renamed.txt") == (None, "renamed", at(1205))
    assert [one.norad_id for one in read(cpf() + cpf().replace("69003", "5"))] == [69003, 5]


def test_a_meme_file_is_in_the_frame_of_its_name(read):
    assert read(meme(), MEME_NAME.replace("MEME", "TEME"))[0].segments[0].frame == "teme"
    with pytest.raises(TrackerError, match="frame in its name is MOD"):
        read(meme(), MEME_NAME.replace("MEME", "MOD"))


def test_stk_seconds_run_on_through_a_leap_second(read):
    (ephemeris,) = read(stk().replace("8 Feb 2021 00:00:00", "31 Dec 2016 23:55:30"))
    assert ephemeris.segments[0].end_s == datetime(2017, 1, 1, 0, 6, 29, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(("layout", "twice"), [("PosVel", True), ("Pos", True), ("Pos", False)])
def test_nothing_is_interpolated_across_a_segment_boundary(read, layout, twice):
    before_s, after_s = np.arange(-600.0, 1, 60), np.arange(0.0 if twice else 60.0, 601, 60)
    states = np.vstack([np.hstack(conic(before_s)), np.hstack(conic(after_s, 0.1))])
    keys = "BEGIN SegmentBoundaryTimes\n-600\n0.0e+00\n600\nEND SegmentBoundaryTimes"
    (ephemeris,) = read(stk(keys, layout=layout, ages_s=[*before_s, *after_s], states=states))
    true_km = np.vstack([conic(np.array([-30.0]))[0], conic(np.array([30.0]), 0.1)[0]])
    assert gcrf_km(ephemeris, [-30, 30]) == pytest.approx(true_km, abs=1e-4)


def test_a_boundary_between_two_rows_leaves_a_gap(read):
    (ephemeris,) = read(stk("BEGIN SegmentBoundaryTimes\n130\nEND SegmentBoundaryTimes"))
    spans_s = [(one.start_s, one.end_s) for one in ephemeris.segments]
    assert (np.array(spans_s) - START.timestamp()).tolist() == [[0, 120], [180, 660]]


@pytest.mark.parametrize(("declared", "used"), [(10, 10), (14, 12)])
def test_a_wrong_count_of_points_is_warned_of(read, declared, used):
    with pytest.warns(UserWarning, match=f"{declared} points"):
        (ephemeris,) = read(stk().replace("Points 12", f"Points {declared}"))
    assert len(ephemeris.segments[0].time_s) == used


@pytest.mark.parametrize(
    ("reader", "text"), [(read_meme, meme()), (read_cpf, cpf()), (read_stk, stk())], ids=range(3)
)
def test_a_file_cut_anywhere_says_so_or_has_all_states_and_none_is_wrong(reader, text):
    (whole,) = reader(Document(MEME_NAME, text))
    rows = {tuple(row) for row in whole.segments[0].table().round(6)}
    for length in range(12, len(text)):
        try:
            results = list(reader(Document(MEME_NAME, text[:length])))
        except TrackerError:
            continue
        read = [one for one in results if isinstance(one, Ephemeris)]
        kept = {
            tuple(row) for one in read for part in one.segments for row in part.table().round(6)
        }
        assert kept <= rows, length
        assert kept == rows or len(results) > len(read), length


REFUSED = [
    (stk().replace("ICRF", "MeanOfDate"), "CoordinateSystem is MeanOfDate"),
    (stk().replace("CoordinateSystem ICRF", ""), "CoordinateSystem is missing"),
    (stk().replace("ICRF", "TrueOfEpoch"), "CoordinateSystemEpoch is missing"),
    (stk().replace("Earth", "Moon"), "CentralBody is Moon"),
    (stk().replace("ScenarioEpoch", "#"), "ScenarioEpoch is missing"),
    (stk().replace("EphemerisTime", "EphemerisLLATime"), "is EphemerisLLATimePosVel"),
    (stk("TimeScale TDB"), "TimeScale is TDB"),
    (stk("TimeFormat LCLG"), "TimeFormat is LCLG"),
    (stk("DistanceUnit Furlongs"), "DistanceUnit is Furlongs"),
    (stk("CoordinateSystem Fixed"), "line 8: CoordinateSystem is given twice"),
    (stk(unit_km=1), "inside the Earth"),
    (stk(ages_s=np.array([0.0, 120, 60])), "line 13: this state is earlier"),
    (stk(layout="Pos", ages_s=AGES_S[:5]), "too few to interpolate"),
    (stk(layout="PosVelAcc").replace("VelAcc", "Vel"), "a time and 6 numbers"),
    (stk().replace("\n660.0 ", "\n1e300 "), "outside the years"),
    (stk() + stk(), "a second ephemeris"),
    (cpf(frame=3), "reference frame is 3"),
    (cpf(3), "CPF version 3"),
    (cpf().replace("0 0 1\n", "0 0 3\n"), "on the Moon"),
    (cpf().replace("10 0 ", "10 1 "), "line 6: its direction flag is 1"),
    (cpf().replace("660.000000 0", "660.000000 1"), "leap second flag is 1"),
    (meme().replace("UTC", "GPS"), "created is in GPS"),
    (meme().replace("2021039000500", "2021039006500"), ":25: .* is not an ISO 8601 time"),
    ("CCSDS_OCM_VERS = 3.0\nTRAJ_START\n", "CCSDS OCM .* ask for an OEM"),
    ('<?xml version="1.0"?>\n<ndm><n:ocm version="3.0"></n:ocm></ndm>', "CCSDS OCM"),
    ("CCSDS_CDM_VERS = 1.0\nX = 1\n", "type CDM .* ask for an OEM"),
    (f"{'     3.04           N: GNSS NAV DATA':60}RINEX VERSION / TYPE\n 1 21  2\n", "RINEX"),
    ("******** Week 96 almanac for PRN-01 ********\nID: 01\n", "YUMA"),
    ("h1 CRD 2 2021 2 8 0\n", "CRD"),
    ("JDTDB\n$$SOE\n", "Horizons"),
    ("stk.v.12.0\nBEGIN Attitude\n", "STK attitude"),
    (b"\x1f\x9d\x90#\xc8", r"\.Z file.* gzip -d"),
    (bz2.compress(cpf().encode()), "bzip2 -d"),
    (lzma.compress(cpf().encode()), "xz -d"),
]


@pytest.mark.parametrize(("text", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_what_cannot_be_honoured_is_refused_by_name(read, text, cause):
    with pytest.raises(TrackerError, match=cause):
        read(text)


def test_a_bad_row_is_named_and_leaves_a_gap(read):
    with pytest.warns(UserWarning, match=":16: X 'oops.*' is not a number"):
        (ephemeris,) = read(stk().replace("\n300.0 ", "\n300.0 oops"), strict=False)
    assert [len(part.time_s) for part in ephemeris.segments] == [5, 6]


def test_a_file_that_stk_wrote(data):
    (ephemeris,) = read_elements(data / "formats/stk_02674_pv.e", strict=True)
    (segment,) = ephemeris.segments
    assert ephemeris.epoch == datetime(2007, 1, 12, 0, 0, 0, 883, UTC)
    assert segment.end_s - segment.start_s == pytest.approx(600)
    assert segment.r_km[0] == pytest.approx([-4200.1828, -3910.5939, -4581.9301], abs=TWO_METRES_KM)
