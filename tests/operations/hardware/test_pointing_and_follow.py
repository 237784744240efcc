"""`pointing` and `follow`, and the settings that they rest on."""

import json
from datetime import datetime
from importlib.resources import files

import numpy as np
import pytest
from skyfield.api import load, load_file, wgs84

from tests.support.dummies import InstantRotator, Scripted
from tests.support.inputs import XI_IV
from tests.support.pointing import angle_deg

AT = "--now 2021-02-08"


@pytest.fixture
def configure(cli, home):
    cli("ingest -", input=XI_IV)
    cli("station add delft --lat 52 --lon 4.4")
    return (home / "tracker.toml").write_text


def columns(rows, *names):
    return [np.array([row[name] for row in rows]) for name in names]


def test_pointing_prints_the_whole_pass_as_commanded(cli, configure):
    configure("""[[rotators]]
        station = "delft"
        azimuth_deg = [0, 450]
        elevation_deg = [0, 180]
        azimuth_offset_deg = 7""")
    one = max(cli.json(f"{AT} passes"), key=lambda row: row["max_elevation_deg"])
    rows = cli.json(f"{AT} pointing 27848 --start {one['tca']}")
    assert abs(len(rows) - one["duration_s"]) <= 1 and rows[0]["norad_id"] == 27848
    looks = cli.json(f"look 27848 --start {rows[0]['time']} --end {rows[-1]['time']} --step 1")
    azimuth_deg, elevation_deg, error_deg = columns(
        rows, "azimuth_deg", "elevation_deg", "error_deg"
    )
    off_deg = angle_deg(
        (azimuth_deg - 7, elevation_deg), columns(looks, "azimuth_deg", "elevation_deg")
    )
    assert error_deg == pytest.approx(off_deg, abs=1e-3) and off_deg.max() < 4


@pytest.mark.parametrize("body", ["sun", "Moon"])
def test_the_sun_and_the_moon_are_where_skyfield_sees_them(cli, configure, body):
    row = cli.json(f"{AT}T09:30 pointing {body} --hours 0.01")[-1]
    planets = load_file(str(files("skyfield_data") / "data" / "de421.bsp"))
    time = load.timescale().from_datetime(datetime.fromisoformat(row["time"]))
    seen = (planets["earth"] + wgs84.latlon(52, 4.4)).at(time).observe(planets[body])
    elevation, azimuth, _ = seen.apparent().altaz()
    planets.close()
    own_deg = row["azimuth_deg"], row["elevation_deg"]
    assert angle_deg(own_deg, (azimuth.degrees, elevation.degrees)) < 0.01


@pytest.mark.integration
def test_follow_moves_nothing_on_another_clock_unless_live(cli, configure):
    with Scripted(InstantRotator()) as server:
        configure(f'rotators = [{{station = "delft", port = {server.port}, cycle_s = 0.05}}]')
        line = f"{AT}T12:00 follow sun --format json --hours"
        assert "hardware is off" in cli(line, 0.0001).stderr and not server.heard
        outcome = json.loads(cli(line, 0.001, "--live").stdout)
    assert outcome["outcome"] != "missed"
    sun, park = ([float(x) for x in one.split()[1:]] for one in server.heard if one[0] == "P")
    # Soon after local noon, with the Sun 14.8 degrees south of the equator.
    assert sun == pytest.approx([180.9, 90 - 52 - 14.8], abs=0.2)
    assert park == [0, 0] and server.heard[-1] == "S"


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("azimuth_deg = [360, 0]", "rotators[1].azimuth_deg: the lower end must come first"),
        ("azimuth_speed_deg_s = nan", "rotators[1].azimuth_speed_deg_s"),
        ("park_deg = [0, 100]", "park_deg is outside"),
        ("max_az = 450", "unknown setting rotators[1].max_az"),
        ('[[rotators]]\nstation = "Delft"', "two enabled rotators"),
        ('[[radios]]\nstation = "delft"\nbands_mhz = [430, 440]', "needs its own brackets"),
    ],
)
def test_impossible_settings_are_named(cli, configure, table, said):
    configure(f'[[rotators]]\nstation = "delft"\n{table}')
    assert said in cli.error(f"{AT} pointing 27848")


@pytest.mark.parametrize("command", ["pointing 27848", "plan"])
def test_hardware_at_a_misspelt_station_is_pointed_out(cli, configure, command):
    configure('radios = [{station = "delf"}, {station = "gone", enabled = false}]')
    assert "no station is named delf, so" in cli(f"{AT} {command}").stderr
