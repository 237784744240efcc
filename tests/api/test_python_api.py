"""The Python API, as a notebook uses it."""

import gzip
import io
import sys
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from sgp4 import model
from sgp4.api import WGS84, Satrec
from skyfield.api import EarthSatellite, wgs84
from skyfield.framelib import itrs

import tracker
from tests.support.inputs import EPOCH, XI_IV, element_set, omm_json
from tests.support.skyfield_peer import TIMESCALE
from tracker import Station, TrackerError, find_passes, look_angles, positions, read_elements
from tracker.kit import Document

LINES = XI_IV.splitlines()[1:]
(ORBIT,) = read_elements(XI_IV)
SATELLITE = EarthSatellite(*LINES, "XI-IV", TIMESCALE)
DELFT, SITE = Station("delft", 52, 4.4, 10), wgs84.latlon(52, 4.4, 10)
END = EPOCH + timedelta(1)
TIMES = TIMESCALE.utc(2021, 2, 8, 0, range(0, 1440, 7))
GEO = element_set(
    mean_motion_rev_day=1.0027, inclination_deg=0, mean_anomaly_deg=190, norad_id=None
)


def test_orbits_are_read_from_text_bytes_and_open_files(write, tmp_path, monkeypatch):
    path = write(XI_IV)
    with path.open() as text, path.open("rb") as binary:
        zipped = io.BytesIO(gzip.compress(XI_IV.encode()))
        for source in (path, str(path), text, binary, zipped, io.StringIO(XI_IV), XI_IV.encode()):
            assert read_elements(source) == [ORBIT]
    assert read_elements(omm_json().replace("\n", ""))[0].is_same_set(ORBIT)
    monkeypatch.chdir(tmp_path)
    assert read_elements(write(XI_IV, "[old] sets.tle").name) == [ORBIT]
    assert tracker.read_stations("name,lat,lon,alt\ndelft,52,4.4,10") == [DELFT]
    assert tracker.read_mask(io.StringIO("0 5\n90 9")).points == ((0, 5), (90, 9))
    with pytest.warns(UserWarning, match="the text:[456]: .*checksum"):
        read_elements(XI_IV + XI_IV.replace("98.6882", "98.6883"))
    with pytest.raises(TrackerError, match=r"cannot read .*closed"):
        read_elements(text)


@pytest.mark.parametrize(
    "given",
    [
        (ORBIT, DELFT, "2021-02-08", "2021-02-09T01:00+01:00"),
        (SATELLITE, SITE, TIMESCALE.utc(2021, 2, 8), TIMESCALE.utc(2021, 2, 9)),
        ([Satrec.twoline2rv(*LINES)], (SITE,), np.datetime64("2021-02-08"), pd.Timestamp(END)),
        (iter([model.Satrec.twoline2rv(*LINES)]), {DELFT}, EPOCH, END),
    ],
    ids=["single", "skyfield", "satrec", "pure satrec"],
)
def test_other_libraries_objects_give_the_same_passes(given):
    ours, expected = find_passes(*given), find_passes([ORBIT], [DELFT], EPOCH, END)
    assert len(ours) > 3 and ours.aos_s == pytest.approx(expected.aos_s, rel=0, abs=1e-4)
    assert set(ours.norad_id) == {27848}


def test_a_satrec_with_other_constants_is_warned_of():
    with pytest.warns(UserWarning, match="WGS72"):
        positions(Satrec.twoline2rv(*LINES, WGS84), EPOCH)


def test_times_of_any_kind_are_the_same_times():
    expected = np.array(["2021-02-08T00:00", "2021-02-08T00:00:01.5"], "datetime64[us]")
    index = pd.DatetimeIndex(expected).tz_localize("UTC").tz_convert("Asia/Tokyo")
    for times in (
        *(expected, list(expected), index, pd.Series(index), list(index), expected.astype(str)),
        TIMESCALE.utc(2021, 2, 8, 0, 0, [0, 1.5]),
        tracker.sample_times(EPOCH, "2021-02-08T00:00:01.5", 60),
    ):
        assert positions(ORBIT, times).time.tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: find_passes(XI_IV, DELFT, EPOCH, END), "not str: read_elements"),
        (lambda: find_passes([None], DELFT, EPOCH, END), "an orbit must be .* not NoneType"),
        (lambda: find_passes(DELFT, ORBIT, EPOCH, END), "an orbit must be .* not Station"),
        (lambda: find_passes(Satrec(), DELFT, EPOCH, END), "Satrec is empty"),
        (lambda: find_passes(ORBIT, (52, 4.4), EPOCH, END), "a station must be .* not numbers"),
        (lambda: find_passes(ORBIT, {"lat": 52}, EPOCH, END), "a station must be .* not dict"),
        (lambda: find_passes(ORBIT, wgs84.latlon([1, 2], [3, 4]), EPOCH, END), "one point"),
        (lambda: find_passes(ORBIT, DELFT, 1.6e9, END), "a time must be .* not float"),
        (lambda: find_passes(ORBIT, DELFT, EPOCH.date(), END), "a time must be .* not date"),
        (lambda: find_passes(ORBIT, DELFT, EPOCH.replace(tzinfo=None), END), "has no zone"),
        (lambda: find_passes(ORBIT, DELFT, "soon", END), "not an ISO 8601 time"),
        (lambda: find_passes(ORBIT, DELFT, TIMES, END), "must be one time"),
        (lambda: find_passes(ORBIT, DELFT, EPOCH, END, propagator=1), "a name or a Propagator"),
        (lambda: tracker.find_eclipses(ORBIT, END, EPOCH), "must end after"),
        (lambda: positions(ORBIT, pd.NaT), "NaT"),
        (lambda: positions(ORBIT, np.datetime64("NaT", "s")), "NaT"),
        (lambda: positions(ORBIT, np.datetime64("9000")), "outside the years"),
        (lambda: positions(ORBIT, TIMESCALE.tt_jd(0)), "outside the years"),
        (lambda: positions(ORBIT, EPOCH, "sez"), "needs a station"),
        (lambda: positions(ORBIT, EPOCH, "geodetic"), "ground_tracks gives that"),
        (lambda: look_angles(ORBIT, DELFT, EPOCH, frequency_hz="437"), "must be a number"),
        (lambda: look_angles(ORBIT, [DELFT] * 100_000, TIMES), "over the limit"),
        (lambda: tracker.sample_times(EPOCH, END, 0), "over zero"),
        (lambda: tracker.sample_times(EPOCH, END, 1e-320), "over the limit"),
        (lambda: read_elements(None), "a path, text, bytes or an open file, not NoneType"),
        (lambda: read_elements(LINES), "not list"),
        (lambda: read_elements("absent.tle"), "cannot read absent.tle"),
        (lambda: Station(52, 4.4, 0), "needs a name"),
        (lambda: Station("delft", "52", 4.4), "latitude must be a number"),
        (lambda: element_set(epoch="2021-02-08"), "must be a datetime"),
        (lambda: tracker.open_home(5), "text or a path"),
    ],
)
def test_anything_else_is_refused_with_its_cause(call, words):
    with pytest.raises(TrackerError, match=words):
        call()


def test_look_angles_and_doppler_match_skyfield():
    quito = Station("quito", 0, -78)
    every = look_angles([GEO, SATELLITE], [quito, DELFT], TIMES, frequency_hz=437e6)
    ours = every[(every.name == "XI-IV") & (every.station == "delft")]
    assert len(every) == 4 * len(ours) and ours.time.tolist() == every[-len(ours) :].time.tolist()
    elevation, azimuth, distance, _, _, rate = (
        (SATELLITE - SITE).at(TIMES).frame_latlon_and_rates(SITE)
    )
    assert ours.elevation_deg == pytest.approx(elevation.degrees, abs=0.002)
    assert ours.azimuth_deg == pytest.approx(azimuth.degrees, abs=0.005)
    assert ours.range_km == pytest.approx(distance.km, abs=0.02)  # It has no polar motion.
    assert ours.doppler_hz == pytest.approx(-437e6 * rate.km_per_s / 299792.458, abs=0.5)
    assert np.isnan(look_angles(ORBIT, DELFT, EPOCH).doppler_hz).all()


def test_positions_and_ground_tracks_match_skyfield():
    at = SATELLITE.at(TIMES)
    inertial = positions(ORBIT, TIMES, "ECI")
    assert inertial.r_km == pytest.approx(at.xyz.km.T, abs=1e-3)
    assert inertial.v_km_s == pytest.approx(at.velocity.km_per_s.T, abs=1e-6)
    assert positions(ORBIT, TIMES, "ecef").r_km == pytest.approx(at.frame_xyz(itrs).km.T, abs=0.02)
    north_east_up_km = (SATELLITE - SITE).at(TIMES).frame_xyz(SITE).km.T
    sez_km = positions(ORBIT, TIMES, "sez", station=SITE).r_km
    assert sez_km == pytest.approx(north_east_up_km * [-1, 1, 1], abs=0.02)
    track, below = tracker.ground_tracks(ORBIT, TIMES), wgs84.geographic_position_of(at)
    assert track.lat_deg == pytest.approx(below.latitude.degrees, abs=2e-4)
    assert track.lon_deg == pytest.approx(below.longitude.degrees, abs=2e-3)
    assert track.alt_km == pytest.approx(below.elevation.km, abs=1e-3)


def test_a_satellite_with_no_position_has_nan_and_is_named():
    falling = element_set(name="FALLING", mean_motion_rev_day=16.4, bstar_per_earth_radius=0.01)
    track = tracker.ground_tracks([falling, ORBIT], [EPOCH, EPOCH + timedelta(30)])
    assert np.isnan(track.alt_km).tolist() == [False, True, False, False]
    assert [orbit.name for orbit, _ in track.problems] == ["FALLING"]


def test_nothing_comes_before_separation():
    state = positions(ORBIT, END, "gcrf")
    vectors = {"r_gcrf_km": tuple(state.r_km[0]), "v_gcrf_km_s": tuple(state.v_km_s[0])}
    ours = tracker.StateVector(epoch=END, is_separation=True, **vectors)
    window = EPOCH, END + timedelta(1)
    passes = find_passes(ours, DELFT, *window, propagator="two-body")
    assert len(passes) and passes.aos_s.min() > END.timestamp()
    assert np.isnan(positions(ours, window, propagator="two-body").x_km).tolist() == [True, False]
    assert not len(tracker.find_eclipses(ours, EPOCH, END - timedelta(0.5), propagator="two-body"))


def test_passes_convert_with_proper_times_and_nulls():
    passes = find_passes([ORBIT, GEO], DELFT, EPOCH, END)
    frame, table, rows = passes.to_pandas(), passes.to_arrow(), list(passes)
    assert list(frame) == table.column_names == list(rows[0].as_row())
    assert table.to_pylist() == [{name: getattr(row, name) for name in frame} for row in rows]
    for name in ("aos", "tca", "los", "element_epoch"):
        assert str(frame[name].dtype) == "datetime64[us, UTC]"
        assert table[name].type == pa.timestamp("us", "UTC")
    assert frame.loc[0, ["aos", "norad_id", "name", "duration_s"]].isna().all()
    assert (frame.aos[1], frame.norad_id[1]) == (rows[1].aos, 27848)
    assert passes[:0].to_arrow().schema == table.schema
    assert passes[:0].to_pandas().dtypes.equals(frame.dtypes)


def test_every_result_converts_even_if_empty():
    for orbits, times in ((element_set(), TIMES), ([], TIMES), (ORBIT, [])):
        for result in (
            tracker.find_eclipses(orbits, EPOCH, END),
            find_passes(orbits, DELFT, EPOCH, END),
            look_angles(orbits, DELFT, times),
            positions(orbits, times, "gcrf"),
            tracker.ground_tracks(orbits, times),
        ):
            assert len(result.to_pandas()) == len(result.to_arrow()) == len(result)
            assert f"<p>{len(result)} rows" in result._repr_html_()


@pytest.mark.parametrize(("method", "module"), [("to_pandas", "pandas"), ("to_arrow", "pyarrow")])
def test_a_missing_extra_gives_the_install_command(monkeypatch, method, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(TrackerError, match=f"pip install .*'{module}>="):
        getattr(find_passes(ORBIT, DELFT, EPOCH, END), method)()


def test_a_notebook_shows_a_short_table_in_which_names_stay_text():
    name = "<script>alert(1)</script> & co"
    passes = find_passes(replace(ORBIT, name=name), DELFT, EPOCH, EPOCH + timedelta(7))
    page = ElementTree.fromstring(f"<div>{passes._repr_html_()}</div>")
    headings, *rows = ([cell.text for cell in row] for row in page.iter("tr"))
    last = dict(zip(headings, rows[-1], strict=True))
    assert len(passes) > len(rows) == 21 and last["name"] == name
    shown = datetime.fromisoformat(last["aos"]).replace(tzinfo=UTC)
    assert abs(shown - passes[-1].aos) <= timedelta(seconds=0.5)


PLUGIN = """
from dataclasses import replace

from tracker import hookimpl
from tracker.kit import installed_propagator


@hookimpl
def register_propagators():
    return [replace(installed_propagator("j2"), name="ours")]
"""


def test_a_script_opens_a_home_with_its_plugins(cli, write, tmp_path, monkeypatch):
    club = write(PLUGIN, "club/plugins/ours.py").parents[1]
    with tracker.open_home(club, now="2021-02-08") as operations:
        operations.ingest(write(XI_IV))
        operations.add_station("delft", lat=52, lon=4.4)
        rows = operations.passes(propagator="ours")
    assert rows and {row["propagator"] for row in rows} == {"ours"}
    monkeypatch.setenv("TRACKER_HOME", str(club))
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08")
    with tracker.open_home() as same, tracker.open_home(db=tmp_path / "other.db") as other:
        assert len(same.passes()) == len(cli.json("passes")) and other.satellites() == []
    with pytest.raises(TrackerError, match="is a file"):
        tracker.open_home(club / "tracker.db")


def test_a_home_takes_the_same_times_and_says_what_to_name(tmp_path):
    with tracker.open_home(tmp_path, now=EPOCH) as home:
        home.ingest(Document("typed", XI_IV))
        typed = home.ephemeris(27848, start="2021-02-08", hours=1)
        for start in (TIMESCALE.utc(2021, 2, 8), np.datetime64("2021-02-08")):
            assert home.ephemeris(27848, start=start, hours=1) == typed
        with pytest.raises(TypeError, match=r"eclipses takes .* as in sat="):
            home.eclipses(27848)


def test_an_arrow_column_of_times_goes_back_in():
    passes = find_passes(ORBIT, DELFT, EPOCH, END)
    at_rise = look_angles(ORBIT, DELFT, passes.to_arrow()["aos"])
    assert len(at_rise) == len(passes) and at_rise.elevation_deg == pytest.approx(0, abs=1e-3)


def test_a_frequency_in_megahertz_is_refused():
    with pytest.raises(TrackerError, match="give it in hertz"):
        look_angles(ORBIT, DELFT, EPOCH, frequency_hz=437.8)
