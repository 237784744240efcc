"""Real processes, with a clock that steps, a disk that is full, and plugins that misbehave."""

import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import psutil
import pytest

from tests.conftest import Cli
from tests.operations.prediction.test_outside_inputs import BRAKE, BRAKE_TABLE
from tests.support.daemons import RECORDER, shifted
from tests.support.dummies import until
from tests.support.live_station import LiveStation
from tests.support.mishaps import FakeClock, cap_memory, is_on_track, scripted_mast
from tests.support.pointing import angle_deg
from tests.support.project import ROOT, missing

pytestmark = pytest.mark.integration

DAY_S = 86400


@pytest.fixture
def mast():
    with scripted_mast() as rotator:
        yield rotator


def outcome(cli, contact):
    row = next(row for row in cli.json("contact list --start -1h") if row["id"] == contact.id)
    return row["outcome"]


def problems(cli):
    return " | ".join(cli.json("status", status=None)["problems"])


@pytest.mark.parametrize("error_s", [None, -90 * DAY_S, 7200], ids=["1970", "behind", "fast"])
def test_a_contact_is_worked_once_the_clock_is_set(cli, home, mast, tmp_path, error_s):
    clock, log = FakeClock(tmp_path), tmp_path / "log"
    with LiveStation(home, mast.settings, aside_deg=10) as station, log.open("w") as stderr:
        contact = station.book(0, 200)
        clock.set(error_s or DAY_S - time.time())
        station.start(env=clock.environment, preexec_fn=cap_memory, stderr=stderr)
        until(lambda: "starting the service hardware at" in log.read_text())
        if error_s == 7200:
            until(lambda: outcome(cli, contact) == "missed")
        daemon = psutil.Process(station.daemon.pid)
        before_bytes = daemon.memory_info().rss
        assert mast.at == ["0", "0"]

        clock.set(0)
        until(lambda: is_on_track(mast, station))
        until(lambda: outcome(cli, contact) == "in progress")
        until(lambda: [row["status"] for row in cli.json("events --kind *.start")] == ["delivered"])
        assert "a wrong clock may have spoilt" in problems(cli)
        assert daemon.memory_info().rss < before_bytes + 50_000_000
        station.daemon.terminate()
        assert station.daemon.wait(60) == 0
    assert "Traceback" not in log.read_text()


@contextmanager
def full_disk(home):
    filler = home / "filler"
    with suppress(OSError), filler.open("wb", buffering=0) as file:
        while True:
            file.write(bytes(65536))
    assert shutil.disk_usage(home).free == 0
    yield "disk is full"
    filler.unlink()


@contextmanager
def write_lock(home):
    with closing(sqlite3.connect(home / "tracker.db", timeout=60)) as connection:
        connection.execute("BEGIN IMMEDIATE")
        yield "keeps the database locked"


def work_two_contacts(home, trouble, second_in_s):
    """The database takes no write from the middle of the first until after the second."""
    cli = Cli()
    with scripted_mast() as mast, LiveStation(home, mast.settings, aside_deg=10) as station:
        station.start()
        until(lambda: not problems(cli))
        second, _ = station.book(second_in_s, second_in_s + 8), station.book(0, 8)
        until(lambda: mast.at != ["0", "0"])
        with trouble(home) as cause:
            until(lambda: cause in problems(cli))
            until(lambda: time.time() > second.end.timestamp() + 1, 90)
            assert outcome(cli, second) is None
            sent_deg = [list(map(float, line.split()[1:])) for line in mast.heard if line[0] == "P"]
            last_deg = station.truth(second.end.timestamp())[:2]
            assert min(angle_deg(angles_deg, last_deg) for angles_deg in sent_deg) < 1.5
        until(lambda: outcome(cli, second) == "done")
        until(lambda: not problems(cli))


def test_contacts_are_worked_while_the_database_is_locked(home):
    work_two_contacts(home, write_lock, 14)


def test_a_daemon_that_starts_under_a_lock_works_and_status_says_why_it_is_silent(cli, home, mast):
    with LiveStation(home, mast.settings, aside_deg=10) as station:
        station.book(0, 200)
        with write_lock(home) as cause:
            station.start()
            until(lambda: is_on_track(mast, station))
            assert cause in problems(cli) and "no daemon is running" not in problems(cli)


def test_contacts_are_worked_on_a_full_disk(home):
    """The home is a file system of 40 MB, in a mount namespace of the test's own.

    When it fills, the second contact is too far off to have been given to the rotator.
    """
    home.mkdir()
    mounted = 'mount -t tmpfs -o size=40m none "$TRACKER_HOME" && exec "$@"'
    inside = ["unshare", "--map-root-user", "--mount", "sh", "-c", mounted, "sh"]
    if not shutil.which("unshare") or subprocess.run([*inside, "true"]).returncode:
        missing("unshare, and the right to make a user namespace")
    script = "from tests.daemon.test_mishaps import *\n"
    script += "work_two_contacts(ROOT / sys.argv[1], full_disk, 56)"
    assert subprocess.run([*inside, sys.executable, "-c", script, home], cwd=ROOT).returncode == 0


def test_an_event_that_crashes_a_plugin_is_set_aside(site):
    hook = "import os\nfrom tracker import hookimpl\n@hookimpl\ndef on_event(event):\n    "
    site.plugin("fragile", hook + "if event.kind == 'pass.aos': os.kill(os.getpid(), 9)")
    now = shifted(site.passes[0]["aos"], 5)
    for _ in range(3):
        assert site.launch(now=now).exit_code() == -signal.SIGKILL
    daemon = site.start(now=now)
    daemon.until(lambda: "died 3 times while delivering event" in str(site.status()["problems"]))
    daemon.until(lambda: site.heard("pass.aos"))

    site.plugin("fragile", RECORDER)
    daemon.send(signal.SIGHUP)
    daemon.until(lambda: site.heard("pass.aos", "fragile") and site.status()["healthy"])
    daemon.stop()
    assert not list((site.home / "calls").iterdir())


def test_a_plugin_that_hangs_on_import_does_not_block_sigterm(site, monkeypatch):
    daemon = site.start()
    site.plugin("slow", "import sys, time\nprint('loading', file=sys.stderr)\ntime.sleep(3600)")
    daemon.send(signal.SIGHUP)
    daemon.says("loading").stop()
    site.launch().says("loading").stop()

    monkeypatch.setattr("tracker.operations.monitoring.status._LOADING_S", 2)
    assert f"hangs at {site.home}/plugins/slow.py:3" in str(site.status()["warnings"])
    site.plugin("slow", "")
    assert "hangs" not in str(site.status()["warnings"])


def test_passes_follow_a_file_that_changes_while_it_runs(site):
    site.plugin("brake", BRAKE)
    (site.home / "brake.txt").write_text("1")
    site.settings("[daemon]\ndays_ahead = 1\n" + BRAKE_TABLE)
    site.cli("sat set 27848 --propagator numerical")
    daemon = site.start().says("predicted")
    (site.home / "brake.txt").write_text("2")
    daemon.says("predicted", times=2)
