"""What a propagator is. The rest of the program knows nothing more about one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.kinds import Orbit


class States(NamedTuple):
    """Positions and velocities in TEME, shaped (n, 3), with a flag for each row.

    A row whose `valid` is false means nothing, as after the satellite has decayed.
    """

    r_teme_km: Floats
    v_teme_km_s: Floats
    valid: Bools

    @classmethod
    def invalid(cls, count: int) -> "States":
        """Return `count` states that are all invalid, to be filled in with `put`."""
        return cls(np.full((count, 3), np.nan), np.full((count, 3), np.nan), np.zeros(count, bool))

    def put(self, rows: Ints | Bools | slice, states: "States") -> None:
        """Overwrite these rows with the given states."""
        self.r_teme_km[rows], self.v_teme_km_s[rows], self.valid[rows] = states


def states_at(states: States, rows: Ints | Bools) -> States:
    """Return only these rows of some states."""
    return States(states.r_teme_km[rows], states.v_teme_km_s[rows], states.valid[rows])


Motion: TypeAlias = Callable[[Ints, Floats], States]
"""`motion(index, time_s)` returns the state of orbit `index[k]` at `time_s[k]`. `index` ascends."""


@dataclass(frozen=True)
class Propagator:
    """A way to turn orbits into states, which users choose by its `name`.

    - `load(orbits)` does the set-up for many orbits once, and returns their `Motion`.
    - `kinds` are the kinds of orbit that it takes: elements, state or ephemeris.
    - `integrates` says that it steps from each orbit's epoch, so that its cost grows with the time
      from there. A server limits such work.
    - `follows_sgp4` says that its states are those of SGP4, so that timing errors which were learnt
      from a satellite's element sets hold for its passes.
    """

    name: str
    load: Callable[[Sequence[Any]], Motion]
    kinds: tuple[str, ...] = ("elements",)
    _: KW_ONLY
    integrates: bool = False
    follows_sgp4: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.kinds, str):  # As when the comma of ("state",) is left out.
            object.__setattr__(self, "kinds", tuple(self.kinds.replace(",", " ").split()))


@dataclass(frozen=True)
class Flight:
    """One satellite at n moments, with what a force on it may depend on. Vectors are (n, 3)."""

    orbit: Orbit
    time_s: Floats
    r_gcrf_km: Floats
    v_gcrf_km_s: Floats
    mass_kg: Floats  # NaN if it is not known.
    itrf_from_gcrf: Floats
    sun_gcrf_km: Floats
    moon_gcrf_km: Floats


@dataclass(frozen=True)
class Force:
    """A force model that the numerical propagator adds to its own.

    `acceleration(flight)` returns km/s² in the GCRF, shaped (n, 3).
    """

    name: str
    acceleration: Callable[[Flight], Floats]


def runs(index: Ints) -> Iterator[tuple[int, int, int]]:
    """Yield each value of a sorted index, with the start and the stop of its rows.

    A `Motion` uses it to handle one orbit's times at once.
    """
    starts = np.flatnonzero(np.append(len(index) > 0, index[1:] != index[:-1]))
    stops = np.append(starts[1:], len(index))
    return zip(index[starts].tolist(), starts.tolist(), stops.tolist(), strict=False)
