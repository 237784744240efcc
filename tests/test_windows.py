"""All that needs no daemon works without POSIX, and the rest says what it needs."""

import json
import shlex
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import httpx
import psutil
import pytest

from tests.support.inputs import XI_IV
from tests.support.project import ROOT
from tests.support.web import announced_url, running
from tracker.store.engine.locks import open_locks, station_lock

pytestmark = pytest.mark.integration

# Commands share a process, since starting one takes longer than most of them do.
SESSION = """
import json, sys
from click.testing import CliRunner
from tracker.cli.main import main
results = [CliRunner().invoke(main, line, catch_exceptions=False) for line in json.load(sys.stdin)]
print(json.dumps([(result.exit_code, result.stdout, result.stderr) for result in results]))
"""


@pytest.fixture(autouse=True)
def _like_windows(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests/support/like_windows"))
    monkeypatch.setenv("PYTHONWARNDEFAULTENCODING", "1")
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08T00:00:00Z")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def station(cli, write):
    cli("station add 東京 --lat 35.71 --lon 139.76")
    cli("ingest", write(XI_IV))


def python(*arguments, input=None):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, input=input, capture_output=True, encoding="utf-8", timeout=120)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


def session(*lines, status=0):
    """What each command printed, or what it complained of if it is meant to fail."""
    results = json.loads(python("-c", SESSION, input=json.dumps([*map(shlex.split, lines)])))
    for line, result in zip(lines, results, strict=True):
        assert result[0] == status, (line, result)
    return [out + err if status else out for _, out, err in results]


def test_a_station_is_set_up_planned_and_restored(cli, configure, providers, write, tmp_path):
    configure({"kind": "celestrak", "group": "amateur"})
    write(XI_IV, "sets.tle")
    window = "27848 --start 2021-02-08T00:00:00Z"
    help_, demo, *_, passes, parallel, look, contacts = session(
        "--help",
        "demo",
        "init --lat 35.71 --lon 139.76",
        "ingest sets.tle",
        "fetch",
        "sat track 27848",
        "plan --commit",
        f"passes {window} -o passes.json",
        f"passes {window} -o passes.json",
        "db backup copy.db",
        "station add later --lat 0 --lon 0",
        "db restore copy.db --yes",
        f"passes {window} --format json",
        f"passes {window} --format json --workers 2",
        "look 27848 --format json",
        "contact list --format json",
    )
    assert "serve" in help_ and "XI-IV" in demo and providers.requests
    assert json.loads(look)[0]["elevation_deg"] < 0
    expected = cli.json(f"passes {window}")
    assert expected and json.loads(passes) == json.loads(parallel) == expected
    assert json.loads((tmp_path / "passes.json").read_text()) == expected
    assert {contact["norad_id"] for contact in json.loads(contacts)} == {27848}
    assert [row["name"] for row in cli.json("station list")] == ["home"]


def test_every_module_imports_and_python_finds_the_same_passes(cli, station, home):
    program = """
import importlib, pkgutil, sys, tracker, tracker_plugins
for package in (tracker, tracker_plugins):
    for module in pkgutil.walk_packages(package.__path__, package.__name__ + "."):
        importlib.import_module(module.name)
with tracker.open_home(sys.argv[1]) as home:
    print(len(home.passes(start="2021-02-08T00:00:00Z")))
"""
    assert int(python("-c", program, str(home))) == len(cli.json("passes")) > 0


def test_redirected_output_loses_no_letter(station):
    assert "東京" in python("-m", "tracker", "station", "list", "--format", "csv")


def test_a_lock_excludes_others_until_it_is_released(app):
    program = """
from tracker.app import App
from tracker.store.engine.locks import open_locks
import pathlib, sys
ours, theirs = (open_locks(App(pathlib.Path(sys.argv[1])).db) for _ in range(2))
assert ours.is_taken("station-1") and not ours.take("station-1")
assert all(ours.take(f"many-{n}") for n in range(120))
assert theirs.is_taken("many-119") and not theirs.take("many-119")
ours.close()
print(theirs.is_taken("many-119"), ours.take("many-119"))
"""
    with closing(open_locks(app.db)) as locks:
        assert locks.take(station_lock(1))
        assert python("-c", program, str(app.home)) == "False True\n"


def test_no_daemon_runs_and_what_needs_posix_says_so(station, home):
    (home / "tracker.toml").write_text(
        '[[recorders]]\nstation = "東京"\nname = "iq"\ncommand = ["sleep", "9"]', "utf-8"
    )
    status, *refusals = session("status", "daemon", "demo --serve", "hardware check", status=1)
    assert "no daemon is running" in status and "nothing is planned" in status
    assert status.count("needs Linux") == 2 and "tracker daemon" not in status
    for said in refusals:
        assert "needs Linux" in said and "Open http" not in said and "Install it" not in said


def test_a_notifier_that_hangs_is_killed_with_its_children(write):
    write(
        '[[notifiers]]\nkind = "command"\ntimeout_s = 0.3\n'
        'command = ["sh", "-c", "sleep 60 & echo $! > child; wait"]',
        "home/tracker.toml",
    )
    assert "stopped after 0.3 s" in session("events test", status=1)[0]
    child = int(Path("home/child").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_the_dashboard_is_served_with_scripts_that_a_browser_runs(station, tmp_path):
    with running(log := tmp_path / "log", "serve", "--port", 0):
        with httpx.Client(base_url=announced_url(log), trust_env=False, timeout=60) as client:
            assert client.get("/api/v1/passes?sat=27848").json()[0]["station"] == "東京"
            script = client.get("/static/js/main.js")
        assert script.headers["content-type"].startswith("text/javascript")


def test_a_suggested_command_is_quoted_for_cmd():
    program = "from tracker.kit import install_command; print(install_command('plot'))"
    assert ' install "matplotlib>=' in python("-c", program)
