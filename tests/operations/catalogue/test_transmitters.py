import json
import math

import pytest

from tests.support.inputs import XI_IV, omm_json
from tracker.operations.equipment import worst_slew_s
from tracker.operations.station_links import StationLinks

AT = "--now 2021-02-08"


def satnogs(*changes):
    row = {"uuid": "A", "description": "TLM", "downlink_low": 437490000, "norad_cat_id": 27848}
    return json.dumps([row | change for change in changes])


@pytest.fixture
def stocked(cli):
    cli("ingest -", input=XI_IV)
    cli("station add delft --lat 52 --lon 4.4")


def test_the_real_list_comes_in_whole_and_before_the_satellites(cli, data):
    path = data / "satnogs" / "db-transmitters.json"
    published = json.loads(path.read_text())
    assert cli.json("transmitter import", path)["added"] == len(published)
    assert cli.json("transmitter import", path)["unchanged"] == len(published)
    cli("ingest", data / "celestrak" / "amateur.tle")
    rows = {row["name"]: row for row in cli.json("transmitter list 7530")}
    assert len(rows) == sum(one["norad_cat_id"] == 7530 for one in published)
    linear = rows["Mode U/V (B) Lin"]
    assert (linear["downlink_hz"], linear["uplink_hz"]) == (145_950_000, 432_150_000)
    assert linear["inverting"]


def test_choices_and_offsets_survive_updates_and_merges(database, cli):
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 99001, "OBJECT_ID": ""}, {}))
    first = [{"norad_cat_id": 99001}, {"uuid": "B", "description": "CW", "norad_cat_id": 99001}]
    cli("transmitter import -", input=satnogs(*first))
    cli("transmitter choose 99001 cw")
    cli("transmitter set 99001 cw --downlink-offset -1.5k")
    cli("sat merge 99001 27848")
    moved = {"downlink_low": 10_000_000_000, "downlink_drift": 2000, "description": "Beacon"}
    counts = cli.json("transmitter import -", input=satnogs(first[0], first[1] | moved))
    assert counts == {"added": 0, "updated": 1, "unchanged": 1, "rejected": 0}
    assert [(r["name"], r["chosen"], r["downlink_hz"]) for r in cli.json("transmitter list")] == [
        ("TLM", False, 437_490_000),
        ("Beacon", True, 10_000_000_000 + 20_000 - 1500),
    ]


def test_a_temporary_number_finds_the_object_that_it_follows(cli, stocked):
    cli("transmitter import -", input=satnogs({"norad_cat_id": 98000, "norad_follow_id": 27848.0}))
    assert len(cli.json("transmitter list 27848")) == 1


def test_bad_records_are_named_and_the_rest_kept(cli, stocked):
    bad = [{"downlink_low": None}, {"downlink_low": -5}, {"invert": "maybe"}, {"baud": math.nan}]
    text = satnogs({}, *({"uuid": f"bad{k}"} | one for k, one in enumerate(bad)))
    assert "nothing was stored" in cli.error("transmitter import - --strict", input=text)
    assert cli.json("transmitter list") == []
    warnings = cli("transmitter import -", input=text).stderr
    assert all(f"bad{k}: " in warnings for k in range(4)) and len(cli.json("transmitter list")) == 1


def test_the_source_fetches_once_and_stores(cli, stocked, home, providers):
    providers.always(200, satnogs({}))
    table = f'[[sources]]\nkind = "satnogs-transmitters"\nbase_url = "{providers.url}"'
    (home / "tracker.toml").write_text(table)
    assert cli.json("fetch")[0]["added"] == 1
    cli("fetch")
    assert [request.path for request in providers.requests] == ["/api/transmitters/"]
    assert cli.json("transmitter list")[0]["downlink_hz"] == 437_490_000


@pytest.mark.parametrize("typed", ["435.8-435.9MHz", "4358e5-4359e5", "435800k - 0.4359 GHz"])
def test_a_passband_as_people_type_it(cli, stocked, typed):
    cli("transmitter add 27848 linear --uplink 145.9-146M --downlink", typed)
    cli("transmitter set 27848 linear --passband-offset 20kHz")
    (row,) = cli.json("transmitter list")
    assert (row["downlink_hz"], row["uplink_hz"]) == (435_870_000, 145_970_000)
    assert "50,000 Hz each way" in cli.error("transmitter set 27848 1 --passband-offset 60k")
    cli("transmitter remove 27848 lin")
    assert cli.json("transmitter list") == []


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("--downlink 437.8", 2, "give a unit"),
        ("--downlink 1e308G", 2, "over the limit"),
        ("--downlink 438-437MHz", 1, "from low to high"),
        ("--mode FM", 1, "needs a downlink or an uplink"),
    ],
)
def test_mistyped_transmitters_are_refused(cli, stocked, options, status, said):
    assert said in cli.error(f"transmitter add 27848 x {options}", status=status)


def test_a_name_is_typed_in_only_once(cli, stocked):
    cli("transmitter add 27848 beacon --downlink 437M")
    assert "remove it first" in cli.error("transmitter add 27848 Beacon --downlink 438M")


def test_a_status_counts_however_it_is_written(cli, stocked):
    statuses = [" Active", "ACTIVE.", "inactive", "invalid"]
    cli("transmitter import -", input=satnogs(*({"uuid": s, "status": s} for s in statuses)))
    assert [row["active"] for row in cli.json("transmitter list")] == [True, True, False, False]


def test_the_planner_learns_of_slews_and_bands(app, cli, stocked, home):
    for name in ("vhf", "any"):
        cli(f"station add {name} --lat 0 --lon 0")
    cli("transmitter import -", input=satnogs({}, {"uuid": "B", "downlink_low": 145_900_000}))
    (home / "tracker.toml").write_text("""
        rotators = [
            {station = "Delft", azimuth_deg = [0, 450], elevation_deg = [0, 180]},
            {station = "vhf", enabled = false},
        ]
        radios = [{station = "vhf", bands_mhz = [[144, 146]]}, {station = "any"}]
    """)

    def wrong_band():
        with app.db.read() as connection:
            return StationLinks.read(app, connection, {1: None}).wrong_band(1)

    assert [worst_slew_s(app, name) for name in ("delft", "vhf")] == [450 / 6, 0]
    assert not wrong_band()
    cli("transmitter choose 27848 1")
    assert wrong_band() == {"vhf"}
    cli("transmitter choose 27848 --automatic")
    assert not wrong_band()


def test_look_and_passes_show_the_link_of_the_chosen_transmitter(cli, stocked):
    assert "no downlink" in cli.error(f"{AT} look 27848 --link")
    assert cli.json(f"{AT} passes --link")[0]["doppler_max_hz"] is None
    cli("transmitter import -", input=satnogs({"downlink_low": 145e6}, {"uuid": "B"}))
    cli("transmitter choose 27848 2")
    one = max(cli.json(f"{AT} passes --link"), key=lambda row: row["max_elevation_deg"])
    looks = cli.json(f"{AT} look 27848 --link --start {one['aos']} --end {one['los']} --step 1")
    # The engineers' form of Friis's formula, in kilometres and megahertz.
    losses_db = [32.448 + 20 * math.log10(row["range_km"] * 437.49) for row in looks]
    shifts_hz = [-437.49e6 * row["range_rate_km_s"] / 299792.458 for row in looks]
    assert [row["path_loss_db"] for row in looks] == pytest.approx(losses_db, abs=0.01)
    assert one["path_loss_min_db"] == pytest.approx(min(losses_db), abs=0.01)
    assert one["path_loss_max_db"] == pytest.approx(max(losses_db), abs=0.01)
    assert one["doppler_max_hz"] == pytest.approx(max(shifts_hz), abs=1)
    assert one["doppler_min_hz"] == pytest.approx(min(shifts_hz), abs=1)
    assert "437.4900" in cli(f"{AT} passes --link").stdout


def test_a_typed_tone_outlives_updates_and_can_be_dropped(database, cli, stocked):
    def tone_after(description):
        row = {"description": description, "uplink_low": 145_850_000}
        cli("transmitter import -", input=satnogs(row))
        return cli.json("transmitter list")[0]["tone_hz"]

    assert tone_after("FM CTCSS 67.0 Hz") == 67
    assert "74.4 Hz tone" in cli("transmitter set 27848 FM --tone 74,4Hz").stderr
    cli("transmitter set 27848 FM --uplink-offset 100")
    assert tone_after("FM PL 88.5") == 74.4
    for nothing in ("0", "None"):
        cli("transmitter set 27848 FM --tone", nothing)
        assert tone_after("FM PL 88.5") is None
    cli("transmitter set 27848 FM --tone auto")
    assert tone_after("FM PL 88.5") == 88.5


def test_a_tone_is_one_that_radios_have_and_goes_with_an_uplink(cli, stocked):
    add = "transmitter add 27848 FM --downlink 145.9M"
    for typed, said in (("141", "nearest is 141.3"), ("670", "67.0 to 254.1"), ("x", "a number")):
        assert said in cli.error(f"{add} --uplink 437.5M --tone {typed}", status=2)
    assert "no uplink" in cli.error(f"{add} --tone 141.3")
    cli(f"{add} --uplink 437.5M --tone 141.3")
    cli("transmitter add 27848 beacon --downlink 145.9M")
    assert "no uplink" in cli.error("transmitter set 27848 beacon --tone 67")
    assert [row["tone_hz"] for row in cli.json("transmitter list")] == [141.3, None]


def test_the_real_list_gives_the_tones_that_operators_use(cli, data):
    cli("transmitter import", data / "satnogs" / "db-transmitters.json")
    cli("ingest", data / "celestrak" / "amateur.tle")
    rows = cli.json("transmitter list 25544 27607 43017 7530")
    assert [(row["uplink_hz"], row["tone_hz"]) for row in rows if row["tone_hz"]] == [
        (145_990_000, 67),
        (145_850_000, 67),
    ]
