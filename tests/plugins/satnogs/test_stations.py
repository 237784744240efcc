"""Importing SatNOGS's stations, and keeping them current."""

import json

import pytest

from tests.support.satnogs import listed

VHF = {"frequency": 144_000_000, "frequency_max": 146_000_000}
UHF = {"frequency": 430_000_000, "frequency_max": 440_000_000}
LIST = [
    listed(1, min_horizon=12, min_culmination=25, antenna=[UHF, VHF, UHF | {"frequency": 4e8}]),
    listed(2, lat=52.0, lng=4.4, testing=True),
    listed(3, lat=52.0, lng=5.4, is_connected=False, antenna=[VHF]),
    listed(4, is_available=False),
    listed(5, antenna=[]),
]


@pytest.fixture
def take(cli):
    return lambda rows, options="": cli.json(
        f"station import --satnogs - {options}", input=json.dumps(rows)
    )


def stored(cli, *keys):
    return [tuple(row[key] for key in keys) for row in cli.json("station list")]


def test_what_is_kept_of_a_station(cli, take, database):
    assert take([*LIST, listed(6, lat=None, lng=None)])["added"] == 5
    keys = "network", "network_id", "bands_mhz", "horizon_deg", "min_peak_deg", "receive_only"
    assert stored(cli, *keys)[0] == ("satnogs", "1", [[144, 146], [400, 440]], 12, 25, True)
    assert stored(cli, "network_status") == [("online",), ("testing",), *[("offline",)] * 3]
    assert take(LIST) == {"added": 0, "updated": 0, "unchanged": 5, "rejected": 0}


def test_without_the_flag_an_import_is_plain(cli):
    cli("station import -", input=json.dumps(LIST[:1]))
    assert stored(cli, "network", "bands_mhz", "receive_only") == [(None, None, False)]


@pytest.mark.parametrize(
    ("options", "ids"),
    [
        ("--online", "1"),
        ("--band 435-438", "124"),
        ("--band 145.8", "13"),
        ("--band 410-435", "1"),
        # A degree of longitude is 68.7 km there.
        ("--near 52N,4.4E --within 68", "2"),
        ("--near 52,4.4 --within 69.5", "23"),
        ("--near JO22 --band 144-146MHz", "3"),
    ],
)
def test_options_pick_stations(cli, take, options, ids):
    take(LIST, options)
    assert stored(cli, "network_id") == [(key,) for key in ids]


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--satnogs --band 2200-2290", 1, "--band picks none of 5 stations"),
        ("--satnogs --band 438-435", 2, "low to high"),
        ("--satnogs --near 52,0,4,4", 2, "like 52.0,4.4"),
        ("--satnogs --within 5", 2, "--within needs --near"),
        ("--online", 2, "--online needs --satnogs"),
    ],
)
def test_a_choice_that_cannot_be_met_stores_nothing(cli, options, status, words):
    assert words in cli.error(f"station import - {options}", input=json.dumps(LIST), status=status)
    assert cli.json("station list") == []


def test_a_station_that_is_imported_already_keeps_its_settings(cli, take):
    cli("station import -", input=json.dumps([listed(1), listed(2)]))
    cli("station set site-1 --horizon 15 --timezone Asia/Tokyo")
    assert take([listed(1), listed(2)])["updated"] == 2
    cli("station set site-2 --name club --bands 435-438")
    take([listed(k, min_horizon=5, antenna=[VHF], name="renamed") for k in (1, 2)])
    assert stored(cli, "name", "network_id", "horizon_deg", "bands_mhz", "timezone") == [
        ("site-1", "1", 15, [[144, 146]], "Asia/Tokyo"),
        ("club", "2", 5, [[435, 438]], "UTC"),
    ]
    take([listed(1, min_horizon=5)], "--update")
    assert stored(cli, "horizon_deg", "timezone")[0] == (5, "Asia/Tokyo")


def test_a_namesake_is_not_taken_over(cli, take, write):
    cli("station add far --lat 0 --lon 0")
    cli("station add roof --lat 35.71 --lon 139.76")
    write('[[rotators]]\nstation = "roof"', "home/tracker.toml")
    take([listed(1, name="far"), listed(2, name="Roof"), listed(3, name="x"), listed(4, name="x")])
    assert stored(cli, "name", "network_id") == [
        *[("far", None), ("roof", None), ("far (1)", "1"), ("Roof (2)", "2")],
        *[("x", "3"), ("x (4)", "4")],
    ]


def test_a_station_joins_and_leaves_by_its_id(cli, take):
    take([listed(1)])
    cli("station add club --lat 1 --lon 2")
    assert "site-1 is station 1 of SatNOGS already" in cli.error("station set club --satnogs-id 01")
    assert "not the id of a SatNOGS" in cli.error("station set club --satnogs-id 0")
    cli("station set club --satnogs-id 7")
    assert stored(cli, "network_id", "receive_only")[1] == ("7", True)
    cli("station set club --satnogs-id '' --no-receive-only")
    assert stored(cli, "network", "network_id", "receive_only")[1] == (None, None, False)


def test_bad_records_are_named_and_a_cut_list_is_refused(cli, take):
    rows = [listed(1), listed(2, lat=91), listed(3, antenna="yagi"), {"name": "x", "lat": 1}]
    assert take(rows) == {"added": 1, "updated": 0, "unchanged": 0, "rejected": 3}
    assert "cut short" in cli.error("station import --satnogs -", input=json.dumps(LIST)[:-400])
    assert "holds no station" in cli.error(
        "station import --satnogs -", input="name,lat,lon\na,1,2"
    )


def test_near_counts_the_lists_bad_records_and_strict_names_them(cli):
    rows = json.dumps([LIST[1], listed(7, min_horizon=360), listed(8, altitude=60_000)])
    command = "station import --satnogs - --near 52,4.4"
    assert "impossible horizon" in cli.error(f"{command} --strict", input=rows)
    (warning,) = cli(command, input=rows).stderr.splitlines()
    assert "2 bad records" in warning and "--strict" in warning and "impossible" not in warning
    assert stored(cli, "network_id") == [("2",)]


def test_the_source_updates_the_stored_stations_and_adds_none(cli, satnogs, later):
    cli("station import --satnogs -", input=json.dumps([listed(2)]))
    satnogs.configure(f'[[sources]]\nkind = "satnogs-stations"\nbase_url = "{satnogs.server.url}"')
    satnogs.stations = [listed(1, min_horizon=9), listed(3)]
    assert [cli.json("fetch")[0]["result"] for _ in "ab"] == ["updated", "not due"]
    assert stored(cli, "horizon_deg", "network_status") == [(9, "online"), (0, "offline")]
    later(hours=7)
    satnogs.server.always(200, json.dumps([listed(2), listed(1)])[:-99])
    assert "cut short" in cli.error("fetch")
    assert stored(cli, "network_status") == [("online",), ("offline",)]


def test_the_real_list(cli, data):
    path = data / "satnogs/network-stations.json"
    online = [row for row in json.loads(path.read_text()) if row["status"] == "Online"]
    cli("station import --satnogs --online", path)
    assert stored(cli, "network_id", "horizon_deg") == [
        (str(row["id"]), row["min_horizon"]) for row in online
    ]
    assert "lists no antennas" in cli.error("station import --satnogs --band 435-438", path)
