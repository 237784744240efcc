"""The plugins of the installed packages, with their default settings."""

from functools import cache

from tracker.registry import Registry
from tracker.sky.orbits.propagation import Propagator


@cache
def installed() -> Registry:
    """Return the registry of the installed plugins, which is loaded once."""
    return Registry()


def installed_propagator(name: str) -> Propagator:
    """Return the propagator of this name from an installed package, with its default settings.

    Raises TrackerError, with the names that there are, if it is unknown.
    """
    return installed().propagator(name)
