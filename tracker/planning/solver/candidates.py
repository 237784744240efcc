"""The contacts that could be made, and which of them compete."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from tracker.planning.obstacles import Obstacles, free_stretches
from tracker.planning.problem import DAY_MS, Problem, Slot


@dataclass(frozen=True, slots=True, eq=False)
class Option:
    """A contact that may be made between two times. Of one `stretch`, one at most is taken."""

    start_ms: int
    end_ms: int
    satellite: int
    station: str
    least_ms: int
    latest_start_ms: int
    worth: float  # Of each second.
    source: int  # Its place in the problem's passes.
    stretch: tuple[int, int]

    @property
    def length_ms(self) -> int:
        return self.end_ms - self.start_ms

    @property
    def earliest_end_ms(self) -> int:
        return self.start_ms + self.least_ms

    @property
    def is_rigid(self) -> bool:
        return self.least_ms == self.length_ms

    @property
    def day(self) -> tuple[int, int]:
        """Whose contact it counts as, and on which UTC day."""
        return self.satellite, self.start_ms // DAY_MS

    def at(self, start_ms: int, end_ms: int) -> Slot:
        return Slot(start_ms, end_ms, self.satellite, self.station)

    def pinned_to(self, start_ms: int, end_ms: int) -> "Option":
        return replace(
            self,
            start_ms=start_ms,
            end_ms=end_ms,
            least_ms=end_ms - start_ms,
            latest_start_ms=start_ms,
        )


Choice: TypeAlias = Mapping[Option, Slot]
Lane: TypeAlias = tuple[list[Option], int]  # With the pause needed between two of them.


def list_options(problem: Problem) -> list[Option]:
    """In order of start."""
    obstacles, held = Obstacles(problem, problem.fixed), defaultdict(list)
    for slot in problem.held:
        held[slot.satellite, slot.station].append(slot)
    options: list[Option] = []
    for source, one in enumerate(problem.passes):
        rules, least_ms = problem.satellites[one.satellite], one.end_ms - one.start_ms
        if not rules.priority and not rules.has_minimum:
            continue
        if problem.min_length_s is not None:
            least_ms = min(least_ms, max(1, round(problem.min_length_s * 1000)))
        taken = (obstacle[:2] for obstacle in obstacles.facing(one))
        for start_ms, end_ms in free_stretches(one.start_ms, one.end_ms, taken):
            if end_ms - start_ms >= least_ms:
                option = Option(
                    start_ms,
                    end_ms,
                    one.satellite,
                    one.station,
                    least_ms,
                    latest_start_ms=end_ms - least_ms,
                    worth=rules.priority,
                    source=source,
                    stretch=(source, start_ms),
                )
                options += _variants(problem, option, held.get((one.satellite, one.station), []))
    return sorted(options, key=lambda option: option.start_ms)


def _variants(problem: Problem, option: Option, held: Sequence[Slot]) -> Iterator[Option]:
    """One that keeps a held contact as it is, and one for each day on which it could start."""
    for slot in held:
        start_ms, end_ms = max(slot.start_ms, option.start_ms), min(slot.end_ms, option.end_ms)
        if start_ms < end_ms:
            kept = replace(option, worth=option.worth * (1 + problem.min_gain))
            if option.is_rigid:
                yield kept
                return
            if end_ms - start_ms >= option.least_ms:
                yield kept.pinned_to(start_ms, end_ms)
    if not problem.satellites[option.satellite].counts_days:
        yield option
        return
    for day in range(option.start_ms // DAY_MS, option.latest_start_ms // DAY_MS + 1):
        yield replace(
            option,
            start_ms=max(option.start_ms, day * DAY_MS),
            latest_start_ms=min(option.latest_start_ms, (day + 1) * DAY_MS - 1),
        )


def lanes_of(problem: Problem, option: Option) -> list[tuple[Hashable, int]]:
    """What it needs to itself (its station, maybe its satellite), and for how long afterwards."""
    station = option.station, problem.stations[option.station].pause_ms
    if problem.satellites[option.satellite].broadcasting:
        return [station]
    return [station, (option.satellite, 0)]


def lanes(problem: Problem, options: Sequence[Option]) -> list[Lane]:
    """The options of each station and of each satellite."""
    found = defaultdict(list)
    for option in options:
        for lane in lanes_of(problem, option):
            found[lane].append(option)
    return [(members, pause_ms) for (_, pause_ms), members in found.items()]


def divisions(problem: Problem, options: Sequence[Option]) -> list[list[Lane]]:
    """Two ways to put each option in just one lane: its station's, or its satellite's if any."""
    both: list[dict[tuple[Hashable, int], list[Option]]] = [defaultdict(list), defaultdict(list)]
    for option in options:
        own = lanes_of(problem, option)
        both[0][own[0]].append(option)
        both[1][own[-1]].append(option)
    return [[(members, pause_ms) for (_, pause_ms), members in one.items()] for one in both]


def independent_groups(problem: Problem, options: Sequence[Option]) -> list[list[Option]]:
    """Groups such that no choice in one bears on another. All are in order of start."""
    leader = {option: option for option in options}

    def find(option: Option) -> Option:
        while leader[option] is not option:
            leader[option] = leader[leader[option]]
            option = leader[option]
        return option

    for members, pause_ms in lanes(problem, options):
        furthest = members[0]
        for option in members:
            if option.start_ms < furthest.end_ms + pause_ms:
                leader[find(option)] = find(furthest)
            if option.end_ms > furthest.end_ms:
                furthest = option
    first: dict[Hashable, Option] = {}
    for option in options:
        rules = problem.satellites[option.satellite]
        tie = option.satellite if rules.spans_passes else option.stretch
        leader[find(option)] = find(first.setdefault(tie, option))
    groups = defaultdict(list)
    for option in options:
        groups[find(option)].append(option)
    return list(groups.values())
