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
    from tracker.sky.ephemeris import Ephemeris as Ephemeris
    from tracker.sky.ephemeris import Segment as Segment
    from tracker.sky.mask import Mask as Mask
    from tracker.sky.orbits import ElementSet as ElementSet
    from tracker.sky.orbits import StateVector as StateVector
    from tracker.sky.passes import Pass as Pass
    from tracker.sky.passes import Passes as Passes
    from tracker.sky.spacecraft import Manoeuvre as Manoeuvre
    from tracker.sky.spacecraft import Spacecraft as Spacecraft
    from tracker.sky.station import Station as Station

_MODULES = {
    "ElementSet": "sky.orbits",
    "Ephemeris": "sky.ephemeris",
    "Manoeuvre": "sky.spacecraft",
    "Mask": "sky.mask",
    "Pass": "sky.passes",
    "Passes": "sky.passes",
    "Segment": "sky.ephemeris",
    "Spacecraft": "sky.spacecraft",
    "StateVector": "sky.orbits",
    "Station": "sky.station",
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
