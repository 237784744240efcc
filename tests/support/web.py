"""The web server, in a thread or as a process, and a browser to visit it."""

import os
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, contextmanager
from datetime import timedelta

import httpx
import pytest

from tests.support.dummies import until
from tests.support.inputs import XI_IV, omm_json
from tests.support.project import missing
from tracker import Mask, Station
from tracker.app import App
from tracker.clock import Clock
from tracker.files.document import Document
from tracker.kit import parse_time
from tracker.operations.catalogue.stations import store_station
from tracker.operations.elements.ingest import store_documents
from tracker.reception.records import Recording
from tracker.store.recordings import add_to_recording
from tracker_plugins.web.limits import limited
from tracker_plugins.web.server import make_server
from tracker_plugins.web.settings import WebSettings
from tracker_plugins.web.tokens import Tokens

NOW = "2021-02-07T20:50:00Z"  # Seven minutes before XI-IV rises over Tokyo.
TOKEN = "a-token-for-the-tests"


@contextmanager
def running(log, *arguments):
    """`tracker` as a process, with its standard error in the file `log`."""
    with log.open("w") as file:
        command = [sys.executable, "-m", "tracker", *map(str, arguments)]
        process = subprocess.Popen(command, stderr=file, env=os.environ | {"NO_COLOR": "1"})
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def is_closed(url):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(url.rpartition(":")[2]))) != 0


def announced_url(log):
    line = until(lambda: [one for one in log.read_text().splitlines() if "dashboard is at" in one])
    return line[-1].split()[-1].rstrip("/")


class StoppedClock(Clock):
    """It stands where a test puts it, so the API and the command line agree on now."""

    elapsed = timedelta()

    def now(self):
        return self._origin + self.elapsed

    def advance(self, **span):
        self.elapsed += timedelta(**span)


class WebServer:
    """The real server in a thread. It listens on loopback, whatever its settings say."""

    def __init__(self, app, **settings):
        self.app, self.settings, self.port = app, WebSettings(**settings), 0
        self.start()
        self.url = f"http://127.0.0.1:{self.port}"
        # Plain HTTP needs no certificates, and loading them is slow.
        self.client = httpx.Client(base_url=self.url, timeout=60, trust_env=False, verify=False)

    def start(self, token=TOKEN):
        listener = socket.create_server(("127.0.0.1", self.port))
        self.port = listener.getsockname()[1]
        self._server = make_server(limited(self.app), self.app.clock, self.settings, Tokens(token))
        self._thread = threading.Thread(target=self._server.run, args=[[listener]])
        self._thread.start()

    def stop(self):
        self._server.should_exit = True
        self._thread.join()

    def close(self):
        self.client.close()
        self.stop()

    def get(self, path, status=200, **parameters):
        reply = self.client.get(f"/api/v1/{path}", params=parameters or None)
        assert reply.status_code == status, reply.text
        return reply.json()

    def send(self, method, path, status=200, **body):
        headers = {"Authorization": f"Bearer {TOKEN}"}
        reply = self.client.request(method, f"/api/v1/{path}", json=body, headers=headers)
        assert reply.status_code == status, reply.text
        return reply.json()


@pytest.fixture
def serve(app, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    with ExitStack() as stack:
        own = stack.enter_context(closing(App(app.home, app.db_url, StoppedClock(parse_time(NOW)))))
        yield lambda **settings: stack.enter_context(closing(WebServer(own, **settings)))


@pytest.fixture
def stocked(app):
    """XI-IV, and a twin two minutes behind it, so that all their passes clash."""
    twin = omm_json({"OBJECT_NAME": "TWIN", "NORAD_CAT_ID": 90001, "MEAN_ANOMALY": 246.7})
    store_documents(app, [("test", Document("test", text)) for text in (XI_IV, twin)])
    mask = Mask(((90, 0), (90, 20), (120, 20), (120, 0)))
    store_station(app, Station("tokyo", 35.71, 139.76, 60, 5, mask=mask, timezone="Asia/Tokyo"))


@pytest.fixture
def web(stocked, serve):
    return serve()


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or missing("chromium")
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        # Chromium's sandbox cannot start as root.
        yield playwright.chromium.launch(
            executable_path=program,
            args=[*flags, "--disable-gpu", "--disable-quic"],
            chromium_sandbox=os.geteuid() != 0,
        )


@pytest.fixture
def visit(chromium):
    """Opens a page, which must log no error and ask nothing of any other server."""
    from playwright.sync_api import expect

    expect.set_options(timeout=60_000)
    errors, strays, contexts = [], [], []

    def visit(url, tolerate=(), **options):
        origin = "/".join(url.split("/")[:3]) + "/"

        def on_console(message):
            if message.type == "error" and not any(part in message.text for part in tolerate):
                errors.append(message.text)

        contexts.append(chromium.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("console", on_console)
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("request", lambda one: one.url.startswith(origin) or strays.append(one.url))
        page.goto(url)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert (errors, strays) == ([], [])


def go(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


@pytest.fixture
def signed_in(web, cli, visit):
    """Opens a page of a station that tracks both satellites, with the token."""
    cli("sat track --all")

    def signed_in(path, **options):
        page = visit(f"{web.url}/#token={TOKEN}", **options)
        page.get_by_role("button", name="Sign out").wait_for()
        page.goto(f"{web.url}/#/{path}")
        return page

    return signed_in


def store_recording(app, contact_id, files):
    """Gives a contact a folder with these files, by name, and returns the folder."""
    folder = app.home / "recordings" / str(contact_id)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    with app.db.write() as connection:
        recording = Recording("packets", f"recordings/{contact_id}", True, ran_s=600)
        add_to_recording(connection, contact_id, recording)
    return folder
