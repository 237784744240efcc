"""Where contacts begin and end: at windows, caps, plugins' vetoes and changes of satellite."""

import pytest
from icalendar import Calendar

from tests.support.daemons import shifted
from tests.support.inputs import omm_json

GEOSTATIONARY = {
    "NORAD_CAT_ID": 3,
    "OBJECT_NAME": "STILL",
    "OBJECT_ID": "2020-001A",
    "MEAN_MOTION": 1.0027,
    "ECCENTRICITY": 0,
    "INCLINATION": 0,
    "RA_OF_ASC_NODE": 0,
    "ARG_OF_PERICENTER": 0,
    "MEAN_ANOMALY": 140,
    "EPOCH": "2021-02-08T00:00:00",
}
WEIGHER = """
from tracker import hookimpl
from tracker.kit import Veto

@hookimpl
def weigh_pass(pass_, station):
    return {}
"""


def spans(rows):
    return [(row["norad_id"], row["start"], row["end"]) for row in rows]


@pytest.mark.parametrize("order", [1, -1])
def test_two_plans_back_to_back_keep_the_pass_that_spans_them(cli, data, monkeypatch, order):
    monkeypatch.setenv("TRACKER_NOW", "2026-04-27T13:00")
    cli("ingest", data / "celestrak/last-30-days.tle")
    cli("station add delft --lat 52 --lon 4.4 --horizon 5")
    cli("sat track 68420")
    cli("sat set 68420 --max-contacts-per-day 1 --min-duration 60")
    (whole,) = cli.json("passes --start 2026-04-27T13:55 --hours 0.01")
    for window in ["--end 2026-04-27T13:55", "--start 2026-04-27T13:55 --hours 1"][::order]:
        assert cli.json(f"plan --commit {window}")["status"] == "optimal"
    (contact,) = cli.json("contact list")
    assert (contact["id"], contact["start"], contact["end"]) == (1, whole["aos"], whole["los"])


@pytest.mark.parametrize("late_s", [-5, 0, 2])
def test_a_plan_that_starts_as_the_last_one_ends_goes_on_with_the_pass(cli, team, late_s):
    first = cli.json("passes 1")[0]
    cli("plan --commit --end", first["tca"])
    cli("--now", shifted(first["tca"], late_s), "plan", "--commit")
    own = [row for row in team.contacts() if row["start"] < first["los"]]
    assert (own[0]["start"], own[-1]["end"]) == (first["aos"], first["los"])
    assert sum(row["duration_s"] for row in own) == pytest.approx(first["duration_s"], abs=0.01)


def test_an_outage_clears_a_contact_that_spans_two_plans(cli, team):
    peak = cli.json("passes 1")[0]["tca"]
    windows = f"--end {peak}", f"--start {peak} --hours 0.5"
    for window in windows:
        cli(f"plan 1 --commit {window}")
    cli("outage add delft --hours 0.2 --start", shifted(peak, -60))
    for window in windows:
        cli(f"plan 1 --commit {window}")
    assert team.contacts() == []


def test_the_rest_after_a_contact_that_is_over_must_be_long_enough(cli, team):
    cli("sat set 1 --min-duration 120")
    cut = shifted(cli.json("passes 1")[0]["los"], -20)
    cli("plan 1 --commit --end", cut)
    assert not cli.json("--now", shifted(cut, 1), "plan", "1", "--start", cut, "--hours", "0.5")[
        "changes"
    ]["added"]


def test_the_rest_of_a_pass_can_lose_to_a_better_one(cli, team):
    ours, rival = cli.json("passes 1")[0], cli.json("passes 2")[0]
    cut = shifted(rival["aos"], -90)
    cli("plan --commit --end", cut)
    cli("sat set 2 --priority 100")
    cli("plan --commit --start", cut)
    first, second, *_ = team.contacts()
    assert (first["norad_id"], first["end"]) == (1, cut) and cut < ours["los"]
    assert second["norad_id"] == 2 and second["duration_s"] == pytest.approx(
        rival["duration_s"], abs=0.01
    )


def test_durations_keep_out_short_passes_and_keep_the_peak_of_long_ones(cli, team):
    passes = cli.json("passes 1")
    least_s = min(row["duration_s"] for row in passes) + 1
    cli(f"sat set 1 --min-duration {least_s} --max-duration {least_s + 10}")
    contacts = cli.json("plan 1 --commit")["contacts"]
    long = [row for row in passes if row["duration_s"] > least_s]
    for contact, whole in zip(contacts, long, strict=True):
        assert contact["duration_s"] == pytest.approx(least_s + 10, abs=0.002)
        middle_s = team.seconds(contact["start"], whole["tca"])
        assert middle_s == pytest.approx(contact["duration_s"] / 2, abs=0.51)
    assert team.causes(long[0]) == ["max_duration"]
    assert [team.causes(row) for row in passes if row not in long] == [["min_duration"]]
    assert not any(cli.json("plan 1 --start +7m --end +24h")["changes"].values())
    team.update((5, 0))
    for moved, old in zip(team.contacts(), contacts, strict=True):
        assert moved["duration_s"] == old["duration_s"]
        assert team.seconds(moved["start"], old["start"]) == pytest.approx(85, abs=10)


@pytest.mark.parametrize("more", ["", "--partial"])
def test_a_satellite_that_never_sets_is_warned_of_and_can_be_capped(cli, team, more):
    cli("ingest -", input=omm_json(GEOSTATIONARY))
    cli("sat track 3")
    said = cli("plan").stderr
    assert "STILL at delft: it never sets" in said and "--max-duration" in said
    without = cli.json(f"plan 1 2 --hours 48 {more}")["objective"]
    cli("sat set 3 --max-duration 900")
    plan = cli.json(f"plan --hours 48 --commit {more}")
    assert plan["objective"] == pytest.approx(without + 2 * 900, rel=1e-4)
    assert "never sets" not in cli("plan").stderr

    first = next(row for row in plan["contacts"] if row["norad_id"] == 3)
    later = cli.json("--now", first["end"], "plan", "--end", "2021-02-09")
    assert 3 not in [row["norad_id"] for row in later["contacts"]]
    cli("sat set 3 --max-gap-hours 6")
    assert cli.json("plan --start 2021-02-11")["shortfalls"] == []
    cli("station set delft --uplink-hours 13-18")
    cli("sat set 3 --max-gap-hours '' --min-uplinks-per-day 2")
    cli("sat set 3 --data-rate 8e6 --min-data-per-day 2700")
    plan = cli.json("plan 3 --start 2021-02-11")
    assert plan["shortfalls"] == [] and len(plan["contacts"]) == 3


def test_a_plugin_vetoes_a_pass_or_scales_its_worth(cli, team, write):
    plain = cli.json("plan")
    rule = 'Veto("hail") if pass_.aos.hour < 12 else 0.01 if pass_.norad_id == 1 else None'
    write(WEIGHER.format(rule), "home/plugins/weather.py")
    plan = cli.json("plan --commit")
    assert all(row["start"][11:] > "12" for row in plan["contacts"])
    weights = {1: 5 * 0.01, 2: 1}
    worth = sum(weights[row["norad_id"]] * row["duration_s"] for row in plan["contacts"])
    assert plan["objective"] == pytest.approx(worth) and spans(plan["contacts"]) != spans(
        plain["contacts"]
    )
    first, *_, last = cli.json("passes 1")
    assert team.why(first)["reasons"][0]["message"] == "plugin weather vetoes it: hail"
    assert team.why(last)["remarks"][0]["message"] == "plugins scale its worth by 0.01"
    assert "booked all the same: plugin weather vetoes" in cli("contact book 1").stderr


@pytest.mark.parametrize("answer", ["1 / 0", "-1", "float('nan')", "False", "'rain'"])
def test_a_plugin_that_answers_badly_has_no_say(cli, team, write, answer):
    plain = cli.json("plan")
    write(WEIGHER.format(f"0.5 if pass_.aos.hour < 12 else {answer}"), "home/plugins/weather.py")
    assert "plugin weather has no say in this plan" in cli("plan").stderr
    assert cli.json("plan") == plain


def test_replace_changes_satellite_in_mid_pass(cli, team):
    running = cli.json("plan --commit")["contacts"][0]
    wanted = cli.json("passes 2")[0]
    now = shifted(wanted["aos"], 30)
    assert "or give --replace" in cli.error(f"--now {now} contact book 2")
    assert "it ends ONE at delft" in cli(f"--now {now} contact book 2 --replace").stderr
    ended, booked = team.contacts("--cancelled")[:2]
    switch = ended["end"]
    assert spans([ended, booked]) == [(1, running["start"], switch), (2, switch, wanted["los"])]
    assert 0 <= team.seconds(now, switch) < 30  # The clock runs on from there.
    assert (ended["state"], booked["state"], booked["uplink"]) == ("cancelled", "booked", True)


@pytest.mark.parametrize("after_aos_s", [-600, 30])
def test_replace_leaves_a_booked_contact_its_first_part(cli, team, after_aos_s):
    (first,), wanted = cli.json("contact book 1"), cli.json("passes 2")[0]
    cli("contact book 2 --replace --at", shifted(wanted["aos"], after_aos_s))
    start = shifted(wanted["aos"], max(0, after_aos_s))
    both = [(1, first["start"], shifted(start, -60)), (2, start, wanted["los"])]
    assert spans(team.contacts()) == both
    assert spans(cli.json("plan --commit")["contacts"])[:2] == both


def test_replace_keeps_the_first_part_of_a_planned_contact_and_can_change_back(cli, team):
    first = cli.json("plan --commit")["contacts"][0]
    there, back = (shifted(cli.json("passes 2")[0]["aos"], after_s) for after_s in (30, 200))
    cli("contact book 2 --replace --at", there)
    cli("contact book 1 --replace --at", back)
    assert spans(cli.json("plan --commit")["contacts"])[:3] == [
        (1, first["start"], shifted(there, -60)),
        (2, there, shifted(back, -60)),
        (1, back, first["end"]),
    ]


def test_times_are_in_one_zone(cli, team):
    booked = cli("contact book 1").stdout.split("\n")[1].split()
    start = " ".join(booked[4:7])
    why = cli("contact why 2").stdout
    assert start.endswith("CET") and start in cli("contact why 1").stdout
    assert "UTC" not in why and why.count("CET") == 2
    cli("station add kiruna --lat 67.86 --lon 20.96")
    assert "CET" not in cli("plan").stdout and "UTC" not in cli("plan --station delft").stdout


def test_an_empty_calendar_has_the_component_that_it_must(cli, team):
    calendar = Calendar.from_ical(cli("contact list --format ics").stdout)
    (zone,) = calendar.subcomponents
    assert zone.name == "VTIMEZONE" and zone["TZID"] and zone.subcomponents
