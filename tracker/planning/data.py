"""How much data contacts bring down. What several stations hear of one downlink counts once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from tracker.planning.obstacles import free_stretches
from tracker.planning.problem import Problem
from tracker.planning.slots import DAY_MS, Slot, Span

Downlink = tuple[str | None, float]
"""A transmitter's name and its bit rate."""


def downlink_of(problem: Problem, slot: Slot) -> Downlink:
    """Return the downlink that a contact would hear."""
    link = problem.link_of(*slot.pair)
    return link.transmitter, link.bit_rate_bit_s


def flowing(problem: Problem, slot: Slot) -> list[Span]:
    """Return the parts of a contact in which its link closes."""
    return list(within(problem.closing.get(slot.pair, [slot.span_ms]), *slot.span_ms))


def within(spans: Iterable[Span], start_ms: int, end_ms: int) -> Iterator[Span]:
    """Yield the parts of some spans that lie between two times."""
    for from_ms, to_ms in spans:
        if from_ms < end_ms and to_ms > start_ms:
            yield max(from_ms, start_ms), min(to_ms, end_ms)


def heard_by_downlink(problem: Problem, own: Iterable[Slot]) -> dict[Downlink, list[Span]]:
    """Return when each of one satellite's downlinks is heard, in order. The spans may overlap."""
    heard: dict[Downlink, list[Span]] = defaultdict(list)
    for slot in own:
        heard[downlink_of(problem, slot)] += flowing(problem, slot)
    return {downlink: sorted(spans) for downlink, spans in heard.items()}


def bits_on(problem: Problem, own: Iterable[Slot], day: int) -> float:
    """Return the bits that one satellite's contacts bring down within a UTC day."""
    day_ms = day * DAY_MS, (day + 1) * DAY_MS
    on_day = (slot for slot in own if slot.start_ms < day_ms[1] and slot.end_ms > day_ms[0])
    bits = 0.0
    for (_, rate_bit_s), spans in heard_by_downlink(problem, on_day).items():
        silent_ms = sum(to_ms - from_ms for from_ms, to_ms in free_stretches(*day_ms, spans))
        bits += rate_bit_s * (DAY_MS - silent_ms) / 1000
    return bits
