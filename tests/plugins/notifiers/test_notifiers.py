"""Each notifier, against a real program, HTTP server and broker."""

import json
import os
import queue
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.support.databases import free_port
from tests.support.project import code_in, missing
from tracker.control.recording import pipeline
from tracker.errors import TrackerError
from tracker.kit.daemon import Event, Notifier
from tracker.operations.monitoring.wording import worded
from tracker.settings import check_table
from tracker_plugins.notifiers import command as command_notifier

NAME = "$(touch pwned); `id` 'Ø' a/b+#"
DATA = {"norad_id": 7, "name": NAME, "los": None, "max_elevation_deg": 41.5, "db": "x"}
EVENT = Event(12, "pass.aos", datetime(2026, 4, 28, 1, 2, 3, tzinfo=UTC), DATA)
SENT = {"id": 12, "kind": "pass.aos", "time": "2026-04-28T01:02:03.000Z", "data": DATA}
SECRET = {"env": "TEST_SECRET"}


@pytest.fixture
def send(app, home, monkeypatch):
    monkeypatch.setenv("TEST_SECRET", "swordfish-42")
    home.mkdir()

    def send(kind, event=EVENT, **table):
        notifier = app.registry.named("register_notifiers", Notifier)[kind]
        notifier.send(check_table(app.settings_path, "n", notifier.settings, table), event)

    return send


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.integration
def test_a_command_gets_the_event_as_text(send, home):
    script = (
        "import json, os, sys; "
        "json.dump([sys.argv[1], json.load(sys.stdin), dict(os.environ)], open('seen', 'w'))"
    )
    send("command", command=[sys.executable, "-c", script, "$TRACKER_NAME; *"])
    argument, given, variables = json.loads((home / "seen").read_text())
    assert (argument, given) == ("$TRACKER_NAME; *", SENT)
    names = [
        "EVENT_ID",
        "EVENT_KIND",
        "EVENT_TIME",
        "NORAD_ID",
        "NAME",
        "LOS",
        "MAX_ELEVATION_DEG",
        "DB",
    ]
    expected = ["12", "pass.aos", SENT["time"], "7", NAME, "", "41.5", None]
    assert [variables.get(f"TRACKER_{name}") for name in names] == expected
    assert os.listdir(home) == ["seen"]  # noqa: PTH208


@pytest.mark.integration
def test_a_huge_event_reaches_a_command_that_ignores_it(send, home):
    data = {"satellite_ids": list(range(99_999)), "name": "a\0b"}
    event = Event(1, "elements.updated", EVENT.time, data)
    send("command", event, command=["sh", "-c", 'printf %s "$TRACKER_NAME" > seen'])
    assert (home / "seen").read_text() == "ab"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (["sh", "-c", "echo a >&2; echo no $TEST_SECRET >&2; exit 3"], r"status 3: no \*\*\*$"),
        (["./absent.sh"], "cannot run ./absent.sh: No such file"),
        ("echo hello", "no shell is used"),
    ],
)
@pytest.mark.integration
def test_a_failing_command_says_why(send, command, cause):
    with pytest.raises(TrackerError, match=cause):
        send("command", command=command)


@pytest.mark.integration
def test_a_command_that_hangs_is_killed_with_its_children(send, home):
    os.mkfifo(home / "alive")
    reader = os.open(home / "alive", os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(TrackerError, match=r"stopped after 0\.5 s"):
        send("command", command=["sh", "-c", "sleep 200 > alive & wait"], timeout_s=0.5)

    def has_no_writer():
        with suppress(BlockingIOError):
            return os.read(reader, 1) == b""

    wait_until(has_no_writer)
    os.close(reader)


def test_a_webhook_passes_the_check_in_the_docs(send, providers):
    check = {}
    exec(code_in("guides/notifiers.md")[0], check)
    providers.always(204, "")
    send("webhook", url=f"{providers.url}/hook/{{token}}", secret=SECRET, token=SECRET)
    (request,) = providers.requests
    assert (request.method, request.path) == ("POST", "/hook/swordfish-42")
    assert (json.loads(request.body), request.headers["X-Tracker-Event-Id"]) == (SENT, "12")
    assert check["is_genuine"](request.headers, request.body, b"swordfish-42")
    assert not check["is_genuine"](request.headers, request.body + b" ", b"swordfish-42")
    assert not check["is_genuine"](request.headers, request.body, b"another")


@pytest.mark.parametrize("status", [302, 404, 500])
def test_a_failing_webhook_names_neither_its_path_nor_its_token(send, providers, status):
    providers.answer = lambda r: (
        status,
        f"{r.path} {r.headers['Authorization']}",
        {"Location": "/"},
    )
    with pytest.raises(TrackerError, match=rf"answered {status}: /\.\.\. Bearer \*\*\*$"):
        send("webhook", url=f"{providers.url}/T0/private", token=SECRET)
    assert len(providers.requests) == 1


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or missing(name)


@contextmanager
def mosquitto(folder, *lines):
    def is_listening():
        assert broker.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    port = free_port()
    # Started by root, it would become a user who cannot read these files.
    config = ["user root", f"listener {port} 127.0.0.1", *lines]
    (folder / "mosquitto.conf").write_text("\n".join(config) + "\n")
    command = [program("mosquitto"), "-c", "mosquitto.conf"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL) as broker:
        try:
            wait_until(is_listening)
            yield {"host": "127.0.0.1", "port": port, "timeout_s": 60}
        finally:
            broker.terminate()


@pytest.mark.integration
def test_mqtt_messages_arrive(send, tmp_path):
    heard, listener = queue.Queue(), Client(CallbackAPIVersion.VERSION2)
    listener.on_subscribe = lambda *_: heard.put("subscribed")
    listener.on_message = lambda _, __, m: heard.put((m.topic, m.qos, read(m.payload)))

    def read(payload):
        return json.loads(payload) if payload.startswith(b"{") else payload.decode()

    with mosquitto(tmp_path, "allow_anonymous true") as broker:
        send("mqtt", **broker, topic="{station}/{name}", retain=True)
        listener.connect(broker["host"], broker["port"])
        listener.subscribe("#", qos=2)
        listener.loop_start()
        assert heard.get(timeout=60) == "subscribed"
        assert heard.get(timeout=60) == ("none/_(touch pwned); `id` 'Ø' a_b__", 1, SENT)
        for qos in (0, 1, 2):
            send("mqtt", **broker, qos=qos)
            assert heard.get(timeout=60) == ("tracker/pass.aos", qos, SENT)
        send("mqtt", worded(EVENT, "{name} at {time:%H:%M}", UTC), **broker)
        assert heard.get(timeout=60)[2] == f"{NAME} at 01:02"
        listener.disconnect()
        listener.loop_stop()
    with pytest.raises(TrackerError, match="Connection refused"):
        send("mqtt", **broker)


@pytest.mark.integration
def test_mqtt_checks_the_certificate_and_logs_in(send, home, monkeypatch):
    for name, arguments in {
        "mosquitto_passwd": "-c -b users ann swordfish-42",
        "openssl": "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=broker "
        "-addext subjectAltName=IP:127.0.0.1",
    }.items():
        subprocess.run(
            [program(name), *arguments.split()], cwd=home, check=True, capture_output=True
        )
    with mosquitto(home, "password_file users", "certfile cert", "keyfile key") as broker:
        table = broker | {"tls": True, "username": "ann", "password": SECRET}
        send("mqtt", **table, ca_file="cert")
        with pytest.raises(TrackerError, match="certificate verify failed"):
            send("mqtt", **table)
        monkeypatch.setenv("TEST_SECRET", "wrong")
        with pytest.raises(TrackerError, match=r"refused the connection \(Not authorized\)"):
            send("mqtt", **table, ca_file="cert")


@pytest.mark.integration
def test_a_silent_broker_times_out(send):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(TrackerError, match="time"),
    ):
        send("mqtt", host="127.0.0.1", port=silent.getsockname()[1], timeout_s=0.2)


def test_mqtt_without_its_extra_gives_the_command(send, monkeypatch):
    monkeypatch.setitem(sys.modules, "paho", None)
    with pytest.raises(TrackerError, match=r"pip install .*paho-mqtt"):
        send("mqtt", host="127.0.0.1", port=free_port())


def test_a_command_and_a_recorder_hide_the_same_variables():
    assert command_notifier._SYSTEMD == pipeline._SYSTEMD
    assert command_notifier._LOOKS_SECRET == pipeline._LOOKS_SECRET
