"""Finds where SGP4 first fails, on either side of the epoch.

Its errors do not stick. They flicker at first, and weeks later it reports success again, with
positions that look plausible. So a time is good only if SGP4 is sound all the way from the epoch.

The ages that are tried depend on the set alone, so the answer does not depend on what was asked.
"""

from bisect import bisect_right
from collections.abc import Sequence
from threading import Lock
from typing import Any

import numpy as np

from tracker.kit import Bools, Floats, Ints, runs

from .sgp4_records import DAY_S, propagate

_MU_KM3_S2, _RADIUS_KM = 398600.8, 6378.135  # WGS72, as SGP4 has them.
_DEEP_SPACE_RAD_S = 2 * np.pi / (224 * 60)
_LOW_PERIGEE_KM = 60.0
_SCAN_S = 60.0
_UNSEEN_S = 2 * DAY_S  # For how long the first failures may be too brief for the scan to see.
_RUNAWAY = 2.0  # Times the apogee at epoch. Negative drag inflates an orbit without end.


def surely_sound_s(bstar: Floats, e: Floats, rate_rad_s: Floats) -> Floats:
    """Return an age before which SGP4 cannot fail. It spares most sets the search.

    SGP4's air thins with the fourth power of the height above 78 km. This is a quarter of the
    life that a circular orbit at the perigee's height would have in it.
    """
    a_km = np.cbrt(_MU_KM3_S2 / rate_rad_s**2)
    height_km = np.maximum(a_km * (1 - e) - _RADIUS_KM - 30 - 78, 1e-3)
    sink_km_s = 2 * np.abs(bstar) * (42 / height_km) ** 4 * rate_rad_s * a_km**2 / _RADIUS_KM
    age_s = np.minimum(height_km / (5 * sink_km_s + 1e-30) / 4, 3650 * DAY_S)
    # The Sun and the Moon can drive down the perigee of a high, eccentric orbit.
    pulled = (rate_rad_s < _DEEP_SPACE_RAD_S) & ((e > 0.1) | (a_km > 60_000))
    return np.where(pulled | (height_km < 80), 0.0, age_s)


def _steps_s(from_s: float, to_s: float, step_s: float) -> Floats:
    return np.append(np.arange(from_s, to_s, step_s), to_s)


class Lifespans:
    """What is known of each set's first failure, as ages before (row 0) and after its epoch."""

    def __init__(
        self, records: Sequence[Any], epoch_s: Floats, bstar: Floats, e: Floats, rate_rad_s: Floats
    ) -> None:
        self._records, self._epoch_s, self._rate_rad_s = records, epoch_s, rate_rad_s
        self._ceiling_km = _RUNAWAY * np.cbrt(_MU_KM3_S2 / rate_rad_s**2) * (1 + e)
        self._trusted_s = surely_sound_s(bstar, e, rate_rad_s)
        self._sound_s = np.tile(self._trusted_s, (2, 1))
        self._lock = Lock()
        self._failed_s = np.full_like(self._sound_s, np.inf)

    def alive(self, index: Ints, time_s: Floats) -> Bools:
        """Return whether SGP4 is sound all the way from each set's epoch to its time."""
        age_s = time_s - self._epoch_s[index]
        alive: Bools = np.abs(age_s) < self._sound_s.min(axis=0)[index]
        if not len(rows := np.flatnonzero(~alive)):
            return alive
        index, side, age_s = index[rows], (age_s[rows] >= 0).astype(int), np.abs(age_s[rows])
        with self._lock:
            unknown = (age_s >= self._sound_s[side, index]) & (age_s < self._failed_s[side, index])
            for direction in (0, 1):
                asked = unknown & (side == direction)
                if asked.any():
                    self._explore(index[asked], direction, age_s[asked])
            alive[rows] = age_s < self._failed_s[side, index]
        return alive

    def _explore(self, index: Ints, side: int, age_s: Floats) -> None:
        """Settle these ages, and a day more to save coming back. Most sets need only a ladder."""
        orbits, firsts = np.unique(index, return_index=True)
        least_s, most_s = np.minimum.reduceat(age_s, firsts), np.maximum.reduceat(age_s, firsts)
        ends_s = (most_s + DAY_S + _UNSEEN_S).tolist()
        ladders_s = list(map(self._ladder_s, orbits, self._sound_s[side, orbits].tolist(), ends_s))
        ladder = np.repeat(np.arange(len(orbits)), [len(rungs_s) for rungs_s in ladders_s])
        failed, perigee_km = self._probe(orbits[ladder], side, np.concatenate(ladders_s))
        suspect = failed | (perigee_km < _RADIUS_KM + _LOW_PERIGEE_KM)
        for k, start, stop in runs(ladder):
            orbit, rungs_s, rows = orbits[k], ladders_s[k], slice(start, stop)
            if not suspect[rows].any():
                self._sound_s[side, orbit] = most_s[k] + DAY_S
            elif failed[rows].any() and rungs_s[failed[rows]][0] <= least_s[k]:
                self._failed_s[side, orbit] = rungs_s[failed[rows]][0]
            else:
                self._scan(orbit, side, rungs_s, suspect[rows], most_s[k])

    def _scan(self, orbit: int, side: int, rungs_s: Floats, suspect: Bools, most_s: float) -> None:
        """Look closely for a failure on both sides of each suspect rung."""
        from_s, to_s = self._sound_s[side, orbit], most_s + DAY_S + _UNSEEN_S
        for rung in np.flatnonzero(suspect[:-1] | suspect[1:]):
            ages_s = _steps_s(rungs_s[rung], rungs_s[rung + 1], _SCAN_S)
            ages_s = ages_s[(ages_s >= from_s) & (ages_s <= to_s)]
            if (seen_s := self._first_failure_s(orbit, side, ages_s)) is not None:
                onset_s = self._onset_s(orbit, side, seen_s)
                self._sound_s[side, orbit] = self._failed_s[side, orbit] = onset_s
                return
        self._sound_s[side, orbit] = most_s + DAY_S

    def _onset_s(self, orbit: int, side: int, seen_s: float) -> float:
        """Walk back from a failure to the first one. Each revolution's lasts longer."""
        floor_s = max(seen_s - _UNSEEN_S, self._trusted_s[orbit])
        reach_s = 1.2 * 2 * np.pi / self._rate_rad_s[orbit]
        age_s = seen_s
        while age_s > floor_s + 1:
            ages_s = _steps_s(max(age_s - reach_s, floor_s), age_s - 1, 1.0)
            if (earlier_s := self._first_failure_s(orbit, side, ages_s)) is None:
                break
            age_s = earlier_s
        ages_s = _steps_s(max(age_s - 2, floor_s), age_s, 1e-3)
        onset_s = self._first_failure_s(orbit, side, ages_s)
        return age_s if onset_s is None else onset_s

    def _ladder_s(self, orbit: int, from_s: float, to_s: float) -> Floats:
        """Return ages over a span, so close that SGP4 cannot fail and recover between two."""
        ages_s = [self._trusted_s[orbit].item()]
        longest_s = 2 * DAY_S if self._rate_rad_s[orbit] < _DEEP_SPACE_RAD_S else np.inf
        while ages_s[-1] < to_s:
            ages_s.append(ages_s[-1] + min(max(ages_s[-1] / 5, 3600), longest_s))
        return np.array(ages_s[bisect_right(ages_s, from_s) - 1 :])

    def _first_failure_s(self, orbit: int, side: int, ages_s: Floats) -> float | None:
        for some_s in np.array_split(ages_s, len(ages_s) // 2000 + 1):
            failed, _ = self._probe(np.full(len(some_s), orbit), side, some_s)
            if failed.any():
                return float(some_s[failed][0])
        return None

    def _probe(self, index: Ints, side: int, age_s: Floats) -> tuple[Bools, Floats]:
        """Return whether SGP4 fails at each age, and the radius of the osculating perigee."""
        time_s = self._epoch_s[index] + (age_s if side else -age_s)
        r_km, v_km_s, valid = propagate(self._records, index, time_s)
        r2, v2, rv = (
            np.einsum("ni,ni->n", a, b) for a, b in [(r_km,) * 2, (v_km_s,) * 2, (r_km, v_km_s)]
        )
        with np.errstate(invalid="ignore", divide="ignore"):
            p_km = (r2 * v2 - rv * rv) / _MU_KM3_S2
            e = np.sqrt(np.abs(1 - p_km * (2 / np.sqrt(r2) - v2 / _MU_KM3_S2)))
        return ~valid | ~(r2 < self._ceiling_km[index] ** 2), p_km / (1 + e)
