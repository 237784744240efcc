"""Sentences from templates, and how the notifiers send them."""

import json
import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.project import code_in
from tracker.events import KINDS, Event
from tracker.operations.monitoring.invented import invented_event
from tracker.operations.monitoring.subscribers import notifier_subscribers
from tracker.operations.monitoring.templates import check_template, fill_template

TIME = datetime(2026, 4, 28, 1, 2, 3, tzinfo=UTC)
DATA = {"name": "AO-91", "station": "delft", "max_elevation_deg": 41.26, "aos": None}
EVENT = Event(12, "pass.aos", TIME, DATA | {"los": "2026-04-28T01:12:39.700Z"})
SUMMARY = "AO-91 rises over delft at 03:02:03 CEST, peak 41°, until 03:12:40 CEST"
AMSTERDAM = ZoneInfo("Europe/Amsterdam")


@pytest.fixture
def notify(app, cli, write):
    cli("station add delft --lat 52 --lon 4.4 --timezone Europe/Amsterdam")

    def notify(event=EVENT, more="", **table):
        keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        write(f"[[notifiers]]\n{keys}{more}", "home/tracker.toml")
        app.forget_settings()
        notifier_subscribers(app)[0].send(event)

    return notify


@pytest.mark.parametrize(
    ("template", "text"),
    [
        ("{summary}", SUMMARY),
        ("{{{kind}}} {event_id} {satellite}", "{pass.aos} 12 AO-91"),
        ("{time} {los:%a %H:%M}", "2026-04-28 03:02:03 CEST Tue 03:12"),
        ("{max_elevation_deg:+.1f} {max_elevation_deg}", "+41.3 41.26"),
        ("{aos:%H} {absent:.1f} {__class__}", "- - -"),
        ("{name:.1f} {name:%H} {max_elevation_deg:%H}", "AO-91 AO-91 41.26"),
    ],
)
def test_a_template_is_filled_in_station_time(template, text):
    check_template(template)
    assert fill_template(template, EVENT, AMSTERDAM) == text


@pytest.mark.parametrize(
    "template",
    ["{", "}", "{}", "{0}", "{a.b}", "{a[0]}", "{a!r}", "{a:9999999}", "{a:%H{b}}", "{a:%9999Y}"],
)
def test_a_bad_template_is_refused_with_the_settings(cli, write, template):
    table = f'[[notifiers]]\nkind = "command"\ncommand = ["true"]\ntemplate = "{template}"'
    write(table, "home/tracker.toml")
    assert "notifiers[1].template: " in cli.error("events test")


def test_a_value_stays_text():
    data = {"name": "{station}\x1b[2J\n\ud800", "station": "9999-99-99T00:00:00Z"}
    text = fill_template("{summary}", Event(1, "pass.los", TIME, data), UTC)
    assert text == "{station}?[2J?? sets at 9999-99-99T00:00:00Z at 01:02:03 UTC"


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_a_sentence_and_a_trial_event_that_fills_it(kind):
    text = fill_template("{summary}", invented_event(kind, TIME), UTC)
    assert kind not in text and not re.search(r"(?<!\w)-", text)
    assert fill_template("{summary}", Event(1, kind, TIME, {}), UTC)


def test_a_plugins_kind_gets_a_summary_too():
    text = fill_template("{summary}", Event(1, "wind.high", TIME, {"speed_m_s": 21}), AMSTERDAM)
    assert text == "wind.high at 03:02:03 CEST: speed_m_s 21"


def test_a_webhook_posts_signed_text(notify, providers, monkeypatch):
    monkeypatch.setenv("KEY", "swordfish-42")
    providers.always(204, "")
    notify(kind="webhook", url=providers.url, template="{summary}", more='secret = {env = "KEY"}')
    (request,), check = providers.requests, {}
    assert request.headers["Content-Type"] == "text/plain; charset=utf-8"
    assert request.body == SUMMARY.encode()
    exec(code_in("guides/notifiers.md")[0], check)
    assert check["is_genuine"](request.headers, request.body, b"swordfish-42")


def test_a_chat_message_is_escaped_and_only_the_template_can_mention(notify, providers):
    providers.always(204, "")
    event = Event(1, "frame.received", TIME, {"source": '"\\ @here <!here>'})
    notify(event, kind="webhook", url=providers.url, template="<@U1> {source}", json_key="text")
    text = '<@U1> "\\ @\u200bhere <\u200b!here>'
    assert json.loads(providers.requests[0].body) == {"text": text}


@pytest.mark.integration
def test_an_event_with_no_station_is_in_the_zone_that_all_share(notify, cli, home):
    command = ["sh", "-c", 'cat >> seen; echo "$TRACKER_EVENT_TEXT" >> seen']
    table = {"kind": "command", "command": command, "template": "{time:%H %Z}"}
    notify(Event(1, "plan.changed", TIME, {}), **table)
    cli("station add tokyo --lat 35 --lon 139 --timezone Asia/Tokyo")
    notify(Event(1, "plan.changed", TIME, {}), **table)
    notify(Event(1, "pass.aos", TIME, {"station": "tokyo"}), **table)
    lines = (home / "seen").read_text().splitlines()
    assert lines[::2] == lines[1::2] == ["03 CEST", "01 UTC", "10 JST"]


def test_a_plugins_notifier_with_its_own_template_key_keeps_it(notify, write, home):
    source = """
from pathlib import Path
from tracker import hookimpl
from tracker.kit.daemon import Notifier
from tracker.kit.settings import SettingsTable

class Own(SettingsTable):
    template: str

def send(settings, event):
    Path(__file__).with_name("seen").write_text(f"{settings.template} {event.text}")

@hookimpl
def register_notifiers():
    return [Notifier("own", Own, send)]
"""
    write(source, "home/plugins/own.py")
    notify(kind="own", template="{data.name}")
    assert (home / "plugins/seen").read_text() == "{data.name} None"
