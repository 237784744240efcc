"""Bookings on the real server. Each test asks that server what it has, and not only tracker."""

import json
import signal
import threading
from datetime import timedelta

import httpx
import pytest

from tests.satnogs_network.conftest import ELEMENTS, TOKENS
from tests.support.daemons import Process, wait_for
from tests.support.satnogs import TRANSMITTER, move_real_clock
from tracker.kit import parse_time

WINDOW = "--start +30m --hours 40"


class Team:
    """A home that has planned XI-IV's contacts on one of the network's stations."""

    def __init__(self, cli, home, write, network, relay):
        self.cli, self.home, self.network, self.relay = cli, home, network, relay
        self._write = write
        relay.answer = self.pass_on
        self.configure()
        cli("ingest -", input="\n".join(ELEMENTS))
        cli("sat track 27848")
        cli("transmitter import -", input=json.dumps([TRANSMITTER]))

    def configure(self, more=""):
        self._write(f'[satnogs]\nbase_url = "{self.relay.url}"\n{more}', "home/tracker.toml")

    def pass_on(self, request):
        wanted = ("Authorization", "Content-Type", "Accept")
        reply = httpx.request(
            request.method,
            self.network.url + request.path,
            params=request.query,
            content=request.body,
            headers={name: request.headers[name] for name in wanted if name in request.headers},
            timeout=60,
        )
        return reply.status_code, reply.content

    def plan(self, station=None):
        self.station = station or self.network.free_station()
        own = [row for row in self.network.get("stations").json() if row["id"] == self.station]
        self.cli("station import --satnogs -", input=json.dumps(own))
        return self.cli.json(f"plan --commit {WINDOW}")["contacts"]

    def book(self, **options):
        return self.cli.json(f"satnogs book --commit {WINDOW}", **options)

    def jobs(self):
        return self.network.jobs(self.station)

    def posts(self):
        return [request for request in self.relay.requests if request.method == "POST"]

    def assert_agrees(self):
        """The server has each of our contacts once, at its times, and nothing else."""
        ours = [
            (c["observation_id"], parse_time(c["start"]), parse_time(c["end"]), c["state"])
            for c in self.cli.json("contact list")
        ]
        theirs = [
            (str(job["id"]), parse_time(job["start"]), parse_time(job["end"]), "booked")
            for job in self.jobs()
        ]
        assert ours == theirs and len(ours) > 2


@pytest.fixture
def team(cli, home, write, network, providers, monkeypatch):
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", TOKENS["team"])
    return Team(cli, home, write, network, providers)


def middle_of(contact):
    start = parse_time(contact["start"]) + timedelta(seconds=60)
    return start, start + timedelta(seconds=150)


def test_the_servers_own_list_is_imported_and_kept_current(team, network, cli):
    assert cli.json("station import --satnogs --online -", input=network.get("stations").text) == {
        "added": 19,
        "updated": 0,
        "unchanged": 0,
        "rejected": 0,
    }
    cli("station add far --lat 0 --lon 0")
    cli("station set far --satnogs-id 2")
    team.configure(f'[[sources]]\nkind = "satnogs-stations"\nbase_url = "{network.url}"')
    assert cli.json("fetch")[0]["added"] == 1
    first, *_, far = cli.json("station list")
    assert (first["network_id"], first["bands_mhz"], first["min_peak_deg"]) == (
        "1",
        [[430, 440]],
        10,
    )
    assert (far["network_status"], far["bands_mhz"], far["lat_deg"]) == ("offline", [[430, 440]], 0)


def test_a_booking(team):
    planned = team.plan()
    assert {row["result"] for row in team.cli.json(f"satnogs book {WINDOW}")} == {"to book"}
    assert team.jobs() == team.posts() == []
    assert [row["result"] for row in team.book()] == ["booked"] * len(planned)
    assert [row["result"] for row in team.book()] == ["booked before"] * len(planned)
    team.assert_agrees()
    assert len(team.posts()) == len(planned)
    assert all(job["transmitter"] == TRANSMITTER["uuid"] for job in team.jobs())


def test_the_plan_goes_around_anothers_booking(team, monkeypatch):
    first, *others = team.plan()
    theirs = team.network.book(team.station, *middle_of(first))
    move_real_clock(monkeypatch, minutes=11)
    again = team.cli.json(f"plan --commit {WINDOW}")["contacts"]
    assert [contact["id"] for contact in again] == [contact["id"] for contact in others]
    assert (
        f"observation {theirs} on SatNOGS"
        in team.cli("contact why 27848 --at", first["start"]).stdout
    )
    team.cli(f"plan --commit --partial --min-length 30 {WINDOW}")
    assert {row["result"] for row in team.book()} == {"booked"}


def test_a_clash_that_comes_at_the_last_moment_loses_no_other_booking(team):
    planned = team.plan()

    def get_in_first(request):
        if request.method == "POST" and len(team.posts()) == 1:
            team.network.book(team.station, *middle_of(planned[0]))
        return team.pass_on(request)

    team.relay.answer = get_in_first
    first, *others = team.book(status=1)
    assert first["reason"] == "SatNOGS refused it: someone else has booked the station at that time"
    assert [row["result"] for row in others] == ["booked"] * (len(planned) - 1)
    assert len(team.jobs()) == len(planned)


def test_no_permission(team, monkeypatch):
    planned = team.plan()
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", TOKENS["newcomer"])
    rows = team.book(status=1)
    assert [row["result"] for row in rows] == ["refused"] * len(planned)
    assert all("your account may not book this station" in row["reason"] for row in rows)
    assert team.jobs() == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("station set {name} --satnogs-id 2", "offline or unknown"),
        ("station set {name} --horizon -6", "under the horizon"),
    ],
)
def test_other_refusals_are_in_our_words(team, change, words):
    team.plan()
    team.cli(change.format(name=f"site-{team.station}"))
    assert all(words in row["reason"] for row in team.book(status=1)) and team.posts()


def test_a_bad_token(team, monkeypatch):
    planned = team.plan()
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", wrong := "d4" * 20)
    result = team.cli(f"satnogs book --commit {WINDOW}", status=1)
    assert "does not accept the token" in result.stderr and wrong not in result.output
    assert len(team.posts()) == 1 and team.jobs() == []
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", TOKENS["team"])
    assert [row["result"] for row in team.book()] == ["booked"] * len(planned)


@pytest.mark.parametrize("arrives", [True, False])
def test_a_kill_between_request_and_reply(team, tmp_path, monkeypatch, arrives):
    planned, is_sent, is_dead = team.plan(), threading.Event(), threading.Event()

    def hold_the_second(request):
        if request.method != "POST" or len(team.posts()) != 2:
            return team.pass_on(request)
        reply = team.pass_on(request) if arrives else (502, "")
        is_sent.set()
        is_dead.wait(60)
        return reply

    team.relay.answer = hold_the_second
    process = Process(["satnogs", "book", "--commit", *WINDOW.split()], tmp_path / "log")
    process.until(is_sent.is_set)
    process.kill()
    is_dead.set()
    assert process.exit_code() == -signal.SIGKILL and len(team.jobs()) == 1 + arrives
    assert [c["booking"] for c in team.cli.json("contact list")][:3] == ["booked", "unsure", None]

    if not arrives:  # For all that tracker knows, it is still on its way.
        assert team.book(status=1)[1]["result"] == "unsure"
        move_real_clock(monkeypatch, minutes=6)
    team.book()
    team.assert_agrees()
    assert len(team.posts()) == len(planned) + (not arrives)


def test_processes_that_book_at_once_send_each_contact_once(team, tmp_path):
    planned = team.plan()
    line = ["satnogs", "book", "--commit", *WINDOW.split()]
    for process in [Process(line, tmp_path / f"log-{k}") for k in range(3)]:
        assert process.exit_code() in (0, 1) and "Traceback" not in process.log()
    team.assert_agrees()
    assert len(team.posts()) == len(planned)


def test_two_daemons_book_up_to_the_cap(team, tmp_path):
    team.plan()
    team.cli("station add own --lat 0 --lon 0")
    team.configure("auto_book = true\nmax_bookings_per_day = 3")
    stations = f"site-{team.station}", "own"
    daemons = [Process(["daemon", "--station", name], tmp_path / name) for name in stations]
    try:
        for daemon in daemons:
            daemon.says("ready")
        wait_for(lambda: len(team.jobs()) == 3, daemons[0].log)
        wait_for(lambda: [c["booking"] for c in team.cli.json("contact list")].count("booked") == 3)
        for daemon in daemons:
            daemon.stop()
    finally:
        for daemon in daemons:
            daemon.kill()
    assert len(team.posts()) == 3 and all(TOKENS["team"] not in d.log() for d in daemons)


def test_cancelling_withdraws_only_on_our_own_station(team):
    for station, stays in ((1, False), (None, True)):
        team.plan(station)
        name = f"site-{team.station}"
        first = next(row for row in team.book() if row["station"] == name)
        result = team.cli("contact cancel 27848 --station", name, "--at", first["start"])
        assert (int(first["observation_id"]) in [job["id"] for job in team.jobs()]) == stays
        assert ("only the station's owner" if stays else "is withdrawn") in result.stderr


def test_a_booking_that_the_owner_deletes_is_noticed_and_not_sent_again(team, monkeypatch):
    planned = team.plan()
    key = team.book()[-1]["observation_id"]
    team.network.send("DELETE", f"/api/observations/{key}/", "neighbour").raise_for_status()
    move_real_clock(monkeypatch, minutes=6)
    assert f"observation {key} was deleted" in team.cli("satnogs sync").stderr
    team.cli(f"plan --commit {WINDOW}")
    team.book()
    team.assert_agrees()
    assert len(team.posts()) == len(planned)


def test_the_servers_list_of_results_is_read(team):
    team.plan()
    booked = team.book()
    rows = team.cli.json("--now +3d satnogs sync")
    assert [row["observation_id"] for row in rows] == [row["observation_id"] for row in booked]
    assert {(row["observation_status"], row["outcome"]) for row in rows} == {("future", None)}
