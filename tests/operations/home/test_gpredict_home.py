"""What a Gpredict profile leaves in a home: sources, groups that fill, and hardware tables."""

import tomllib

import pytest

from tests.support.inputs import XI_IV, omm_json


@pytest.fixture
def bring(cli, write):
    def bring(files):
        for path, text in ({"home.qth": "[QTH]\nLAT=1\nLON=2"} | files).items():
            folder = write(text, f"profile/{path}").parents[path.count("/")]
        return cli("import-gpredict", folder).stderr

    return bring


def module(name, *numbers):
    return {f"modules/{name}.mod": f"[GLOBAL]\nSATELLITES={';'.join(map(str, numbers))};"}


def settings(home):
    return tomllib.loads((home / "tracker.toml").read_text())


def members(cli, group):
    return [row["norad_id"] for row in cli.json("sat list --group", group)]


def arrive(cli, *numbers):
    cli("ingest -", input=omm_json(*({"NORAD_CAT_ID": n, "OBJECT_ID": ""} for n in numbers)))


def test_groups_fill_as_elements_arrive_and_keep_the_users_changes(database, cli, bring):
    profile = module("QSO", 1, 2, 3) | module("Wx", 3, 4) | module("Old", 5)
    said = bring(profile)
    assert "QSO waits for 1, 2, 3" in said and "sat track --group" in said
    assert "run tracker fetch" in cli.error("sat track --group qso")
    cli("group remove old")
    arrive(cli, 1, 3, 9)
    assert (members(cli, "QSO"), members(cli, "Wx")) == ([1, 3], [3])
    assert "QSO waits for 2:" in cli("group list").stderr
    cli("group remove QSO 1")
    cli("group remove Wx")
    arrive(cli, 1, 2, 3, 4, 5)
    bring(profile)
    assert cli.json("group list") == [{"name": "QSO", "satellites": 2}]
    assert members(cli, "QSO") == [2, 3]


def test_a_new_homes_sources_fill_the_modules_and_do_not_swamp_them(cli, bring, home, providers):
    providers.sets = [providers.sets[0] | {"NORAD_CAT_ID": n, "OBJECT_ID": ""} for n in (1, 2)]
    categories = {"satdata/weather.cat": "Weather\n2\n", "satdata/geo.cat": "Geo\n7\n"}
    bring(module("Amateur", 1, 27848, 404) | module("Wx", 2) | categories)
    asked = [(source["kind"], source.get("group")) for source in settings(home)["sources"]]
    assert asked == [("celestrak", "amateur"), ("satnogs", None), ("celestrak", "weather")]
    path = home / "tracker.toml"
    local = f'[[sources]]\nbase_url = "{providers.url}"'
    path.write_text(path.read_text().replace("[[sources]]", local))
    assert all(source["base_url"] == providers.url for source in settings(home)["sources"])
    cli("fetch")
    assert (members(cli, "Amateur"), members(cli, "Wx")) == ([1, 27848], [2])
    assert len(providers.requests) == 3


def test_without_modules_the_settings_are_those_of_init(cli, bring, home, tmp_path):
    bring({})
    cli("--home", tmp_path / "other", "init")
    assert (home / "tracker.toml").read_text() == (tmp_path / "other/tracker.toml").read_text()


@pytest.mark.parametrize(
    ("mine", "said"),
    [
        ("# Mine\n", "no source is set up"),
        ('[[sources]]\nkind = "celestrak"\ngroup = "amateur"\n', "add_to_group"),
    ],
)
def test_a_homes_own_sources_are_left_alone(cli, bring, home, mine, said):
    cli("ingest -", input=XI_IV)
    (home / "tracker.toml").write_text(mine)
    assert said in bring(module("Amateur", 27848))
    assert (home / "tracker.toml").read_text() == mine and members(cli, "amateur") == [27848]


DUPLEX = {"tunes": "both", "tune_while_transmitting": True, "follow_dial": True}


@pytest.mark.parametrize(
    ("keys", "table"),
    [
        ("Type=3 VFO_DOWN=3 VFO_UP=4", DUPLEX),
        ("Type=3 VFO_DOWN=4 VFO_UP=3", DUPLEX),
        ("Type=3 VFO_DOWN=2", DUPLEX),
        ("Type=3 VFO_DOWN=2 VFO_UP=1", DUPLEX | {"vfo": "VFOB", "split_vfo": "VFOA"}),
        ("Type=4 VFO_DOWN=1 VFO_UP=2", {"tunes": "both", "follow_dial": True}),
        (
            "Type=0 LO=116000000",
            {"tunes": "downlink", "follow_dial": True, "downlink_lo_hz": 116e6},
        ),
        ("Type=1 LO_UP=1968000000", {"tunes": "uplink", "uplink_lo_hz": 1968e6}),
    ],
)
def test_each_type_of_radio(bring, home, keys, table):
    bring({"hwconf/r.rig": "\n".join(["[Radio]", "Host=127.0.0.1", *keys.split()])})
    common = {"enabled": False, "name": "r", "station": "home", "host": "127.0.0.1", "port": 4532}
    assert settings(home)["radios"] == [common | table]


@pytest.mark.parametrize(
    ("threshold_deg", "written_deg"), [(5, (5, None)), (12, (12, 24)), (50, (45, 90))]
)
def test_a_wide_threshold_does_not_count_as_off_the_target(bring, home, threshold_deg, written_deg):
    bring({"hwconf/r.rot": f"[Rotator]\nHost=127.0.0.1\nThreshold={threshold_deg}"})
    (rotator,) = settings(home)["rotators"]
    assert (rotator["dead_band_deg"], rotator.get("tolerance_deg")) == written_deg
