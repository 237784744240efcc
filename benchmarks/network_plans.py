"""`tracker plan` on large networks: its worth, its bound, its time and its memory.

python -m benchmarks.network_plans [CASE [SECONDS]]
"""

import json
import os
import random
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np

from benchmarks.common import CATALOGUE, DATA, cpu_seconds, describe_machine, peak_mb
from benchmarks.planning import greedy
from tracker import read_elements
from tracker.app import App
from tracker.kit.operations import Operations
from tracker.operations.contacts import planning
from tracker.planning.solver.sweep import Sweep

SATNOGS, FLEETS = DATA / "celestrak/satnogs.tle", ("FLOCK", "LEMUR", "SKYSAT", "ICEYE")
RULES = {"min_contacts_per_day": 2, "max_contacts_per_day": 6, "max_duration_s": 600}


def ksat(operations, home):
    operations.ingest([CATALOGUE])
    fleets = [one.norad_id for one in read_elements(CATALOGUE) if one.name.startswith(FLEETS)]
    operations.import_stations(DATA / "stations/ksat.geojson")
    return {"sat": fleets, "start": "2026-03-31", "hours": 72}


def satnogs(operations, home, stations=100):
    network = json.loads((DATA / "satnogs/network-stations.json").read_text())
    (path := home / "sites.json").write_text(json.dumps(random.Random(1).sample(network, stations)))
    operations.ingest([SATNOGS])
    operations.import_stations(path)
    return {"all": True, "start": "2026-04-28"}


def with_rules(operations, home):
    request = satnogs(operations, home)
    operations.set_satellites(all=True, **RULES)
    return request


CASES = {
    "ksat": ksat,
    "satnogs": satnogs,
    "rules": with_rules,
    "million": lambda *given: satnogs(*given, stations=430),
}


def measure(name, limit_s=None):
    """Print one case. Its seconds leave out the pass search, and compiling."""
    seen = {}

    def predict(*arguments, real=planning.predict_passes):
        seen["search_s"], passes = cpu_seconds(real, *arguments)
        seen["searched_at_s"] = time.monotonic()
        return passes

    def solve(problem, time_left_s, real=planning.best_plan):
        seen["problem"] = problem
        return real(problem, time_left_s)

    Sweep.of(*np.arange(3)[:, None], is_compiled=True).best(np.ones(1))
    with TemporaryDirectory() as home, closing(App(Path(home))) as app:
        operations = Operations(app)
        request = CASES[name](operations, Path(home)) | ({"time_limit": limit_s} if limit_s else {})
        with patch.multiple(planning, predict_passes=predict, best_plan=solve):
            cpu_s, plan = cpu_seconds(lambda: operations.plan(**request))
    wall_s, most_mb = time.monotonic() - seen["searched_at_s"], peak_mb(os.getpid())
    problem = seen["problem"]
    line = (
        f"{name}: {len(problem.passes):,} passes, worth {plan['objective']:,.0f},"
        f" {plan['objective'] / plan['bound']:.2%} of its bound, {len(plan['shortfalls'])} short,"
        f" {cpu_s - seen['search_s']:.1f} s CPU, {wall_s:.1f} s wall, {most_mb:.0f} MB"
    )
    if name != "rules":  # The peer knows only of stations and satellites.
        peer_s, contacts = cpu_seconds(greedy, problem, lambda one: one.start_ms - one.end_ms)
        share = problem.value(contacts) / plan["bound"]
        line += f". Longest first: {share:.2%} in {peer_s:.1f} s"
    print(line, flush=True)


def main():
    if sys.argv[1:]:
        measure(sys.argv[1], *map(float, sys.argv[2:]))
        return
    describe_machine()
    # Each has a process of its own, for its memory.
    for words in [*([name] for name in CASES), ["million", "100"], ["satnogs", "5"]]:
        command = [sys.executable, "-m", "benchmarks.network_plans", *words]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
