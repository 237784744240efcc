"""Orbital elements in, exact passes out.

The names here load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tracker.api import find_passes as find_passes
    from tracker.api import read_elements as read_elements
    from tracker.api import read_mask as read_mask
    from tracker.api import read_stations as read_stations
    from tracker.errors import TrackerError as TrackerError
    from tracker.hookspecs import hookimpl as hookimpl
    from tracker.sky.orbits.ephemeris import Ephemeris as Ephemeris
    from tracker.sky.orbits.ephemeris import Segment as Segment
    from tracker.sky.orbits.kinds import ElementSet as ElementSet
    from tracker.sky.orbits.kinds import StateVector as StateVector
    from tracker.sky.orbits.spacecraft import Manoeuvre as Manoeuvre
    from tracker.sky.orbits.spacecraft import Spacecraft as Spacecraft
    from tracker.sky.passes.results import Pass as Pass
    from tracker.sky.passes.results import Passes as Passes
    from tracker.sky.site.mask import Mask as Mask
    from tracker.sky.site.station import Station as Station

_MODULES = {
    "ElementSet": "sky.orbits.kinds",
    "Ephemeris": "sky.orbits.ephemeris",
    "Manoeuvre": "sky.orbits.spacecraft",
    "Mask": "sky.site.mask",
    "Pass": "sky.passes.results",
    "Passes": "sky.passes.results",
    "Segment": "sky.orbits.ephemeris",
    "Spacecraft": "sky.orbits.spacecraft",
    "StateVector": "sky.orbits.kinds",
    "Station": "sky.site.station",
    "TrackerError": "errors",
    "find_passes": "api",
    "hookimpl": "hookspecs",
    "read_elements": "api",
    "read_mask": "api",
    "read_stations": "api",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tracker' has no attribute {name!r}")
    return getattr(import_module(f"tracker.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
