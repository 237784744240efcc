"""A real PostgreSQL on loopback, and fixtures that run a test on it as well as on SQLite."""

import itertools
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.support.project import missing


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def _programs():
    """Debian keeps them off the PATH."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        missing("PostgreSQL's initdb and postgres")
    return Path(found[-1]).parent


class Postgres:
    def __init__(self):
        self._programs = _programs()
        self._numbers = itertools.count()
        self._process = None
        # Not under pytest's own folder, which no other user may enter.
        self._folder = Path(tempfile.mkdtemp(prefix="tracker-postgres-"))
        self._as_owner = {"cwd": self._folder, "stdout": subprocess.DEVNULL}
        if os.geteuid() == 0:  # PostgreSQL does not run as root.
            user = pwd.getpwnam("nobody")
            os.chown(self._folder, user.pw_uid, user.pw_gid)
            self._as_owner |= {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
        self.port = free_port()
        options = ["-D", "data", "-U", "tracker", "-A", "trust", "-E", "UTF8", "--no-locale", "-N"]
        subprocess.run([self._programs / "initdb", *options], check=True, **self._as_owner)

    def start(self):
        """On the same port as before. Does nothing if it is running."""
        import psycopg

        if self._process:
            return
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        log = self._folder / "log"
        with log.open("a") as file:
            command = [self._programs / "postgres", *options]
            self._process = subprocess.Popen(command, stderr=file, **self._as_owner)
        deadline = time.monotonic() + 120
        while True:
            try:
                self._execute("SELECT 1")
                return
            except psycopg.OperationalError:
                assert self._process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)

    def stop(self):
        """Cuts every connection, as a server that goes away does. What was committed stays."""
        if self._process:
            self._process.send_signal(signal.SIGINT)
            self._process.wait(120)
            self._process = None

    def new_database(self):
        """The URL of an empty one."""
        name = f"test_{next(self._numbers)}"
        self._execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def remove(self):
        self.stop()
        shutil.rmtree(self._folder)

    def _url(self, name):
        return f"postgresql://tracker@127.0.0.1:{self.port}/{name}"

    def _execute(self, statement):
        import psycopg

        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            connection.execute(statement)


@pytest.fixture(scope="session")
def _postgres_of_this_process():
    server = Postgres()
    yield server
    server.remove()


@pytest.fixture
def postgres(_postgres_of_this_process):
    """The running server. A test may `stop` and `start` it, and may leave it stopped."""
    _postgres_of_this_process.start()
    return _postgres_of_this_process


@pytest.fixture
def postgres_database(postgres, home, monkeypatch):
    """Points TRACKER_DB at an empty PostgreSQL database, and gives its URL."""
    monkeypatch.setenv("TRACKER_DB", url := postgres.new_database())
    return url


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, home):
    """Runs a test once on each, and gives what `--db` would take."""
    if request.param == "sqlite":
        return str(home / "tracker.db")
    return request.getfixturevalue("postgres_database")
