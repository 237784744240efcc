"""Two daemons on one PostgreSQL database: how soon one takes over, and what a slow link costs."""

import signal
import time
from contextlib import closing
from dataclasses import replace
from statistics import median

from benchmarks.common import CATALOGUE, describe_machine
from benchmarks.running import DELFT, running
from tests.support.databases import Postgres
from tests.support.relay import Relay
from tracker import read_elements
from tracker.operations.catalogue.stations import store_station
from tracker.store.daemons import list_daemons

SLOW_S = 0.1
LONG_WRITE = """
from tracker import hookimpl
from tracker.kit.daemon import Service

def run(context):
    while not (context.app.home / "write").exists() and not context.wait(0.1):
        pass
    with context.app.db.write():
        (context.app.home / "write").unlink(missing_ok=True)
        context.wait()

@hookimpl
def register_services():
    return [Service("long write", run)]
"""


def takeover(server, fate, writing=False, round_trip_s=0.0):
    """Until the successor leads and has stored its report, for which it must be able to write."""
    url = server.new_database()
    with (
        closing(Relay(server.port)) as near,
        closing(Relay(server.port, round_trip_s)) as far,
        running([], url=url, via=near, plugin=LONG_WRITE) as leader,
    ):
        store_station(leader.app, replace(DELFT, name="svalbard"))
        with running(None, url=url, via=far, station="svalbard") as successor:
            if writing:
                (leader.app.home / "write").touch()
                while (leader.app.home / "write").exists():
                    time.sleep(0.05)
            before_s = time.monotonic()
            if fate == "cut off":
                near.up.clear()
            else:
                leader.process.send_signal(signal.SIGKILL if fate == "killed" else signal.SIGSTOP)
            while not any(
                one.report.leading and one.report.pid == successor.process.pid
                for one in list_daemons(successor.app.db)
            ):
                assert time.monotonic() < before_s + 120, "nobody took over"
                time.sleep(0.1)
            took_s = time.monotonic() - before_s
            leader.process.kill()
    how = " in a write" * writing + f", its successor {round_trip_s * 1000:.0f} ms away"
    print(f"the leader is {fate}{how}: taken over in {took_s:.1f} s", flush=True)


def lateness(server, sets, seconds=60):
    with (
        closing(Relay(server.port)) as link,
        running(sets, 1, "[daemon]\ndays_ahead = 1", server.new_database(), link) as run,
    ):
        run.wait_for("predicted", limit_s=300)
        link.round_trip_s, from_s = SLOW_S, run.now_s() + 5
        time.sleep(seconds)
        late_s = [got_s - due_s for *_, due_s, got_s in run.heard() if due_s > from_s]
    print(
        f"{SLOW_S * 1000:.0f} ms away, {len(late_s)} events were late by: "
        f"median {median(late_s):.3f} s, at most {max(late_s):.3f} s"
    )


if __name__ == "__main__":
    describe_machine()
    postgres = Postgres()
    try:
        postgres.start()
        for how in ("killed", "frozen", "cut off"):
            takeover(postgres, how)
            takeover(postgres, how, writing=True, round_trip_s=SLOW_S)
        lateness(postgres, read_elements(CATALOGUE)[:2000])
    finally:
        postgres.remove()
