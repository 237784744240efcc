"""What the Python API's predictions return: tables whose columns are NumPy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Bools, Floats, Ints
from tracker.sky.orbits.kinds import Orbit
from tracker.sky.tabular import Tabular
from tracker.text import count

Times: TypeAlias = NDArray[np.datetime64]


@dataclass(frozen=True, repr=False, eq=False)
class _Rows(Tabular):
    """Rows about satellites. `norad_id` is 0 for one that has none.

    `problems` says which orbits fell short, and why. A slice, an index array or a boolean array
    picks rows.
    """

    problems: Sequence[tuple[Orbit, str]]
    norad_id: Ints
    name: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.norad_id)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {count(len(self), 'row')} of {', '.join(self._arrays())}>"

    def __getitem__(self, rows: int | slice | Ints | Bools) -> Self:
        picked: dict[str, Any] = {
            name: np.atleast_1d(column[[rows] if isinstance(rows, int | np.integer) else rows])
            for name, column in self._arrays().items()
        }
        return replace(self, **picked)

    def _arrays(self) -> dict[str, NDArray[Any]]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}


@dataclass(frozen=True, repr=False, eq=False)
class Looks(_Rows):
    """Where satellites are in stations' skies, by satellite, then station, then time.

    Range rate is positive while a satellite recedes. `doppler_hz` is the received minus the
    emitted frequency, and NaN if no frequency was given.
    """

    station: NDArray[np.object_]
    time: Times
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats
    doppler_hz: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Positions(_Rows):
    """Positions and velocities in one frame, by satellite and then time."""

    time: Times
    x_km: Floats
    y_km: Floats
    z_km: Floats
    vx_km_s: Floats
    vy_km_s: Floats
    vz_km_s: Floats

    @property
    def r_km(self) -> Floats:
        """The positions, shaped (n, 3)."""
        return np.column_stack([self.x_km, self.y_km, self.z_km])

    @property
    def v_km_s(self) -> Floats:
        """The velocities, shaped (n, 3)."""
        return np.column_stack([self.vx_km_s, self.vy_km_s, self.vz_km_s])


@dataclass(frozen=True, repr=False, eq=False)
class GroundTracks(_Rows):
    """The points of WGS84 under satellites, and their heights, by satellite and then time."""

    time: Times
    lat_deg: Floats
    lon_deg: Floats
    alt_km: Floats


@dataclass(frozen=True, repr=False, eq=False)
class Eclipses(_Rows):
    """Times in the Earth's shadow, from entering the penumbra to leaving it, in order of start.

    The umbra's times are NaT if the Sun is never wholly hidden. Any time is NaT if the orbit does
    not reach it. `beta_deg` is the Sun's angle from the orbit's plane, midway.
    """

    start: Times
    end: Times
    umbra_start: Times
    umbra_end: Times
    duration_s: Floats
    beta_deg: Floats
