"""Each kind of source, and what it makes of each reply."""

import gzip
import json
import logging
import os
import re
from base64 import b64encode

import pytest

from tests.support.inputs import XI_IV, XI_IV_OMM, omm_json
from tests.support.project import code_in
from tests.support.providers import IDENTITY, NOT_UPDATED, PASSWORD
from tracker.operations.elements.sources import configured_sources

AMATEUR = {"kind": "celestrak", "group": "amateur"}


@pytest.fixture
def account(monkeypatch):
    monkeypatch.setenv("SPACETRACK_IDENTITY", IDENTITY)
    monkeypatch.setenv("SPACETRACK_PASSWORD", PASSWORD)


def test_a_newcomer_types_init_fetch_passes(database, cli, home, providers, logged):
    assert "tracker init" in cli("fetch").stderr
    assert "tracker fetch" in cli("init --lat 52 --lon 4.4").stderr
    assert "tracker fetch" in cli.error("passes")
    settings = home / "tracker.toml"
    redirected = f'\n[[sources]]\nbase_url = "{providers.url}"\n'
    settings.write_text(settings.read_text().replace("\n[[sources]]\n", redirected))
    (row,) = cli.json("fetch")
    assert (row["name"], row["result"], row["added"]) == ("celestrak-amateur", "updated", 2)
    assert [r.query for r in providers.requests] == [{"GROUP": "amateur", "FORMAT": "csv"}]
    passes = cli.json("passes --group amateur --start 2021-02-08")
    assert {row["norad_id"] for row in passes} == {27848, 100057}
    ids = sorted({row["satellite_id"] for row in passes})
    event = {"source": "celestrak-amateur", "added": 2, "satellite_ids": ids}
    assert logged("elements.updated") == [event]


def test_ingest_tells_of_a_change_and_of_nothing_else(cli, logged):
    for _ in range(2):
        cli("ingest -", input=XI_IV)
    assert logged("elements.updated") == [{"source": "stdin", "added": 1, "satellite_ids": [1]}]


@pytest.mark.parametrize(
    ("entry", "script", "term"),
    [
        ({"numbers": [100057]}, "gp.php", {"CATNR": "100057"}),
        ({"launch": "2003-031"}, "gp.php", {"INTDES": "2003-031"}),
        ({"special": "GPZ-PLUS"}, "gp.php", {"SPECIAL": "GPZ-PLUS"}),
        ({"supplemental": "starlink"}, "supplemental/sup-gp.php", {"FILE": "starlink"}),
        ({"supplemental": "ISS-E"}, "supplemental/sup-gp.php", {"SOURCE": "ISS-E"}),
    ],
)
def test_celestraks_queries(cli, configure, providers, entry, script, term):
    configure({"kind": "celestrak"} | entry)
    assert cli.json("fetch")[0]["result"] == "updated"
    (request,) = providers.requests
    assert (request.path, request.query) == (f"/NORAD/elements/{script}", term | {"FORMAT": "csv"})


def test_real_replies(cli, configure, providers, data):
    files = {
        "/NORAD/elements/supplemental/sup-gp.php": "omm/supgp-iss-first8.csv",
        "/NORAD/elements/gp.php": "odd/celestrak-error-reply-noaa.tle",
        "/api/tle/": "satnogs/db-tles.json",
    }
    providers.answer = lambda request: (200, (data / files[request.path]).read_bytes())
    configure({"kind": "celestrak", "supplemental": "iss"}, {"kind": "satnogs"}, AMATEUR)
    iss, satnogs, gone = cli.json("fetch", status=1)
    assert iss["added"] == 8
    rows = json.loads((data / "satnogs/db-tles.json").read_text())
    assert len(rows) >= satnogs["added"] > 0.95 * len(rows)
    assert "GROUP=noaa not found" in gone["error"]


def test_each_bad_reply_is_named_and_changes_no_element(cli, configure, providers, later, logged):
    def drip():
        while not providers.closing.wait(0.02):
            yield b" "

    def silence():
        providers.closing.wait()
        yield b""

    good = omm_json({"MEAN_ANOMALY": 1})
    replies = [
        ("GROUP=x not found", 200, 'Invalid query: "GROUP=x&FORMAT=csv" (GROUP=x not found)'),
        ("No GP data found", 200, "No GP data found"),
        ("No GP data found", 404, "No GP data found"),
        ("answered 403: Forbidden", 403, "Forbidden"),
        ("answered 503", 503, good),
        ("answered 301", 301, "", {"Location": "/elsewhere"}),
        ("empty reply", 200, "\r\n"),
        ("empty reply", 200, "[ ]"),
        ("empty reply", 204, ""),
        ("first line is: <html>Hotel Wi-Fi", 200, "<html>Hotel Wi-Fi</html>"),
        ("broke off", 200, good, {"Content-Length": len(good) + 1}),
        ("over the limit of 0.1 MB", 200, iter([good.encode(), b" " * 200_000])),
        ("over the limit", 200, gzip.compress(b" " * 10**6), {"Content-Encoding": "gzip"}),
        ("timed out after 0.2 s", 200, drip()),
        ("timed out after 0.2 s", 200, silence()),
    ]
    configure(AMATEUR)
    cli("fetch")
    before = cli.json("sat orbits 27848")
    for cause, *reply in replies:
        configure(AMATEUR | {"max_megabytes": 0.1, "timeout_s": 0.2 if "timed" in cause else 60})
        providers.always(*reply)
        later(days=1)
        assert cause in cli.error("fetch", status=1)
        assert cause in logged("source.failed")[-1]["error"]
    assert len(providers.requests) == len(replies) + 1
    assert cli.json("sat orbits 27848") == before
    assert len(logged("elements.updated")) == 1


@pytest.mark.parametrize("status", [403, 200])
def test_not_updated_is_no_failure(cli, configure, providers, logged, status):
    providers.always(status, NOT_UPDATED.format("amateur"))
    configure(AMATEUR)
    (row,) = cli.json("fetch")
    assert (row["result"], row["error"], row["last_success"]) == ("unchanged", None, None)
    assert "has not updated" in row["note"]
    assert not logged("source.failed")


def test_space_track_gets_one_query_for_all_numbers(cli, configure, providers, account):
    configure({"kind": "spacetrack", "numbers": [100057, 27848, 27848]})
    assert cli.json("fetch")[0]["added"] == 2
    assert [request.path for request in providers.requests] == [
        "/ajaxauth/login",
        "/basicspacedata/query/class/gp/decay_date/null-val/NORAD_CAT_ID/27848,100057/format/json",
        "/ajaxauth/logout",
    ]


@pytest.mark.parametrize(
    ("reply", "cause", "logins"),
    [
        ((500, '[{"error":"You\'ve violated your query rate limit."}]'), "rate limit", 1),
        ((200, json.dumps([XI_IV_OMM, {"error": "Try later"}])), "says: Try later", 1),
        ((401, ""), "answered 401", 2),
        ((200, "[]"), "empty reply", 1),
        ((200, "NO RESULTS RETURNED"), "NO RESULTS", 1),
    ],
)
def test_space_tracks_failures(cli, configure, providers, account, reply, cause, logins):
    providers.answer = lambda r: reply if "/query/" in r.path else providers.as_usual(r)
    configure({"kind": "spacetrack"})
    assert cause in cli.error("fetch")
    assert sum(request.method == "POST" for request in providers.requests) == logins
    assert cli.json("sat list") == []


def test_a_missing_credential_costs_no_turn_and_a_wrong_one_does(
    cli, configure, providers, account, write, logged
):
    configure({"kind": "spacetrack", "password": {"file": "secret"}})
    for _ in range(2):
        assert "secret: No such file" in cli.error("fetch")
    assert (providers.requests, len(logged("source.failed"))) == ([], 1)
    write("wrong", "home/secret")
    assert "login" in cli.error("fetch")
    assert "failed earlier" in cli("fetch").stderr
    assert len(providers.requests) == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_password_file_as_editors_save_it(cli, configure, account, write, encoding):
    write(f"{PASSWORD}\r\n".encode(encoding), "home/secret")
    configure({"kind": "spacetrack", "password": {"file": "secret"}})
    assert cli.json("fetch")[0]["added"] == 2


@pytest.mark.parametrize(("status", "padding"), [(500, ""), (200, ""), (200, "x" * 25)])
def test_an_echoed_credential_appears_nowhere(
    cli, configure, providers, account, home, caplog, status, padding
):
    caplog.set_level(logging.DEBUG)
    providers.answer = lambda r: (
        status,
        f"{padding} {r.query} {r.headers['Authorization']} {r.body.decode()} {PASSWORD}",
    )
    secret = {"env": "SPACETRACK_PASSWORD"}
    url = {
        "kind": "url",
        "url": f"{providers.url}/a?pasted=0123456789ab&key={{token}}",
        "token": secret,
    }
    basic = {"kind": "url", "url": f"{providers.url}/b", "username": "me", "password": secret}
    other_host = {"base_url": providers.url.replace("127.0.0.1", "localhost")}
    configure({"kind": "spacetrack"} | other_host, url, basic)
    said = cli("fetch --format json", status=1).output + caplog.text
    said += "".join(path.read_bytes().decode("latin-1") for path in home.glob("*.db*"))
    assert "***" in said
    assert not re.search(
        f"c0rrect|operator|0123456789ab|{b64encode(b'me:c0rrect').decode()[:12]}", said
    )


def test_satnogs_by_number_keeps_what_it_finds(cli, configure):
    configure({"kind": "satnogs", "numbers": [5, 27848]})
    (row,) = cli.json("fetch", status=1)
    assert (row["added"], row["result"]) == (1, "failed")


def test_a_url_is_followed_unzipped_and_not_sent_twice(cli, configure, providers, later, account):
    def answer(request):
        if request.path == "/old":
            return 302, "", {"Location": "/new.gz"}
        if request.headers["If-None-Match"] == '"1"':
            return 304, ""
        return 200, gzip.compress(XI_IV.encode("utf-16")), {"ETag": '"1"'}

    providers.answer = answer
    token = {"env": "SPACETRACK_IDENTITY"}
    configure({"kind": "url", "url": f"{providers.url}/old", "token": token})
    assert cli.json("fetch")[0]["added"] == 1
    assert providers.requests[0].headers["Authorization"] == f"Bearer {IDENTITY}"
    later(hours=6)
    (row,) = cli.json("fetch")
    assert (row["result"], row["last_success"]) == ("unchanged", "2026-04-28T18:10:00.000Z")
    providers.always(302, "", {"Location": "/again"})
    later(hours=6)
    assert "redirects over 5 times" in cli.error("fetch")


def test_a_watched_folder(database, cli, configure, write, logged):
    def drop(text, name):
        os.utime(path := write(text, f"home/inbox/{name}"), (0, 0))
        return path

    configure({"kind": "folder", "path": "inbox"})
    for _ in range(2):
        assert "cannot read the folder" in cli.error("fetch")
    bad = drop("shopping list", "a.txt")
    drop(XI_IV, "b.tle")
    drop("1 27848U", "c.tle.part")
    (row,) = cli.json("fetch", status=1)
    assert (row["name"], row["added"], row["next_try"]) == ("inbox", 1, None)
    assert "a.txt" in cli.json("fetch")[0]["error"]
    assert len(logged("source.failed")) == 2
    bad.unlink()
    drop(omm_json({"MEAN_ANOMALY": 1}), "b.tle")
    (row,) = cli.json("fetch")
    assert (row["added"], row["error"]) == (1, None)


def test_a_file_that_is_still_growing_waits(cli, configure, write, monkeypatch):
    path = write(XI_IV[:99], "home/inbox/a.tle")
    configure({"kind": "folder", "path": "inbox"})
    with monkeypatch.context() as patch:
        patch.setattr("time.sleep", lambda _: path.write_text(XI_IV))
        assert cli.json("fetch")[0]["result"] == "unchanged"
    os.utime(path, (0, 0))
    assert cli.json("fetch")[0]["added"] == 1


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"kind": "nasa"}, "sources[2].kind must be one of satnogs-stations, celestrak"),
        (AMATEUR | {"grop": "x"}, "unknown setting sources[2].grop"),
        (AMATEUR | {"interval_hours": 1}, "sources[2].interval_hours"),
        (AMATEUR | {"numbers": [5]}, "exactly one of"),
        (AMATEUR | {"name": "celestrak-amateur"}, "another source is named"),
        ({"kind": "celestrak", "numbers": [98494]}, "temporary number"),
        ({"kind": "spacetrack", "password": "hunter2"}, "password: say where the credential is"),
        ({"kind": "url", "url": "http://me:hunter2@127.0.0.1/"}, "cannot hold credentials"),
        ({"kind": "url", "url": "amateur.tle"}, "starts with http"),
    ],
)
def test_a_wrong_entry_is_named_before_anything_is_sent(cli, configure, providers, entry, cause):
    configure(AMATEUR, entry)
    message = cli.error("fetch")
    assert cause in message
    assert "hunter2" not in message
    assert not providers.requests


def test_the_docs_plugin_beside_a_buggy_one(cli, configure, providers, write, app):
    example = code_in("extending/sources.md")[0]
    write(example, "home/plugins/club.py")
    write(
        example.replace("club", "buggy").replace("with ", "with 1 / 0, "), "home/plugins/buggy.py"
    )
    providers.answer = lambda request: (200, XI_IV)
    configure({"kind": "buggy"}, {"kind": "club"})
    assert len(configured_sources(app)) == 2
    buggy, club = cli.json("fetch", status=1)
    assert "ZeroDivisionError" in buggy["error"]
    assert club["added"] == 1
