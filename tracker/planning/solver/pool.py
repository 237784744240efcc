"""Whole candidates as arrays, for a problem too large to look at them one by one."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts
from tracker.planning.solver.candidates import Candidate
from tracker.planning.solver.sweep import Sweep

LARGE = 1000  # With fewer candidates, importing numba costs more than it saves.


@dataclass(frozen=True, eq=False)
class Pool:
    """Candidates that are still open, each with its `place` in the list that they came from.

    A quota is a set of candidates of which only so many may be taken: those of a satellite's day,
    or the placements of one capped pass. `quotas` has a row of each kind. `room` is what each quota
    has left, and its last entry is for the candidates that are in no quota.
    """

    place: Ints
    worth: Floats
    stations: Sweep
    satellites: Sweep
    quotas: Ints
    room: Ints

    @classmethod
    def of(cls, problem: Problem, candidates: Sequence[Candidate]) -> "Pool":
        """Put one or more rigid candidates into arrays."""
        start_ms, end_ms, worth = (
            np.array(list(map(attrgetter(name), candidates)))
            for name in ("start_ms", "end_ms", "worth")
        )
        worth = worth * (end_ms - start_ms) / 1000
        # One with an uplink is left to the minimums, since its twin without is worth as much.
        worth[[k for k, each in enumerate(candidates) if each.uplink and not each.joins]] = 0
        names = {name: k for k, name in enumerate(problem.stations)}
        station = np.array([names[each.station] for each in candidates])
        pause_ms = np.array([rules.pause_ms for rules in problem.stations.values()])[station]
        channels: dict[Hashable, int] = {None: -1}
        channel = [
            channels.setdefault(problem.channel_of(each.satellite, each.station), len(channels))
            for each in candidates
        ]
        is_large = len(candidates) > LARGE
        return cls(
            np.arange(len(candidates)),
            worth,
            Sweep.of(station, start_ms, end_ms + pause_ms, is_large),
            Sweep.of(np.array(channel), start_ms, end_ms, is_large),
            *_quotas(problem, candidates),
        )

    def __len__(self) -> int:
        return len(self.place)

    def used(self, taken: Floats | Bools) -> Floats:
        """Return how much of each quota these take. Being in none takes nothing."""
        used = np.zeros(len(self.room))
        for row in self.quotas:
            used += np.bincount(row, taken, len(self.room))
        used[-1] = 0
        return used

    def within_quotas(self, ranked: Ints) -> Ints:
        """Return some candidates, best first, less those for which the better leave no room."""
        for row in self.quotas:
            order = np.argsort(row[ranked], kind="stable")
            quota = row[ranked][order]
            ahead = np.arange(len(quota)) - np.searchsorted(quota, quota)
            ranked = ranked[np.sort(order[ahead < self.room[quota]])]
        return ranked

    def after(self, taken: Bools) -> tuple["Pool", Bools]:
        """Return what is still open once these are taken, and which of this pool that is."""
        room = self.room - self.used(taken).astype(int)
        is_ruled_out = self.stations.clashing(taken) | self.satellites.clashing(taken)
        kept = ~is_ruled_out & (self.worth > 0) & (room[self.quotas] > 0).all(axis=0)
        sweeps = self.stations.only(kept), self.satellites.only(kept)
        return Pool(self.place[kept], self.worth[kept], *sweeps, self.quotas[:, kept], room), kept


def _quotas(problem: Problem, candidates: Sequence[Candidate]) -> tuple[Ints, Ints]:
    had = daily_counts(problem.joined(()))
    limited = {
        key: rules
        for key, rules in problem.satellites.items()
        if rules.max_contacts_per_day is not None or rules.max_duration_s
    }
    quotas, room = np.full((2, len(candidates)), -1), list[int]()
    numbers: dict[Hashable, int] = {}

    def put(kind: int, place: int, key: Hashable, left: int) -> None:
        if (kind, key) not in numbers:
            numbers[kind, key] = len(room)
            room.append(max(0, left))
        quotas[kind, place] = numbers[kind, key]

    for place, candidate in enumerate(candidates):
        if rules := limited.get(candidate.satellite):
            if rules.max_contacts_per_day is not None and (day := candidate.day):
                put(0, place, day, rules.max_contacts_per_day - had[day])
            if candidate.is_one_of_many:
                put(1, place, candidate.stretch, candidate.most)
    quotas = quotas[(quotas >= 0).any(axis=1)]
    return quotas % (len(room) + 1), np.array([*room, len(candidates)])
