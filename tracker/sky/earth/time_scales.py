"""Atomic time scales. They are counted like POSIX seconds, but never stop for a leap second."""

from functools import cache
from pathlib import Path

import astropy_iers_data
import numpy as np

from tracker.astro.arrays import Floats
from tracker.sky.earth.time import DAY_S, POSIX_EPOCH_MJD

_GPS_EPOCH_TAI_S = 315_964_800 + 19  # GPS time began on 6 January 1980, 19 s behind TAI.


@cache
def _leaps() -> tuple[Floats, Floats]:
    """Return when TAI - UTC changed, and its values. The first also stands before 1972."""
    lines = Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text("ascii").splitlines()
    rows = np.array([line.split() for line in lines if line.strip()[:1].isdigit()], float)
    return (rows[1:, 0] - POSIX_EPOCH_MJD) * DAY_S, rows[:, -1]


def utc_to_tai_s(time_s: Floats) -> Floats:
    """Convert POSIX seconds to TAI, by adding the leap seconds."""
    change_s, offset_s = _leaps()
    return time_s + offset_s[np.searchsorted(change_s, time_s, "right")]


def utc_to_gps_s(time_s: Floats) -> Floats:
    """Convert POSIX seconds to the seconds since GPS time began."""
    return utc_to_tai_s(time_s) - _GPS_EPOCH_TAI_S


def tai_to_utc_s(tai_s: Floats) -> Floats:
    """Convert TAI to POSIX seconds.

    A leap second has no POSIX time of its own, so it repeats the second after it.
    """
    change_s, offset_s = _leaps()
    return tai_s - offset_s[np.searchsorted(change_s + offset_s[1:], tai_s, "right")]
