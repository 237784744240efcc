"""Takes orbits, stations and times as a caller has them, also from Skyfield, sgp4 and NumPy."""

import math
import sys
import warnings
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from functools import cache
from numbers import Real
from typing import Any

import numpy as np

from tracker.api.installed import installed_propagator
from tracker.astro.arrays import Floats
from tracker.determination.placeholders import told_apart
from tracker.errors import TrackerError
from tracker.files.identifiers import parse_cospar_id
from tracker.sky.earth.time import (
    FIRST_YEAR,
    LAST_YEAR,
    POSIX_EPOCH_JD,
    parse_time,
    to_datetime,
    to_seconds,
)
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.sky.orbits.propagation import Propagator
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.station import Station
from tracker.text import clean_name

_DAY_MINUTES = 1440
_WGS72_RADIUS_KM = 6378.135
_YEARS_S = np.array([f"{FIRST_YEAR}", f"{LAST_YEAR + 1}"], "datetime64[s]").astype(float)


def wrong_type(what: str, allowed: str, value: object, advice: str = "") -> TrackerError:
    """Return the error for an argument of a type that is not taken."""
    return TrackerError(f"{what} must be {allowed}, not {type(value).__name__}{advice}")


def timeline_of(orbits: object, propagator: object) -> Timeline:
    """Make the timeline of one orbit or of several. `propagator` is a name, or one itself."""
    if not isinstance(propagator, str | Propagator | None):
        raise wrong_type("propagator", "a name or a Propagator", propagator)

    named = cache(installed_propagator)

    def choose(orbit: Orbit) -> Propagator:
        if isinstance(propagator, Propagator):
            return propagator
        return named(propagator or orbit.default_propagator)

    given = told_apart(map(_orbit, _one_or_more(orbits)))
    return Timeline.of(given, choose).from_separation(given)


def stations_of(stations: object) -> list[Station]:
    """Return one station or several as a list."""
    places = list(_one_or_more(stations))
    if places and all(isinstance(each, Real) for each in places):
        raise TrackerError("a station must be a Station, not numbers: give Station(name, lat, lon)")
    return [station_of(place) for place in places]


def station_of(place: Any) -> Station:
    """Return a station. A place of Skyfield's is named by its latitude and longitude."""
    if isinstance(place, Station):
        return place
    if not _is_a(place, "skyfield.toposlib", "GeographicPosition"):
        raise wrong_type("a station", "a Station or a place from Skyfield's wgs84.latlon", place)
    numbers = place.latitude.degrees, place.longitude.degrees, place.elevation.m
    if any(map(np.ndim, numbers)):
        raise TrackerError("a place from Skyfield must be one point: give a list for several")
    lat_deg, lon_deg, alt_m = map(float, numbers)
    return Station(f"{lat_deg:.4f}, {lon_deg:.4f}", lat_deg, lon_deg, alt_m)


def window_s(start: object, end: object) -> tuple[float, float]:
    """Return the two ends of a window as POSIX seconds."""
    start_s, end_s = moment_s(start), moment_s(end)
    if not end_s > start_s:
        raise TrackerError("the window must end after it starts")
    return start_s, end_s


def moment_s(time: object) -> float:
    """Return a single time as POSIX seconds."""
    if len(time_s := times_s(time)) != 1:
        raise TrackerError(f"a start or an end must be one time, not {len(time_s):,}")
    return float(time_s[0])


def times_s(times: Any) -> Floats:
    """Return one time or several as POSIX seconds."""
    if _is_a(times, "pyarrow", "Array") or _is_a(times, "pyarrow", "ChunkedArray"):
        times = np.asarray(times)
    if getattr(getattr(times, "dtype", None), "kind", None) == "M":
        # NumPy's times have no zone, and pandas hands over its own in UTC.
        stamps = np.asarray(times, "datetime64[us]").ravel()
        time_s = np.where(np.isnat(stamps), np.nan, stamps.astype(np.int64) / 1e6)
    else:
        time_s = np.array([each for time in _one_or_more(times) for each in _seconds(time)], float)
    if np.isnan(time_s).any():
        raise TrackerError("a time is NaT, as an unknown AOS or LOS is")
    if ((time_s < _YEARS_S[0]) | (time_s >= _YEARS_S[1])).any():
        raise TrackerError(f"a time is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return time_s


def positive_number(what: str, value: Any) -> float:
    """Return a finite number over zero."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(what, "a number", value)
    if not 0 < float(value) < math.inf:
        raise TrackerError(f"{what} must be over zero and finite, not {value}")
    return float(value)


def _one_or_more(value: Any) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or _is_a(value, "skyfield.timelib", "Time"):
        return [value]
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    return value if isinstance(value, Iterable) else [value]


def _is_a(value: object, module: str, name: str) -> bool:
    """Test for another library's class. If that is not imported, nobody can hold one."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _seconds(time: Any) -> Iterable[float]:
    if isinstance(time, str):
        return [parse_time(time).timestamp()]
    if isinstance(time, datetime):
        return [to_seconds(time) if time == time else math.nan]  # Only pandas' NaT is unequal.
    if isinstance(time, np.datetime64):
        return times_s(time)
    if _is_a(time, "skyfield.timelib", "Time"):
        try:
            return [each.timestamp() for each in np.ravel(time.utc_datetime())]
        except (ValueError, OverflowError):  # A datetime cannot hold it.
            return [math.inf]
    raise wrong_type("a time", "an aware datetime, ISO 8601, a datetime64 or Skyfield's Time", time)


def _orbit(orbit: Any) -> Orbit:
    if isinstance(orbit, Orbit):
        return orbit
    if _is_a(orbit, "skyfield.sgp4lib", "EarthSatellite"):
        return _element_set(orbit.model, orbit.name)
    # The sgp4 package has one class in C++ and one in Python.
    if _is_a(orbit, "sgp4.vallado_cpp", "Satrec") or _is_a(orbit, "sgp4.model", "Satrec"):
        return _element_set(orbit, None)
    advice = ": read_elements reads a file or its text" if isinstance(orbit, str | bytes) else ""
    raise wrong_type("an orbit", "one of ours, an EarthSatellite or a Satrec", orbit, advice)


def _element_set(record: Any, name: object) -> ElementSet:
    """Convert a `Satrec`, whose units are radians and minutes."""
    if not getattr(record, "no_kozai", 0):
        raise TrackerError("the Satrec is empty: make it with twoline2rv or sgp4init")
    if record.radiusearthkm != _WGS72_RADIUS_KM:
        message = "a Satrec is flown with the constants of WGS72, which element sets are made for"
        warnings.warn(message, stacklevel=1)
    midnight = to_datetime(0) + timedelta(record.jdsatepoch - POSIX_EPOCH_JD)
    rev_day = _DAY_MINUTES / math.tau
    return ElementSet(
        norad_id=record.satnum or None,
        name=clean_name(name),
        cospar_id=parse_cospar_id(getattr(record, "intldesg", "")),
        epoch=midnight + timedelta(record.jdsatepochF),
        mean_motion_rev_day=record.no_kozai * rev_day,
        eccentricity=record.ecco,
        inclination_deg=math.degrees(record.inclo),
        raan_deg=math.degrees(record.nodeo) % 360,
        argp_deg=math.degrees(record.argpo) % 360,
        mean_anomaly_deg=math.degrees(record.mo) % 360,
        bstar_per_earth_radius=record.bstar,
        mean_motion_dot_rev_day2=record.ndot * rev_day * _DAY_MINUTES,
        mean_motion_ddot_rev_day3=record.nddot * rev_day * _DAY_MINUTES**2,
    )
