"""Planning for SatNOGS's stations, and booking them. The real server has tests of its own."""

import json
import threading
from datetime import timedelta

import pytest

from tests.support.inputs import EPOCH, XI_IV_OMM, omm_json
from tests.support.satnogs import TOKEN, TRANSMITTER, listed, move_real_clock
from tracker.clock import Clock
from tracker.kit import TrackerError, parse_time
from tracker.operations.contacts.networks import lookout
from tracker.operations.contacts.networks.session import session_with
from tracker.operations.contacts.networks.upkeep import keep_up

SECOND, MINUTE = timedelta(seconds=1), timedelta(minutes=1)


@pytest.fixture
def planned(cli, satnogs):
    return cli.json("plan --commit")["contacts"]


def book(cli, options="", **more):
    return cli.json(f"satnogs book --commit {options}", **more)


def results(rows):
    return [row["result"] for row in rows]


def times(row):
    return parse_time(row["start"]), parse_time(row["end"])


def causes(cli, contact, now=""):
    verdict = cli.json(f"{now} contact why 27848 --at", contact["start"])
    return [reason["cause"] for reason in verdict["reasons"]]


def test_only_commit_books_and_it_pins_whole_seconds_within_the_pass(cli, database, satnogs):
    planned = cli.json("plan --commit")["contacts"]
    assert results(cli.json("satnogs book")) == ["to book"] * len(planned)
    assert not satnogs.sent("POST") and len(planned) > 3
    assert results(book(cli)) == ["booked"] * len(planned)
    assert results(book(cli)) == ["booked before"] * len(planned)
    for old, new, theirs in zip(
        planned, cli.json("contact list"), satnogs.observations, strict=True
    ):
        assert times(new) == times(theirs) and new["observation_id"] == str(theirs["id"])
        assert timedelta(0) <= times(new)[0] - times(old)[0] < SECOND
        assert timedelta(0) <= times(old)[1] - times(new)[1] < SECOND
        assert (new["id"], new["state"], new["uplink"]) == (old["id"], "booked", False)
    assert not [r for r in satnogs.sent("GET", "/api/jobs") if "Authorization" in r.headers]


def test_a_booking_stays_put_through_new_elements_and_plans(cli, planned):
    book(cli)
    before = cli.json("contact list")
    moved = {"MEAN_ANOMALY": XI_IV_OMM["MEAN_ANOMALY"] + 2, "EPOCH": "2021-02-07T13:37:50"}
    cli("ingest -", input=omm_json(moved))
    assert cli.json("passes")[0]["aos"] != planned[0]["aos"]
    cli("sat set 27848 --max-contacts-per-day 1")
    cli("plan --commit")
    assert cli.json("contact list") == before
    assert "no plan can change it" in cli.error("contact release 27848")


def test_another_pass_cannot_take_a_bookings_place(cli, planned):
    book(cli)
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 7, "OBJECT_NAME": "TWIN", "OBJECT_ID": None}))
    assert "on its network" in cli.error("contact book 7 --replace")


@pytest.mark.parametrize("turnaround_s", [60, 0])
def test_the_plan_keeps_its_distance_from_others_bookings(cli, satnogs, turnaround_s):
    cli(f"station set site-1 --turnaround {turnaround_s}")
    longest = max(cli.json("passes"), key=lambda row: row["duration_s"])
    start = parse_time(longest["aos"]).replace(microsecond=0) + 100 * SECOND
    satnogs.add(1, start, start + 3 * MINUTE)
    assert longest["aos"] not in [row["aos"] for row in cli.json("plan --commit")["contacts"]]
    assert causes(cli, {"start": longest["tca"]}) == ["taken"]
    contacts = cli.json("plan --commit --partial --min-length 10")["contacts"]
    # The 99 s before the other's booking are too short for the network.
    (trimmed,) = (row for row in contacts if row["aos"] == longest["aos"])
    assert times(trimmed)[0] == start + 3 * MINUTE + max(turnaround_s, 1) * SECOND
    assert set(results(book(cli))) == {"booked"}


def test_the_stations_own_limits_hold(cli, satnogs):
    cli("station import --satnogs -", input=json.dumps([listed(1, min_culmination=30)]))
    passes = cli.json("passes")
    high = [row["aos"] for row in passes if row["max_elevation_deg"] >= 30]
    assert [row["aos"] for row in cli.json("plan --commit")["contacts"]] == high != []
    low = min(passes, key=lambda row: row["max_elevation_deg"])
    assert "station_min_peak" in causes(cli, {"start": low["tca"]})

    best = max(passes, key=lambda row: row["max_elevation_deg"])
    cli(f"station set site-1 --horizon {best['max_elevation_deg'] - 2}")
    assert cli.json("plan --commit")["contacts"] == []
    assert causes(cli, {"start": best["tca"]}) == ["station_min_duration"]

    cli("station import --satnogs --update -", input=json.dumps([listed(1, is_connected=False)]))
    assert cli.json("plan")["contacts"] == [] and causes(cli, {"start": best["tca"]}) == ["offline"]


def test_what_is_too_soon_or_too_far_is_not_sent(cli, satnogs, planned):
    satnogs.now = times(planned[0])[0] - 9 * MINUTE
    now = f"--now {satnogs.now.isoformat()}"
    cli(f"{now} plan --commit --start +1h --hours 71")
    rows = cli.json(f"{now} satnogs book --commit --hours 72")
    assert "10m 00s ahead" in rows[0]["reason"] and "too far ahead" in rows[-1]["reason"]
    near = [row for row in rows[1:] if times(row)[1] < satnogs.now + 2899 * MINUTE]
    assert [row for row in rows if row["result"] == "booked"] == near != []
    cli(f"{now} contact cancel 27848")
    cli(f"{now} contact release 27848")
    assert causes(cli, planned[0], now) == ["too_soon"]


def test_only_a_transmitter_that_satnogs_knows_is_booked(cli, satnogs):
    cli("transmitter add 27848 mine --downlink 436.8MHz")
    cli("plan --commit")
    assert {row["transmitter"] for row in book(cli)} == {"Packets"}
    assert json.loads(satnogs.sent("POST")[0].body)[0]["transmitter_uuid"] == TRANSMITTER["uuid"]
    cli("station set site-1 --bands 436-437")
    assert "no transmitter that SatNOGS knows" in cli("contact why 27848 --at +30h").stdout


def test_a_clash_that_comes_after_the_plan_is_not_sent(cli, satnogs, planned):
    theirs = satnogs.add(1, times(planned[0])[1] - SECOND, times(planned[0])[1] + 5 * MINUTE)
    first, *others = book(cli)
    assert f"taken by observation {theirs['id']} on SatNOGS: plan again" in first["reason"]
    assert set(results(others)) == {"booked"} and len(satnogs.sent("POST")) == len(others)


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (400, {"non_field_errors": ["No permission to schedule"]}, "your account may not book"),
        (400, [{"ground_station": ["Station should exist"]}], "offline or unknown"),
        (409, "It exceeds scheduling limit", "limits this satellite's bookings"),
        (409, "", "someone else has booked"),
        (501, "", "no elements"),
        (400, [f"Odd \x1b[2J Token {TOKEN}"], "it answered 400, Odd ?[2J Token ***"),
    ],
)
def test_a_refusal_is_explained_and_loses_no_other(cli, satnogs, planned, status, body, words):
    def refuse_the_second(request):
        is_second = request.method == "POST" and len(satnogs.sent("POST")) == 2
        return (status, json.dumps(body)) if is_second else satnogs.answer(request)

    satnogs.server.answer = refuse_the_second
    rows = book(cli, status=1)
    assert results(rows) == ["booked", "refused", *["booked"] * (len(planned) - 2)]
    assert words in rows[1]["reason"]
    assert any(words in line for line in cli.json("status", status=1)["warnings"])
    assert cli.json("--now +1d contact show", rows[1]["contact_id"])["outcome"] == "missed"


def test_twenty_refusals_in_a_row_end_a_round_and_those_stations_then_go_last(cli, satnogs):
    cli("station import --satnogs -", input=json.dumps([listed(k) for k in range(1, 23)]))
    cli("plan --commit --hours 12")
    willing = cli.json("satnogs book")[21]["station"]

    def accept_only_the_last(request):
        at = request.method == "POST" and json.loads(request.body)[0]["ground_station"]
        is_closed = at and f"site-{at}" != willing
        return (400, '["No permission"]') if is_closed else satnogs.answer(request)

    satnogs.server.answer = accept_only_the_last
    rows = book(cli, status=1)
    assert len(satnogs.sent("POST")) == 20 and "20 in a row were refused" in rows[-1]["reason"]
    last = [row for row in book(cli, status=1) if row["station"] == willing]
    assert set(results(last)) == {"booked"}


def test_the_daemon_waits_after_twenty_refusals(cli, app, satnogs, monkeypatch):
    cli("station import --satnogs -", input=json.dumps([listed(k) for k in range(1, 46)]))
    cli("plan --commit --hours 12")
    satnogs.configure("auto_book = true")
    satnogs.server.answer = lambda r: (400, "[]") if r.method == "POST" else satnogs.answer(r)
    app.clock = Clock(EPOCH)
    for hours, total in ((0, 20), (2.9, 20), (3.1, 40)):
        move_real_clock(monkeypatch, hours=hours)
        with session_with(app, "satnogs") as session, pytest.raises(TrackerError, match="20 in"):
            keep_up(session, announces_frames=False)
        assert len(satnogs.sent("POST")) == total


def test_rules_that_came_after_the_plan_hold(cli, satnogs, planned):
    low = min(planned, key=lambda row: row["max_elevation_deg"])
    high = max(planned, key=lambda row: row["max_elevation_deg"])
    stricter = [listed(1, min_culmination=low["max_elevation_deg"] + 0.01)]
    cli("station import --satnogs -", input=json.dumps(stricter))
    cli("outage add site-1 --hours 0.01 --start", high["start"])
    skipped = {row["contact_id"]: row["reason"] for row in book(cli) if row["reason"]}
    assert skipped.keys() == {low["id"], high["id"]} and "is out" in skipped[high["id"]]
    assert "under the station's minimum" in skipped[low["id"]]


def test_a_pass_that_the_window_cuts_is_left_for_a_longer_plan(cli, satnogs):
    first, second, *_ = cli.json("passes")
    (contact,) = cli.json("plan --commit --end", second["tca"])["contacts"]
    assert abs(parse_time(contact["los"]) - parse_time(first["los"])) < SECOND


def test_a_list_that_is_wrongly_empty_loses_no_booking(cli, satnogs, planned, monkeypatch):
    book(cli)
    before = cli.json("contact list")
    monkeypatch.setattr(lookout, "real_now", lambda: EPOCH)  # It must lie before the contacts.
    satnogs.server.answer = lambda r: (200, "[]") if "jobs" in r.path else satnogs.answer(r)
    cli("satnogs sync")
    assert cli.json("contact list") == before and satnogs.sent("GET", "/api/observations/")
    satnogs.server.always(200, "[]")
    assert cli("satnogs sync").stderr.count("was deleted") == len(planned)
    satnogs.server.answer = satnogs.answer
    cli("satnogs sync")
    assert cli.json("contact list") == before


def test_a_refused_pass_is_left_out_of_plans_for_a_while(cli, satnogs, planned, monkeypatch):
    satnogs.server.answer = lambda r: (501, "") if r.method == "POST" else satnogs.answer(r)
    book(cli, status=1)
    assert cli.json("plan --commit")["contacts"] == [] and causes(cli, planned[0]) == ["veto"]
    move_real_clock(monkeypatch, hours=3, minutes=1)
    assert len(cli.json("plan")["contacts"]) == len(planned)


@pytest.mark.parametrize("fault", ["time-out", "502", "page"])
def test_a_lost_reply_is_settled_from_the_networks_list(cli, satnogs, planned, fault, monkeypatch):
    satnogs.configure("timeout_s = 0.5" if fault == "time-out" else "")
    is_over = threading.Event()

    def lose_the_reply(request):
        reply = satnogs.answer(request)
        if request.method == "POST" and fault == "time-out":
            is_over.wait(60)
        return (502 if fault == "502" else 200, "<html>") if request.method == "POST" else reply

    satnogs.server.answer = lose_the_reply
    assert results(book(cli, status=1)) == ["unsure", *["not sent"] * (len(planned) - 1)]
    is_over.set()
    satnogs.configure()
    cli("sat set 27848 --priority 0")
    cli("plan --commit")
    assert [row["booking"] for row in cli.json("contact list")] == ["unsure"]
    assert results(book(cli)) == ["booked before"] and len(satnogs.sent("POST")) == 1


def test_an_error_page_is_quoted_without_its_markup(cli, satnogs, planned):
    page = (
        "<!DOCTYPE html>\n<html><head><title>502 Bad Gateway</title>"
        f"<style>{'p > b { color: red } ' * 200}</style></head><!-- <b>padding</b> -->"
        "<body><h1>502 Bad Gateway</h1><hr>We&#39;ll be back</body></html>"
    )
    satnogs.server.answer = lambda request: (502, page)
    assert "answered 502: 502 Bad Gateway We'll be back\n" in cli("satnogs book").stderr


def test_a_restored_database_books_nothing_twice(cli, satnogs, planned, tmp_path):
    cli("db backup", tmp_path / "before.db")
    book(cli)
    cli("db restore --yes", tmp_path / "before.db")
    assert results(book(cli)) == ["booked before"] * len(planned)
    assert len(satnogs.sent("POST")) == len(planned)


def test_a_pause_holds_across_runs(cli, satnogs, planned, monkeypatch):
    throttled = 429, "", {"Retry-After": "600"}
    satnogs.server.answer = lambda r: throttled if r.method == "POST" else satnogs.answer(r)
    assert set(results(book(cli, status=1))) == {"not sent"}
    satnogs.server.answer = satnogs.answer
    move_real_clock(monkeypatch, minutes=9)
    assert "Try again after" in book(cli, status=1)[0]["reason"] and len(satnogs.sent("POST")) == 1
    move_real_clock(monkeypatch, minutes=11)
    assert set(results(book(cli))) == {"booked"}


def test_the_cap_counts_the_last_24_hours(cli, satnogs, planned, monkeypatch):
    satnogs.configure("max_bookings_per_day = 2")
    assert results(cli.json("satnogs book"))[:3] == ["to book", "to book", "skipped"]
    for hours, total in ((0, 2), (23, 2), (25, 4)):
        move_real_clock(monkeypatch, hours=hours)
        book(cli)
        assert len(satnogs.observations) == total


def test_the_token_is_shown_and_stored_nowhere(cli, satnogs, planned, home, write, monkeypatch):
    monkeypatch.delenv("TRACKER_SATNOGS_TOKEN")
    assert "put it in the environment variable" in book(cli, status=1)[0]["reason"]
    satnogs.configure(f'token_file = "{write(f"{TOKEN}{chr(13)}{chr(10)}", "key")}"')
    satnogs.server.answer = lambda request: (500, f"<p>{request.headers['Authorization']}")
    said = cli("satnogs book --commit", status=1).output + cli("status", status=1).output
    assert "answered 500: Token ***" in said and TOKEN[:8] not in said
    assert not [path for path in home.iterdir() if TOKEN[:8].encode() in path.read_bytes()]


def test_cancelling_says_what_could_be_withdrawn(cli, satnogs, planned):
    first, second, *_ = book(cli)
    said = cli("contact cancel 27848 --at", first["start"]).stderr
    assert f"observation {first['observation_id']} from" in said and "stays on SatNOGS" in said
    assert "no plan can change it" in cli.error("contact release 27848 --at", first["start"])
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 7, "OBJECT_NAME": "TWIN", "OBJECT_ID": None}))
    assert "a cancelled booking of ours" in cli("contact why 7 --at", first["start"]).stdout

    satnogs.own_stations = {1}
    assert "is withdrawn" in cli("contact cancel 27848 --at", second["start"]).stderr
    cli("satnogs sync")
    assert len(satnogs.observations) == len(planned) - 1 and len(satnogs.sent("DELETE")) == 2
    for row in (first, second):
        cli("contact book 27848 --at", row["start"])
    assert results(book(cli))[:2] == ["booked before", "booked"]


def test_a_withdrawal_that_fails_is_tried_again(cli, satnogs, planned, monkeypatch):
    book(cli)
    satnogs.own_stations = {1}
    satnogs.server.always(503, "")
    assert "not withdrawn yet" in cli("contact cancel 27848").stderr
    satnogs.server.answer = satnogs.answer
    move_real_clock(monkeypatch, minutes=2)
    cli("satnogs sync")
    assert len(satnogs.observations) == len(planned) - 1


@pytest.mark.parametrize(
    "line",
    ["sat remove 27848 --yes", "station remove site-1 --force", "sat set 27848 --not-before +2d"],
)
def test_whatever_takes_a_contact_away_tells_of_its_booking(cli, satnogs, planned, line):
    book(cli)
    satnogs.own_stations = {1}
    assert cli(line).stderr.count("is still booked on its network") == len(planned)
    cli("satnogs sync")
    assert satnogs.observations == []


def test_a_plan_is_made_even_if_the_network_is_away(cli, satnogs):
    satnogs.server.always(500, "")
    result = cli("plan --commit")
    assert "may be out of date" in result.stderr and cli.json("contact list")
    assert any(
        "planned, but not booked" in line for line in cli.json("status", status=1)["warnings"]
    )


def test_many_stations_take_one_request(cli, satnogs):
    cli("station import --satnogs -", input=json.dumps([listed(k) for k in range(1, 31)]))
    satnogs.add(30, EPOCH + MINUTE, EPOCH + timedelta(days=2))
    stations = {row["station"] for row in cli.json("plan")["contacts"]}
    assert stations == {f"site-{k}" for k in range(1, 30)} and len(satnogs.sent("GET")) == 1


def test_the_daemon_books_only_if_asked_and_never_in_a_rehearsal(cli, satnogs, site):
    rolling = "[plan]\nrolling = true"
    for more, live in (("auto_book = true", False), ("", True)):
        satnogs.configure(f"{more}\n{rolling}")
        told = len(site.heard("plan.changed"))
        daemon = site.start(live=live)
        daemon.until(lambda told=told: len(site.heard("plan.changed")) > told)
        daemon.until(lambda live=live: not live or satnogs.sent("GET"))
        daemon.stop()
        assert bool(satnogs.sent("GET")) == live and not satnogs.sent("POST")

    satnogs.configure(f"auto_book = true\nmax_bookings_per_day = 2\n{rolling}")
    daemon = site.start()
    daemon.until(lambda: [c["booking"] for c in cli.json("contact list")].count("booked") == 2)
    daemon.stop()
    assert len(satnogs.sent("POST")) == 2


def test_a_daemon_that_cannot_book_is_unhealthy_and_does_not_insist(
    cli, satnogs, site, planned, monkeypatch
):
    satnogs.configure("auto_book = true")
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", wrong := "f" * 40)
    daemon = site.start().says("does not accept the token")
    site.cli("sat set 27848 --priority 2")  # Any change wakes the job.
    daemon.until(lambda: any("not accept the token" in line for line in site.status()["problems"]))
    assert len(satnogs.sent("POST")) == 1 and wrong not in daemon.log()
