"""A daemon process to measure. It is watched through /proc, so this needs Linux."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from benchmarks.common import CATALOGUE
from tracker import Station, read_elements
from tracker.app import App
from tracker.operations.catalogue.stations import store_station
from tracker.store.engine.locks import bulk_write
from tracker.store.intake import store_orbits
from tracker.store.satellites import update_satellites
from tracker.text import format_time

START = datetime(2026, 3, 30, tzinfo=UTC)
DELFT = Station("delft", 52.0, 4.4, horizon_deg=5)
RECORDER = """
import json, time
from pathlib import Path
from tracker import hookimpl
from tracker.kit.daemon import Service

home, clocks = Path(__file__).parents[1], []
log = (home / "heard").open("a", buffering=1)

def share_the_clock(context):
    clocks.append(context.clock)
    (home / "clock").write_text(json.dumps([time.time(), context.clock.now().timestamp()]))
    context.wait()

@hookimpl
def register_services():
    return [Service("clock", share_the_clock)]

@hookimpl
def on_event(event):
    if event.kind.startswith("pass.") and clocks:
        times = event.time.timestamp(), clocks[0].now().timestamp()
        print(json.dumps([event.kind, event.data["norad_id"], event.data["id"], *times]), file=log)
"""


class Run:
    def __init__(self, app, process, speed):
        self.app, self.process, self._speed = app, process, speed
        self.wait_for("ready")
        time.sleep(0.5)
        self._real_s, self._clock_s = json.loads((app.home / "clock").read_text())

    def now_s(self):
        return self._clock_s + (time.time() - self._real_s) * self._speed

    def count(self, text):
        return (self.app.home / "log").read_text().count(text)

    def wait_for(self, text, times=1, limit_s=120):
        deadline_s = time.monotonic() + limit_s
        while self.count(text) < times and time.monotonic() < deadline_s:
            assert self.process.poll() is None, (self.app.home / "log").read_text()
            time.sleep(0.05)
        return self.count(text) >= times

    def heard(self):
        return [json.loads(line) for line in (self.app.home / "heard").read_text().split("\n")[:-1]]

    def usage(self):
        """CPU seconds and resident megabytes of the daemon and its worker together."""
        tasks = Path(f"/proc/{self.process.pid}/task").glob("*/children")
        pids = [self.process.pid, *(pid for task in tasks for pid in task.read_text().split())]
        stats = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
        return (
            sum(int(stat[11]) + int(stat[12]) for stat in stats) / os.sysconf("SC_CLK_TCK"),
            sum(int(stat[21]) for stat in stats) * os.sysconf("SC_PAGE_SIZE") / 1e6,
        )


def store(app, sets):
    with bulk_write(app.db, len(sets)) as connection:
        ids = store_orbits(connection, sets, "benchmark", START).satellite_ids
        update_satellites(connection, list(ids), tracked=True)


@contextmanager
def running(sets, speed=1, settings="", url=None, via=None, station="delft", plugin=""):
    """With a `url`, the daemon reaches it `via` a relay. With no `sets`, nothing is set up."""
    with tempfile.TemporaryDirectory() as folder, closing(App(Path(folder), url)) as app:
        (app.home / "plugins").mkdir()
        (app.home / "inbox").mkdir()
        (app.home / "plugins/recorder.py").write_text(RECORDER)
        app.settings_path.write_text(settings)
        (app.home / "plugins/extra.py").write_text(plugin)
        if sets is not None:
            store_station(app, DELFT)
            store(app, sets)
        options = ["--home", folder, "--now", format_time(START), "--speed", str(speed)]
        command = [*options, "daemon", "--live"]
        if url:
            command = ["--db", via.url(url), *command, "--station", station]
        with (app.home / "log").open("w") as log:
            process = subprocess.Popen([sys.executable, "-m", "tracker", *command], stderr=log)
        try:
            yield Run(app, process, speed)
        finally:
            process.terminate()
            process.wait()


def hundred_satellites():
    """Low enough to rise and set, and high enough to last a month."""
    low = [s for s in read_elements(CATALOGUE) if 11 < s.mean_motion_rev_day < 15.2]
    lasting = [s for s in low if s.epoch < START and abs(s.bstar_per_earth_radius) < 1e-3]
    return random.Random(1).sample(lasting, 100)
