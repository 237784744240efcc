"""The inertial frames, the Sun and the Moon, from Skyfield.

Skyfield is slow to import and takes many microseconds a time, so it is loaded on first use and
asked only on a coarse grid. All of these change slowly enough to interpolate.

Its last digits depend on how many times it is given at once. So it is always given the same whole
blocks of the grid, and a result never depends on what else was asked.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files
from threading import Lock
from typing import Any

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.earth.frames import itrf_from_teme
from tracker.sky.earth.time import DAY_S

_GRID_S = 4 * 3600.0  # Interpolation then costs under a centimetre at a low orbit's radius.
_BLOCK_CELLS = 24
_SKYFIELD = Lock()  # It reads DE421 through one shared file position.


@cache
def _timescale() -> Any:
    from skyfield.api import load

    return load.timescale(builtin=True)


@cache
def _planets() -> Any:
    from skyfield.api import load_file

    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


def _exactly(exact: Callable[[Any], Floats], day: int, second: Floats) -> Floats:
    """Evaluate `exact` with Skyfield, and move the axis of time from last to first."""
    from skyfield.errors import EphemerisRangeError

    days, second = np.divmod(second, DAY_S)
    with _SKYFIELD:
        times = _timescale().utc(1970, 1, 1 + day + days.astype(int), 0, 0, second)
        try:
            return np.moveaxis(exact(times), -1, 0).copy()
        except EphemerisRangeError:
            raise TrackerError("the Sun's position is known only until October 2053") from None


@lru_cache(maxsize=512)
def _knots(exact: Callable[[Any], Floats], block: int) -> Floats:
    return _exactly(exact, 0, (block * _BLOCK_CELLS + np.arange(_BLOCK_CELLS + 1.0)) * _GRID_S)


def _interpolated(exact: Callable[[Any], Floats], time_s: Floats) -> Floats:
    cell, fraction = np.divmod(time_s / _GRID_S, 1)
    block, cell = np.divmod(cell.astype(int), _BLOCK_CELLS)
    blocks = np.unique(block)
    values = np.concatenate([_knots(exact, block) for block in blocks.tolist() or [0]])
    before = np.searchsorted(blocks, block) * (_BLOCK_CELLS + 1) + cell
    fraction = fraction.reshape(-1, *[1] * (values.ndim - 1))
    blended: Floats = values[before] * (1 - fraction) + values[before + 1] * fraction
    return blended


def _teme_from_gcrf(times: Any) -> Any:
    from skyfield.sgp4lib import TEME

    return TEME.rotation_at(times)


def _tod_from_gcrf(times: Any) -> Any:
    from skyfield.framelib import true_equator_and_equinox_of_date

    return true_equator_and_equinox_of_date.rotation_at(times)


def _gcrf_km(body: str, times: Any) -> Any:
    return (_planets()[body] - _planets()["earth"]).at(times).xyz.km


def _sun_teme_km(times: Any) -> Any:
    return np.einsum("ijn,jn->in", _teme_from_gcrf(times), _gcrf_km("sun", times))


def _surroundings(times: Any) -> Floats:
    rotation = _teme_from_gcrf(times).reshape(9, -1)
    return np.vstack([rotation, _gcrf_km("sun", times), _gcrf_km("moon", times)])


def _rotated(matrix: Floats, r: Floats, v: Floats) -> tuple[Floats, Floats]:
    return np.einsum("nij,nj->ni", matrix, r), np.einsum("nij,nj->ni", matrix, v)


def gcrf_to_teme(time_s: Floats, r_gcrf_km: Floats, v_gcrf_km_s: Floats) -> tuple[Floats, Floats]:
    """Rotate positions and velocities, shaped (n, 3), from the GCRF to TEME."""
    return _rotated(_interpolated(_teme_from_gcrf, time_s), r_gcrf_km, v_gcrf_km_s)


def teme_to_gcrf(time_s: Floats, r_teme_km: Floats, v_teme_km_s: Floats) -> tuple[Floats, Floats]:
    """Rotate positions and velocities, shaped (n, 3), from TEME to the GCRF."""
    matrix = _interpolated(_teme_from_gcrf, time_s)
    return _rotated(matrix.transpose(0, 2, 1), r_teme_km, v_teme_km_s)


def tod_to_gcrf(time_s: Floats, r_tod_km: Floats, v_tod_km_s: Floats) -> tuple[Floats, Floats]:
    """Rotate positions and velocities from the true equator and equinox of date to the GCRF."""
    matrix = _interpolated(_tod_from_gcrf, time_s)
    return _rotated(matrix.transpose(0, 2, 1), r_tod_km, v_tod_km_s)


def eme2000_to_gcrf(time_s: Floats, r_km: Floats, v_km_s: Floats) -> tuple[Floats, Floats]:
    """Rotate positions and velocities, shaped (n, 3), from EME2000 to the GCRF.

    The frames differ by a fixed 23 milliarcseconds: under a metre in a low orbit.
    """
    from skyfield.framelib import ICRS_to_J2000

    return r_km @ ICRS_to_J2000, v_km_s @ ICRS_to_J2000


@lru_cache(maxsize=64)
def _hourly(day: int) -> Floats:
    """Return a row for each hour of a day: the rotation to TEME, the Sun and the Moon."""
    return _exactly(_surroundings, day, 3600.0 * np.arange(25))


def surroundings(time_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the rotation from the GCRF to the ITRF, and the Sun and Moon in the GCRF, in km.

    It interpolates an hourly table, because an integrator asks over and over for times within the
    same few days.
    """
    first, last = int(time_s.min() // DAY_S), int(time_s.max() // DAY_S)
    table = np.vstack([*(_hourly(day)[:-1] for day in range(first, last)), _hourly(last)])
    hour, fraction = np.divmod(time_s / 3600 - 24 * first, 1)
    row = np.minimum(hour.astype(int), len(table) - 2)
    values = table[row] + (table[row + 1] - table[row]) * (fraction + hour - row)[:, None]
    return itrf_from_teme(time_s) @ values[:, :9].reshape(-1, 3, 3), values[:, 9:12], values[:, 12:]


def sun_teme_km(time_s: Floats) -> Floats:
    """Return the Sun's geometric position from the Earth's centre, shaped (n, 3)."""
    return _interpolated(_sun_teme_km, time_s)
