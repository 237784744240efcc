"""The inertial frames, the Sun and the Moon, from Skyfield.

Skyfield is slow to import and takes many microseconds a time, so it is loaded on first use and
asked only on a coarse grid. All of these change slowly enough to interpolate.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.frames import itrf_from_teme
from tracker.sky.time import DAY_S

_GRID_S = 4 * 3600.0  # Interpolation then costs under a centimetre at a low orbit's radius.


@cache
def _timescale() -> Any:
    from skyfield.api import load

    return load.timescale(builtin=True)


@cache
def _planets() -> Any:
    from skyfield.api import load_file

    return load_file(str(files("skyfield_data") / "data" / "de421.bsp"))


def _interpolated(exact: Callable[[Any], Floats], time_s: Floats) -> Floats:
    """`exact` takes a Skyfield time array and returns an array with time on its last axis."""
    cell, fraction = np.divmod(time_s / _GRID_S, 1)
    cells = np.unique(cell)
    knots = np.union1d(cells, cells + 1) if len(cells) else np.zeros(1)
    day, second = np.divmod(knots * _GRID_S, DAY_S)
    values = exact(_timescale().utc(1970, 1, 1 + day.astype(int), 0, 0, second))
    before = np.searchsorted(knots, cell)
    blended: Floats = values[..., before] * (1 - fraction) + values[..., before + 1] * fraction
    return np.moveaxis(blended, -1, 0)


def _teme_from_gcrf(time_s: Floats) -> Floats:
    from skyfield.sgp4lib import TEME

    return _interpolated(TEME.rotation_at, time_s)


def _rotated(matrix: Floats, r: Floats, v: Floats) -> tuple[Floats, Floats]:
    return np.einsum("nij,nj->ni", matrix, r), np.einsum("nij,nj->ni", matrix, v)


def gcrf_to_teme(time_s: Floats, r_gcrf_km: Floats, v_gcrf_km_s: Floats) -> tuple[Floats, Floats]:
    return _rotated(_teme_from_gcrf(time_s), r_gcrf_km, v_gcrf_km_s)


def teme_to_gcrf(time_s: Floats, r_teme_km: Floats, v_teme_km_s: Floats) -> tuple[Floats, Floats]:
    return _rotated(_teme_from_gcrf(time_s).transpose(0, 2, 1), r_teme_km, v_teme_km_s)


def tod_to_gcrf(time_s: Floats, r_tod_km: Floats, v_tod_km_s: Floats) -> tuple[Floats, Floats]:
    """From the true equator and equinox of date."""
    from skyfield.framelib import true_equator_and_equinox_of_date as frame

    matrix = _interpolated(frame.rotation_at, time_s)
    return _rotated(matrix.transpose(0, 2, 1), r_tod_km, v_tod_km_s)


def eme2000_to_gcrf(time_s: Floats, r_km: Floats, v_km_s: Floats) -> tuple[Floats, Floats]:
    """The frames differ by a fixed 23 milliarcseconds: under a metre in a low orbit."""
    from skyfield.framelib import ICRS_to_J2000

    return r_km @ ICRS_to_J2000, v_km_s @ ICRS_to_J2000


@lru_cache(maxsize=64)
def _hourly(day: int) -> Floats:
    """A row for each hour of a day: the rotation to TEME, then the Sun and the Moon."""
    from skyfield.errors import EphemerisRangeError
    from skyfield.sgp4lib import TEME

    times, planets = _timescale().utc(1970, 1, 1 + day, np.arange(25)), _planets()
    try:
        bodies = [(planets[name] - planets["earth"]).at(times).xyz.km for name in ("sun", "moon")]
    except EphemerisRangeError:
        raise TrackerError("the Sun's position is known only until October 2053") from None
    return np.vstack([TEME.rotation_at(times).reshape(9, -1), *bodies]).T.copy()


def surroundings(time_s: Floats) -> tuple[Floats, Floats, Floats]:
    """The rotation from the GCRF to the ITRF, and the Sun and the Moon in the GCRF, in km.

    It is made for an integrator, which asks over and over for times within a few days.
    """
    first, last = int(time_s.min() // DAY_S), int(time_s.max() // DAY_S)
    table = np.vstack([*(_hourly(day)[:-1] for day in range(first, last)), _hourly(last)])
    hour, fraction = np.divmod(time_s / 3600 - 24 * first, 1)
    row = np.minimum(hour.astype(int), len(table) - 2)
    values = table[row] + (table[row + 1] - table[row]) * (fraction + hour - row)[:, None]
    return itrf_from_teme(time_s) @ values[:, :9].reshape(-1, 3, 3), values[:, 9:12], values[:, 12:]


def sun_teme_km(time_s: Floats) -> Floats:
    """The Sun's geometric position from the Earth's centre, shaped (n, 3)."""
    from skyfield.errors import EphemerisRangeError
    from skyfield.sgp4lib import TEME

    sun = _planets()["sun"] - _planets()["earth"]
    try:
        return _interpolated(lambda times: sun.at(times).frame_xyz(TEME).km, time_s)
    except EphemerisRangeError:
        raise TrackerError("the Sun's position is known only until October 2053") from None
