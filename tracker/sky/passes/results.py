"""The result of a pass search."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import Annotated, Any, overload

import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.records import HIDDEN, Rounded, columns_of, known, to_row
from tracker.sky.earth.time import known_time
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.station import Station
from tracker.sky.tabular import Tabular

_AZIMUTH = Rounded(4, is_azimuth=True)

_ROWS_AT_ONCE = 4096


@dataclass(frozen=True, slots=True)
class Pass:
    """One pass of a satellite over a station, from AOS through its peak (TCA) to LOS.

    An AOS or LOS more than 24 hours outside the window is None, and so are its azimuth and the
    duration. `element_epoch`, `orbit_id` and `propagator` are those in force at `tca`. Nine times
    in ten, the real AOS and LOS are within `timing_error_s` of these. That is None if the
    satellite's history is too short to tell.
    """

    satellite_id: int | None
    norad_id: int | None
    name: str | None
    station: str
    aos: datetime | None
    tca: datetime
    los: datetime | None
    duration_s: Annotated[float | None, Rounded(3)]
    max_elevation_deg: Annotated[float, Rounded(5)]
    aos_azimuth_deg: Annotated[float | None, _AZIMUTH]
    tca_azimuth_deg: Annotated[float, _AZIMUTH]
    los_azimuth_deg: Annotated[float | None, _AZIMUTH]
    element_epoch: datetime
    propagator: str
    orbit_id: Annotated[int | None, HIDDEN]
    timing_error_s: Annotated[float | None, Rounded(2)] = None

    def as_row(self) -> dict[str, Any]:
        """Return the pass as the command line prints it in JSON: rounded, with times as text."""
        return to_row(self)


@dataclass(frozen=True, repr=False, eq=False)
class Passes(Tabular):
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
        """The times of rise, in UTC. An unknown one is NaT."""
        return to_datetime64(self.aos_s)

    @property
    def tca(self) -> NDArray[np.datetime64]:
        """The times of highest elevation, in UTC."""
        return to_datetime64(self.tca_s)

    @property
    def los(self) -> NDArray[np.datetime64]:
        """The times of set, in UTC. An unknown one is NaT."""
        return to_datetime64(self.los_s)

    @property
    def duration_s(self) -> Floats:
        """The time from AOS to LOS, or NaN where either is unknown."""
        return self.los_s - self.aos_s

    @property
    def norad_id(self) -> Ints:
        """Each pass's catalogue number, or 0 for a satellite that has none."""
        return np.array([orbit.norad_id or 0 for orbit in self.timeline.orbits], int)[self.leg]

    @property
    def name(self) -> NDArray[np.object_]:
        """The name of each pass's satellite."""
        return np.array([orbit.name for orbit in self.timeline.orbits], object)[self.leg]

    @property
    def station(self) -> NDArray[np.object_]:
        """The name of each pass's station."""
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
        return replace(self, **{name: column[rows] for name, column in arrays_of(self).items()})

    def __iter__(self) -> Iterator[Pass]:
        for first in range(0, len(self), _ROWS_AT_ONCE):
            block = self[first : first + _ROWS_AT_ONCE] if len(self) > _ROWS_AT_ONCE else self
            yield from map(Pass, *(_values(block, field.name) for field in fields(Pass)))

    def _arrays(self) -> dict[str, NDArray[Any]]:
        arrays = {}
        for column in columns_of(Pass):
            if of_leg := OF_LEG.get(column.name):
                values = [of_leg(self.timeline, leg) for leg in range(len(self.timeline))]
                arrays[column.name] = _as_array(column.kind, values)[self.leg]
            else:
                arrays[column.name] = getattr(self, column.name)
        return arrays


OF_LEG: dict[str, Callable[[Timeline, int], Any]] = {
    "satellite_id": lambda timeline, leg: timeline.orbits[leg].satellite_id,
    "norad_id": lambda timeline, leg: timeline.orbits[leg].norad_id,
    "name": lambda timeline, leg: timeline.orbits[leg].name,
    "element_epoch": lambda timeline, leg: timeline.orbits[leg].epoch,
    "propagator": lambda timeline, leg: timeline.propagators[leg].name,
    "orbit_id": lambda timeline, leg: timeline.orbits[leg].orbit_id,
}
"""The fields of `Pass` that come from its leg. Every other is a column or property of `Passes`."""

TIME_FIELDS = ("aos", "tca", "los")


def _as_array(kind: type, values: list[Any]) -> NDArray[Any]:
    if kind is datetime:
        return to_datetime64(np.array([time.timestamp() for time in values]))
    if kind is int:
        return np.array([value or 0 for value in values], int)
    return np.array(values, object)


def _values(passes: Passes, name: str) -> list[Any]:
    """Return one field of `Pass` for each of the passes."""
    if name in OF_LEG:
        return [OF_LEG[name](passes.timeline, leg) for leg in passes.leg.tolist()]
    if name == "station":
        return [passes.stations[index].name for index in passes.station_index.tolist()]
    if name in TIME_FIELDS:
        return list(map(known_time, getattr(passes, f"{name}_s").tolist()))
    return list(map(known, getattr(passes, name).tolist()))


def arrays_of(passes: Passes) -> dict[str, Any]:
    """Return the NumPy columns of the passes, by name."""
    return {name: value for name, value in vars(passes).items() if isinstance(value, np.ndarray)}


def in_order_of_aos(parts: Sequence[Passes]) -> Passes:
    """Join results that share a timeline and stations into one, sorted by AOS."""
    order = stable_order(np.concatenate([aos_key_s(part.aos_s) for part in parts]))
    columns: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for part in parts]).take(order)
        for name in arrays_of(parts[0])
    }
    problems = one_per_satellite(problem for part in parts for problem in part.problems)
    return replace(parts[0], problems=problems, **columns)


def ends_s(passes: Passes, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """Return each pass's AOS and LOS, with these times in place of unknown ones."""
    return np.nan_to_num(passes.aos_s, nan=start_s), np.nan_to_num(passes.los_s, nan=end_s)


def aos_key_s(aos_s: Floats) -> Floats:
    """Return the key by which passes are sorted. Those with no AOS come first."""
    return np.fmax(aos_s, -1e300)


def stable_order(keys: Floats) -> Ints:
    """Return the order of a stable sort. Quicksort with its ties mended is the faster way."""
    order = np.argsort(keys)
    same = np.diff(keys[order], prepend=np.nan) == 0
    places = np.flatnonzero(same | np.roll(same, -1))
    tied = order[places]
    order[places] = tied[np.lexsort((tied, keys[tied]))]
    return order


def one_per_satellite(problems: Iterable[tuple[Orbit, str]]) -> tuple[tuple[Orbit, str], ...]:
    """Keep only the last problem of each satellite."""
    return tuple({orbit.identity: (orbit, why) for orbit, why in problems}.values())


def to_datetime64(time_s: Floats) -> NDArray[np.datetime64]:
    """Convert POSIX seconds to NumPy times, to the microsecond. NaN becomes NaT."""
    whole_s = np.floor(time_s)
    return (whole_s * 1e6 + np.round((time_s - whole_s) * 1e6)).astype("datetime64[us]")
