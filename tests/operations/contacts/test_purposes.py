"""A team with a UHF station and an S-band partner: commands, data and the links between."""

from datetime import datetime
from itertools import combinations

import numpy as np
import pytest
from skyfield.api import EarthSatellite, wgs84

from tests.support.iq import moments

UHF = "--downlink 437.5MHz --uplink 435.2MHz --bit-rate 9600"
S_BAND = "--downlink 2250MHz --bit-rate 1e6 --eirp 3 --required-ebn0 10"


@pytest.fixture
def ours(cli, team):
    cli("sat untrack 2")
    cli("station set delft --bands 430-440")
    cli("station add graz --lat 47.06 --lon 15.46 --horizon 5 --bands 2200-2290")
    cli(f"transmitter add 1 uhf {UHF}")
    cli(f"transmitter add 1 s-band {S_BAND}")
    return team


def at(rows, station):
    return [row for row in rows if row["station"] == station]


def overlapping(rows):
    return [(a, b) for a, b in combinations(rows, 2) if b["start"] < a["end"]]


def causes(cli, row, key="remarks"):
    line = f"contact why {row['norad_id']} --station {row['station']} --at"
    return {
        one["cause"]: one["message"] for one in cli.json(line, row.get("tca") or row["start"])[key]
    }


def test_each_station_works_its_own_transmitter_at_the_same_time(database, cli, ours):
    plan = cli.json("plan --commit")
    rows = cli.json("contact list")
    assert len(rows) == len(cli.json("passes")) and overlapping(rows)
    assert {(row["station"], row["transmitter"], row["uplink"]) for row in rows} == {
        ("delft", "uhf", True),
        ("graz", "s-band", False),
    }
    for row in rows:  # With no G/T, the link is taken to close throughout.
        rate_bit_s = {"delft": 9600, "graz": 1e6}[row["station"]]
        assert row["data_mb"] == pytest.approx(row["duration_s"] * rate_bit_s / 8e6, abs=1e-3)
    (summary,) = plan["satellites"]
    assert summary["data_mb"] == pytest.approx(sum(row["data_mb"] for row in rows), abs=0.01)
    assert summary["uplinks"] == len(at(rows, "delft")) and plan["contacts"] == ours.contacts()
    assert "uplink_band" in causes(cli, at(rows, "graz")[0])
    assert "Link: s-band\\, no uplink" in cli("contact list --format ics").stdout.replace(
        "\r\n ", ""
    ).replace("\n ", "")
    assert not any(cli.json("plan")["changes"].values())

    cli("station set graz --bands 8000-8400")
    assert at(cli.json("plan --commit")["contacts"], "graz") == []
    assert "band" in causes(cli, at(rows, "graz")[0], "reasons")


def test_without_bands_of_their_own_two_stations_still_take_turns(cli, ours, home):
    cli("station set delft --bands ''")
    cli("station set graz --bands none")
    (home / "tracker.toml").write_text("""radios = [
        {station = "delft", bands_mhz = [[430, 440]]},
        {station = "graz", bands_mhz = [[2200, 2290]], port = 4540},
    ]""")
    assert not overlapping(cli.json("plan")["contacts"])


def test_receive_only_stations_hear_together_and_their_data_counts_once(cli, ours):
    for name in ("twin", "triplet"):
        cli(f"station add {name} --lat 47.06 --lon 15.46 --horizon 5 --bands 2200-2290")
    alone = cli.json("plan")
    assert len(alone["contacts"]) == len(cli.json("passes --station delft --station graz"))
    cli("station set twin --receive-only")
    cli("station set triplet --receive-only")
    plan = cli.json("plan --commit")
    assert len(plan["contacts"]) == len(cli.json("passes"))
    assert plan["satellites"][0]["data_mb"] == alone["satellites"][0]["data_mb"]
    assert "receive_only" in causes(cli, at(plan["contacts"], "twin")[0])


def test_only_one_station_commands_at_a_time(cli, ours):
    cli("station set graz --bands 430-440")
    cli("sat set 1 --broadcasting")
    pairs = overlapping(cli.json("plan --commit")["contacts"])
    assert pairs and all(a["uplink"] != b["uplink"] for a, b in pairs)
    mute = next(row for row in pairs[0] if not row["uplink"])
    assert "takes commands from" in causes(cli, mute)["uplink_busy"]


def test_a_minimum_of_uplinks_counts_only_contacts_in_the_uplink_hours(cli, team):
    cli("station set delft --uplink-hours 12-24")
    cli("sat set 2 --min-uplinks-per-day 2")
    plan = cli.json("plan --commit")
    for row in plan["contacts"]:  # Amsterdam is an hour ahead in February.
        assert row["uplink"] == ("11:00" <= row["start"][11:16] < row["end"][11:16] < "23:00")
    assert sum(row["uplink"] for row in plan["contacts"] if row["norad_id"] == 2) == 2
    assert plan["shortfalls"] == [] and plan["status"] == "optimal"
    assert "sends only 12-24" in causes(cli, plan["contacts"][0])["uplink_hours"]
    beaten = [row for row in cli.json("passes 1") if not team.why(row)["taken"]]
    assert "TWO must get 2 uplinks a day" in causes(cli, beaten[-1])["min_uplinks_per_day"]

    cli("station set delft --receive-only")
    assert not any(row["uplink"] for row in cli.json("contact list"))
    assert "links" in [event["data"]["cause"] for event in cli.json("events --kind plan.changed")]
    (short,) = cli.json("plan")["shortfalls"]
    assert (short["rule"], short["got"], short["short_by"]) == ("min_uplinks_per_day", 0, 2)
    assert "TWO has 0 of its 2 uplinks on 2021-02-08" in cli("plan").stderr


def test_a_beacon_alone_gives_no_uplink(cli, team):
    cli("transmitter add 1 beacon --downlink 437MHz")
    rows = cli.json("plan --commit")["contacts"]
    assert all(row["uplink"] == (row["norad_id"] == 2) for row in rows)
    assert "no_uplink" in causes(cli, rows[0])


def test_data_is_the_rate_over_the_time_in_which_the_link_closes(database, cli, ours):
    cli("station set graz --g-over-t 5 --losses 2")
    rows = at(cli.json("plan --commit")["contacts"], "graz")
    satellite = EarthSatellite(*cli("sat export 1").stdout.splitlines()[1:])
    for row in rows:
        time_s = np.arange(*(datetime.fromisoformat(row[k]).timestamp() for k in ("start", "end")))
        range_m = (satellite - wgs84.latlon(47.06, 15.46)).at(moments(time_s)).distance().m
        loss_db = 20 * np.log10(4 * np.pi * range_m * 2250e6 / 299_792_458)
        closed_s = np.count_nonzero(3 - loss_db - 2 + 5 + 228.6 - 60 - 10 >= 0)
        assert row["data_mb"] == pytest.approx(closed_s / 8, abs=1.5 / 8)
    least, *_, most = sorted(rows, key=lambda row: row["data_mb"])
    assert least["data_mb"] == 0 and 0 < most["data_mb"] < most["duration_s"] / 8
    assert causes(cli, least)["link"] == "its link never closes"
    assert "closes for" in causes(cli, most)["link"]
    assert at(ours.contacts(), "graz") == rows and not any(cli.json("plan")["changes"].values())

    cli("transmitter set 1 s-band --eirp 30")
    for row in at(cli.json("contact list"), "graz"):
        assert row["data_mb"] == pytest.approx(row["duration_s"] / 8, abs=1e-3)


@pytest.mark.parametrize("more", ["", "--partial"])
def test_a_minimum_of_data_comes_before_worth_and_its_shortfall_is_reported(cli, team, more):
    cli("station set delft --g-over-t 5")
    cli(f"transmitter add 2 s-band {S_BAND}")

    def got_mb(plan):
        return sum(row["data_mb"] for row in plan["contacts"] if row["norad_id"] == 2)

    all_mb, unasked_mb = got_mb(cli.json("plan 2")), got_mb(cli.json("plan", *more.split()))
    cli(f"sat set 2 --min-data-per-day {(wanted_mb := (all_mb + unasked_mb) / 2)}")
    plan = cli.json(f"plan {more}")
    assert plan["shortfalls"] == [] and unasked_mb < wanted_mb <= got_mb(plan) + 0.003
    cli("sat set 2 --min-data-per-day 5000")
    (short,) = cli.json(f"plan {more}")["shortfalls"]
    assert short["rule"] == "min_data_per_day_mb"
    assert (short["got"], short["short_by"]) == pytest.approx((all_mb, 5000 - all_mb), abs=0.01)
    assert "of its 5,000 MB on 2021-02-08" in cli("plan").stderr


def test_a_faster_transmitter_that_is_passed_over_is_named(cli, ours):
    cli("station set graz --bands 430-440,2200-2290")
    cli("sat set 1 --min-data-per-day 100")
    assert (
        "graz works uhf, which comes first, though it could hear the faster s-band"
        in cli("plan").stderr
    )
    assert "transmitter" in causes(cli, at(cli.json("passes"), "graz")[0])


def test_data_is_planned_again_once_a_link_budget_is_lifted(cli, ours):
    cli("station set graz --g-over-t 5")
    first = at(cli.json("plan --commit")["contacts"], "graz")[0]
    cli("station set graz --g-over-t ''")
    cli("sat set 1 --min-data-per-day 200")
    assert cli.json("--now", first["end"], "plan", "--end", "2021-02-09")["shortfalls"] == []


def test_look_and_passes_give_each_stations_margin(cli, ours):
    cli("station set graz --g-over-t 5 --losses 2")
    rows = cli.json("passes --link")
    best = at(rows, "graz")[0]
    for margin, loss in (
        ("margin_max_db", "path_loss_min_db"),
        ("margin_min_db", "path_loss_max_db"),
    ):
        assert best[margin] == pytest.approx(3 - best[loss] - 2 + 5 + 228.6 - 60 - 10, abs=0.011)
    assert at(rows, "delft")[0]["margin_min_db"] is None
    delft, graz = cli.json("look 1 --link --start", best["tca"])
    assert (delft["frequency_hz"], delft["margin_db"]) == (437_500_000, None)
    assert graz["margin_db"] == pytest.approx(best["margin_max_db"], abs=0.02)


@pytest.mark.parametrize(
    ("text", "bands"),
    [
        ("430-440,2200-2290", [[430, 440], [2200, 2290]]),
        (" 144 \N{EN DASH} 146 MHz; 2.2-2.29GHz, ", [[144, 146], [2200, 2290]]),
    ],
)
def test_bands_as_people_type_them(cli, team, text, bands):
    cli("station set delft --bands", text)
    assert cli.json("station list")[0]["bands_mhz"] == bands


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("station set delft --bands 437", "not a band in MHz"),
        ("station set delft --bands 437,5-438", "not a band in MHz"),
        ("station set delft --bands 440-430", "from low to high"),
        ("station set delft --bands 430000000-440000000", "in MHz up to"),
        ("station set delft --uplink-hours daytime", "is not hours like"),
        ("sat set 1 --min-duration 300 --max-duration 200", "at least 300 and at most 200"),
        ("sat set 1 --min-uplinks-per-day 3 --max-contacts-per-day 2", "at least 3 and at most 2"),
    ],
)
def test_bad_settings_name_their_cause_and_change_nothing(cli, team, line, cause):
    before = cli.json("station list"), cli.json("sat show 1")
    result = cli(line, status=None)
    assert result.exit_code and cause in result.stderr
    assert (cli.json("station list"), cli.json("sat show 1")) == before
