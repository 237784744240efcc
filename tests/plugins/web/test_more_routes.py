"""The routes of files, orbits and the everyday commands, beside the command line."""

import os
import time
from contextlib import closing
from types import SimpleNamespace

import pytest

from tests.support.dummies import Dummy
from tests.support.frames import beacon, store_frames
from tests.support.inputs import EPOCH, omm_json
from tests.support.web import NOW, TOKEN, StoppedClock, WebServer, store_recording
from tracker.app import App
from tracker.kit import parse_time
from tracker_plugins.web import tokens


@pytest.mark.parametrize(
    ("route", "command"),
    [
        ("eclipses?start=2021-06-21", "eclipses --start 2021-06-21"),
        ("timeline?hours=3&kind=pass&kind=node", "timeline --hours 3 --kind pass --kind node"),
        ("ephemeris?sat=twin&frame=sez&hours=1", "ephemeris twin --frame sez --hours 1"),
        ("passes/mutual?locator=PM74", "passes --mutual --locator PM74"),
        ("orbits?sat=twin", "sat orbits twin"),
        ("watch", "watch"),
    ],
)
def test_a_route_gives_what_its_command_does(web, cli, route, command):
    assert web.get(route) == cli.json(command) != []


@pytest.mark.parametrize(
    "route",
    [
        "eclipses?hours=8784",
        "timeline?hours=8784",
        "passes/mutual?locator=PM74&hours=8784",
        "ephemeris?sat=twin&step=1",
    ],
)
def test_a_large_one_is_refused(web, cli, route):
    many = ({"NORAD_CAT_ID": k, "OBJECT_ID": f"2004-{k:03}A"} for k in range(1, 40))
    cli("ingest -", input=omm_json(*many))
    assert "over the limit" in web.get(route, 400)["error"]


def test_elements_and_a_picture_come_as_files(web, cli):
    for format_ in ("tle", "csv"):
        reply = web.client.get(f"/api/v1/elements?sat=27848&format={format_}")
        assert reply.content == cli(f"sat export 27848 --format {format_}").stdout_bytes
    store_frames(web.app, [beacon(parse_time(NOW).timestamp() - 60)])
    assert web.client.get("/api/v1/plots/heard").content.startswith(b"\x89PNG")


def test_reading_orbits_cannot_switch_one(web, cli):
    assert web.get("orbits", 400, sat=27848, disable=1)["parameter"] == "disable"
    assert cli.json("sat orbits 27848")[0]["enabled"]
    assert not web.send("PATCH", "orbits", sat=27848, disable=1)[0]["enabled"]


def test_a_launch_slips_and_hardware_is_checked(web, cli, write):
    before = parse_time(cli.json("sat show twin")[0]["epoch"])
    (row,) = web.send("POST", "slip", sat="twin", by_s="90s")
    assert (parse_time(row["epoch"]) - before).total_seconds() == pytest.approx(90, abs=0.002)
    with Dummy("rotctld") as rotator:
        write(f'[[rotators]]\nstation = "tokyo"\nport = {rotator.port}', "home/tracker.toml")
        assert web.send("POST", "hardware/check") == cli.json("hardware check") != []


def test_a_network_is_booked_and_synced(satnogs, app, cli):
    cli("plan --commit")
    with closing(App(app.home, clock=StoppedClock(EPOCH))) as own, closing(WebServer(own)) as web:
        assert web.send("POST", "networks/satnogs/book") and not satnogs.sent("POST")
        rows = web.send("POST", "networks/satnogs/book", commit=True)
        assert {row["result"] for row in rows} == {"booked"} and satnogs.sent("POST")
        assert web.send("POST", "networks/satnogs/sync") == cli.json("satnogs sync")
        assert web.send("POST", "networks/other/sync", 404)["parameter"] == "network"


def test_only_a_contacts_own_files_are_served_and_none_as_a_page(web, cli, home):
    for which in ("27848", "twin --at +3h"):
        cli(f"contact book {which}")
    script = b"<script>alert(1)</script>"
    folder = store_recording(web.app, 1, {"a.html": script, "b/c.svg": script, ".own": b"x"})
    store_recording(web.app, 2, {"theirs": b"x"})
    (folder / "link").symlink_to(home / "tracker.db")
    (folder / "up").symlink_to(home)
    os.mkfifo(folder / "pipe")
    for name in ("a.html", "b/c.svg"):
        reply = web.client.get(f"/api/v1/contacts/1/files/{name}")
        assert (reply.content, reply.headers["content-type"]) == (
            script,
            "application/octet-stream",
        )
        assert reply.headers["content-disposition"].startswith("attachment")
        assert "sandbox" in reply.headers["content-security-policy"]
    outside = "%2e%2e/2/theirs", "b/%2e%2e/%2e%2e/2/theirs", str(home / "tracker.db")
    for name in (*outside, "theirs", "link", "up/tracker.db", ".own", "b", "pipe"):
        assert web.get(f"contacts/1/files/{name}", 404)["parameter"] == "name"
    assert web.get("contacts/3/files/a.html", 404)["parameter"] == "id"


def test_the_token_of_files_opens_nothing_else_and_expires(stocked, serve, cli, monkeypatch):
    web = serve(host="0.0.0.0")
    cli("contact book 27848")
    store_recording(web.app, 1, {"a": b"1"})
    token = web.send("GET", "session")["file_token"]
    assert web.get("contacts/1/files/a", token=token) == 1
    for path, given in (("contacts/1", token), ("contacts/1/files/a", TOKEN)):
        web.get(path, 401, token=given)
    monkeypatch.setattr(tokens, "time", SimpleNamespace(time=lambda: time.time() + 7200))
    web.get("contacts/1/files/a", 401, token=token)
