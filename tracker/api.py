"""The Python API's functions. They use installed plugins, but no home or database."""

import os
import warnings
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from typing import Any

from tracker.determination.placeholders import told_apart
from tracker.determination.timing_errors import timeline_timing_models, with_timing_errors
from tracker.feedback import collecting_warnings
from tracker.files.document import load_document
from tracker.files.reading import Content, read_document, single_mask
from tracker.registry import Registry
from tracker.sky.earth.time import to_seconds
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import Propagator
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes
from tracker.sky.passes.search import search_passes
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station


@cache
def _installed() -> Registry:
    return Registry()


def installed_propagator(name: str) -> Propagator:
    """Return the propagator of this name from an installed package, with its default settings.

    Raises TrackerError, with the names that there are, if it is unknown.
    """
    return _installed().propagator(name)


def _read(
    path: str | os.PathLike[str], content: Content, strict: bool, **options: Any
) -> list[Any]:
    with collecting_warnings(logged=False) as doubts:
        reading = read_document(load_document(path, **options), _installed().readers, content)
    if strict:
        reading.require_clean()
    for message in [*doubts, *reading.messages()]:
        warnings.warn(message, stacklevel=3)
    return reading.records


def read_elements(
    path: str | os.PathLike[str],
    *,
    strict: bool = False,
    ignore_checksum: bool = False,
    encoding: str | None = None,
) -> list[Orbit]:
    """Read the orbits in a file of any known format, which is told from its content.

    A bad record is passed over with a Python warning, or raises TrackerError if `strict`.
    `ignore_checksum` accepts TLE lines whose checksum is wrong. `encoding` is for a file in a
    legacy code page.
    """
    return _read(path, "orbits", strict, ignore_checksum=ignore_checksum, encoding=encoding)


def read_stations(
    path: str | os.PathLike[str], *, strict: bool = False, encoding: str | None = None
) -> list[Station]:
    """Read the stations in a GeoJSON, CSV, .qth or SatNOGS file.

    A bad record is passed over with a Python warning, or raises TrackerError if `strict`.
    `encoding` is for a file in a legacy code page.
    """
    return _read(path, "stations", strict, encoding=encoding)


def read_mask(path: str | os.PathLike[str]) -> Mask:
    """Read a station's skyline from a file of any known format. A bad one raises TrackerError."""
    return single_mask(load_document(path), _installed().readers)


def find_passes(
    orbits: Iterable[Orbit],
    stations: Iterable[Station],
    start: datetime,
    end: datetime,
    *,
    propagator: str | Propagator | None = None,
) -> Passes:
    """Find every pass of which some part lies between two aware times, in order of AOS.

    Each satellite is searched over each station. Several orbits of one satellite take turns, each
    from its epoch to the next one's. `propagator` is a name or a `Propagator`; by default each
    orbit gets the one for its kind.

    The result is a `Passes`, which has NumPy columns and yields `Pass` objects. A satellite that
    cannot be propagated, such as one that has decayed, raises nothing: it is named in the result's
    `problems`.
    """
    registry = _installed()

    def choose(orbit: Orbit) -> Propagator:
        if isinstance(propagator, Propagator):
            return propagator
        return registry.propagator(propagator or orbit.default_propagator)

    timeline = Timeline.of(told_apart(orbits), choose)
    passes = search_passes(timeline, list(stations), to_seconds(start), to_seconds(end))
    return with_timing_errors(passes, timeline_timing_models(timeline, passes.timeline.orbits))
