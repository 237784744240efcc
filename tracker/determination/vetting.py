"""Decides which of a satellite's new element sets to hold back, and which held ones to release."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from operator import attrgetter

from tracker.determination.agreement import absurdity, disagreement
from tracker.sky.orbits.kinds import ElementSet
from tracker.text import format_time

_REISSUED_WITHIN = timedelta(minutes=1)
# A later set confirms an earlier one only within this. Beyond it, the limits are too wide to tell.
_CONFIRMS_BACK = timedelta(days=10)
_HELD_TRIED = 10  # On each side. Trying all would make a file of noise quadratic.
_epoch = attrgetter("elements.epoch")


@dataclass(slots=True)
class Verdict:
    """An element set, and the reason why it is `held`, or None if it may be used."""

    elements: ElementSet
    held: str | None = None


def vet(stored: Iterable[Verdict], new: Iterable[Verdict]) -> None:
    """Set `held` on each new set that is suspect, and clear it on any set that is confirmed.

    A set is suspect if it is absurd, or far from the set in force at its epoch. It is confirmed by
    another that agrees with it, unless a set in use lies between them. `stored` holds the sets
    around the new ones, in the order in which they were stored, without the disabled ones.
    """
    used: list[Verdict] = []
    held: list[Verdict] = []
    for verdict in sorted(stored, key=_epoch):
        if not absurdity(verdict.elements):
            (held if verdict.held else used).append(verdict)
    for verdict in sorted(new, key=_epoch):
        verdict.held = absurdity(verdict.elements)
        if verdict.held:
            continue
        place = bisect_right(used, _epoch(verdict), key=_epoch)
        before = used[place - 1].elements if place else None
        after = used[place].elements if place < len(used) else None
        confirmed = _take_confirmed(held, verdict.elements, before, after) if held else []
        if not confirmed:
            verdict.held = _suspicion(verdict.elements, before, after)
        for own in (*confirmed, verdict):
            among = held if own.held else used
            among.insert(bisect_right(among, _epoch(own), key=_epoch), own)


def _suspicion(
    elements: ElementSet, before: ElementSet | None, after: ElementSet | None
) -> str | None:
    in_force = before or after
    if in_force is None or not (difference := disagreement(elements, in_force)):
        return None
    # A set that arrives late may be the first one after a real change of orbit.
    is_followed = after and after.epoch - elements.epoch < _CONFIRMS_BACK
    if after and is_followed and not disagreement(elements, after):
        return None
    return f"{difference} the set of {format_time(in_force.epoch)}"


def _take_confirmed(
    held: list[Verdict], elements: ElementSet, before: ElementSet | None, after: ElementSet | None
) -> list[Verdict]:
    """Release the sets between `before` and `after` that agree with this one, and return them."""
    place = bisect_right(held, elements.epoch, key=_epoch)
    confirmed = []
    for index in reversed(range(max(place - _HELD_TRIED, 0), min(place + _HELD_TRIED, len(held)))):
        other = held[index].elements
        if (
            (before is None or before.epoch <= other.epoch)
            and (after is None or other.epoch <= after.epoch)
            and abs(other.epoch - elements.epoch) > _REISSUED_WITHIN
            and not disagreement(elements, other)
        ):
            held[index].held = None
            confirmed.append(held.pop(index))
    return confirmed
