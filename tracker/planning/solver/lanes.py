"""Which candidates compete. A lane is something that only one contact at a time can have."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TypeAlias

from tracker.planning.problem import Problem
from tracker.planning.solver.candidates import Candidate

Lane: TypeAlias = tuple[list[Candidate], int]  # The int is the pause needed between two of them.


def lanes_of(problem: Problem, candidate: Candidate) -> list[tuple[Hashable, int]]:
    """Return the lanes that a candidate needs to itself, each with the pause after it.

    They are its station, any channel of its satellite, and the satellite's uplink if it commands.
    """
    own: list[tuple[Hashable, int]] = [
        (candidate.station, problem.stations[candidate.station].pause_ms)
    ]
    if channel := problem.channel_of(candidate.satellite, candidate.station):
        own.append((channel, 0))
    if candidate.uplink:
        own.append((candidate.satellite, 0))
    return own


def lanes(problem: Problem, candidates: Sequence[Candidate]) -> list[Lane]:
    """Group the candidates by lane."""
    found = defaultdict(list)
    for candidate in candidates:
        for lane in lanes_of(problem, candidate):
            found[lane].append(candidate)
    return [(members, pause_ms) for (_, pause_ms), members in found.items()]


def divisions(problem: Problem, candidates: Sequence[Candidate]) -> list[list[Lane]]:
    """Return two ways to put each candidate in just one lane: by station, and by satellite."""
    both: list[dict[tuple[Hashable, int], list[Candidate]]] = [defaultdict(list), defaultdict(list)]
    for candidate in candidates:
        own = lanes_of(problem, candidate)
        both[0][own[0]].append(candidate)
        # That is its second lane, or its station if it needs nothing of the satellite.
        both[1][own[:2][-1]].append(candidate)
    return [
        [(members, pause_ms) for (_, pause_ms), members in division.items()] for division in both
    ]


def independent_groups(problem: Problem, candidates: Sequence[Candidate]) -> list[list[Candidate]]:
    """Split the candidates into groups that can be solved apart, each in order of start."""
    leader = {candidate: candidate for candidate in candidates}

    def find(candidate: Candidate) -> Candidate:
        while leader[candidate] is not candidate:
            leader[candidate] = leader[leader[candidate]]
            candidate = leader[candidate]
        return candidate

    for members, pause_ms in lanes(problem, candidates):
        furthest = members[0]
        for candidate in members:
            if candidate.start_ms < furthest.end_ms + pause_ms:
                leader[find(candidate)] = find(furthest)
            if candidate.end_ms > furthest.end_ms:
                furthest = candidate
    first: dict[Hashable, Candidate] = {}
    for candidate in candidates:
        rules = problem.satellites[candidate.satellite]
        tie = candidate.satellite if rules.spans_passes else candidate.stretch
        leader[find(candidate)] = find(first.setdefault(tie, candidate))
    groups = defaultdict(list)
    for candidate in candidates:
        groups[find(candidate)].append(candidate)
    return list(groups.values())
