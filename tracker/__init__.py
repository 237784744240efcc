"""Orbital elements in, exact passes out.

The names here load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tracker.api.predictions import find_eclipses as find_eclipses
    from tracker.api.predictions import find_passes as find_passes
    from tracker.api.predictions import ground_tracks as ground_tracks
    from tracker.api.predictions import look_angles as look_angles
    from tracker.api.predictions import positions as positions
    from tracker.api.predictions import sample_times as sample_times
    from tracker.api.reading import read_elements as read_elements
    from tracker.api.reading import read_mask as read_mask
    from tracker.api.reading import read_stations as read_stations
    from tracker.api.results import Eclipses as Eclipses
    from tracker.api.results import GroundTracks as GroundTracks
    from tracker.api.results import Looks as Looks
    from tracker.api.results import Positions as Positions
    from tracker.errors import TrackerError as TrackerError
    from tracker.hookspecs import hookimpl as hookimpl
    from tracker.operations.facade import open_home as open_home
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
    "Eclipses": "api.results",
    "ElementSet": "sky.orbits.kinds",
    "Ephemeris": "sky.orbits.ephemeris",
    "GroundTracks": "api.results",
    "Looks": "api.results",
    "Manoeuvre": "sky.orbits.spacecraft",
    "Mask": "sky.site.mask",
    "Pass": "sky.passes.results",
    "Passes": "sky.passes.results",
    "Positions": "api.results",
    "Segment": "sky.orbits.ephemeris",
    "Spacecraft": "sky.orbits.spacecraft",
    "StateVector": "sky.orbits.kinds",
    "Station": "sky.site.station",
    "TrackerError": "errors",
    "find_eclipses": "api.predictions",
    "find_passes": "api.predictions",
    "ground_tracks": "api.predictions",
    "hookimpl": "hookspecs",
    "look_angles": "api.predictions",
    "open_home": "operations.facade",
    "positions": "api.predictions",
    "read_elements": "api.reading",
    "read_mask": "api.reading",
    "read_stations": "api.reading",
    "sample_times": "api.predictions",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'tracker' has no attribute {name!r}")
    return getattr(import_module(f"tracker.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
