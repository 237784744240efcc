"""The result of a pass search."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.earth.time import to_datetime
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.station import Station
from tracker.text import format_time

_AZIMUTH_DECIMALS = 4
DECIMALS = {
    "duration_s": 3,
    "max_elevation_deg": 5,
    "aos_azimuth_deg": _AZIMUTH_DECIMALS,
    "tca_azimuth_deg": _AZIMUTH_DECIMALS,
    "los_azimuth_deg": _AZIMUTH_DECIMALS,
    "timing_error_s": 2,
}
"""What each number is rounded to when it is printed or written."""

_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, slots=True)
class Pass:
    """An end over 24 hours outside the window is None, and so are its azimuth and the duration.

    `element_epoch`, `orbit_id` and `propagator` are those in force at `tca`. Nine times in ten,
    AOS and LOS are within `timing_error_s`, which is None if the satellite's history is too short.
    """

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    station: str
    aos: datetime | None
    tca: datetime
    los: datetime | None
    duration_s: float | None
    max_elevation_deg: float
    aos_azimuth_deg: float | None
    tca_azimuth_deg: float
    los_azimuth_deg: float | None
    element_epoch: datetime
    propagator: str
    orbit_id: int | None
    timing_error_s: float | None = None

    def as_row(self) -> dict[str, Any]:
        """The pass as the command line prints it."""
        return {
            "satellite_id": self.satellite_id,
            "norad_id": self.norad_id,
            "name": self.name,
            "station": self.station,
            "aos": self.aos and format_time(self.aos),
            "tca": format_time(self.tca),
            "los": self.los and format_time(self.los),
            "duration_s": self.duration_s and round(self.duration_s, DECIMALS["duration_s"]),
            "max_elevation_deg": round(self.max_elevation_deg, DECIMALS["max_elevation_deg"]),
            "aos_azimuth_deg": _azimuth(self.aos_azimuth_deg),
            "tca_azimuth_deg": _azimuth(self.tca_azimuth_deg),
            "los_azimuth_deg": _azimuth(self.los_azimuth_deg),
            "element_epoch": format_time(self.element_epoch),
            "propagator": self.propagator,
            "timing_error_s": self.timing_error_s
            and round(self.timing_error_s, DECIMALS["timing_error_s"]),
        }


@dataclass(frozen=True, repr=False, eq=False)
class Passes:
    """Passes as NumPy columns, in order of AOS. Iterating yields `Pass` objects.

    The `_s` columns are POSIX seconds, NaN where `Pass` has None. `leg` indexes `timeline`, and
    `station_index` indexes `stations`. `problems` says which orbits fell short, and why.
    """

    timeline: Timeline
    stations: Sequence[Station]
    problems: Sequence[tuple[Orbit, str]]
    window_s: tuple[float, float]
    leg: Ints
    station_index: Ints
    aos_s: Floats
    tca_s: Floats
    los_s: Floats
    max_elevation_deg: Floats
    aos_azimuth_deg: Floats
    tca_azimuth_deg: Floats
    los_azimuth_deg: Floats
    timing_error_s: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not len(self.timing_error_s):
            object.__setattr__(self, "timing_error_s", np.full(len(self), np.nan))

    @property
    def aos(self) -> NDArray[np.datetime64]:
        return to_datetime64(self.aos_s)

    @property
    def tca(self) -> NDArray[np.datetime64]:
        return to_datetime64(self.tca_s)

    @property
    def los(self) -> NDArray[np.datetime64]:
        return to_datetime64(self.los_s)

    @property
    def duration_s(self) -> Floats:
        return self.los_s - self.aos_s

    @property
    def norad_id(self) -> Ints:
        """0 for a satellite with no catalogue number."""
        return np.array([orbit.norad_id or 0 for orbit in self.timeline.orbits], int)[self.leg]

    @property
    def name(self) -> NDArray[np.object_]:
        return np.array([orbit.name for orbit in self.timeline.orbits], object)[self.leg]

    @property
    def station(self) -> NDArray[np.object_]:
        return np.array([station.name for station in self.stations], object)[self.station_index]

    def __len__(self) -> int:
        return len(self.leg)

    def __repr__(self) -> str:
        return f"<{len(self)} passes>"

    @overload
    def __getitem__(self, rows: int) -> Pass: ...
    @overload
    def __getitem__(self, rows: slice | Ints | Bools) -> "Passes": ...
    def __getitem__(self, rows: int | slice | Ints | Bools) -> "Pass | Passes":
        if isinstance(rows, int | np.integer):
            return next(iter(self[np.array([rows])]))
        return replace(self, **{name: column[rows] for name, column in columns_of(self).items()})

    def __iter__(self) -> Iterator[Pass]:
        for first in range(0, len(self), _ROWS_AT_ONCE):
            block = (c[first : first + _ROWS_AT_ONCE].tolist() for c in columns_of(self).values())
            for leg, station, aos_s, tca_s, los_s, peak_deg, *azimuths_deg, error_s in zip(
                *block, strict=True
            ):
                orbit = self.timeline.orbits[leg]
                rises, sets = not math.isnan(aos_s), not math.isnan(los_s)
                yield Pass(
                    orbit.satellite_id,
                    orbit.norad_id,
                    orbit.name,
                    self.stations[station].name,
                    to_datetime(aos_s) if rises else None,
                    to_datetime(tca_s),
                    to_datetime(los_s) if sets else None,
                    los_s - aos_s if rises and sets else None,
                    peak_deg,
                    azimuths_deg[0] if rises else None,
                    azimuths_deg[1],
                    azimuths_deg[2] if sets else None,
                    orbit.epoch,
                    self.timeline.propagators[leg].name,
                    orbit.orbit_id,
                    None if math.isnan(error_s) else error_s,
                )


def columns_of(passes: Passes) -> dict[str, Any]:
    return {name: value for name, value in vars(passes).items() if isinstance(value, np.ndarray)}


def in_order_of_aos(parts: Sequence[Passes]) -> Passes:
    """All as one. They share a timeline and stations."""
    order = stable_order(np.concatenate([aos_key_s(part) for part in parts]))
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts])[order]
        for name in columns_of(parts[0])
    }
    problems = one_a_satellite(problem for part in parts for problem in part.problems)
    return replace(parts[0], problems=problems, **columns)


def aos_key_s(passes: Passes) -> Floats:
    """Those with no AOS come first."""
    return np.nan_to_num(passes.aos_s, nan=-1e300)


def stable_order(keys: Floats) -> Ints:
    """A quick sort with its ties mended beats a stable one."""
    order = np.argsort(keys)
    same = np.diff(keys[order], prepend=np.nan) == 0
    places = np.flatnonzero(same | np.roll(same, -1))
    tied = order[places]
    order[places] = tied[np.lexsort((tied, keys[tied]))]
    return order


def one_a_satellite(problems: Iterable[tuple[Orbit, str]]) -> tuple[tuple[Orbit, str], ...]:
    return tuple({orbit.identity: (orbit, why) for orbit, why in problems}.values())


def _azimuth(angle_deg: float | None) -> float | None:
    return angle_deg and round(angle_deg, _AZIMUTH_DECIMALS) % 360


def to_datetime64(time_s: Floats) -> NDArray[np.datetime64]:
    whole_s = np.floor(time_s)
    return (whole_s * 1e6 + np.round((time_s - whole_s) * 1e6)).astype("datetime64[us]")
