"""Which orbit, under which propagator, stands for each satellite at each moment."""

import heapq
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.errors import TrackerError
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import Orbit, StateVector
from tracker.sky.orbits.propagation import Propagator, runs

_ROUNDING_S = 1e-6  # A segment's first and last moments are its own, however they were rounded.


@dataclass(frozen=True)
class Timeline:
    """Says which orbit and propagator stand for each satellite at each moment.

    A leg is the stretch of time in which one orbit is in force. Legs are in order of satellite,
    then of time.
    """

    orbits: Sequence[Orbit]
    propagators: Sequence[Propagator]
    satellite: Ints
    start_s: Floats
    end_s: Floats

    @classmethod
    def of(cls, orbits: Iterable[Orbit], choose: Callable[[Orbit], Propagator]) -> "Timeline":
        """Build the timeline of these orbits. `choose` gives the propagator of each.

        An ephemeris is in force wherever it has states. If several do, the last issued wins.
        Elsewhere each orbit is in force from its epoch to the next orbit's, and the oldest also
        before its own. Of equal epochs, the last one given wins. An orbit of a kind that its
        propagator does not take is passed over, if the satellite has another.
        """
        given = list(orbits)
        classes = set(map(type, given))
        if len(classes) > 1:
            given = _takeable(given, choose)
        numbers: dict[Hashable, int] = {}
        satellite = np.array([numbers.setdefault(o.identity, len(numbers)) for o in given], int)
        epoch_s = np.array([orbit.epoch.timestamp() for orbit in given], float)
        order = np.lexsort((epoch_s, satellite))
        if any(issubclass(kind, Ephemeris) for kind in classes):
            order, start_s, end_s = _legs_with_ephemerides(given, order, satellite, epoch_s)
        else:
            order, start_s, end_s = _legs(order, satellite, epoch_s)

        chosen = [given[k] for k in order.tolist()]
        propagators = [choose(orbit) for orbit in chosen]
        for orbit, propagator in zip(chosen, propagators, strict=True):
            if orbit.kind not in propagator.kinds:
                raise TrackerError(
                    f"the {propagator.name} propagator takes {' or '.join(propagator.kinds)}, "
                    f"but the orbit of {orbit.label} is of the kind {orbit.kind}"
                )
        return cls(chosen, propagators, satellite[order], start_s, end_s)

    def __len__(self) -> int:
        return len(self.orbits)

    def take(self, legs: Ints) -> "Timeline":
        """Return a timeline of only these legs."""
        rows = legs.tolist()
        return Timeline(
            [self.orbits[leg] for leg in rows],
            [self.propagators[leg] for leg in rows],
            self.satellite[legs],
            self.start_s[legs],
            self.end_s[legs],
        )

    def of_satellites(self, satellite: Ints) -> "Timeline":
        """Return a timeline of only these satellites, which keep their numbers."""
        return self.take(np.flatnonzero(np.isin(self.satellite, satellite)))

    def orbits_of(self, satellite: Ints) -> list[Orbit]:
        """Return an orbit for each of these satellites, which tells its name and its numbers."""
        return [self.orbits[leg] for leg in np.searchsorted(self.satellite, satellite).tolist()]

    def from_separation(self, orbits: Iterable[Orbit]) -> "Timeline":
        """Cut off what lies before those of these orbits that are states at separation."""
        separations = (o for o in orbits if isinstance(o, StateVector) and o.is_separation)
        return self.not_before({orbit.identity: orbit.epoch.timestamp() for orbit in separations})

    def not_before(self, times_s: Mapping[Hashable, float]) -> "Timeline":
        """Cut off what lies before some satellites' times, which are keyed by `Orbit.identity`."""
        if not times_s:
            return self
        earliest_s = np.array([times_s.get(orbit.identity, -np.inf) for orbit in self.orbits])
        cut = replace(self, start_s=np.maximum(self.start_s, earliest_s))
        return cut.take(np.flatnonzero(self.end_s > earliest_s))

    def during(self, start_s: float, end_s: float) -> Bools:
        """Return whether each leg overlaps the time from `start_s` to `end_s`."""
        return (self.start_s < end_s) & (self.end_s > start_s)

    def leg_at(self, satellite: Ints, time_s: Floats) -> Ints:
        """Return the leg in force for each satellite and time. `satellite` must ascend."""
        legs = np.empty(len(time_s), int)
        for number, start, stop in runs(satellite):
            first, last = np.searchsorted(self.satellite, [number, number + 1])
            changes_s = self.start_s[first + 1 : last]
            legs[start:stop] = first + np.searchsorted(changes_s, time_s[start:stop], "right")
        return legs


def _takeable(given: list[Orbit], choose: Callable[[Orbit], Propagator]) -> list[Orbit]:
    """Drop the orbits that their propagator cannot take.

    A satellite that would be left with none keeps them all, so that the error can name it.
    """
    refused = {k for k, orbit in enumerate(given) if orbit.kind not in choose(orbit).kinds}
    if not refused:
        return given
    served = {orbit.identity for k, orbit in enumerate(given) if k not in refused}
    return [o for k, o in enumerate(given) if k not in refused or o.identity not in served]


def _legs(order: Ints, satellite: Ints, epoch_s: Floats) -> tuple[Ints, Floats, Floats]:
    """Return each leg's orbit, start and end. `order` lists orbits by satellite, then epoch."""
    superseded = (np.diff(satellite[order], append=-1) == 0) & (
        np.diff(epoch_s[order], append=0) == 0
    )
    order = order[~superseded]
    satellite, epoch_s = satellite[order], epoch_s[order]
    start_s = np.where(np.diff(satellite, prepend=-1) == 0, epoch_s, -np.inf)
    end_s = np.where(np.diff(satellite, append=-1) == 0, np.roll(epoch_s, -1), np.inf)
    return order, start_s, end_s


def _legs_with_ephemerides(
    given: list[Orbit], order: Ints, satellite: Ints, epoch_s: Floats
) -> tuple[Ints, Floats, Floats]:
    """Do as `_legs`, and lay a leg for each ephemeris segment over the other orbits' legs."""
    tabled = {k: orbit for k, orbit in enumerate(given) if isinstance(orbit, Ephemeris)}
    is_tabled = np.isin(order, list(tabled))
    others, start_s, end_s = _legs(order[~is_tabled], satellite, epoch_s)
    ephemerides = order[is_tabled]
    owners = satellite[others]

    legs = []
    for number, first, stop in runs(satellite[ephemerides]):
        # With no other orbit, an ephemeris also stands where it gives no position, and says so.
        layers = [(-np.inf, np.inf, int(ephemerides[first]))]
        own = slice(*np.searchsorted(owners, [number, number + 1]))
        layers += zip(start_s[own], end_s[own], others[own], strict=True)
        layers += [
            (segment.start_s - _ROUNDING_S, segment.end_s + _ROUNDING_S, k)
            for k in sorted(ephemerides[first:stop].tolist(), key=lambda k: tabled[k].precedence)
            for segment in tabled[k].segments
        ]
        shown = uppermost([layer[:2] for layer in layers])
        legs += [(layers[index][2], from_s, to_s) for from_s, to_s, index in shown]

    untouched = np.column_stack([others, start_s, end_s])[~np.isin(owners, satellite[ephemerides])]
    table = np.concatenate([untouched, np.reshape(legs, (-1, 3))])
    table = table[np.argsort(satellite[table[:, 0].astype(int)], kind="stable")]
    return table[:, 0].astype(int), table[:, 1], table[:, 2]


def uppermost(spans: Sequence[tuple[float, float]]) -> list[tuple[float, float, int]]:
    """Resolve overlapping spans, where a later one in the list hides an earlier one.

    Returns the start, the end and the span's index of each visible part, in order of time.
    """
    waiting = sorted(range(len(spans)), key=lambda index: spans[index][0], reverse=True)
    begun: list[int] = []  # A heap of negated indices, so that the last span is on top.
    shown: list[tuple[float, float, int]] = []
    for start_s, end_s in pairwise(sorted({edge_s for span in spans for edge_s in span})):
        while waiting and spans[waiting[-1]][0] <= start_s:
            heapq.heappush(begun, -waiting.pop())
        while begun and spans[-begun[0]][1] <= start_s:
            heapq.heappop(begun)
        if begun:
            carries_on = shown and shown[-1][2] == -begun[0]
            shown.append((shown.pop()[0] if carries_on else start_s, end_s, -begun[0]))
    return shown
