"""Real daemon processes for tests. They are forked from one that has done the importing."""

import json
import multiprocessing
import os
import signal
import time
from contextlib import closing, suppress
from datetime import timedelta

import pytest

from tests.support.inputs import EPOCH, XI_IV
from tracker.app import App
from tracker.clock import Clock
from tracker.kit.operations import Operations
from tracker.sky.earth.time import parse_time
from tracker.text import format_time

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(
    [
        "pytest",
        "alembic.command",
        "psycopg",
        "sqlalchemy.dialects.postgresql",
        "sqlalchemy.dialects.sqlite",
        "tracker.cli.main",
        "tracker_plugins.propagators.sgp4",
        "tracker_plugins.readers.elements",
        "tracker.daemon.process",
        "tracker.daemon.jobs.fetch",
        "tracker.daemon.jobs.passes",
    ]
)

RECORDER = """
import json, os
from pathlib import Path
from tracker import hookimpl

@hookimpl
def on_event(event):
    with Path(__file__).with_suffix(".jsonl").open("a") as file:
        file.write(json.dumps(event.as_row() | {"pid": os.getpid()}) + "\\n")
"""


def wait_for(condition, explain=str):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, f"it never happened\n{explain()}"
        time.sleep(0.05)
    return result


def shifted(text, seconds):
    return format_time(parse_time(text) + timedelta(seconds=seconds))


def _run_tracker(arguments, environment, log):
    from tracker.cli.main import main

    os.environ.clear()
    os.environ.update(environment)
    os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), 2)
    main(arguments)


class Process:
    """`tracker` with these arguments."""

    def __init__(self, arguments, log):
        self._log = log
        log.touch()
        self._process = FORKS.Process(target=_run_tracker, args=(arguments, dict(os.environ), log))
        self._process.start()
        self.pid = self._process.pid

    def log(self):
        return self._log.read_text()

    def until(self, condition):
        return wait_for(condition, self.log)

    def says(self, text, times=1):
        self.until(lambda: self.log().count(text) >= times)
        return self

    def send(self, number):
        os.kill(self.pid, number)

    def exit_code(self):
        self._process.join(60)
        return self._process.exitcode

    def stop(self):
        self.send(signal.SIGTERM)
        assert self.exit_code() == 0, self.log()

    def kill(self):
        self._process.kill()
        self.exit_code()


class Site:
    """A home with one station, XI-IV tracked, and a plugin that records what it is told."""

    def __init__(self, home, cli):
        self.home, self._cli, self._started = home, cli, []
        self.plugin("recorder", RECORDER)
        cli("station add tokyo --lat 35.71 --lon 139.76")
        self.cli("ingest -", input=XI_IV)
        cli("sat track 27848")
        self.passes = self.json("passes")

    def cli(self, line, *more, **options):
        return self._cli(f"--now {format_time(EPOCH)} {line}", *more, **options)

    def json(self, line, *more, **options):
        return json.loads(self.cli(line, *more, "--format", "json", **options).stdout)

    def status(self):
        """Whatever its exit status."""
        with closing(App(self.home, os.environ.get("TRACKER_DB"), Clock(EPOCH))) as app:
            return Operations(app).status()

    def plugin(self, name, text):
        (self.home / "plugins").mkdir(parents=True, exist_ok=True)
        (self.home / "plugins" / f"{name}.py").write_text(text)

    def settings(self, text):
        (self.home / "tracker.toml").write_text(text)

    def launch(self, *options, now=None, speed=1, live=True):
        clock = ["--now", now or format_time(EPOCH), "--speed", str(speed)]
        log = self.home.parent / f"daemon-{len(self._started)}.log"
        self._started.append(Process([*clock, "daemon", *["--live"] * live, *options], log))
        return self._started[-1]

    def start(self, *options, **clock):
        return self.launch(*options, **clock).says("ready")

    def heard(self, kind="pass.", plugin="recorder"):
        with suppress(FileNotFoundError):
            lines = (self.home / "plugins" / f"{plugin}.jsonl").read_text().split("\n")[:-1]
            return [event for event in map(json.loads, lines) if event["kind"].startswith(kind)]
        return []

    def close(self):
        for process in self._started:
            process.kill()


@pytest.fixture
def site(home, cli, request):
    """On SQLite, unless the test also asks for `database` or `postgres_database`."""
    for name in ("database", "postgres_database"):
        if name in request.fixturenames:
            request.getfixturevalue(name)
    site = Site(home, cli)
    yield site
    site.close()
