"""Plays seeded schedules of mishaps against the real daemon, and checks each.

`python -m benchmarks.simulation [COUNT]` plays that many, and `--seed N` replays one with its log.
`--faults` takes out one safeguard at a time, and finds the first schedule that notices.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from benchmarks.common import describe_machine
from tests.support.simulation.checks import breaches
from tests.support.simulation.faults import FAULTS, without
from tests.support.simulation.mishaps import schedule
from tests.support.simulation.run import run_seed


def check(seed):
    run = run_seed(seed)
    return breaches(run), Counter(row["outcome"] for row in run.contacts), len(run.world.heard)


def play(seeds):
    began_s, failed, outcomes, heard = time.monotonic(), 0, Counter(), 0
    with ProcessPoolExecutor() as pool:
        for seed, (found, theirs, events) in zip(seeds, pool.map(check, seeds), strict=True):
            failed, outcomes, heard = failed + bool(found), outcomes + theirs, heard + events
            for breach in found:
                print(f"seed {seed}: {breach}", flush=True)
    mishaps = sum(len(schedule(seed)) for seed in seeds)
    print(
        f"{len(seeds):,} schedules with {mishaps:,} mishaps, in {time.monotonic() - began_s:.0f} s"
    )
    print(f"{failed} failed. Contacts: {dict(outcomes)}. Events heard: {heard:,}")
    return failed


def replay(seed):
    run = run_seed(seed)
    print(*run.mishaps, run.world.log.getvalue(), *(found := breaches(run)), sep="\n")
    return len(found)


def first_to_notice(name):
    """Only the schedules that have this fault's kind of mishap are played."""
    kinds = {mishap.kind for mishap in FAULTS[name].mishaps}
    for seed in range(1000):
        if kinds <= {mishap.kind for mishap in schedule(seed)}:
            with without(name):
                if found := breaches(run_seed(seed)):
                    return f"seed {seed}: {found[0]}"
    return None


def try_faults():
    with ProcessPoolExecutor() as pool:
        noticed = dict(zip(FAULTS, pool.map(first_to_notice, FAULTS), strict=True))
    for name, result in noticed.items():
        print(f"{name}: {result or 'NOT NOTICED'}")
    return not all(noticed.values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=1000)
    parser.add_argument("--seed", type=int)
    parser.add_argument("--faults", action="store_true")
    given = parser.parse_args()
    if given.seed is not None:
        sys.exit(bool(replay(given.seed)))
    describe_machine()
    sys.exit(bool(try_faults() if given.faults else play(range(given.count))))
