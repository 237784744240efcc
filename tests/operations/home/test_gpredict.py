import tomllib

import pytest

from tests.support.inputs import XI_IV


def test_a_real_profile_comes_over_once_with_its_hardware_off(cli, data, home):
    home.mkdir()
    settings = home / "tracker.toml"
    settings.write_text(mine := "# Mine\n[elements]\nstale_days = 3")
    settings.chmod(0o600)
    profile = data / "gpredict"
    sections = sum(path.read_text().count("]\n") for path in profile.glob("trsp/*"))
    assert cli.json("import-gpredict", profile) == {
        "stations": 1,
        "element_sets": 5,
        "groups": 2,
        "transmitters": sections,
        "rotators": 2,
        "radios": 3,
        "rejected": 0,
    }
    text = settings.read_text()
    assert not any(cli.json("import-gpredict", profile).values()) and settings.read_text() == text
    assert text.startswith(mine) and settings.stat().st_mode & 0o777 == 0o600

    (station,) = cli.json("station list")
    assert (station["name"], station["lat_deg"], station["lon_deg"]) == ("home", 16, 120.5)
    members = [row["norad_id"] for row in cli.json("sat list --group qso")]
    assert members == [24278, 25544, 27607, 43017]
    linear = cli.json("transmitter list 24278")[0]
    assert (linear["downlink_hz"], linear["inverting"]) == (435_852_700, True)
    tables = tomllib.loads(text)
    assert not any(table["enabled"] for table in tables["rotators"] + tables["radios"])
    duplex = tables["radios"][2]
    assert duplex["tunes"] == "both" and not duplex.keys() & {"vfo", "split_vfo"}
    cli("ingest", data / "celestrak" / "weather.tle")
    assert [row["norad_id"] for row in cli.json("sat list --group wxsat")] == [40069, 44387]


def test_bad_files_are_named_and_odd_ones_understood(cli, write, home):
    name, first, second = XI_IV.splitlines()
    for path, text in {
        "a.qth": "[QTH]\nLAT=1\nLON=2",
        "b.qth": "[QTH]\nLAT=3\nLON=4",
        "bad.qth": "[QTH]\nLAT=95\nLON=0",
        "gpredict.cfg": "[GLOBAL]\nDEFAULT_QTH=b.qth",
        "satdata/27848.sat": f"[Satellite]\nNAME={name}\nTLE1={first}\nTLE2={second}",
        "satdata/bad.sat": "[Satellite]\nNAME=x",
        "trsp/27848.trsp": '[100% [CW]]\nDOWN_LOW=1000000 # ok\n[100% [CW]]\nDOWN_LOW="2000000"',
        'hwconf/a"]\\.rot': "[Rotator]\nHost=127.0.0.1\nMinAz=0\nMaxAz=360\nAzStopPos=180",
        "hwconf/bad.rig": "[Radio]\nHost=127.0.0.1\nPort=70000",
    }.items():
        folder = write(text, f"profile/{path}").parents[path.count("/")]
    warnings = cli("import-gpredict", folder).stderr
    assert all(name in warnings for name in ("bad.qth", "bad.sat", "bad.rig"))
    assert [row["downlink_hz"] for row in cli.json("transmitter list")] == [1e6, 2e6]
    (rotator,) = tomllib.loads((home / "tracker.toml").read_text())["rotators"]
    assert (rotator["name"], rotator["station"]) == ('a"]\\', "b")
    assert rotator["azimuth_deg"] == [-180, 180]
    assert "not a Gpredict profile" in cli.error("import-gpredict", home)


@pytest.mark.parametrize(
    ("text", "name", "lon_deg"),
    [
        ("[QTH]\nLAT=41.7\nLON=-72.7\nALT=25\n", "roof", -72.7),
        ("\ufeff[QTH]\r\nLAT = 41,7\r\nLON = 72,7\r\nALT=25", "roof", 72.7),
        ("W1AW\n 41.7\n 72.7\n 25\n", "W1AW", -72.7),
        ("PA0X\n41.7\n-4.4\n25", "PA0X", 4.4),
        ("PA0X\n41.7\n355.6\n25", "PA0X", 4.4),
        ("PA0X\n41.7N\n4.4E\n25", "PA0X", 4.4),
    ],
)
def test_the_two_kinds_of_qth_file_count_longitude_opposite_ways(cli, write, text, name, lon_deg):
    cli("station import", write(text, "roof.qth"))
    (row,) = cli.json("station list")
    assert (row["name"], row["lat_deg"], row["lon_deg"], row["alt_m"]) == (name, 41.7, lon_deg, 25)
