import gc
import json
import os
import shlex
import signal
import socket
from contextlib import closing
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from tests.support.project import ROOT, missing
from tracker.app import App
from tracker.cli.main import main

pytest_plugins = [
    f"tests.support.{name}"
    for name in (
        "daemons",
        "databases",
        "network",
        "providers",
        "satnogs",
        "sources",
        "team",
        "web",
    )
]

collect_ignore = ["satnogs_network"]  # `make test-satnogs` runs these.

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

_DATA = Path(os.environ.get("TRACKER_TEST_DATA", ROOT.parent / "shared" / "data"))
_DATA = _DATA.resolve()


_INTEGRATION_FIXTURES = {"chromium", "cluster", "data", "postgres", "providers", "serve"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test whose fixtures need a server, a browser or the real data is marked by that."""
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        on_postgres = parameters.get("database") == "postgresql"
        if on_postgres or _INTEGRATION_FIXTURES & set(item.fixturenames):
            item.add_marker("integration")


def pytest_sessionstart():
    """Let the tests' child processes receive SIGINT, even if pytest was started ignoring it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """The libraries are all loaded by now, and the collector need not scan them again and again."""
    gc.freeze()


@pytest.fixture(scope="session")
def data():
    if not _DATA.is_dir():
        missing("the real test data: point TRACKER_TEST_DATA at it")
    return _DATA


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test can reach the developer's own home or database."""
    monkeypatch.setenv("TRACKER_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("TRACKER_DB", raising=False)
    monkeypatch.delenv("TRACKER_NOW", raising=False)
    return tmp_path / "home"


@pytest.fixture(autouse=True, scope="session")
def _no_way_out():
    """`init` sets up a real source, so HTTPS is sent to a port of ours that takes no calls."""
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        patch.setenv("https_proxy", f"http://127.0.0.1:{closed.getsockname()[1]}")
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        yield


@pytest.fixture
def app(home, request):
    for name in ("database", "postgres_database"):  # They set TRACKER_DB, so they go first.
        if name in request.fixturenames:
            request.getfixturevalue(name)
    with closing(App(home, os.environ.get("TRACKER_DB"))) as app:
        yield app


class Cli:
    """Runs `tracker` in this process. The first argument is split as a shell would."""

    def __call__(self, line, *more, status=0, input=None):
        arguments = [*shlex.split(line), *map(str, more)]
        result = CliRunner().invoke(main, arguments, input=input, catch_exceptions=False)
        assert status in (None, result.exit_code), result.output
        return result

    def json(self, line, *more, **options):
        return json.loads(self(line, *more, "--format", "json", **options).stdout)

    def error(self, line, *more, status=1, **options):
        return self(line, *more, status=status, **options).stderr


@pytest.fixture
def cli():
    return Cli()


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def write(content, name="file.txt"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
