import csv
import io
from datetime import datetime, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, load_file, wgs84

from tests.support.inputs import XI_IV, omm_json

TIMESCALE = load.timescale()
SATELLITE = EarthSatellite(*XI_IV.splitlines()[1:], ts=TIMESCALE)
SITE = wgs84.latlon(52, 4.4, 10)
PLANETS = load_file(str(files("skyfield_data") / "data" / "de421.bsp"))
WEEK = "passes --start 2021-02-08 --hours 168"


@pytest.fixture(autouse=True)
def stored(cli):
    cli("ingest -", input=XI_IV)
    cli("station add delft --lat 52 --lon 4.4 --alt 10 --horizon 5 --timezone Europe/Amsterdam")


def times(*texts):
    return TIMESCALE.from_datetimes([datetime.fromisoformat(text) for text in texts])


def test_passes_match_skyfields(cli):
    rows = cli.json(WEEK)
    found, _ = SATELLITE.find_events(SITE, *times("2021-02-08T00Z", "2021-02-15T00Z"), 5)
    ours = times(*(row[key] for row in rows for key in ("aos", "tca", "los")))
    assert np.abs(ours.tt - found.tt).max() * 86400 < 0.5  # Skyfield's stated precision.
    assert list(rows[0])[:13] == [
        *("satellite_id", "norad_id", "name", "station", "aos", "tca", "los", "duration_s"),
        *(
            "max_elevation_deg",
            "aos_azimuth_deg",
            "tca_azimuth_deg",
            "los_azimuth_deg",
            "element_epoch",
        ),
    ]
    as_csv = list(csv.DictReader(io.StringIO(cli(WEEK, "--format", "csv").stdout)))
    assert as_csv == [{k: "" if v is None else str(v) for k, v in row.items()} for row in rows]


def test_look_matches_skyfield(cli):
    rows = cli.json("look xi-iv --start 2021-02-08 --hours 8 --step 97 --frequency 437e6")
    at = times(*(row["time"] for row in rows))
    elevation, azimuth, distance, _, _, rate = (
        (SATELLITE - SITE).at(at).frame_latlon_and_rates(SITE)
    )
    ours = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    assert ours["elevation_deg"] == pytest.approx(elevation.degrees, abs=0.002)
    assert ours["azimuth_deg"] == pytest.approx(azimuth.degrees, abs=0.005)
    assert ours["range_km"] == pytest.approx(distance.km, abs=0.02)  # It has no polar motion.
    assert ours["doppler_hz"] == pytest.approx(-437e6 * rate.km_per_s / 299792.458, abs=0.5)
    assert (ours["sunlit"] == SATELLITE.at(at).is_sunlit(PLANETS)).all()
    assert rows[-1]["time"] == "2021-02-08T08:00:00.000Z"


def test_look_is_one_row_for_now_by_default(cli):
    (row,) = cli.json("--now 2021-02-08T01:02:03 look 27848")
    assert (row["time"], row["doppler_hz"]) == ("2021-02-08T01:02:03.000Z", None)
    assert cli.json("--now 2021-02-08 look 27848 --start -1h30m")[0]["time"].startswith(
        "2021-02-07T22:30"
    )


def test_gcrf_matches_skyfield(cli):
    rows = cli.json("ephemeris 27848 --start 2021-02-08 --hours 30 --step 5000 --frame gcrf")
    expected_km = SATELLITE.at(times(*(row["time"] for row in rows))).position.km.T
    assert np.array([[row[f"{k}_km"] for k in "xyz"] for row in rows]) == pytest.approx(
        expected_km, abs=1e-4
    )


def test_plain_filters_only_drop_passes(cli):
    every = cli.json(WEEK)

    def hour(row, key):
        return datetime.fromisoformat(row[key]).astimezone(ZoneInfo("Europe/Amsterdam")).hour

    for option, keep in {
        "--min-peak 30": lambda row: row["max_elevation_deg"] >= 30,
        "--min-duration 600": lambda row: row["duration_s"] >= 600,
        "--local-hours 8-17": lambda row: hour(row, "los") >= 8 and hour(row, "aos") < 17,
        "--local-hours 18:00-06:00": lambda row: hour(row, "los") >= 18 or hour(row, "aos") < 6,
    }.items():
        kept = cli.json(f"{WEEK} {option}")
        assert 0 < len(kept) < len(every)
        assert kept == list(filter(keep, every))
    assert cli.json(f"{WEEK} --horizon 0")[0]["aos"] < every[0]["aos"]


def test_sunlit_and_visible_match_skyfield(cli):
    lines = XI_IV.splitlines()
    lines[2] = lines[2].replace(" 49.3064", "100.3064")  # A plane with night passes in shadow.
    satellite = EarthSatellite(*lines[1:], ts=TIMESCALE)
    command = "passes --elements - --ignore-checksum --start 2021-02-08 --hours 72"
    every, sunlit, visible = (
        cli.json(f"{command} {o}", input="\n".join(lines)) for o in ("", "--sunlit", "--visible")
    )
    for row in every:
        aos = datetime.fromisoformat(row["aos"])
        at = TIMESCALE.from_datetimes(
            [aos + timedelta(seconds=s) for s in np.linspace(0, row["duration_s"], 60)]
        )
        lit = satellite.at(at).is_sunlit(PLANETS)
        sun_deg = (PLANETS["sun"] - PLANETS["earth"] - SITE).at(at).frame_latlon(SITE)[0].degrees
        is_visible = any(row.items() <= seen.items() for seen in visible)
        assert (row in sunlit, is_visible) == (lit.any(), (lit & (sun_deg < -6)).any())
    assert 0 < len(visible) < len(sunlit)


def test_the_table_has_local_time_a_countdown_and_the_pass_in_progress(cli):
    first = cli.json(WEEK)[0]
    lines = cli(f"--now {first['tca']} passes").stdout.splitlines()
    aos = datetime.fromisoformat(first["aos"]) + timedelta(hours=1, seconds=0.5)
    assert lines[1].startswith("*")
    assert f"{aos:%H:%M:%S} CET" in lines[1]
    assert "up now" in lines[1]
    assert " in 1h " in lines[2]
    assert "*" not in lines[2]


def test_tracking_and_groups_choose_the_satellites(cli):
    cli("ingest - --group new", input=omm_json({"NORAD_CAT_ID": 2}, {"NORAD_CAT_ID": 3}))

    def numbers(options=""):
        return {row["norad_id"] for row in cli.json(f"{WEEK} {options}")}

    assert numbers() == {2, 3, 27848}
    cli("sat track 2")
    assert (numbers(), numbers("--all"), numbers("--group NEW")) == ({2}, {2, 3, 27848}, {2, 3})
    cli("group remove new 3")
    assert cli.json("group list") == [{"name": "new", "satellites": 1}]
    cli("sat set 2 --propagator j2")
    assert {row["propagator"] for row in cli.json(f"{WEEK} --all")} == {"sgp4", "j2"}
    assert {row["propagator"] for row in cli.json(f"{WEEK} --all --propagator two-body")} == {
        "two-body"
    }


def test_a_file_and_a_place_need_no_home(cli, write, tmp_path):
    place = "--lat 52 --lon 4.4 --alt 10 --horizon 5"
    rows = cli.json(f"--home {tmp_path}/none {WEEK} xi-iv {place} --elements", write(XI_IV))
    assert [row["aos"] for row in rows] == [row["aos"] for row in cli.json(WEEK)]
    assert not (tmp_path / "none").exists()


def test_a_file_of_elements_may_be_in_a_code_page(cli, tmp_path):
    path = tmp_path / "old.tle"
    path.write_bytes("\n".join(["СПУТНИК", *XI_IV.strip().splitlines()[-2:]]).encode("cp1251"))
    assert cli.json(f"{WEEK} --encoding cp1251 --elements", str(path))[0]["name"] == "СПУТНИК"


def test_an_option_of_a_place_is_not_taken_for_one_of_a_stored_station(cli):
    assert "tracker station set" in cli.error("passes --timezone Asia/Tokyo", status=2)


def test_old_and_decayed_elements_get_one_warning_each(cli):
    doomed = {"MEAN_MOTION": 15.9, "BSTAR": 0.002, "OBJECT_NAME": "DOOMED"}
    cli("ingest -", input=omm_json(*(doomed | {"NORAD_CAT_ID": n} for n in range(1, 6))))
    result = cli("passes --start 2021-08-08")
    stale, decayed = result.stderr.splitlines()
    assert "and 3 more: stale elements" in stale
    assert "DOOMED and 2 more: decayed" in decayed
    assert "XI-IV" in result.stdout
    assert "DOOMED" not in result.stdout
    assert "has no position" in cli.error("look 1 --start 2021-08-08")
    assert cli("passes 27848 --start 2021-02-08").stderr == ""


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("passes --start tomorrow", 2, "ISO 8601"),
        ("passes --hours nan", 2, "--hours"),
        ("passes --hours 1e30", 1, "outside the years"),
        ("passes --hours 1 --end +2h", 2, "not both"),
        ("passes --end -1h", 2, "ends before it starts"),
        ("passes --hours 100000", 1, "over the limit"),
        ("passes --horizon 100", 1, "impossible horizon"),
        ("passes --lat 5", 2, "--lon"),
        ("passes --station nowhere", 1, "stations: delft"),
        ("passes --group none", 1, "no group"),
        ("passes --propagator magic", 1, "no propagator is named"),
        ("passes --local-hours 25-3", 2, "span of hours"),
        ("ephemeris 27848 --step 0.001", 1, "over the limit"),
        ("sat track", 2, "name a satellite"),
    ],
)
def test_mistakes_are_explained(cli, line, status, cause):
    assert cause in cli.error(line, status=status)
