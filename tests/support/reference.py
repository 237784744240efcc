"""A plain pass finder to compare with: it samples every second and bisects.

It shares no code with the product. Frames and geodesy are Skyfield's, and SGP4 is called directly.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import astropy_iers_data
import numpy as np
from scipy.optimize import minimize_scalar
from sgp4.api import WGS72, Satrec
from skyfield.api import wgs84
from skyfield.sgp4lib import theta_GMST1982

DAY_S = 86400
TIME_TOLERANCE_S = 0.01
ANGLE_TOLERANCE_DEG = 0.001
SLOW_DEG_S = 0.01  # A slower crossing is judged by angle, not by time.


@cache
def _iers():
    with open(astropy_iers_data.IERS_A_FILE) as lines:  # noqa: PTH123
        rows = [(s[7:15], s[58:68], s[18:27], s[37:46]) for s in lines if s[58:68].strip()]
    return np.array(rows, float).T.copy()


def _earth(time_s):
    mjd, *columns = _iers()
    dut1_s, x_arcsec, y_arcsec = (np.interp(time_s / DAY_S + 40587, mjd, c) for c in columns)
    day, second = np.divmod(time_s, DAY_S)
    angle, _ = theta_GMST1982(day + 2440587.5, (second + dut1_s) / DAY_S)
    return np.cos(angle), np.sin(angle), np.radians(x_arcsec / 3600), np.radians(y_arcsec / 3600)


@lru_cache(4)
def _earth_each_second(first_s, count):
    return _earth(first_s + np.arange(count))


def itrf_km(r_teme_km, earth):
    cos, sin, pole_x, pole_y = earth
    x, y, z = r_teme_km.T
    x, y = cos * x + sin * y, -sin * x + cos * y
    return np.array([x + pole_x * z, y - pole_y * z, z - pole_x * x + pole_y * y])


def satrec_of(elements):
    record = Satrec()
    record.sgp4init(
        WGS72,
        "i",
        1,
        elements.epoch.timestamp() / DAY_S + 7306,
        elements.bstar_per_earth_radius,
        0.0,
        0.0,
        elements.eccentricity,
        *np.radians([elements.argp_deg, elements.inclination_deg, elements.mean_anomaly_deg]),
        elements.mean_motion_rev_day * 2 * np.pi / 1440,
        np.radians(elements.raan_deg),
    )
    return record


def sgp4_positions(elements, until_s):
    """TEME positions by time, NaN from the first second after the epoch at which SGP4 fails."""
    record = satrec_of(elements)

    def raw(time_s):
        day, second = np.divmod(time_s, DAY_S)
        return record.sgp4_array(day + 2440587.5, second / DAY_S)

    def first_error_s(from_s, to_s, step_s):
        time_s = np.arange(from_s, to_s, step_s)
        return time_s[raw(time_s)[0] != 0].min(initial=np.inf)

    epoch_s = elements.epoch.timestamp()
    decay_s = first_error_s(epoch_s, until_s + 2 * DAY_S, 60.0)
    if np.isfinite(decay_s):
        decay_s = first_error_s(max(epoch_s, decay_s - DAY_S), decay_s + 1, 1.0)

    def positions(time_s):
        error, r_km, _ = raw(time_s)
        r_km[(error != 0) | (time_s >= decay_s)] = np.nan
        return r_km

    return positions


@dataclass
class ReferencePass:
    aos_s: float
    los_s: float
    peak_deg: float


class Sky:
    """One satellite from one station. `positions(time_s)` gives TEME km, or NaN."""

    def __init__(self, positions, station):
        self.positions, self.station = positions, station
        self.site_km = wgs84.latlon(station.lat_deg, station.lon_deg, station.alt_m).itrs_xyz.km

    def angles_deg(self, r_itrf_km):
        x, y, z = r_itrf_km - self.site_km[:, None]
        lat, lon = np.radians([self.station.lat_deg, self.station.lon_deg])
        outward, east = x * np.cos(lon) + y * np.sin(lon), y * np.cos(lon) - x * np.sin(lon)
        north, up = z * np.cos(lat) - outward * np.sin(lat), z * np.sin(lat) + outward * np.cos(lat)
        azimuth = np.degrees(np.arctan2(east, north)) % 360
        return azimuth, np.degrees(np.arctan2(up, np.sqrt(north**2 + east**2)))

    def at(self, time_s):
        time_s = np.atleast_1d(np.asarray(time_s, float))
        return self.angles_deg(itrf_km(self.positions(time_s), _earth(time_s)))

    def clearance_deg(self, azimuth, elevation):
        skyline = self.station.horizon_deg
        if self.station.mask:
            turns = [(a + turn, e) for turn in (-360, 0, 360) for a, e in self.station.mask.points]
            skyline = np.maximum(skyline, np.interp(azimuth, *np.array(turns).T))
        return elevation - skyline

    def is_up(self, time_s):
        return self.clearance_deg(*self.at(time_s)) > 0

    def crossing_s(self, down_s, up_s):
        for _ in range(4):  # As fine as 20 halvings, in a fifth of the calls.
            time_s = np.linspace(down_s, up_s, 33)
            first_up = 1 + np.append(self.is_up(time_s[1:-1]), True).argmax()
            down_s, up_s = time_s[first_up - 1 : first_up + 1]
        return up_s

    def peak_deg(self, from_s, to_s):
        time_s = np.append(np.arange(from_s, to_s), to_s)
        elevation = self.at(time_s)[1]
        best_s = time_s[np.nanargmax(elevation)]
        polished = minimize_scalar(
            lambda offset_s: -self.at(best_s + offset_s)[1][0],
            bounds=(max(from_s - best_s, -1), min(to_s - best_s, 1)),
            method="bounded",
        )
        return np.fmax(np.nanmax(elevation), -polished.fun)

    def end_beyond_s(self, edge_s, direction):
        for hour in range(24):
            time_s = edge_s + direction * (hour * 3600 + np.arange(3601))
            down = np.flatnonzero(~self.is_up(time_s))
            if len(down):
                return self.crossing_s(time_s[down[0]], time_s[down[0]] - direction)
        return np.nan

    def passes(self, start_s, end_s, each_second_itrf_km):
        up = self.clearance_deg(*self.angles_deg(each_second_itrf_km)) > 0
        changes = np.flatnonzero(np.diff(up, prepend=False, append=False))
        found = []
        for first, stop in changes.reshape(-1, 2):
            if first == 0:
                aos_s = self.end_beyond_s(start_s, -1)
            else:
                aos_s = self.crossing_s(start_s + first - 1, start_s + first)
            if stop == len(up):
                los_s = self.end_beyond_s(end_s, 1)
            else:
                los_s = self.crossing_s(start_s + stop, start_s + stop - 1)
            span_s = aos_s, los_s
            if np.isnan(aos_s + los_s):
                span_s = np.fmax(aos_s, start_s), np.fmin(los_s, end_s)
            found.append(ReferencePass(aos_s, los_s, self.peak_deg(*span_s)))
        return found


@dataclass
class Comparison:
    """The largest differences so far, and whatever broke a tolerance."""

    passes: int = 0
    time_s: float = 0.0
    slow_deg: float = 0.0
    peak_deg: float = 0.0
    faults: tuple = ()

    def add(self, found, positions, start, end, label=""):
        """Compare the `Passes` of one satellite over a window of whole seconds."""
        start_s, end_s = start.timestamp(), end.timestamp()
        count = round(end_s - start_s) + 1
        path_km = itrf_km(positions(start_s + np.arange(count)), _earth_each_second(start_s, count))
        for index, station in enumerate(found.stations):
            sky = Sky(positions, station)
            ours = found[found.station_index == index]
            ours = list(map(ReferencePass, ours.aos_s, ours.los_s, ours.max_elevation_deg))
            expected = sky.passes(start_s, end_s, path_km)
            if len(ours) != len(expected):
                ours, expected = _without_blinks(ours), _without_blinks(expected)
            where = f"{label} over {station.name}"
            if len(ours) != len(expected):
                self.faults += (f"{where}: found {ours}, expected {expected}",)
                continue
            for mine, true in zip(ours, expected, strict=True):
                if not self._agree(sky, mine, true):
                    self.faults += (f"{where}: found {mine}, expected {true}",)
        return self

    def _agree(self, sky, mine, true):
        self.passes += 1
        self.peak_deg = max(self.peak_deg, abs(mine.peak_deg - true.peak_deg))
        good = abs(mine.peak_deg - true.peak_deg) < ANGLE_TOLERANCE_DEG
        for mine_s, true_s in [(mine.aos_s, true.aos_s), (mine.los_s, true.los_s)]:
            if np.isnan(mine_s + true_s):
                good &= np.isnan(mine_s) == np.isnan(true_s)
                continue
            before, after = sky.clearance_deg(*sky.at([true_s - 0.5, true_s + 0.5]))
            if abs(after - before) < SLOW_DEG_S:
                between = sky.clearance_deg(*sky.at(np.linspace(mine_s, true_s, 9)))
                self.slow_deg = max(self.slow_deg, np.abs(between).max())
                good &= np.abs(between).max() < ANGLE_TOLERANCE_DEG
            else:
                self.time_s = max(self.time_s, abs(mine_s - true_s))
                good &= abs(mine_s - true_s) < TIME_TOLERANCE_S
        return good


def _without_blinks(passes):
    """Passes and gaps under a second need not be found, by either side."""
    merged = []
    for one in passes:
        if merged and one.aos_s - merged[-1].los_s < 1:
            before = merged.pop()
            one = ReferencePass(before.aos_s, one.los_s, max(before.peak_deg, one.peak_deg))
        merged.append(one)
    return [one for one in merged if not one.los_s - one.aos_s < 1]
