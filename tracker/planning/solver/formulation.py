"""The choice among candidates as a mixed-integer program, in seconds."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from tracker.astro.arrays import Floats
from tracker.planning.problem import Problem
from tracker.planning.shortfalls import daily_counts
from tracker.planning.solver.candidates import Candidate, Choice
from tracker.planning.solver.highs import Model, Terms
from tracker.planning.solver.lanes import lanes


class Formulation:
    """The variables and constraints of one problem.

    Each candidate is `taken` or not. One that can be trimmed also loses a `head` and a `tail`.
    """

    def __init__(self, problem: Problem, candidates: Sequence[Candidate]) -> None:
        self.problem, self.candidates, self.model = problem, candidates, Model()
        self.taken = {candidate: self.model.binary() for candidate in candidates}
        self.head: dict[Candidate, int] = {}
        self.tail: dict[Candidate, int] = {}
        self._orders: dict[tuple[Candidate, Candidate], int] = {}
        self.value: Terms = {}
        self.by_satellite: dict[int, list[Candidate]] = defaultdict(list)
        stretches = defaultdict(list)
        for candidate in candidates:
            self.by_satellite[candidate.satellite].append(candidate)
            self._add_candidate(candidate)
            stretches[candidate.stretch].append(candidate)
        for variants in stretches.values():
            self._allow(variants[0].most, variants)
        for members, pause_ms in lanes(problem, candidates):
            for rivals in _largest_overlaps(members, pause_ms):
                self._allow(1, rivals)
            if not all(candidate.is_rigid for candidate in members):
                for first, second in _overlapping_pairs(members, pause_ms):
                    self._keep_apart(first, second, pause_ms)
                self._share_time(members, pause_ms)
        self.missing = self._count_days()

    def encode(self, choice: Choice) -> dict[int, float]:
        """Return the values of the binary variables for a choice, to start the solver from."""
        values = {key: float(candidate in choice) for candidate, key in self.taken.items()}
        for (first, second), key in self._orders.items():
            values[key] = first in choice and second in choice and choice[first] < choice[second]
        return values

    def decode(self, values: Floats) -> Choice:
        """Return the choice that a solution of the program stands for."""

        def cut_ms(key: int | None) -> int:
            return 0 if key is None else round(float(values[key]) * 1000)

        return {
            candidate: candidate.at(
                candidate.start_ms + cut_ms(self.head.get(candidate)),
                candidate.end_ms - cut_ms(self.tail.get(candidate)),
            )
            for candidate, key in self.taken.items()
            if values[key] > 0.5
        }

    def _add_candidate(self, candidate: Candidate) -> None:
        taken = self.taken[candidate]
        self.value[taken] = candidate.worth * candidate.length_ms / 1000
        if not candidate.is_rigid:
            spare_s = (candidate.length_ms - candidate.least_ms) / 1000
            head = self.model.variable((candidate.latest_start_ms - candidate.start_ms) / 1000)
            tail = self.model.variable(spare_s)
            self.model.at_most({head: 1, tail: 1, taken: -spare_s}, 0)
            self.head[candidate], self.tail[candidate] = head, tail
            self.value[head] = self.value[tail] = -candidate.worth

    def _allow(self, most: int, rivals: Sequence[Candidate]) -> None:
        if len(rivals) > most:
            self.model.at_most({self.taken[candidate]: 1 for candidate in rivals}, most)

    def _keep_apart(self, candidate: Candidate, other: Candidate, pause_ms: int) -> None:
        """Require that, if both are taken, one goes first and their cuts cover the overlap."""
        if candidate.stretch == other.stretch or (candidate.is_rigid and other.is_rigid):
            return
        both: Terms = {self.taken[candidate]: 1, self.taken[other]: 1}
        for first, second in ((candidate, other), (other, candidate)):
            if first.earliest_end_ms + pause_ms <= second.latest_start_ms:
                order = self._orders[first, second] = self.model.binary()
                cuts = (self.tail.get(first), self.head.get(second))
                overlap_s = (first.end_ms + pause_ms - second.start_ms) / 1000
                terms: Terms = {key: 1 for key in cuts if key is not None}
                self.model.at_least(terms | {order: -overlap_s}, 0)
                both[order] = -1
        self.model.at_most(both, 1)

    def _share_time(self, members: Sequence[Candidate], pause_ms: int) -> None:
        """Require that no second is used twice. The pairs imply it, but this tightens the bound."""
        edges_ms = sorted(
            {t for candidate in members for t in (candidate.start_ms, candidate.end_ms + pause_ms)}
        )
        spans_s = [(end_ms - start_ms) / 1000 for start_ms, end_ms in pairwise(edges_ms)]
        users: list[Terms] = [{} for _ in spans_s]
        for candidate in members:
            taken = self.taken[candidate]
            own = range(
                *(
                    bisect_left(edges_ms, t)
                    for t in (candidate.start_ms, candidate.end_ms + pause_ms)
                )
            )
            if candidate.is_rigid:
                for span in own:
                    users[span][taken] = spans_s[span]
                continue
            total: Terms = {self.head[candidate]: 1, self.tail[candidate]: 1}
            for span in own:
                used = self.model.variable(spans_s[span])
                self.model.at_most({used: 1, taken: -spans_s[span]}, 0)
                users[span][used] = total[used] = 1
            self.model.at_least(total | {taken: -(candidate.length_ms + pause_ms) / 1000}, 0)
        for terms, span_s in zip(users, spans_s, strict=True):
            if len(terms) > 1:
                self.model.at_most(terms, span_s)

    def _count_days(self) -> Terms:
        """Hold each day to its maximum, and return the terms that count what is missing."""
        fixed = self.problem.joined(())
        contacts, uplinks = daily_counts(fixed), daily_counts(s for s in fixed if s.uplink)
        by_day = defaultdict(list)
        for candidate in self.candidates:
            by_day[candidate.day].append(candidate)
        missing: Terms = {}
        for satellite in self.by_satellite:
            rules = self.problem.satellites[satellite]
            for day in ((satellite, n) for n in self.problem.days if rules.counts_days):
                terms: Terms = {self.taken[candidate]: 1 for candidate in by_day[day]}
                if rules.max_contacts_per_day is not None:
                    self.model.at_most(terms, max(0, rules.max_contacts_per_day - contacts[day]))
                missing |= self._lacking(terms, (rules.min_contacts_per_day or 0) - contacts[day])
                terms = {self.taken[candidate]: 1 for candidate in by_day[day] if candidate.uplink}
                missing |= self._lacking(terms, (rules.min_uplinks_per_day or 0) - uplinks[day])
        return missing

    def _lacking(self, terms: Terms, wanted: int) -> Terms:
        """Return the term by which a count falls short."""
        if wanted <= 0:
            return {}
        short = self.model.variable(wanted, whole=True)
        self.model.at_least(terms | {short: 1}, wanted)
        return {short: 1}


def _largest_overlaps(members: Iterable[Candidate], pause_ms: int) -> Iterator[list[Candidate]]:
    """Yield the largest sets of candidates that share a moment however they are trimmed."""
    edges = []
    for candidate in members:
        if candidate.latest_start_ms < (free_ms := candidate.earliest_end_ms + pause_ms):
            edges += [(candidate.latest_start_ms, True, candidate), (free_ms, False, candidate)]
    active: dict[Candidate, None] = {}
    growing = False
    for _, opens, candidate in sorted(edges, key=lambda edge: edge[:2]):
        if opens:
            active[candidate] = None
        else:
            if growing:
                yield list(active)
            del active[candidate]
        growing = opens


def _overlapping_pairs(
    members: Iterable[Candidate], pause_ms: int
) -> Iterator[tuple[Candidate, Candidate]]:
    active: list[Candidate] = []
    for candidate in sorted(members, key=lambda candidate: candidate.start_ms):
        active = [earlier for earlier in active if earlier.end_ms + pause_ms > candidate.start_ms]
        yield from ((earlier, candidate) for earlier in active)
        active.append(candidate)
