"""What a real daemon makes of a step of the system's clock, and of a backlog of failed events."""

import logging
import re
import tempfile
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

import psutil

from benchmarks.common import describe_machine
from tests.support.dummies import until
from tests.support.live_station import LiveStation
from tests.support.mishaps import FakeClock, cap_memory, is_on_track, scripted_mast
from tracker.clock import Clock
from tracker.daemon.delivery import DeliveryWorker
from tracker.errors import TrackerError
from tracker.events import Event
from tracker.operations.monitoring.subscribers import Subscriber

DAY_S = 86400
ROUNDS = 3
NOTICED_WITHIN_S = 0.25


def step(error_s):
    """Returns the seconds from the step until the rotator is on track, and the MB gained.

    libfaketime passes the step on up to 2 s late. So it is dated by the daemon's log, less the
    longest that the daemon can take to notice it.
    """
    with tempfile.TemporaryDirectory() as folder, scripted_mast() as mast:
        clock, log = FakeClock(Path(folder)), Path(folder) / "log"
        with LiveStation(Path(folder) / "home", mast.settings, aside_deg=10) as station:
            station.book(0, 200)
            clock.set(error_s)
            with log.open("w") as stderr:
                station.start(env=clock.environment, preexec_fn=cap_memory, stderr=stderr)
            until(lambda: mast.heard)
            time.sleep(5)
            daemon = psutil.Process(station.daemon.pid)
            before_bytes = daemon.memory_info().rss
            clock.set(0)
            until(lambda: is_on_track(mast, station))
            on_track_s = time.time()
            time.sleep(3)
            noticed = datetime.fromisoformat(re.search(r"jumped .*, to (\S+)", log.read_text())[1])
            took_s = on_track_s - noticed.timestamp() + NOTICED_WITHIN_S
            return took_s, (daemon.memory_info().rss - before_bytes) / 1e6


def backlog(count):
    """Returns the seconds from a subscriber's first success until it has had them all."""
    is_back, taken_s = threading.Event(), []

    def send(_):
        if not is_back.is_set():
            raise TrackerError("it is down")
        taken_s.append(time.monotonic())

    worker, now = DeliveryWorker(Subscriber("plugin", "flaky", send), Clock()), datetime.now(UTC)
    worker.add(Event(n, "pass.aos", now, {"id": n}) for n in range(1, count + 1))
    until(lambda: worker.report().failed == count, 600)
    is_back.set()
    until(lambda: len(taken_s) == count, 600)
    worker.stop()
    return taken_s[-1] - taken_s[0]


if __name__ == "__main__":
    describe_machine()
    logging.disable()
    for count in (2_000, 20_000):
        print(f"a backlog of {count:,} events: {backlog(count):.2f} s")
    errors_s = {"1970": DAY_S - time.time(), "90 days behind": -90 * DAY_S, "2 hours fast": 7200}
    for name, error_s in errors_s.items():
        times_s, gains_mb = zip(*(step(error_s) for _ in range(ROUNDS)), strict=True)
        print(f"from {name}: on track in at most {max(times_s):.2f} s, {max(gains_mb):+.0f} MB")
