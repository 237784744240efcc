"""Planning as a team does it, checked against what `tracker passes` lists."""

import re
import subprocess
import sys
from collections import Counter

import pytest

from tests.support.inputs import omm_json
from tracker.operations.contacts import planning


def spans(rows, start="start", end="end"):
    return [(row["norad_id"], row["station"], row[start], row[end]) for row in rows]


def test_a_plan_takes_whole_passes_and_is_stored_only_when_committed(cli, team):
    cli("sat set 1 --data-rate 9600")
    plan, passes = cli.json("plan"), cli.json("passes")
    assert (plan["status"], team.contacts()) == ("optimal", [])
    assert set(spans(plan["contacts"])) < set(spans(passes, "aos", "los"))
    seconds = Counter()
    for row in plan["contacts"]:
        seconds[row["norad_id"]] += team.seconds(row["start"], row["end"])
    assert plan["objective"] == pytest.approx(5 * seconds[1] + seconds[2])
    assert plan["objective"] <= plan["bound"] <= plan["objective"] * 1.0001

    first, (station,) = plan["satellites"][0], plan["stations"]
    ends = [
        t for row in plan["contacts"] if row["norad_id"] == 1 for t in (row["start"], row["end"])
    ]
    ends = [plan["start"], *ends, plan["end"]]
    assert first["longest_gap_s"] == max(map(team.seconds, ends[::2], ends[1::2]))
    assert first["contact_minutes"] == pytest.approx(seconds[1] / 60, abs=0.01)
    assert first["data_mb"] == pytest.approx(seconds[1] * 1200 / 1e6, abs=0.001)
    assert station["load_percent"] == pytest.approx(seconds.total() / 864, abs=0.01)

    stored = cli.json("plan --commit")["contacts"]
    assert spans(stored) == spans(plan["contacts"])
    assert stored == team.contacts() == cli.json("plan --commit --hours 23")["contacts"]
    assert cli.json("contact summary") == plan["satellites"]


def test_a_window_cuts_a_pass_and_a_later_plan_restores_it(cli, team):
    one = cli.json("passes 1")[0]
    (cut,) = cli.json(f"plan 1 --commit --end {one['tca']}")["contacts"]
    assert (cut["start"], cut["end"]) == (one["aos"], one["tca"])
    whole = cli.json("plan --commit")["contacts"][0]
    assert (whole["id"], whole["end"]) == (cut["id"], one["los"])


def test_the_loser_keeps_what_still_fits(cli, team):
    whole, partial = cli.json("plan"), cli.json("plan --partial --min-length 100 --commit")
    assert partial["status"] == "optimal"
    assert partial["objective"] > whole["objective"]
    cut = [row for row in team.contacts() if row["start"] != row["aos"]]
    assert cut
    assert all(row["duration_s"] >= 100 and row["norad_id"] == 2 for row in cut)
    assert (team.why(cut[0])["taken"], team.causes(cut[0])) == (True, ["station_busy"])
    team.assert_no_double_booking()


def test_why_names_the_winner_with_or_without_a_stored_plan(cli, team):
    winner, loser = cli.json("passes --min-peak 30")[:2]
    for basis in ("trial", "stored"):
        verdict = team.why(loser)
        (reason,) = verdict["reasons"]
        assert (verdict["taken"], verdict["basis"]) == (False, basis)
        assert spans([reason["contact"]]) == spans([winner], "aos", "los")
        assert team.why(winner)["taken"]
        cli("plan --commit")
    assert "delft serves ONE from" in cli(f"contact why 2 --at {loser['tca']}").stdout


def test_a_trial_plan_says_that_the_daemon_would_not_plan_an_untracked_satellite(cli, team):
    winner = cli.json("passes --min-peak 30")[0]
    assert team.why(winner)["remarks"] == []
    cli("sat untrack --all")
    verdict = team.why(winner)
    assert (verdict["taken"], verdict["basis"]) == (True, "trial")
    assert [remark["cause"] for remark in verdict["remarks"]] == ["not_tracked"]
    assert "the daemon would not plan it" in cli(f"contact why 1 --at {winner['tca']}").stdout


def test_an_uplink_with_no_transmitter_is_shown_as_assumed(cli, team):
    cli("transmitter add 2 radio --downlink 437.5MHz --uplink 145.9MHz")
    rows = {row["norad_id"]: row for row in cli.json("plan --partial --commit")["contacts"]}
    assert rows[1]["uplink"] and rows[2]["uplink"]
    for number, word in ((1, "assumed"), (2, "yes")):
        assert re.search(rf"Uplink +{word}\n", cli(f"contact show {rows[number]['id']}").stdout)
    listed = cli("contact list").stdout
    assert re.search(r"ONE .* - +assumed", listed) and re.search(r"radio +yes", listed)


@pytest.mark.parametrize(
    ("rule", "cause", "lifted"),
    [
        ("sat set 1 --min-peak 89.9", "min_peak", "sat set 1 --min-peak ''"),
        ("sat set 1 --station far", "station_not_allowed", "sat set 1 --station ''"),
        ("sat set 1 --priority 0", "no_priority", "sat set 1 --priority 5"),
        ("sat untrack 1", "not_tracked", "sat track 1"),
        ("outage add delft --hours 48 --reason storm", "outage", "outage remove 1"),
        (
            "station set delft --staffed 'Tue-Fri 8-17'",
            "unstaffed",
            "station set delft --staffed ''",
        ),
        (
            "sat set 1 --max-contacts-per-day 0",
            "max_contacts_per_day",
            "sat set 1 --max-contacts-per-day none",
        ),
    ],
)
def test_a_rule_keeps_a_pass_out_until_it_is_lifted(cli, team, rule, cause, lifted):
    cli("station add far --lat -40 --lon 100")
    one = cli.json("passes 1 --station delft --min-peak 30")[0]
    cli("plan --commit")
    cli(rule)
    cli("plan --commit")
    assert team.contacts("1 --station delft") == []
    assert cause in team.causes(one)
    cli(lifted)
    cli("plan --commit")
    assert team.why(one)["taken"]


def test_sunlit_only_takes_the_passes_that_the_filter_lists(cli, team):
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 3, "RA_OF_ASC_NODE": 320, "MEAN_MOTION": 15.3}))
    cli("sat set 3 --sunlit-only")
    lit, every = cli.json("passes 3 --sunlit"), cli.json("passes 3")
    assert 0 < len(lit) < len(every)
    taken = cli.json("plan 3")["contacts"]
    assert [row["aos"] for row in taken] == [row["aos"] for row in lit]
    assert "not_sunlit" in team.causes(next(row for row in every if row not in lit))


def test_only_a_broadcast_is_heard_at_two_stations(cli, team):
    cli("station add leiden --lat 52.2 --lon 4.5 --horizon 5")
    passes = cli.json("passes 1")
    assert len(cli.json("plan 1 --commit")["contacts"]) < len(passes)
    assert ["satellite_busy"] in map(team.causes, passes[:2])
    cli("sat set 1 --broadcasting")
    assert spans(cli.json("plan 1")["contacts"]) == spans(passes, "aos", "los")


def test_a_slow_rotator_and_a_wrong_band_are_allowed_for(cli, team, home):
    cli("station set delft --horizon 40 --turnaround 0")
    team.update((0, -8))
    first, second = cli.json("passes")[:2]
    assert 0 < team.seconds(first["los"], second["aos"]) < 360
    assert team.why(second)["taken"]
    (home / "tracker.toml").write_text(
        '[[rotators]]\nstation = "delft"\nazimuth_speed_deg_s = 1.0\n'
        '[[radios]]\nstation = "delft"\nbands_mhz = [[430, 440]]\n'
    )
    assert "its rotator to slew" in team.why(second)["reasons"][0]["message"]
    cli("transmitter add 1 beacon --downlink 145.8MHz")
    assert {row["norad_id"] for row in cli.json("plan --commit")["contacts"]} == {2}
    assert "band" in team.causes(first)


def test_a_minimum_outranks_priority_and_its_shortfall_is_told(cli, team):
    cli("sat set 2 --min-contacts-per-day 20 --max-gap-hours 3")
    passes, plan = cli.json("passes 2"), cli.json("plan")
    days, *gaps = plan["shortfalls"]
    assert (days["norad_id"], days["got"], days["short_by"]) == (2, len(passes), 20 - len(passes))
    ends = [plan["start"], *(t for row in passes for t in (row["aos"], row["los"])), plan["end"]]
    over_s = [s - 10_800 for s in map(team.seconds, ends[::2], ends[1::2]) if s > 10_800]
    assert [gap["short_by"] for gap in gaps] == pytest.approx(over_s)
    assert f"TWO has {len(passes)} of its 20 contacts on 2021-02-08" in cli("plan").stderr


def test_booked_and_cancelled_passes_outlast_plans_and_elements(cli, team):
    winner, loser, other = cli.json("passes --min-peak 30 --hours 48")[:3]
    cli("plan --commit")
    (booked,) = cli.json(f"contact book 2 --at {loser['tca']}")
    team.assert_no_double_booking()
    assert "booked" in cli.error(f"contact book 1 --at {winner['tca']}")
    cli(f"contact cancel {other['norad_id']} --at {other['tca']}")
    team.update((2, 2))
    cli("plan --commit --partial --min-length 1 --hours 48")
    assert team.why(loser)["contact"]["id"] == booked["id"]
    assert team.why(loser)["contact"]["start"] < booked["start"]
    assert "cancelled" in team.causes(other)
    for row in (loser, other):
        cli(f"contact release {row['norad_id']} --at {row['tca']}")
    cli("plan --commit --hours 48")
    assert [team.why(row)["taken"] for row in (winner, loser, other)] == [True, False, True]


def test_new_elements_move_contacts_and_keep_their_ids(cli, team):
    cli("sat untrack 2")
    before = cli.json("plan --commit")["contacts"]
    team.update((1, 1))
    after = team.contacts()
    assert [row["id"] for row in after] == [row["id"] for row in before]
    assert all(
        5 < team.seconds(a["start"], b["start"]) < 30 for a, b in zip(after, before, strict=True)
    )
    for row, one in zip(after, cli.json("passes"), strict=True):
        assert abs(team.seconds(row["start"], one["aos"])) < 0.01
        assert abs(team.seconds(row["end"], one["los"])) < 0.01
    assert cli.json("plan --commit")["contacts"] == after


def test_contacts_that_move_together_never_overlap(cli, team):
    before = cli.json("plan --partial --commit")["contacts"]
    team.update((-1, 1))
    team.assert_no_double_booking()
    assert [row["id"] for row in team.contacts()] == [row["id"] for row in before]


def test_a_pass_that_is_gone_takes_a_planned_contact_but_not_a_booked_one(cli, team):
    low = min(cli.json("plan 1 --commit")["contacts"], key=lambda row: row["max_elevation_deg"])
    cli(f"contact book 1 --at {low['start']}")
    cli("station set delft --horizon 89.9")
    assert "no longer give that pass" in cli("contact list").stderr
    assert [row["id"] for row in team.contacts()] == [low["id"]]
    cli(f"contact cancel 1 --at {low['start']}")
    assert team.contacts() == []


def test_running_and_imminent_contacts_are_left_alone(cli, team):
    one = cli.json("passes 1 --min-peak 30")[0]
    cli("plan --commit")
    contact = team.why(one)["contact"]
    cli("sat set 2 --priority 100")
    for now in (one["tca"], one["aos"][:17] + "00Z"):
        assert contact in cli.json(f"--now {now} plan --commit")["contacts"]
    assert contact not in cli.json("plan --commit")["contacts"]


def test_a_satellite_that_never_sets_is_planned_window_by_window(cli, team):
    geo = {"NORAD_CAT_ID": 3, "MEAN_MOTION": 1.0027, "INCLINATION": 0.1, "MEAN_ANOMALY": 190}
    cli("ingest -", input=omm_json(geo))
    (first,) = cli.json("plan 3 --commit --hours 2")["contacts"]
    assert (first["duration_s"], first["aos"], first["los"]) == (7200, None, None)
    same, second = cli.json("--now 2021-02-08T01:00 plan 3 --commit --hours 4")["contacts"]
    assert same == first
    assert spans([second]) == [(3, "delft", "2021-02-08T02:01:00.000Z", "2021-02-08T05:00:00.000Z")]


def test_a_commit_that_is_overtaken_plans_again(database, cli, team, monkeypatch):
    solve = planning.best_plan

    def interrupted(*arguments):
        monkeypatch.setattr(planning, "best_plan", solve)
        cli("plan 1 --commit")
        return solve(*arguments)

    monkeypatch.setattr(planning, "best_plan", interrupted)
    cli("plan 2 --commit")
    assert len(team.contacts("1")) == len(cli.json("passes 1"))
    team.assert_no_double_booking()


@pytest.mark.integration
def test_processes_that_commit_at_once_do_not_double_book(team):
    command = [sys.executable, "-m", "tracker", "plan", "--commit"]
    processes = [subprocess.Popen([*command, sat], stdout=subprocess.DEVNULL) for sat in "12"]
    assert [process.wait() for process in processes] == [0, 0]
    team.assert_no_double_booking()


def test_contacts_and_rules_survive_a_merge_and_a_renaming(cli, team):
    cli("sat set 2 --min-peak 15 --station delft")
    ids = [row["id"] for row in cli.json("plan 2 --commit")["contacts"]]
    cli("sat merge 1 2")
    cli("station set delft --name roof")
    (row,) = cli.json("sat show 2")
    assert (row["priority"], row["min_peak_deg"], row["stations"]) == (5, 15, ["roof"])
    assert [row["id"] for row in team.contacts()] == ids
    cli("station add other --lat 52 --lon 5")
    cli("station remove roof --force")
    assert cli.json("plan")["contacts"] == []


def test_bad_requests_name_their_cause(cli, team):
    for line, status, cause in (
        ("plan --min-length 60", 2, "needs --partial"),
        ("plan --hours 9000", 1, "366 days"),
        ("plan --end now", 1, "longer than 0"),
        ("sat set 1 --station nowhere", 1, "no station is named"),
        ("sat set 1 --min-contacts-per-day 3 --max-contacts-per-day 2", 1, "at least 3"),
        ("sat set 1 --max-gap-hours nan", 2, "finite"),
        ("station set delft --staffed 9-25", 1, "is not hours like"),
        ("outage add delft --end now", 1, "must end after"),
        ("outage remove 7", 1, "no outage"),
        ("contact release 1", 1, "neither booked nor cancelled"),
    ):
        assert cause in cli.error(line, status=status), line
    assert cli.json("sat show 1")[0]["min_contacts_per_day"] is None


def test_removing_a_station_does_not_lose_a_booking_by_a_slip(cli, team):
    (station,) = cli.json("station list")
    cli(f"contact book 1 --station {station['name']} --at +2h")
    cli(f"sat set 1 --station {station['name']}")
    assert "booked contacts" in cli.error("station remove", station["name"])
    assert "no station may serve" in cli("station remove --force", station["name"]).stderr
    causes = {event["data"]["cause"] for event in cli.json("events --kind plan.changed")}
    assert causes == {"book", "station_removed"}


def test_a_window_that_has_begun_plans_no_pass_that_is_over(cli, team):
    now = cli.json("plan")["start"]
    assert any(row["los"] < now for row in cli.json("passes --start -12h"))
    assert min(row["end"] for row in cli.json("plan --start -12h")["contacts"]) > now


def test_a_contacts_id_given_for_its_satellite_earns_the_words_to_use(cli, team):
    cli("plan --commit")
    contact = team.contacts()[-1]
    words = cli.error(f"contact cancel {contact['id']}").partition(", give ")[2]
    assert cli.json(f"contact cancel {words}")[0]["id"] == contact["id"]


def test_contacts_weeks_apart_all_follow_new_elements(cli, team):
    before = [cli.json(f"contact book {key} --at {at}")[0] for key, at in ((1, "+1h"), (2, "+20d"))]
    team.update(ahead_deg=(2, 2))
    for old, new in zip(before, team.contacts(), strict=True):
        assert old["id"] == new["id"] and 20 < team.seconds(new["start"], old["start"]) < 50


def test_why_answers_where_a_trial_plan_would_be_over_the_limit(cli, team, monkeypatch):
    monkeypatch.setattr("tracker.operations.contacts.planning.MAX_WORK", 1)
    assert "over a plan's limit" in cli.error("plan")
    assert cli.json("contact why 2")["basis"] == "stored"
