"""Who gets `frame.received`."""

import json
import socket

import pytest

from tests.support.daemons import RECORDER
from tests.support.inputs import EPOCH
from tracker.events import Event
from tracker.operations.monitoring.subscribers import notifier_subscribers, plugin_subscribers
from tracker.store.events import NewEvent, record_events

FRAME, AOS = "frame.received", "pass.aos"
ASKING = RECORDER + f"\n@hookimpl\ndef wanted_events(): return [{FRAME!r}]"


@pytest.fixture
def listener():
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        yield listener


def udp_table(listener, more=""):
    port = listener.getsockname()[1]
    return f'[[notifiers]]\nkind = "udp"\nhost = "localhost"\nport = {port}\n{more}'


def kinds_wanted(app, subscriber):
    with app.db.read() as connection:
        wanted = subscriber.wanted(connection, [Event(1, kind, EPOCH, {}) for kind in (FRAME, AOS)])
    kinds = [event.kind for event in wanted]
    assert subscriber.names(FRAME) == (FRAME in kinds)
    return kinds


def record(app, *frames):
    events = [NewEvent(FRAME, EPOCH, {"hex": frame.hex()}) for frame in frames]
    with app.db.write() as connection:
        record_events(connection, [*events, NewEvent("wind.high", EPOCH, {})])


@pytest.mark.parametrize(
    ("patterns", "kinds"),
    [
        ([], [AOS]),
        (["*"], [AOS]),
        (["*.*"], [AOS]),
        ([FRAME], [FRAME]),
        (["*", "frame.*"], [FRAME, AOS]),
    ],
)
def test_a_notifier_gets_frames_only_by_name(app, write, patterns, kinds):
    table = f'[[notifiers]]\nkind = "command"\ncommand = ["true"]\nevents = {patterns}'
    write(table, "home/tracker.toml")
    assert kinds_wanted(app, *notifier_subscribers(app)) == kinds


@pytest.mark.parametrize(("source", "kinds"), [(RECORDER, [AOS]), (ASKING, [FRAME, AOS])])
def test_a_plugin_gets_frames_only_by_name(app, cli, write, source, kinds):
    write(source, "home/plugins/mine.py")
    assert kinds_wanted(app, *plugin_subscribers(app)) == kinds
    trial = cli(f"events test --plugins --kind {FRAME}", status=None)
    assert ("plugin mine" in trial.stdout) == (FRAME in kinds)


def test_udp_gets_frames_and_nothing_else(app, cli, write, listener):
    write(udp_table(listener), "home/tracker.toml")
    assert kinds_wanted(app, *notifier_subscribers(app)) == [FRAME]
    cli("events test")
    assert listener.recv(100) == bytes.fromhex("86a240404040e0 9c608682989861 03f0") + b"TRIAL"
    write(udp_table(listener, 'events = ["pass.*"]'), "home/tracker.toml")
    assert "events: udp sends only frame.received" in cli.error("events test")


def test_udp_says_why_a_host_is_no_good(cli, write):
    write('[[notifiers]]\nkind = "udp"\nhost = "a..b"\nport = 46400', "home/tracker.toml")
    assert "cannot send to a..b:46400" in cli("events test", status=1).stdout


def test_the_log_and_the_stream_show_frames_only_by_name(web, app, cli):
    after = cli.json("events")[-1]["id"]
    record(app, b"A")

    def streamed(query=""):
        lines = web.client.get(f"/api/v1/events/stream?follow=false&after={after}{query}").text
        rows = [json.loads(line[6:]) for line in lines.splitlines() if line.startswith("data: ")]
        return [row["kind"] for row in rows if "kind" in row]

    assert streamed() == ["wind.high"]
    assert streamed("&include=frame.*") == [FRAME, "wind.high"]
    assert web.get("events/stream", 400, include="*")["parameter"] == "include"
    assert FRAME not in cli("events").stdout + cli("events --kind *").stdout
    assert [row["kind"] for row in web.get("events", kind=FRAME)] == [FRAME]


@pytest.mark.integration
def test_the_daemon_hands_frames_to_those_who_name_them_and_logs_none(site, app, listener):
    site.settings(udp_table(listener))
    site.plugin("asking", ASKING)
    daemon, frames = site.start(), [b"\x00\xc0", b"B" * 16_384]
    record(app, *frames)
    assert [listener.recv(20_000) for _ in frames] == frames
    # A subscriber gets its other events first, so the wind does not show that the frames have come.
    daemon.until(lambda: site.heard("wind") and len(site.heard("frame", "asking")) == 2)
    assert site.heard("wind", "asking") and not site.heard("frame")
    daemon.says("wind.high")
    assert FRAME not in daemon.log()
