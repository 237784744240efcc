"""Calls a propagator as the program does, and keeps its answers for each orbit alone."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from tracker.astro.arrays import Floats, Ints
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import Motion, Propagator, States

# The step is no whole second, so that rounded times show. One age is 0.
STEP_S = 4.7
AGES_S = STEP_S * np.arange(-1532, 4597)  # From two hours before the epoch to six after.

_ids = itertools.count(-1, -1)


class FaultError(Exception):
    """What a propagator did wrong, in words for its author."""


@dataclass(frozen=True)
class Path:
    """One orbit's states at `AGES_S`."""

    orbit: Orbit
    time_s: Floats
    states: States

    def fault(self, problem: str, row: int | np.integer | None = None) -> FaultError:
        """Return the error for a problem with this orbit, at the age of `row` if given."""
        when = "" if row is None else f", {AGES_S[row]:+.1f} s from its epoch"
        return FaultError(f"{problem} ({_describe([self.orbit])}{when})")


class Trial:
    """A propagator under test, with the path that it gives each orbit alone."""

    def __init__(self, propagator: Propagator, orbits: Sequence[Orbit]) -> None:
        self.propagator = propagator
        self.paths = []
        for orbit in orbits:
            time_s = orbit.epoch.timestamp() + AGES_S
            states = self.load([orbit])(np.zeros(len(time_s), int), time_s)
            self.paths.append(Path(orbit, time_s, states))

    def load(self, orbits: Sequence[Orbit]) -> Motion:
        """Load orbits, and return a motion whose answers are checked for form and then copied."""
        with blamed("load", orbits):
            # Under new ids, so that a cache of earlier answers cannot hide a difference.
            motion = self.propagator.load([replace(orbit, orbit_id=next(_ids)) for orbit in orbits])

        def ask(index: Ints, time_s: Floats) -> States:
            with blamed("the motion", orbits):
                answer = motion(index.copy(), time_s.copy())
            return _well_formed(answer, len(time_s))

        return ask


@contextmanager
def blamed(what: str, orbits: Sequence[Orbit]) -> Iterator[None]:
    """Turn any exception inside the block into a fault of `what`, with these orbits."""
    try:
        yield
    except Exception as error:
        raise FaultError(f"{what} raised {error!r} ({_describe(orbits)})") from error


def _describe(orbits: Sequence[Orbit]) -> str:
    return f"{orbits[0].kind} {orbits[0].label!r}" if len(orbits) == 1 else f"{len(orbits)} orbits"


def _well_formed(answer: object, count: int) -> States:
    if not isinstance(answer, States):
        raise FaultError(f"the motion must return States, not {type(answer).__name__}")
    wanted = ((count, 3), "float64"), ((count, 3), "float64"), ((count,), "bool")
    for name, array, (shape, dtype) in zip(States._fields, answer, wanted, strict=True):
        if not isinstance(array, np.ndarray):
            raise FaultError(f"{name} must be a NumPy array, not {type(array).__name__}")
        if (array.shape, array.dtype.name) != (shape, dtype):
            raise FaultError(
                f"{name} must be {dtype} shaped {shape}, not {array.dtype} shaped {array.shape}"
            )
    r_km, v_km_s, valid = answer
    r_km, v_km_s = (np.where(valid[:, None], vector, np.nan) for vector in (r_km, v_km_s))
    if not np.isfinite([r_km[valid], v_km_s[valid]]).all():
        raise FaultError("a state that is marked valid is not finite")
    return States(r_km, v_km_s, valid.copy())
