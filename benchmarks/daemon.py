"""The daemon's idle load, and how late its events are while it predicts a whole catalogue."""

import math
import time
from dataclasses import replace
from datetime import timedelta
from statistics import median

from sqlalchemy import func, select

from benchmarks.common import CATALOGUE, describe_machine
from benchmarks.running import DELFT, hundred_satellites, running, store
from tracker import read_elements
from tracker.operations.catalogue.stations import store_station
from tracker.store.daemons import AHEAD_S
from tracker.store.tables.daemon import passes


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
            store_station(run.app, replace(DELFT, name=f"spare {number}"))
            before_s = time.monotonic()
            run.wait_for("predicted", times=number + 2)
            delays_s.append(time.monotonic() - before_s)
        print(f"from adding a station to its passes being stored: at most {max(delays_s):.2f} s")


def delays(catalogue):
    """Every set is stored anew, a moment apart from the old, so no event is moved into the past."""
    with running(catalogue, settings="[daemon]\ndays_ahead = 1") as run:
        before_s = time.monotonic()
        took = "" if run.wait_for("predicted", limit_s=60) else "over "
        took += f"{time.monotonic() - before_s:.0f} s"
        print(f"two days for {len(catalogue):,} satellites: {took}")
        time.sleep(1)
        with run.app.db.read() as connection:  # A pass that is first found later may have begun.
            last_id = connection.scalar(select(func.max(passes.c.id)))
        from_s = run.now_s()
        store(run.app, [replace(s, epoch=s.epoch + timedelta(milliseconds=5)) for s in catalogue])
        stored_s = run.now_s() + AHEAD_S
        run.wait_for("predicted", times=2, limit_s=25)
        heard = [(due_s, got_s) for *_, key, due_s, got_s in run.heard() if key <= last_id]
    for what, start_s, end_s in (("stored", from_s, stored_s), ("predicted", stored_s, math.inf)):
        if late_s := sorted(got_s - due_s for due_s, got_s in heard if start_s < due_s <= end_s):
            print(
                f"while all are {what} again, {len(late_s):,} events were late by: "
                f"median {median(late_s):.3f} s, from {late_s[0]:.3f} to {late_s[-1]:.3f} s"
            )


if __name__ == "__main__":
    describe_machine()
    idle(hundred_satellites())
    delays(list(read_elements(CATALOGUE)))
