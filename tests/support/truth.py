"""Sentinel-3A's precise orbit, as states to start from and positions to arrive at."""

from dataclasses import replace
from functools import cache

import numpy as np

from tracker import read_elements
from tracker.kit import teme_to_gcrf
from tracker.kit.frames import itrf_to_teme, to_datetime
from tracker.sky.earth.frames import teme_to_itrf
from tracker_plugins.propagators.numerical import register_propagators
from tracker_plugins.propagators.numerical.settings import NumericalSettings

DAYS = range(9)


def numerical(forces=(), **settings):
    table = {"propagators.numerical": NumericalSettings(**settings)}
    return register_propagators(table, forces)[0]


def weather(data):
    return str(data / "models" / "celestrak-space-weather.txt")


@cache
def precise(data):
    return read_elements(data / "truth" / "sentinel-3a-2018-12.sp3", strict=True)[0].segments[0]


@cache
def sentinel_day(data, day):
    """The state at the start of a day, and the time and ITRF position at its end.

    Day 0 starts from the OPM, and the others from the SP3 file with the OPM's mass and areas.
    """
    (state,) = read_elements(data / "truth" / "sentinel-3a-2018-12-25.opm", strict=True)
    table = precise(data)
    (first,) = np.flatnonzero(table.time_s == state.epoch.timestamp() + day * 86400)
    if day:
        time_s, r_km, v_km_s = (a[[first]] for a in (table.time_s, table.r_km, table.v_km_s))
        r_km, v_km_s = teme_to_gcrf(time_s, *itrf_to_teme(time_s, r_km, v_km_s))
        state = replace(
            state,
            epoch=to_datetime(time_s[0]),
            r_gcrf_km=tuple(r_km[0]),
            v_gcrf_km_s=tuple(v_km_s[0]),
        )
    return state, table.time_s[first + 1440], table.r_km[first + 1440]


def miss_m(propagator, orbit, time_s, r_itrf_km):
    time_s = np.array([time_s])
    r_km, v_km_s, _ = propagator.load([orbit])(np.zeros(1, int), time_s)
    return float(np.linalg.norm(teme_to_itrf(time_s, r_km, v_km_s)[0] - r_itrf_km)) * 1e3
