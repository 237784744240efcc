"""Holds a propagator to what the rest of the program assumes of one."""

from collections.abc import Collection, Iterable

from tracker.api.installed import installed_propagator
from tracker.conformance.checks import CHECKS
from tracker.conformance.samples import sample_orbits
from tracker.conformance.trial import FaultError, Trial
from tracker.errors import TrackerError
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import Propagator


def check_propagator(
    propagator: str | Propagator,
    orbits: Iterable[Orbit] | None = None,
    *,
    skip: Collection[str] = (),
) -> None:
    """Check that a propagator behaves as tracker needs, for use in a plugin's tests.

    Raises AssertionError, with a line for each check that fails, unless `skip` names it.

    `orbits` replaces the samples, which are of every kind that the propagator takes.
    """
    __tracebackhide__ = True  # For pytest.
    if isinstance(propagator, str):
        propagator = installed_propagator(propagator)
    if unknown := set(skip) - CHECKS.keys():
        raise TrackerError(f"no check is named {min(unknown)!r}: use {', '.join(CHECKS)}")
    orbits = sample_orbits(propagator.kinds) if orbits is None else list(orbits)
    if not orbits or any(orbit.kind not in propagator.kinds for orbit in orbits):
        raise TrackerError(f"give orbits of the kinds that it takes: {', '.join(propagator.kinds)}")

    heading = f"the {propagator.name} propagator fails these checks:"
    try:
        trial = Trial(propagator, orbits)
    except FaultError as fault:
        raise AssertionError(f"{heading}\n  answers: {fault}") from fault.__cause__
    faults = []
    for name, check in CHECKS.items():
        try:
            if name not in skip:
                check(trial)
        except FaultError as fault:
            faults.append(f"{name}: {fault}")
    if faults:
        raise AssertionError("\n  ".join([heading, *faults]))
