"""How far a set of contacts falls short of the satellites' minimums."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Problem
from tracker.planning.slots import DAY_MS, Slot


@dataclass(frozen=True)
class Shortfall:
    """A UTC day with too few contacts, or a gap that is too long. A gap's amounts are in ms."""

    satellite: int
    rule: str  # min_contacts_per_day or max_gap.
    start_ms: int
    end_ms: int
    wanted: int
    got: int

    @property
    def short_by(self) -> int:
        """The number of contacts missing, or the milliseconds by which a gap is too long."""
        return abs(self.wanted - self.got)


def daily_counts(contacts: Iterable[Slot]) -> Counter[tuple[int, int]]:
    """Count contacts by satellite and UTC day. A contact counts on the day that it starts."""
    return Counter((slot.satellite, slot.start_ms // DAY_MS) for slot in contacts)


def gaps(problem: Problem, own: Sequence[Slot]) -> Iterator[tuple[int, int]]:
    """Yield the gaps between one satellite's contacts, up to the window's end.

    The first gap starts at the last contact before the window, if there is one.
    """
    before_ms = [slot.end_ms for slot in own if slot.end_ms <= problem.start_ms]
    origin_ms = max(before_ms, default=problem.start_ms)
    found = free_stretches(origin_ms, problem.end_ms, sorted(slot.span_ms for slot in own))
    return (gap for gap in found if gap[1] > problem.start_ms)


def find_shortfalls(
    problem: Problem, contacts: Iterable[Slot], satellites: Collection[int]
) -> list[Shortfall]:
    """Return the minimums that these contacts and the problem's fixed ones leave unmet."""
    wanting = [key for key in satellites if problem.satellites[key].has_minimum]
    if not wanting:
        return []
    own = defaultdict(list)
    for slot in (*problem.fixed, *contacts):
        own[slot.satellite].append(slot)
    found = []
    for key in wanting:
        rules, counts = problem.satellites[key], daily_counts(own[key])
        if least := rules.min_contacts_per_day:
            found += [
                Shortfall(key, "min_contacts_per_day", day * DAY_MS, (day + 1) * DAY_MS, least, got)
                for day in problem.days
                if (got := counts[key, day]) < least
            ]
        if longest_ms := rules.max_gap_ms:
            found += [
                Shortfall(key, "max_gap", start_ms, end_ms, longest_ms, end_ms - start_ms)
                for start_ms, end_ms in gaps(problem, own[key])
                if end_ms - start_ms > longest_ms
            ]
    return found
