"""UT1 and polar motion, from the IERS table that astropy-iers-data installs."""

from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np
from numpy.typing import NDArray

from tracker.astro.arrays import Floats
from tracker.sky.earth.time import DAY_S, POSIX_EPOCH_MJD

_ARCSECOND_RAD = np.pi / 648000


def _numbers(characters: NDArray[np.uint8]) -> Floats:
    """Parse a column of fixed-point numbers as arrays, since text would slow every start."""
    place = characters[0].tobytes().index(b".") - np.arange(characters.shape[1])
    digits = np.where(characters >= ord("0"), characters - ord("0"), 0)
    size: Floats = np.einsum("nk,k->n", digits, 10.0 ** (place - (place > 0)))
    size[(characters == ord("-")).any(axis=1)] *= -1
    return size


@cache
def _table() -> tuple[Floats, Floats, Floats, Floats]:
    raw = Path(astropy_iers_data.IERS_A_FILE).read_bytes()
    rows = np.frombuffer(raw, np.uint8).reshape(-1, raw.index(b"\n") + 1)[:, :68]
    rows = rows[rows[:, 57] != ord(" ")]  # The file ends with dates that have no values yet.
    mjd, x_arcsec, y_arcsec, dut1_s = (
        _numbers(rows[:, first:last]) for first, last in [(7, 15), (18, 27), (37, 46), (58, 68)]
    )
    time_s = (mjd - POSIX_EPOCH_MJD) * DAY_S

    # A leap second is a step at midnight, so it gets a second row just before that.
    leap = np.flatnonzero(np.diff(dut1_s) > 0.5) + 1
    return (
        np.insert(time_s, leap, time_s[leap] - 1e-6),
        np.insert(dut1_s, leap, dut1_s[leap] - 1),
        np.insert(x_arcsec, leap, x_arcsec[leap]) * _ARCSECOND_RAD,
        np.insert(y_arcsec, leap, y_arcsec[leap]) * _ARCSECOND_RAD,
    )


def ut1_minus_utc_s(time_s: Floats) -> Floats:
    """Return UT1 - UTC.

    The table runs from 1973 to a year ahead. Outside it, the nearest value is used.
    """
    table_s, dut1_s, _, _ = _table()
    return np.interp(time_s, table_s, dut1_s)


def polar_motion_rad(time_s: Floats) -> tuple[Floats, Floats]:
    """Return the x and y offsets of the Earth's pole."""
    table_s, _, x_rad, y_rad = _table()
    return np.interp(time_s, table_s, x_rad), np.interp(time_s, table_s, y_rad)
