"""The daemon as a process: its events, locks, signals and recovery."""

import json
import os
import resource
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.support.daemons import shifted
from tests.support.inputs import omm_json
from tests.support.project import ROOT, missing
from tracker import Station
from tracker.events import PASS_KINDS
from tracker.sky.earth.time import parse_time
from tracker.store.stations import insert_stations

pytestmark = pytest.mark.integration

SERVICES = """
from tracker import hookimpl
from tracker.kit.daemon import Service

def run(name, context):
    context.emit(f"{name}.started", {"stations": [s.name for s in context.stations]})
    context.report(volts=12)
    context.wait()
    context.emit(f"{name}.stopped", {})

@hookimpl
def register_settings():
    return {"mast": dict}

@hookimpl
def register_services(settings):
    return [
        Service("mast", lambda c: run("mast", c), settings.get("mast"), "Tokyo", hardware=True),
        Service("page", lambda c: run("page", c)),
    ]
"""


def kinds(events):
    return [event["kind"] for event in events]


def seconds_between(a, b):
    return abs((parse_time(a) - parse_time(b)).total_seconds())


def test_a_pass_is_announced_as_the_command_line_lists_it(site, database):
    site.settings("[daemon]\nupcoming_lead_s = 120")
    daemon = site.start(now=shifted(site.passes[0]["aos"], -200), speed=600)
    daemon.until(lambda: site.heard("pass.los"))
    daemon.stop()

    heard, listed = site.heard()[:4], site.json("passes")[0]
    assert kinds(heard) == list(PASS_KINDS)
    times = shifted(listed["aos"], -120), listed["aos"], listed["tca"], listed["los"]
    for event, time in zip(heard, times, strict=True):
        assert seconds_between(event["time"], time) < 0.05
        assert event["data"].keys() == listed.keys()
        assert event["data"]["id"] == listed["id"]
    logged = site.json("events --kind pass.* --sat XI-IV --station TOKYO")[:4]
    assert [(e["id"], e["status"]) for e in logged] == [(e["id"], "delivered") for e in heard]
    assert kinds(site.heard("elements")) == ["elements.updated"]  # From before it started.
    assert "XI-IV (CO-57) over tokyo" in site.cli("events").stdout


def test_downtime_misses_finished_passes_but_not_the_one_in_progress(site, database):
    first, _, third = site.passes[:3]
    daemon = site.start(now=shifted(first["aos"], 5))
    daemon.until(lambda: site.heard("pass.aos"))
    daemon.stop()
    daemon = site.start(now=shifted(third["aos"], 5))
    daemon.until(lambda: len(site.heard("pass.aos")) == 2)
    daemon.stop()

    ids = [row["id"] for row in site.json("passes")]
    heard = [(event["kind"], ids.index(event["data"]["id"])) for event in site.heard()]
    assert heard == [("pass.aos", 0), ("pass.los", 0), ("pass.aos", 2)]
    missed = [e for e in site.json("events") if e["status"] == "missed"]
    assert kinds(e for e in missed if e["data"]["id"] == ids[1]) == list(PASS_KINDS)


def test_changes_reach_it_and_status_tells(site, database):
    assert "no daemon is running" in site.cli("status", status=1).stdout
    daemon = site.start().says("predicted")
    found = site.json("status")
    assert [row["pid"] for row in found["daemons"]] == [daemon.pid]
    assert found["next_pass"]["id"] == site.json("passes")[0]["id"]

    site.cli("station add perth --lat -32 --lon 116")
    daemon.until(lambda: all(row.get("id") for row in site.json("passes --station perth")))
    daemon.until(lambda: site.status()["daemons"][0]["stations"] == ["tokyo", "perth"])
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 5, "EPOCH": "2021-01-01T00:00:00"}))
    site.cli("sat track 5")
    assert daemon.until(lambda: site.heard("elements.stale"))[0]["data"]["norad_id"] == 5
    assert "2 satellites tracked, 1 stale" in site.cli("status").stdout
    daemon.stop()
    assert "the last one stopped at" in site.cli("status", status=1).stdout


def test_a_second_daemon_names_the_first_and_a_standby_takes_over(site, database):
    site.cli("station add perth --lat -32 --lon 116")
    first = site.start("--station", "tokyo")
    second = site.launch()
    assert second.exit_code() == 1
    assert f"station tokyo is held by the daemon that is process {first.pid} on" in second.log()
    assert "no daemon serves perth" in site.status()["warnings"]

    spare = site.start("--standby", now=shifted(site.passes[0]["aos"], 5))
    assert "serving perth\n" in spare.log()
    first.kill()
    spare.says("serving tokyo, perth; fetching and planning")
    heard = spare.until(lambda: [e for e in site.heard("pass.aos") if "tokyo" in str(e)])
    assert [event["pid"] for event in heard] == [spare.pid]
    spare.kill()
    spare.until(lambda: "died soon after" in str(site.status()["problems"]))
    site.start()


def test_it_serves_more_stations_than_it_may_at_first_open_files(site, app, database):
    site.cli("sat untrack 27848")
    with app.db.write() as connection:
        insert_stations(connection, [Station(f"site {n}", 0, n / 10) for n in range(1100)])
    site.plugin(
        "usual_limit",
        "from resource import *\nsetrlimit(RLIMIT_NOFILE, (1024, getrlimit(RLIMIT_NOFILE)[1]))",
    )
    daemon = site.start()
    assert len(site.status()["daemons"][0]["stations"]) == 1101
    assert "site 1099" not in daemon.log() + site.cli("status").stdout
    assert sum(int(one.name) < 1024 for one in Path(f"/proc/{daemon.pid}/fd").iterdir()) < 200


def test_a_reload_takes_good_settings_and_keeps_the_old_for_bad(site):
    site.plugin("services", SERVICES)
    daemon = site.start().says("predicted")
    assert daemon.until(lambda: site.heard("mast"))[0]["data"] == {"stations": ["tokyo"]}

    site.settings("[daemon]\ndays_ahed = 2")
    daemon.send(signal.SIGHUP)
    daemon.says("old settings hold").says("unknown setting daemon.days_ahed")
    daemon.until(lambda: "the last reload was refused" in str(site.status()["warnings"]))
    # A new worker must not read the bad file either.
    for worker in Path(f"/proc/{daemon.pid}/task").glob("*/children"):
        for pid in worker.read_text().split():
            os.kill(int(pid), signal.SIGKILL)
    site.cli("station set tokyo --alt 99")
    daemon.says("predicted", times=2)

    site.settings("[daemon]\nlog_format = 'json'\n[mast]\nheight_m = 9")
    daemon.send(signal.SIGHUP)
    daemon.until(lambda: len(site.heard("mast")) == 3)
    daemon.until(
        lambda: {"name": "page", "problem": None, "volts": 12} in site.status()["services"]
    )
    daemon.stop()
    assert kinds(site.heard("mast")) == ["mast.started", "mast.stopped"] * 2
    assert kinds(site.heard("page")) == ["page.started", "page.stopped"]
    assert json.loads(daemon.log().splitlines()[-1])["message"] == "stopped"


def test_a_rehearsal_leaves_no_trace(site, database, tmp_path):
    site.plugin("services", SERVICES)
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox/new.json").write_text(omm_json({"NORAD_CAT_ID": 5}))
    site.settings(
        f"[[sources]]\nkind = 'folder'\npath = '{tmp_path}/inbox'\n"
        f"[[notifiers]]\nkind = 'command'\ncommand = ['touch', '{tmp_path}/ran']"
    )
    before = site.json("events")
    daemon = site.start(now=site.passes[0]["aos"], speed=600, live=False)
    daemon.until(lambda: site.heard("pass.los"))
    assert site.status()["daemons"] == []
    daemon.stop()
    assert site.json("events") == before
    assert "id" not in site.json("passes")[0]
    assert site.heard("page") and not site.heard("mast") and not site.heard("elements.updated")
    assert not (tmp_path / "ran").exists()

    daemon = site.start()
    daemon.until(lambda: len(site.heard("elements.updated")) == 2 and (tmp_path / "ran").exists())


def test_receivers_that_hang_or_raise_delay_nobody(site):
    hook = "import time\nfrom tracker import hookimpl\n@hookimpl\ndef on_event(event):\n    "
    site.plugin("a_hangs", hook + "time.sleep(3600)")
    site.plugin("b_raises", hook + "raise OSError('no radio')")
    site.settings("[daemon]\nreceiver_timeout_s = 0.2")
    daemon = site.start(now=shifted(site.passes[0]["aos"], 5))
    daemon.until(lambda: site.heard("pass.aos"))
    daemon.until(lambda: len(site.status()["problems"]) == 2)
    shown = site.cli("status", status=1).stdout
    assert "no answer in 0.2 s" in shown and "OSError: no radio" in shown
    assert site.json("events")[0]["waiting_for"] == ["plugin a_hangs", "plugin b_raises"]

    for name in ("a_hangs", "b_raises"):
        site.plugin(name, (site.home / "plugins/recorder.py").read_text())
    daemon.send(signal.SIGHUP)
    daemon.until(lambda: site.heard("pass.aos", "b_raises"))
    daemon.stop()
    site.start().until(lambda: site.heard("pass.aos", "a_hangs"))


def test_it_reports_to_systemd(site, monkeypatch):
    with (
        tempfile.TemporaryDirectory() as folder,  # A socket's path must be short.
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd,
    ):
        systemd.bind(f"{folder}/notify")
        systemd.settimeout(60)
        monkeypatch.setenv("NOTIFY_SOCKET", f"{folder}/notify")
        monkeypatch.setenv("WATCHDOG_USEC", "1000000")

        def expect(start):
            while not systemd.recv(4096).startswith(start):
                pass

        daemon = site.launch()
        expect(b"READY=1")
        assert site.status()["healthy"]
        expect(b"WATCHDOG=1")
        daemon.send(signal.SIGHUP)
        expect(b"RELOADING=1\nMONOTONIC_USEC=")
        expect(b"READY=1")
        daemon.send(signal.SIGINT)
        expect(b"STOPPING=1")
        assert daemon.exit_code() == 0


def test_systemd_accepts_the_unit(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("this system has no systemd")
    unit = (ROOT / "config/tracker.service").read_text()
    (tmp_path / "t.service").write_text(unit.replace("/opt/tracker/bin/tracker", "/bin/true"))
    command = ["systemd-analyze", "verify", tmp_path / "t.service"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0 and "t.service" not in result.stderr


def carries_on(site, daemon):
    daemon.says("recovered")
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 5}))
    site.cli("sat track 5")
    daemon.until(lambda: any(e["data"]["norad_id"] == 5 for e in site.heard("pass.aos")))
    daemon.until(lambda: site.status()["healthy"])
    assert site.launch().exit_code() == 1  # It has its locks again.
    assert "Traceback" not in daemon.log()


def test_it_outlasts_a_disk_that_takes_no_more(site):
    if not hasattr(resource, "prlimit"):
        missing("Linux's prlimit")
    daemon = site.start(now=shifted(site.passes[0]["aos"], 5))
    daemon.until(lambda: site.heard("pass.aos"))
    # The log is still short enough to grow, but the database's journal is not.
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 6}))
    daemon.says("error   cannot use the database").says("Is the disk full?")
    assert len(site.heard("elements.updated")) == 1
    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    daemon.until(lambda: len(site.heard("elements.updated")) == 2)
    carries_on(site, daemon)


def test_it_outlasts_a_home_that_goes_away(site):
    daemon = site.start(now=shifted(site.passes[0]["aos"], 5))
    daemon.until(lambda: site.heard("pass.aos"))
    away = site.home.rename(site.home.with_name("unplugged"))
    daemon.says(f"error   cannot use the database {site.home}/tracker.db: the file has gone")
    assert not site.home.exists()
    away.rename(site.home)
    carries_on(site, daemon)


def test_it_outlasts_a_server_that_goes_away(site, postgres, postgres_database):
    daemon = site.start(now=shifted(site.passes[0]["aos"], 5))
    daemon.until(lambda: site.heard("pass.aos"))
    postgres.stop()
    daemon.says("error   cannot use the database postgresql")
    postgres.start()
    carries_on(site, daemon)
