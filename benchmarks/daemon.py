"""The daemon as a process: a soak of 30 days, its idle load, and its delays under load.

It reads /proc, so it needs Linux. Name `soak`, `idle` or `delays` to run only those.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

from sgp4.api import WGS72, Satrec

from benchmarks.common import CATALOGUE, describe_machine
from tracker import Station, find_passes, read_elements
from tracker.app import App
from tracker.operations.stations import add_station
from tracker.sky.time import format_time
from tracker.store.orbits import store_orbits
from tracker.store.satellites import update_satellites

START = datetime(2026, 3, 30, tzinfo=UTC)
DELFT = Station("delft", 52.0, 4.4, horizon_deg=5)
DAYS, SPEED = 30, 40_000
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
    with app.db.write() as connection:
        ids = store_orbits(connection, sets, "benchmark", START).satellite_ids
        update_satellites(connection, list(ids), tracked=True)


@contextmanager
def running(sets, speed=1, settings=""):
    with tempfile.TemporaryDirectory() as folder, closing(App(Path(folder))) as app:
        (app.home / "plugins").mkdir()
        (app.home / "inbox").mkdir()
        (app.home / "plugins/recorder.py").write_text(RECORDER)
        app.settings_path.write_text(settings)
        add_station(app, DELFT)
        store(app, sets)
        options = ["--home", folder, "--now", format_time(START), "--speed", str(speed)]
        with (app.home / "log").open("w") as log:
            command = [sys.executable, "-m", "tracker", *options, "daemon", "--live"]
            process = subprocess.Popen(command, stderr=log)
        try:
            yield Run(app, process, speed)
        finally:
            process.terminate()
            process.wait()


def at_epoch(one, epoch, dice):
    """The set carried to another epoch by its secular rates, and then some seconds off."""
    model, per_minute = Satrec(), math.tau / 1440
    angles = map(math.radians, (one.argp_deg, one.inclination_deg, one.mean_anomaly_deg))
    motion = one.mean_motion_rev_day * per_minute
    model.sgp4init(WGS72, "i", 1, 27000, 0, 0, 0, one.eccentricity, *angles, motion, 0)
    minutes = (epoch - one.epoch).total_seconds() / 60
    ahead_deg = math.degrees(model.mdot * minutes) + dice.uniform(-1, 1)
    return replace(
        one,
        epoch=epoch,
        raan_deg=(one.raan_deg + math.degrees(model.nodedot * minutes)) % 360,
        argp_deg=(one.argp_deg + math.degrees(model.argpdot * minutes)) % 360,
        mean_anomaly_deg=(one.mean_anomaly_deg + ahead_deg) % 360,
    )


def soak(sets):
    """The truth is one search over the whole history, made afterwards.

    For that to be what the daemon could know, each day's sets arrive two days before their epoch.
    """
    dice, history, memory_mb = random.Random(1), list(sets), {}
    with running(sets, SPEED, "[daemon]\nkeep_days = 7") as run:
        run.wait_for("predicted")
        first_day = math.ceil((run.now_s() - START.timestamp()) / 86400)
        start = START + timedelta(days=first_day)
        for day in range(DAYS + 1):
            time.sleep(max(0, (start.timestamp() + day * 86400 - run.now_s()) / SPEED))
            memory_mb[day] = run.usage()[1]
            history += (new := [at_epoch(s, start + timedelta(days=day + 2), dice) for s in sets])
            store(run.app, new)
        time.sleep(1)
        heard = run.heard()

    end = start + timedelta(days=DAYS)
    truth = find_passes(history, [DELFT], start, end)
    for kind, times_s in (("pass.aos", truth.aos_s), ("pass.los", truth.los_s)):
        fired = defaultdict(list)
        for its_kind, norad_id, _, time_s, _ in heard:
            if its_kind == kind and start.timestamp() <= time_s < end.timestamp():
                fired[norad_id].append(time_s)
        counts = Counter(
            sum(abs(other_s - time_s) < 1 for other_s in fired[norad_id])
            for norad_id, time_s in zip(truth.norad_id.tolist(), times_s.tolist(), strict=True)
            if start.timestamp() <= time_s < end.timestamp()
        )
        print(
            f"soak, {kind}: {counts.total():,} due, {sum(map(len, fired.values())):,} fired; "
            f"{counts[1]:,} exactly once and within 1 s, {counts[0]} not at all"
        )
    shown = ", ".join(f"{memory_mb[day]:.0f} on day {day}" for day in (1, 10, 20, DAYS))
    print(f"soak, MB with the worker: {shown}; at most {max(memory_mb.values()):.0f}")


def idle(sets):
    with running(sets, settings="[[sources]]\nkind = 'folder'\npath = 'inbox'") as run:
        run.wait_for("predicted")
        time.sleep(2)
        before_s, _ = run.usage()
        time.sleep(20)
        after_s, memory_mb = run.usage()
        print(f"idle: {(after_s - before_s) / 20:.2%} of a core, {memory_mb:.0f} MB")

        delays_s = []
        for number in range(5):
            time.sleep(0.6 + number / 10)
            add_station(run.app, replace(DELFT, name=f"spare {number}"))
            before_s = time.monotonic()
            run.wait_for("predicted", times=number + 2)
            delays_s.append(time.monotonic() - before_s)
        print(f"from adding a station to its passes being stored: at most {max(delays_s):.2f} s")


def delays(catalogue):
    """Every set is stored anew, a moment apart from the old, so no event is moved into the past."""
    with running(catalogue) as run:
        before_s = time.monotonic()
        run.wait_for("predicted")
        print(f"a week for {len(catalogue):,} satellites: {time.monotonic() - before_s:.0f} s")
        time.sleep(1)
        from_s = run.now_s()
        store(run.app, [replace(s, epoch=s.epoch + timedelta(milliseconds=5)) for s in catalogue])
        run.wait_for("predicted", times=2, limit_s=25)
        late_s = sorted(got_s - due_s for *_, due_s, got_s in run.heard() if due_s > from_s)
        print(
            f"while all are stored and predicted again, {len(late_s):,} events were late by: "
            f"median {median(late_s):.3f} s, from {late_s[0]:.3f} to {late_s[-1]:.3f} s"
        )


def main():
    describe_machine()
    catalogue = list(read_elements(CATALOGUE))
    # Low enough to rise and set, and high enough to last the month.
    lasting = [s for s in catalogue if 11 < s.mean_motion_rev_day < 15.2 and s.epoch < START]
    hundred = random.Random(1).sample(
        [s for s in lasting if abs(s.bstar_per_earth_radius) < 1e-3], 100
    )
    for part, sets in ((soak, hundred), (idle, hundred), (delays, catalogue)):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part(sets)


if __name__ == "__main__":
    main()
