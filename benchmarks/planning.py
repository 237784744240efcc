"""The planner beside three greedy rules, on a week of CubeSat passes over a station network.

python -m benchmarks.planning
"""

import random
import time
from bisect import bisect, insort
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from benchmarks.common import DATA, cpu_seconds, describe_machine
from tracker import find_passes, read_elements, read_stations
from tracker.planning.problem import Problem, StationRules
from tracker.planning.rules import SatelliteRules
from tracker.planning.slots import Opportunity
from tracker.planning.solver.solve import best_plan

START = datetime(2026, 4, 28, tzinfo=UTC)
END = START + timedelta(days=7)
PARTIAL_LIMIT_S = 30


def cubesat_week():
    stations = [replace(s, horizon_deg=5) for s in read_stations(DATA / "stations/aws.geojson")]
    sets = read_elements(DATA / "celestrak/cubesat.tle")
    start_ms, end_ms = (round(t.timestamp() * 1000) for t in (START, END))
    passes = [
        Opportunity(
            max(start_ms, round(one.aos.timestamp() * 1000)),
            min(end_ms, round(one.los.timestamp() * 1000)),
            one.norad_id,
            one.station,
            one.max_elevation_deg,
        )
        for one in find_passes(sets, stations, START, END)
    ]
    draw = random.Random(1)
    satellites = {one.norad_id: SatelliteRules(draw.randint(1, 5)) for one in sets}
    return Problem(start_ms, end_ms, passes, satellites, {s.name: StationRules() for s in stations})


def greedy(problem, order):
    """Takes each pass in turn if its station and its satellite are free."""
    busy, taken = defaultdict(list), []

    def is_free(lane, one, pause_ms):
        place = bisect(busy[lane], one[:2])
        near = busy[lane][max(0, place - 1) : place + 1]
        return all(e + pause_ms <= one.start_ms or one.end_ms + pause_ms <= s for s, e in near)

    for one in sorted(problem.passes, key=order):
        pause_ms = problem.stations[one.station].pause_ms
        if is_free(one.station, one, pause_ms) and is_free(one.satellite, one, 0):
            insort(busy[one.station], one[:2])
            insort(busy[one.satellite], one[:2])
            taken.append(one)
    return taken


def main():
    describe_machine()
    problem = cubesat_week()
    sizes = len(problem.satellites), len(problem.stations), len(problem.passes)
    print("{} satellites, {} stations, {:,} passes".format(*sizes))
    before = time.perf_counter()
    cpu_s, best = cpu_seconds(best_plan, problem)
    wall_s = time.perf_counter() - before

    def report(name, contacts, cpu_s, remark=""):
        value = problem.value(contacts)
        share = f"{value / best.objective:7.1%}"
        print(
            f"{name:20}{value:14,.0f}{share}{len(contacts):7,} contacts{cpu_s:6.1f} s CPU{remark}"
        )

    def proof(plan):
        status = "optimal" if plan.optimal else "feasible"
        return f"  {status}, bound {plan.bound / plan.objective - 1:.4%} above"

    report("tracker plan", best.contacts, cpu_s, f", {wall_s:.1f} s wall{proof(best)}")
    for name, order in {
        "first come": lambda one: one.start_ms,
        "highest peak first": lambda one: -one.peak_deg,
        "priority first": lambda one: (-problem.satellites[one.satellite].priority, one.start_ms),
    }.items():
        cpu_s, contacts = cpu_seconds(greedy, problem, order)
        report(name, contacts, cpu_s)
    cpu_s, quick = cpu_seconds(best_plan, problem, lambda: 0)
    report("plan --time-limit 0", quick.contacts, cpu_s, proof(quick))
    deadline_s = time.process_time() + PARTIAL_LIMIT_S
    cpu_s, trimmed = cpu_seconds(
        best_plan, replace(problem, min_length_s=120), lambda: deadline_s - time.process_time()
    )
    report("plan --partial", trimmed.contacts, cpu_s, proof(trimmed))


if __name__ == "__main__":
    main()
