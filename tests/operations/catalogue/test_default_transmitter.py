import json

import pytest

from tests.support.inputs import XI_IV

AT = "--now 2021-02-08"


def link(name, down_mhz, up_mhz=None, mode="FM", width_mhz=0):
    return {
        "description": name,
        "downlink_low": round(down_mhz * 1e6),
        "downlink_high": round((down_mhz + width_mhz) * 1e6),
        "uplink_low": up_mhz and round(up_mhz * 1e6),
        "mode": mode,
    }


@pytest.fixture
def publish(cli):
    cli("ingest -", input=XI_IV)
    cli("station add delft --lat 52 --lon 4.4")

    def publish(*links):
        rows = [row | {"uuid": str(k), "norad_cat_id": 27848} for k, row in enumerate(links)]
        cli("transmitter import -", input=json.dumps(rows))

    return publish


def worked(cli, options=""):
    return [row["name"] for row in cli.json(f"transmitter list {options}") if row["worked"]]


@pytest.mark.parametrize(
    ("passed_over", "taken"),
    [
        (link("SARSAT", 1544.5), link("Raw data", 8128)),
        (link("Telemetry", 2247), link("Direct broadcast", 1700, mode="HRPT")),
        (link("HRPT", 1700), link("Pictures", 137.1, mode="LRPT")),
        (link("Payload", 2230), link("Telemetry", 401.5)),
        (link("Telemetry", 401.5), link("Beacon", 437.1)),
        (link("Beacon", 435.6, mode="CW"), link("V/U", 435.61, 145.9, "USB", 0.06)),
        (link("Beacon", 437.1), link("Digipeater", 145.825, 145.825, "AFSK")),
        (link("APRS", 145.825, 145.825, "AFSK"), link("Repeater", 437.8, 145.99)),
        (link("Crew voice", 145.8, 145.2), link("Beacon", 437.1)),
        (link("A linear", 29.4, 145.85, "USB", 0.1), link("B linear", 145.9, 432.1, "USB", 0.05)),
        (link("U/V", 145.85, 435.1, "CW", 0.02), link("U/V too", 145.85, 435.1, "USB", 0.02)),
    ],
)
def test_the_link_that_people_work_is_taken_wherever_it_is_listed(cli, publish, passed_over, taken):
    for order in ((passed_over, taken), (taken, passed_over)):
        publish(*order)
        assert worked(cli) == [taken["description"]]


def test_equals_go_by_how_often_their_frequency_is_listed_and_then_in_order(cli, publish):
    publish(link("Beacon", 437.1), link("Commands", 437.2, 145.9))
    assert worked(cli) == ["Beacon"]
    publish(link("Spare", 437.1), link("1k2", 437.2), link("9k6", 437.2))
    assert worked(cli) == ["1k2"]


def test_what_the_user_typed_or_chose_comes_first_in_its_own_order(cli, publish):
    publish(link("SARSAT", 1544.5), link("Repeater", 437.8, 145.99))
    cli("transmitter add 27848 dump --downlink 8.1GHz")
    cli("transmitter add 27848 voice --downlink 145.9M --uplink 435M --mode FM")
    assert worked(cli) == ["dump"]
    cli("transmitter choose 27848 SARSAT Repeater")
    assert worked(cli) == ["SARSAT"]


def test_the_list_and_the_links_agree_and_mind_a_stations_bands(cli, publish, home):
    publish(link("SARSAT", 1544.5), link("HRPT", 1700), link("LRPT", 137.9))
    cli("station add dish --lat 52 --lon 4.5")
    (home / "tracker.toml").write_text('radios = [{station = "dish", bands_mhz = [[1500, 1710]]}]')
    for station, name, hz in (("delft", "LRPT", 137.9e6), ("dish", "HRPT", 1700e6)):
        where = f"27848 --station {station}"
        assert worked(cli, where) == [name]
        assert {row["transmitter"] for row in cli.json(f"{AT} passes {where} --link")} == {name}
        assert cli.json(f"{AT} look {where} --link")[0]["frequency_hz"] == hz
    assert worked(cli) == ["HRPT"]
    assert "nowhere" in cli.error("transmitter list --station nowhere")


def test_well_known_satellites_get_the_frequencies_that_operators_use(cli, data):
    cli("transmitter import", data / "satnogs" / "db-transmitters.json")
    cli("ingest", data / "celestrak" / "satnogs.tle")
    known_mhz = {
        25544: (437.8, 145.99),  # The ISS's repeater.
        27607: (436.795, 145.85),  # SO-50
        43017: (145.96, 435.25),  # AO-91
        39444: (145.96, 435.14),  # AO-73
        7530: (145.95, 432.15),  # AO-7 in mode B.
        44909: (435.64, 145.965),  # RS-44
        24278: (435.85, 145.95),  # FO-29
        43678: (145.9, 437.5),  # PO-101
        28654: (137.9125, 0),  # NOAA 18
        57166: (137.9, 0),  # METEOR-M2 3
        59051: (137.9, 0),  # METEOR-M2 4
    }
    rows = {row["norad_id"]: row for row in cli.json("transmitter list") if row["worked"]}
    for number, pair_mhz in known_mhz.items():
        found_mhz = rows[number]["downlink_hz"] / 1e6, (rows[number]["uplink_hz"] or 0) / 1e6
        assert found_mhz == pytest.approx(pair_mhz, abs=0.003), number  # The list has drifts.


def test_imports_from_other_programs_leave_the_repeaters_their_tones(cli, data):
    cli("ingest", data / "celestrak" / "amateur.tle")
    for path in ("gpredict/trsp/25544.trsp", "satnogs/db-transmitters.json", "formats/DOPPLER.SQF"):
        cli("transmitter import", data / path)
        if path.endswith(".json"):
            (iss,) = (row for row in cli.json("transmitter list 25544") if row["worked"])
            assert (iss["downlink_hz"], iss["tone_hz"]) == (437_800_000, 67)
    (so_50,) = (row for row in cli.json("transmitter list 27607") if row["worked"])
    assert (so_50["name"], so_50["tone_hz"]) == ("FM", 67)
