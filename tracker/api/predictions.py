"""Passes, eclipses, look angles and positions, for orbits and stations that are not stored."""

from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from tracker.api.inputs import (
    moment_s,
    positive_number,
    station_of,
    stations_of,
    timeline_of,
    times_s,
    window_s,
)
from tracker.api.results import Eclipses, GroundTracks, Looks, Positions, Times
from tracker.astro.arrays import Floats, Ints
from tracker.determination.timing_errors import timeline_timing_models, with_timing_errors
from tracker.errors import TrackerError
from tracker.files.numbers import LOWEST_HZ
from tracker.sky.almanac.eclipses import search_eclipses
from tracker.sky.earth.sampling import sample_times_s
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.batch import BatchPropagator
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.propagation import Propagator, States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.results import Passes, one_per_satellite, to_datetime64
from tracker.sky.passes.search import search_passes
from tracker.sky.passes.search.window import NO_POSITION
from tracker.sky.site import look
from tracker.sky.site.frames import OutputFrame, geodetic_below, in_frame

MAX_SAMPLES = 20_000_000  # They take some 4 GB while they are worked out.


def find_passes(
    orbits: Any, stations: Any, start: Any, end: Any, *, propagator: str | Propagator | None = None
) -> Passes:
    """Find every pass of which some part lies between two times, in order of AOS.

    `orbits` is one orbit or several: ours, Skyfield's `EarthSatellite` or sgp4's `Satrec`.
    `stations` is one or several: a `Station`, or a place from Skyfield's `wgs84.latlon`. A time is
    an aware datetime, ISO 8601 text, a NumPy `datetime64` or Skyfield's `Time`.

    Each satellite is searched over each station. Several orbits of one satellite take turns, each
    from its epoch to the next one's. `propagator` is a name or a `Propagator`; by default each
    orbit gets the one for its kind.

    The result is a `Passes`, which has NumPy columns and yields `Pass` objects. A satellite that
    cannot be propagated, such as one that has decayed, raises nothing: it is named in the result's
    `problems`.
    """
    timeline = timeline_of(orbits, propagator)
    passes = search_passes(timeline, stations_of(stations), *window_s(start, end))
    return with_timing_errors(passes, timeline_timing_models(timeline, passes.timeline.orbits))


def find_eclipses(
    orbits: Any, start: Any, end: Any, *, propagator: str | Propagator | None = None
) -> Eclipses:
    """Find every eclipse of which some part lies between two times, in order of start.

    The arguments are as for `find_passes`. The shadow is that of a spherical Earth with no air.
    """
    timeline = timeline_of(orbits, propagator)
    found, problems = search_eclipses(timeline, *window_s(start, end))
    edges_s = found.start_s, found.end_s, found.umbra_start_s, found.umbra_end_s
    entry, exit_, umbra_entry, umbra_exit = map(to_datetime64, edges_s)
    return Eclipses(
        one_per_satellite(problems),
        *_names(timeline, found.satellite),
        entry,
        exit_,
        umbra_entry,
        umbra_exit,
        found.end_s - found.start_s,
        found.beta_deg,
    )


def sample_times(start: Any, end: Any, step_s: float) -> Times:
    """Return UTC times at even steps. Both ends are included, even if the last step is short."""
    first, last = to_datetime(moment_s(start)), to_datetime(moment_s(end))
    if last < first:
        raise TrackerError("the window ends before it starts")
    step_s = positive_number("step_s", step_s)
    return to_datetime64(sample_times_s(first, last, step_s, blame="step_s"))


def look_angles(
    orbits: Any,
    stations: Any,
    times: Any,
    *,
    frequency_hz: float | None = None,
    propagator: str | Propagator | None = None,
) -> Looks:
    """Give azimuth, elevation, range and range rate, and with `frequency_hz` the Doppler shift.

    The arguments are as for `find_passes`, and `times` is one time or several. There is a row for
    each satellite, station and time, with NaN where the satellite has no position.
    """
    places = stations_of(stations)
    hz = np.nan if frequency_hz is None else positive_number("frequency_hz", frequency_hz)
    if hz < LOWEST_HZ:
        raise TrackerError(f"frequency_hz is only {hz:g}: give it in hertz, as in 437.8e6")
    flown = _fly(orbits, times, propagator, len(places))
    satellites, moments = flown.shape
    seen = np.empty((len(look.Look._fields), satellites, len(places), moments))
    for index, place in enumerate(places):
        columns = look.look_angles(place, flown.time_s, flown.states)
        seen[:, :, index] = np.reshape(columns, (len(columns), satellites, moments))
    azimuth_deg, elevation_deg, range_km, rate_km_s = (column.ravel() for column in seen)
    satellite, station, moment = (axis.ravel() for axis in np.indices(seen.shape[1:]))
    row = satellite * moments + moment
    return Looks(
        flown.problems,
        flown.norad_id[row],
        flown.name[row],
        np.array([place.name for place in places], object)[station],
        to_datetime64(flown.time_s)[row],
        azimuth_deg,
        elevation_deg,
        range_km,
        rate_km_s,
        look.doppler_hz(hz, rate_km_s),
    )


def positions(
    orbits: Any,
    times: Any,
    frame: str = "teme",
    *,
    station: Any = None,
    propagator: str | Propagator | None = None,
) -> Positions:
    """Give positions and velocities in teme, gcrf (or eci), itrf (or ecef), or a `station`'s sez.

    The arguments are as for `look_angles`. `ground_tracks` gives latitude, longitude and height.
    """
    frames = [name for name in get_args(OutputFrame) if name != "geodetic"]
    if (name := str(frame).lower()) not in frames:
        advice = ": ground_tracks gives that" if name == "geodetic" else ""
        raise TrackerError(f"frame must be one of {', '.join(frames)}, not {frame!r:.40}{advice}")
    if (name == "sez") != (station is not None):
        raise TrackerError("the frame sez needs a station, and no other frame takes one")
    origin = None if station is None else station_of(station)
    flown = _fly(orbits, times, propagator)
    r_km, v_km_s = in_frame(flown.time_s, flown.states, name, origin)
    time = to_datetime64(flown.time_s)
    return Positions(flown.problems, flown.norad_id, flown.name, time, *r_km.T, *v_km_s.T)


def ground_tracks(
    orbits: Any, times: Any, *, propagator: str | Propagator | None = None
) -> GroundTracks:
    """Give geodetic latitude, longitude and height. The arguments are as for `look_angles`."""
    flown = _fly(orbits, times, propagator)
    time, places = to_datetime64(flown.time_s), geodetic_below(flown.time_s, flown.states.r_teme_km)
    return GroundTracks(flown.problems, flown.norad_id, flown.name, time, *places)


class _Flown(NamedTuple):
    """A row for each satellite and time. `shape` counts those two."""

    shape: tuple[int, int]
    problems: tuple[tuple[Orbit, str], ...]
    norad_id: Ints
    name: NDArray[np.object_]
    time_s: Floats
    states: States


def _fly(orbits: Any, times: Any, propagator: object, rows_each: int = 1) -> _Flown:
    timeline, time_s = timeline_of(orbits, propagator), times_s(times)
    numbers = np.unique(timeline.satellite)
    shape = len(numbers), len(time_s)
    if (rows := len(numbers) * len(time_s) * max(rows_each, 1)) > MAX_SAMPLES:
        raise TrackerError(f"that is {rows:,} rows, over the limit of {MAX_SAMPLES:,}")
    satellite, time_s = np.repeat(numbers, len(time_s)), np.tile(time_s, len(numbers))
    batch = BatchPropagator.for_times(timeline, satellite, time_s)
    states = batch.along(satellite, time_s)
    lost = timeline.orbits_of(np.unique(satellite[~states.valid]))
    problems = [(orbit, NO_POSITION) for orbit in lost]
    problems += [(batch.timeline.orbits[leg], why) for leg, why in batch.errors.items()]
    return _Flown(shape, one_per_satellite(problems), *_names(timeline, satellite), time_s, states)


def _names(timeline: Timeline, satellite: Ints) -> tuple[Ints, NDArray[np.object_]]:
    """Return the catalogue number, or 0, and the name of each of these satellites."""
    numbers, row = np.unique(satellite, return_inverse=True)
    orbits = timeline.orbits_of(numbers)
    norad_id = np.array([orbit.norad_id or 0 for orbit in orbits], int)
    return norad_id[row], np.array([orbit.name for orbit in orbits], object)[row]
