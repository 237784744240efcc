"""Which orbit, under which propagator, stands for each satellite at each moment."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.errors import TrackerError
from tracker.sky.orbits import Orbit
from tracker.sky.propagation import Propagator, runs


@dataclass(frozen=True)
class Timeline:
    """Legs in order of satellite, then time. A leg is one orbit's turn, from start to end."""

    orbits: Sequence[Orbit]
    propagators: Sequence[Propagator]
    satellite: Ints
    start_s: Floats
    end_s: Floats

    @classmethod
    def of(cls, orbits: Iterable[Orbit], choose: Callable[[Orbit], Propagator]) -> "Timeline":
        """Each orbit holds from its epoch to the next; the oldest also holds before its own.

        Of orbits with equal epochs, the last one given wins.
        """
        given = list(orbits)
        numbers: dict[Hashable, int] = {}
        satellite = np.array([numbers.setdefault(o.identity, len(numbers)) for o in given], int)
        epoch_s = np.array([orbit.epoch.timestamp() for orbit in given], float)
        order = np.lexsort((epoch_s, satellite))
        superseded = (np.diff(satellite[order], append=-1) == 0) & (
            np.diff(epoch_s[order], append=0) == 0
        )
        order = order[~superseded]
        satellite, epoch_s = satellite[order], epoch_s[order]
        start_s = np.where(np.diff(satellite, prepend=-1) == 0, epoch_s, -np.inf)
        end_s = np.where(np.diff(satellite, append=-1) == 0, np.roll(epoch_s, -1), np.inf)

        chosen = [given[k] for k in order.tolist()]
        propagators = [choose(orbit) for orbit in chosen]
        for orbit, propagator in zip(chosen, propagators, strict=True):
            if orbit.kind not in propagator.kinds:
                raise TrackerError(
                    f"the {propagator.name} propagator takes {' or '.join(propagator.kinds)}, "
                    f"but the orbit of {orbit.label} is of the kind {orbit.kind}"
                )
        return cls(chosen, propagators, satellite, start_s, end_s)

    def __len__(self) -> int:
        return len(self.orbits)

    def take(self, legs: Ints) -> "Timeline":
        rows = legs.tolist()
        return Timeline(
            [self.orbits[leg] for leg in rows],
            [self.propagators[leg] for leg in rows],
            self.satellite[legs],
            self.start_s[legs],
            self.end_s[legs],
        )

    def during(self, start_s: float, end_s: float) -> Bools:
        return (self.start_s < end_s) & (self.end_s > start_s)

    def leg_at(self, satellite: Ints, time_s: Floats) -> Ints:
        """The leg in force for each satellite and time. `satellite` never falls."""
        legs = np.empty(len(time_s), int)
        for number, start, stop in runs(satellite):
            first, last = np.searchsorted(self.satellite, [number, number + 1])
            changes_s = self.start_s[first + 1 : last]
            legs[start:stop] = first + np.searchsorted(changes_s, time_s[start:stop], "right")
        return legs
