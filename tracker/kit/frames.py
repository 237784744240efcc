"""Frames and time scales, for readers of states and for propagators."""

from tracker.sky.earth.celestial import eme2000_to_gcrf, tod_to_gcrf
from tracker.sky.earth.frames import itrf_to_teme
from tracker.sky.earth.time import to_datetime
from tracker.sky.earth.time_scales import tai_to_utc_s, utc_to_tai_s

__all__ = [
    "eme2000_to_gcrf",
    "itrf_to_teme",
    "tai_to_utc_s",
    "to_datetime",
    "tod_to_gcrf",
    "utc_to_tai_s",
]
