"""30 days of the daemon on a fast clock, with 100 satellites whose elements change daily.

At its own speed it needs about half a core. On a busy machine, give it a lower one as an argument.
"""

import math
import random
import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import timedelta

from sgp4.api import WGS72, Satrec

from benchmarks.common import describe_machine
from benchmarks.running import DELFT, START, hundred_satellites, running, store
from tracker import find_passes

DAYS, SPEED = 30, 18_000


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


def soak(sets, speed):
    """The truth is one search over the whole history, made afterwards.

    For that to be what the daemon could know, each day's sets arrive two days before their epoch.
    """
    dice, history, memory_mb = random.Random(1), list(sets), {}
    with running(sets, speed, "[daemon]\nkeep_days = 7") as run:
        run.wait_for("predicted")
        first_day = math.ceil((run.now_s() - START.timestamp()) / 86400)
        start = START + timedelta(days=first_day)
        for day in range(DAYS + 1):
            time.sleep(max(0, (start.timestamp() + day * 86400 - run.now_s()) / speed))
            memory_mb[day] = run.usage()[1]
            history += (new := [at_epoch(s, start + timedelta(days=day + 2), dice) for s in sets])
            store(run.app, new)
        end = start + timedelta(days=DAYS)
        for _ in range(20):  # Until the last day's events have all been delivered.
            time.sleep(1)
            if run.heard()[-1][3] > end.timestamp() + 3600:
                break
        heard, stalls = run.heard(), run.count("held up")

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
    if stalls:
        print("the machine was too busy for this speed: the daemon was held up for over 5 s")
    shown = ", ".join(
        f"{memory_mb[day]:.0f} on day {day}" for day in (1, DAYS // 3, 2 * DAYS // 3, DAYS)
    )
    print(f"soak, MB with the worker: {shown}; at most {max(memory_mb.values()):.0f}")


if __name__ == "__main__":
    describe_machine()
    soak(hundred_satellites(), float(sys.argv[1]) if sys.argv[1:] else SPEED)
