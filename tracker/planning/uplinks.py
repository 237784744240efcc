"""Which contacts can command. A satellite takes commands from one station at a time."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence

from tracker.planning.obstacles import Obstacles
from tracker.planning.problem import Problem
from tracker.planning.slots import Slot


def with_uplinks(problem: Problem, contacts: Sequence[Slot]) -> list[Slot]:
    """Give an uplink to each contact that can have one throughout, beside the fixed contacts.

    Of those that overlap, one that has it already keeps it, or else the longest gets it.
    """
    obstacles, given = Obstacles(problem, problem.fixed), list(contacts)
    commanding: dict[int, list[Slot]] = defaultdict(list)
    for place, slot in sorted(enumerate(contacts), key=lambda entry: _claim(entry[1])):
        others = commanding[slot.satellite]
        k = bisect(others, slot)
        is_taken = any(map(slot.overlaps, others[max(0, k - 1) : k + 1]))
        is_free = not is_taken and not obstacles.facing_uplink(slot)
        given[place] = slot._replace(uplink=is_free)
        if is_free:
            others.insert(k, slot)
    return given


def _claim(slot: Slot) -> tuple[bool, int, Slot]:
    return not slot.uplink, slot.start_ms - slot.end_ms, slot
