"""Recognises a pass or a contact after new elements have moved it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tracker.planning.problem import Problem
from tracker.planning.slots import Slot
from tracker.planning.solver.candidates import Candidate
from tracker.planning.solver.greedy import fill

# The next revolution's pass is over an hour away, even in the lowest orbit.
FURTHEST_MOVE_MS = 20 * 60_000
# Searches of different windows may put one pass a millisecond or so apart. That is no move.
SAME_TIME_MS = 20


def _likely_pairs(old: Sequence[Slot], new: Sequence[Slot]) -> Iterator[tuple[int, int, int]]:
    """Yield each pair that may be the same: minus its overlap, and its two indices."""
    lanes = defaultdict(list)
    for place, slot in sorted(enumerate(new), key=lambda item: item[1]):
        lanes[slot.pair].append((slot.end_ms, slot.start_ms, place))
    for old_place, slot in enumerate(old):
        lane = lanes[slot.pair]
        for k in range(bisect_left(lane, (slot.start_ms - FURTHEST_MOVE_MS,)), len(lane)):
            end_ms, start_ms, new_place = lane[k]
            if start_ms > slot.end_ms + FURTHEST_MOVE_MS:
                break
            yield max(start_ms, slot.start_ms) - min(end_ms, slot.end_ms), old_place, new_place


def successors(old: Sequence[Slot], new: Sequence[Slot], shared: bool = False) -> dict[int, int]:
    """Map each index of `old` to the index of the slot in `new` that overlaps it most.

    With `shared`, several old slots may map to one new slot.
    """
    found: dict[int, int] = {}
    used = set()
    for _, old_place, new_place in sorted(_likely_pairs(old, new)):
        if old_place not in found and (shared or new_place not in used):
            found[old_place] = new_place
            used.add(new_place)
    return found


def moved_with(contact: Slot, new_pass: Slot, from_aos: bool, to_los: bool) -> Slot:
    """Return a contact as it stands after its pass has moved to `new_pass`.

    An end that was at AOS or LOS follows it. An end that was trimmed stays where it is, unless too
    little of the contact would be left.
    """
    start_ms = new_pass.start_ms if from_aos else contact.start_ms
    end_ms = new_pass.end_ms if to_los else contact.end_ms
    start_ms, end_ms = max(start_ms, new_pass.start_ms), min(end_ms, new_pass.end_ms)
    length_ms = min(contact.end_ms - contact.start_ms, new_pass.end_ms - new_pass.start_ms)
    if 2 * (end_ms - start_ms) < length_ms:
        start_ms = min(max(contact.start_ms, new_pass.start_ms), new_pass.end_ms - length_ms)
        end_ms = start_ms + length_ms
    return contact._replace(start_ms=start_ms, end_ms=end_ms)


def moved_whole(contact: Slot, old_pass: Slot, new_pass: Slot) -> Slot:
    """Return a capped contact as it stands after its pass has moved. It keeps its length."""
    length_ms = min(contact.end_ms - contact.start_ms, new_pass.end_ms - new_pass.start_ms)
    start_ms = contact.start_ms + (sum(new_pass.span_ms) - sum(old_pass.span_ms)) // 2
    start_ms = min(max(start_ms, new_pass.start_ms), new_pass.end_ms - length_ms)
    return contact._replace(start_ms=start_ms, end_ms=start_ms + length_ms)


def untangled(problem: Problem, contacts: Sequence[Slot]) -> dict[int, Slot]:
    """Trim the contacts so that none clashes, giving way to those earlier in the list.

    The result is keyed by index, and lacks each contact of which nothing is left.
    """
    uncapped = {
        key: replace(rules, max_contacts_per_day=None) for key, rules in problem.satellites.items()
    }
    candidates = [
        Candidate(*slot[:4], 1, slot.end_ms - 1, worth=-place, source=place, stretch=(place, 0))
        for place, slot in enumerate(contacts)
    ]
    kept = fill(replace(problem, satellites=uncapped), candidates, {})
    return {c.source: slot._replace(uplink=contacts[c.source].uplink) for c, slot in kept.items()}
