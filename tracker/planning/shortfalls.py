"""How far a set of contacts falls short of the satellites' minimums."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from tracker.planning.data import bits_on
from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Problem
from tracker.planning.slots import BITS_A_MB, DAY_MS, Slot

_ROUNDING_S = 0.005  # A contact that is trimmed to just meet a minimum of data loses up to 1 ms.


@dataclass(frozen=True)
class Shortfall:
    """A UTC day that lacks something, or a gap that is too long.

    `rule` is the field of `SatelliteRules`, and the amounts are in its unit.
    """

    satellite: int
    rule: str
    start_ms: int
    end_ms: int
    wanted: float
    got: float

    @property
    def short_by(self) -> float:
        """How much is missing, or by how much a gap is too long."""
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
    for slot in problem.joined(contacts):
        own[slot.satellite].append(slot)
    return [shortfall for key in wanting for shortfall in _shortfalls(problem, key, own[key])]


def _shortfalls(problem: Problem, key: int, own: Sequence[Slot]) -> Iterator[Shortfall]:
    rules = problem.satellites[key]

    def on(day: int, rule: str, wanted: float, got: float) -> Shortfall:
        return Shortfall(key, rule, day * DAY_MS, (day + 1) * DAY_MS, wanted, got)

    for rule, least, counted in (
        ("min_contacts_per_day", rules.min_contacts_per_day, own),
        ("min_uplinks_per_day", rules.min_uplinks_per_day, [slot for slot in own if slot.uplink]),
    ):
        if least:
            counts = daily_counts(counted)
            yield from (
                on(d, rule, least, n) for d in problem.days if (n := counts[key, d]) < least
            )
    if least_mb := rules.min_data_per_day_mb:
        spare_mb = _ROUNDING_S * problem.fastest_bit_s(key) / BITS_A_MB
        for day in problem.days:
            if (got_mb := bits_on(problem, own, day) / BITS_A_MB) + spare_mb < least_mb:
                yield on(day, "min_data_per_day_mb", least_mb, got_mb)
    if longest_ms := rules.max_gap_ms:
        for start_ms, end_ms in gaps(problem, own):
            if (gap_ms := end_ms - start_ms) > longest_ms:
                yield Shortfall(
                    key, "max_gap_s", start_ms, end_ms, longest_ms / 1000, gap_ms / 1000
                )
