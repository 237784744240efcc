"""Eclipses, the timeline, frames, mutual windows and light, as the commands give them."""

import csv
import io
from datetime import datetime, timedelta
from itertools import product

import numpy as np
import pyarrow.parquet as pq
import pytest
from skyfield.api import EarthSatellite, wgs84

from tests.support.inputs import XI_IV, omm_json
from tests.support.shadows import changes_s
from tests.support.skyfield_peer import (
    TIMESCALE,
    oriented_timescale,
    planets,
    sez_of,
    skyfield_times,
)
from tracker import open_home
from tracker.kit import format_time, parse_time

NOW = "2021-02-08T00:00:00Z"
SITE = wgs84.latlon(52, 4.4, 10)
# XI-IV has no eclipse that month. This plane has, and night passes that are partly lit.
SHADED = {"OBJECT_NAME": "SHADED", "NORAD_CAT_ID": 2, "OBJECT_ID": "2003-031A"}
SHADED |= {"RA_OF_ASC_NODE": 100.3064}
SATELLITE = EarthSatellite(*XI_IV.replace(" 49.3064", "100.3064").splitlines()[1:], ts=TIMESCALE)
GEO = {"OBJECT_NAME": "GEO", "NORAD_CAT_ID": 3, "OBJECT_ID": "2003-032A", "MEAN_MOTION": 1.0027}
GEO |= {"INCLINATION": 3, "RA_OF_ASC_NODE": 0, "ARG_OF_PERICENTER": 0, "MEAN_ANOMALY": 340}


@pytest.fixture(autouse=True)
def stored(cli, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    cli("ingest -", input=omm_json({}, SHADED, GEO))
    cli("station add delft --lat 52 --lon 4.4 --alt 10 --horizon 5 --timezone Europe/Amsterdam")


def posix(text):
    return datetime.fromisoformat(text).timestamp()


def columns(rows, *keys):
    return np.array([[row[key] for row in rows] for key in keys])


def sun_deg(time_s):
    sun = planets()["sun"] - planets()["earth"] - SITE
    return sun.at(skyfield_times(time_s)).frame_latlon(SITE)[0].degrees


def test_eclipses_agree_with_look_and_come_through_both_doors(cli):
    rows = cli.json("eclipses --hours 6")
    with open_home() as operations:
        assert operations.eclipses(start=NOW, hours=6) == rows
    assert {row["name"] for row in rows} == {"SHADED"} and len(rows) >= 3
    for row in rows:
        assert row["start"] < row["umbra_start"] < row["umbra_end"] < row["end"]
        assert row["duration_s"] == pytest.approx(posix(row["end"]) - posix(row["start"]), abs=2e-3)
    edges = ("start", "umbra_start", "umbra_end", "end")
    lit = [cli.json("look 2 --start", rows[1][edge])[0]["sunlit"] for edge in edges]
    assert lit == [True, False, False, True]
    assert len(cli("eclipses --hours 6").stdout.splitlines()) == len(rows) + 1
    assert "No eclipses" in cli("eclipses 27848").stderr
    assert cli("eclipses 27848 --format csv").stdout == ",".join(rows[0]) + "\n"


def test_the_timeline_holds_what_the_other_commands_give(cli):
    cli("plan 2 --commit")
    cli("contact cancel 2")
    rows, end = cli.json("timeline 2"), "2021-02-09T00:00:00.000Z"
    assert [row["time"] for row in rows] == sorted(row["time"] for row in rows)
    contacts = cli.json("contact list")
    for family, listed, edges in (
        ("contact", contacts, ("start", "end")),
        ("pass", cli.json("passes 2"), ("aos", "tca", "los")),
        ("eclipse", cli.json("eclipses 2"), ("start", "umbra_start", "umbra_end", "end")),
    ):
        for edge in edges:
            expected = [posix(row[edge]) for row in listed if NOW[:19] <= row[edge] < end]
            ours = [row["unix_s"] for row in rows if row["kind"] == f"{family}.{edge}"]
            assert ours and ours == pytest.approx(expected, rel=0, abs=1.1e-3)
    assert {row["contact_id"] for row in rows} == {None, *(row["id"] for row in contacts)}
    for row in rows:
        assert row["station"] == ("delft" if row["kind"].startswith(("pass", "contact")) else None)

    nodes = cli.json("timeline 2 --kind node.ascending")
    assert nodes == [row for row in rows if row["kind"] == "node.ascending"] and len(nodes) >= 14
    (state, *_) = cli.json("ephemeris 2 --hours 0 --start", nodes[0]["time"])
    assert abs(state["z_km"]) < 0.005 and state["vz_km_s"] > 7
    some = cli.json("timeline 2 --kind APSIS --kind 'eclipse.umbra*'")
    assert some == [row for row in rows if row["kind"].startswith(("apsis", "eclipse.umbra"))]


def test_windows_of_a_timeline_join_up(cli):
    whole = cli.json("timeline --hours 4")
    cut = whole[len(whole) // 2]["time"]
    parts = cli.json("timeline --end", cut) + cli.json("timeline --end +4h --start", cut)
    assert [row["kind"] for row in parts] == [row["kind"] for row in whole]


@pytest.mark.parametrize(("start", "leap_s"), [("2016-12-31T20:00", 17), ("2017-01-01", 18)])
def test_gps_seconds_count_leap_seconds(cli, start, leap_s):
    """IERS Bulletin C 52 added one at the end of 2016. GPS time is 51.184 s behind TT."""
    rows = cli.json(f"timeline 2 --kind node --start {start} --hours 3")
    unix_s, gps_s = columns(rows, "unix_s", "gps_s")
    assert unix_s.tolist() == [posix(row["time"]) for row in rows] != []
    assert gps_s == pytest.approx(unix_s - posix("1980-01-06T00Z") + leap_s, rel=0, abs=1e-6)
    at = skyfield_times(unix_s)
    by_skyfield_s = ((at.whole - 2444244.5) + at.tt_fraction) * 86400 - 51.184
    assert gps_s == pytest.approx(by_skyfield_s, rel=0, abs=1e-4)


def test_a_timeline_needs_no_station(cli):
    cli("station remove delft")
    result = cli("timeline 2 --hours 2")
    assert "node.ascending" in result.stdout and "no station yet" in result.stderr


@pytest.mark.parametrize("sat", [SHADED, GEO], ids=["low", "geostationary"])
def test_sez_and_geodetic_match_skyfield(cli, sat):
    line = f"ephemeris {sat['NORAD_CAT_ID']} --step 600 --frame"
    satellite = EarthSatellite(*cli("sat export", sat["NORAD_CAT_ID"]).stdout.splitlines()[1:])
    rows = cli.json(line, "SEZ", "--station", "delft")
    time_s = [posix(row["time"]) for row in rows]
    r_km, v_km_s = sez_of(satellite, SITE, time_s)
    assert np.linalg.norm(columns(rows, "x_km", "y_km", "z_km") - r_km, axis=0).max() < 0.010
    assert columns(rows, "vx_km_s", "vy_km_s", "vz_km_s") == pytest.approx(v_km_s, abs=1e-5)

    at = skyfield_times(time_s, oriented_timescale())
    below, rows = wgs84.geographic_position_of(satellite.at(at)), cli.json(line, "geodetic")
    assert list(rows[0]) == ["satellite_id", "norad_id", "time", "lat_deg", "lon_deg", "alt_km"]
    expected = below.latitude.degrees, below.longitude.degrees
    assert columns(rows, "lat_deg", "lon_deg") == pytest.approx(np.array(expected), abs=1e-5)
    assert columns(rows, "alt_km")[0] == pytest.approx(below.elevation.km, abs=1e-3)
    assert cli(line, "geodetic", "--format", "csv").stdout.startswith(",".join(rows[0]))


def test_eci_and_ecef_are_other_names(cli):
    for (alias, frame), format_ in product([("eci", "gcrf"), ("ecef", "itrf")], ["csv", "oem"]):
        line = f"--speed 0.001 ephemeris 2 --hours 0.1 --format {format_} --frame"
        assert cli(line, alias).stdout == cli(line, frame).stdout


def overlaps(*lists):
    spans = [(max(s for s, _ in each), min(e for _, e in each)) for each in product(*lists)]
    return sorted(span for span in spans if span[0] < span[1])


def test_mutual_windows_are_the_intersection_of_the_single_passes(cli, write):
    cli("station add oslo --lat 59.9 --lon 10.7 --mask", write("0 0\n170 0\n175 40\n180 0"))
    cli("station add rome --lat 41.9 --lon 12.5")

    def spans(options, keys=("aos", "los")):
        return [tuple(map(row.get, keys)) for row in cli.json(f"passes 2 --hours 48 {options}")]

    def mutual(options):
        return spans(f"--mutual {options}", ("start", "end"))

    def same(ours, expected):
        as_s = np.vectorize(posix)
        return len(ours) > 1 and as_s(ours) == pytest.approx(as_s(expected), rel=0, abs=0.01)

    delft, oslo, rome = (spans(f"--station {name}") for name in ("delft", "oslo", "rome"))
    assert same(mutual("--station delft --station oslo"), overlaps(delft, oslo))
    all_three = overlaps(delft, oslo, rome)
    assert same(mutual(""), all_three)
    assert same(mutual("--station delft --lat 41.9 --lon 12.5"), overlaps(delft, rome))
    long = [span for span in all_three if posix(span[1]) - posix(span[0]) >= 480]
    assert len(long) < len(all_three) and same(mutual("--min-duration 480"), long)
    keys = ("visible_start", "visible_end")
    seen = (spans(f"--visible --station {name}", keys) for name in ("delft", "rome"))
    assert same(mutual("--visible --station delft --station rome"), overlaps(*seen))

    (always,) = cli.json("passes GEO --mutual --station delft --station rome")
    assert (always["start"], always["end"], always["stations"]) == (None, None, ["delft", "rome"])
    assert "CET" in cli("passes --mutual").stdout and "UTC" in cli("passes --mutual --utc").stdout


def test_daylight_is_about_the_station(cli):
    every, by_day = (cli.json(f"passes 2 27848 --hours 72 {o}") for o in ("", "--daylight"))
    ends_deg = [sun_deg([posix(row[key]) for row in every]) for key in ("aos", "los")]
    assert by_day == [row for row, up in zip(every, np.maximum(*ends_deg) > 0, strict=True) if up]
    assert 0 < len(by_day) < len(cli.json("passes 2 27848 --hours 72 --sunlit"))


def test_the_visible_part_matches_skyfield(cli):
    def is_visible(time_s):
        return SATELLITE.at(skyfield_times(time_s)).is_sunlit(planets()) & (sun_deg(time_s) < -6)

    rows, cut = cli.json("passes 2 --visible --hours 48"), 0
    for row in rows:
        aos_s, los_s, start_s, end_s = (
            posix(row[key]) for key in ("aos", "los", "visible_start", "visible_end")
        )
        time_s, begins = changes_s(is_visible, aos_s, los_s + 9, 10)
        true_s = max([aos_s, *time_s[begins]]), min([los_s, *time_s[~begins]])
        assert (start_s, end_s) == pytest.approx(true_s, rel=0, abs=0.1)
        seen = (SATELLITE - SITE).at(skyfield_times(np.linspace(*true_s, 200))).altaz()[0].degrees
        assert row["visible_max_elevation_deg"] == pytest.approx(seen.max(), abs=0.02)
        cut += row["visible_max_elevation_deg"] < row["max_elevation_deg"] - 1
    assert 0 < cut < len(rows)


def test_of_several_nights_the_longest_is_shown(cli):
    (row,) = cli.json("passes GEO --visible --hours 40")
    ends_s = posix(row["visible_start"]), posix(row["visible_end"])
    assert sun_deg(ends_s) == pytest.approx([-6, -6], abs=1e-3) and np.diff(ends_s) < 86400
    looks = cli.json("look GEO --start", row["visible_start"], "--end", row["visible_end"])
    highest_deg = max(look["elevation_deg"] for look in looks)
    assert row["visible_max_elevation_deg"] == pytest.approx(highest_deg, abs=1e-3)


def test_the_visible_part_is_in_every_format_and_comes_last(cli, tmp_path):
    line = "passes 2 --visible --frequency 437e6"
    rows, new = cli.json(line), ["visible_start", "visible_end", "visible_max_elevation_deg"]
    before = cli("passes 2 --frequency 437e6 --format csv").stdout.splitlines()[0].split(",")
    assert next(csv.reader(io.StringIO(cli(f"{line} --format csv").stdout))) == before + new
    cli(line, "--output", tmp_path / "passes.parquet")
    table = pq.read_table(tmp_path / "passes.parquet")
    assert table.column_names == before + new
    assert table["visible_end"][0].as_py() == datetime.fromisoformat(rows[0]["visible_end"])
    peak = f"{rows[0]['visible_max_elevation_deg']:.1f}°"
    assert f"up to {peak}" in cli("passes 2 --visible --format ics").stdout.replace("\n ", "")
    heading, first, *_ = cli("passes 2 --visible").stdout.splitlines()
    assert first[: heading.index("Highest") + len("Highest")].endswith(peak)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("eclipses --hours 0", 2, "must end after it starts"),
        ("eclipses --hours 100000", 1, "limit of 3,660 days"),
        ("eclipses --start 2060-01-01", 1, "only until October 2053"),
        ("timeline --kind sunrise", 2, "'sunrise' is no kind: use pass.aos"),
        ("timeline --station nowhere", 1, "nowhere"),
        ("ephemeris 2 --station delft", 2, "--station goes only with --frame sez"),
        ("ephemeris 2 --frame sez --format oem", 2, "an OEM is in teme, gcrf or itrf"),
        ("passes --mutual", 1, "two or more stations, but there is only delft"),
        ("passes --mutual --station delft --station DELFT", 1, "two or more stations"),
        ("passes --mutual --lat 50", 2, "give both --lat and --lon"),
        ("passes --mutual --link", 2, "--link does not go with --mutual"),
        ("passes --mutual --format ics", 2, "no calendar"),
        ("watch --frequency 437.8", 2, "--frequency"),
    ],
)
def test_a_mistake_is_named(cli, line, status, words):
    assert words in cli.error(line, status=status)


def test_too_much_is_refused_and_sez_needs_one_station(cli):
    many = ({"NORAD_CAT_ID": 100 + k, "OBJECT_ID": f"2004-{k + 1:03}A"} for k in range(20))
    cli("ingest -", input=omm_json(*many))
    for command in ("eclipses", "timeline"):
        assert "over the limit of 50,000" in cli.error(f"{command} --hours 80000")
    cli("station add rome --lat 41.9 --lon 12.5")
    assert "say which with --station" in cli.error("ephemeris 2 --frame sez")


def test_a_night_is_not_cut_at_the_ends_of_the_window(cli):
    (whole,) = cli.json("passes GEO --visible --hours 40")
    middle = format_time(parse_time(whole["visible_start"]) + timedelta(hours=1))
    (part,) = cli.json("passes GEO --visible --hours 1 --start", middle)
    for key in ("visible_start", "visible_end"):
        assert posix(part[key]) == pytest.approx(posix(whole[key]), rel=0, abs=0.01)


def test_a_second_place_is_not_dropped_from_a_mutual_window(cli):
    assert "one place" in cli("passes --mutual --locator FN31 --locator KP20", status=2).stderr


def test_an_empty_timeline_says_so(cli):
    assert "Nothing" in cli("timeline --kind contact").stderr
