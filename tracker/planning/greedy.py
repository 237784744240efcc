"""A quick plan to start from, and a quick bound. They stand in if the solver's time runs out."""

import heapq
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from tracker.planning.obstacles import free_stretches
from tracker.planning.options import Choice, Option, lanes_of
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts


def fill(problem: Problem, options: Sequence[Option], start: Choice) -> Choice:
    """Adds to a choice whatever still fits, highest priority first."""
    choice, counts = dict(start), daily_counts([*problem.fixed, *start.values()])
    used = {option.stretch for option in start}
    busy: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)

    def occupy(option: Option) -> None:
        for lane, pause_ms in lanes_of(problem, option):
            insort(
                busy[lane], (choice[option].start_ms - pause_ms, choice[option].end_ms + pause_ms)
            )

    for option in start:
        occupy(option)
    for option in sorted(options, key=lambda one: (-one.worth, -one.length_ms)):
        most = problem.satellites[option.satellite].max_contacts_per_day
        if option.stretch in used or (most is not None and counts[option.day] >= most):
            continue
        taken: list[tuple[int, int]] = []
        for lane, _ in lanes_of(problem, option):
            first, last = (bisect_left(busy[lane], (t,)) for t in (option.start_ms, option.end_ms))
            taken += busy[lane][max(0, first - 1) : last]
        fits = [
            (end_ms - start_ms, start_ms, end_ms)
            for start_ms, end_ms in free_stretches(option.start_ms, option.end_ms, sorted(taken))
            if end_ms - start_ms >= option.least_ms and start_ms <= option.latest_start_ms
        ]
        if fits:
            choice[option] = option.at(*max(fits)[1:])
            used.add(option.stretch)
            counts[option.day] += 1
            occupy(option)
    return choice


def quick_bound(problem: Problem, options: Sequence[Option]) -> float:
    """As if each station could always switch to the best satellite in view."""
    by_station = defaultdict(list)
    for option in options:
        by_station[option.station].append(option)
    total = 0.0
    for name, members in by_station.items():
        pause_ms = problem.stations[name].pause_ms
        waiting = sorted(members, key=lambda one: -one.start_ms)
        edges_ms = sorted({t for one in members for t in (one.start_ms, one.end_ms + pause_ms)})
        in_view: list[tuple[float, int]] = []
        for from_ms, to_ms in pairwise(edges_ms):
            while waiting and waiting[-1].start_ms <= from_ms:
                one = waiting.pop()
                rate = one.worth * one.length_ms / (one.length_ms + pause_ms)
                heapq.heappush(in_view, (-rate, one.end_ms + pause_ms))
            while in_view and in_view[0][1] <= from_ms:
                heapq.heappop(in_view)
            if in_view:
                total -= in_view[0][0] * (to_ms - from_ms) / 1000
    return total
