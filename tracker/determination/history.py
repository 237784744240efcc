"""A satellite's element sets as series in time: its height, its decay and its manoeuvres."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tracker.astro.arrays import Bools, Floats
from tracker.astro.constants import EARTH_RADIUS_KM
from tracker.determination.model import sgp4_record
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet

_NEIGHBOURS = 7
_NOISE_SIGMAS = 8.0
_LEAST_RISE_KM = 0.015
_LEAST_TURN_DEG = 0.006
_STORM = 4.0  # A storm can multiply the decay about this many times.


@dataclass(frozen=True, eq=False)
class History:
    """One satellite's element sets, by rising epoch, with a value of each series for each.

    Heights are above the equator's radius.
    """

    sets: Sequence[ElementSet]

    def column(self, name: str) -> Floats:
        """Return one field of every set."""
        return np.array([getattr(elements, name) for elements in self.sets], float)

    @cached_property
    def epoch_s(self) -> Floats:
        """The epochs, as POSIX seconds."""
        return np.array([elements.epoch.timestamp() for elements in self.sets])

    @cached_property
    def a_km(self) -> Floats:
        """SGP4's mean semi-major axis."""
        return np.array([record.a * record.radiusearthkm for record in map(sgp4_record, self.sets)])

    @property
    def altitude_km(self) -> Floats:
        """The mean height."""
        return self.a_km - EARTH_RADIUS_KM

    @property
    def perigee_km(self) -> Floats:
        """The height of the perigee."""
        return self.altitude_km - self.a_km * self.column("eccentricity")

    @property
    def apogee_km(self) -> Floats:
        """The height of the apogee."""
        return self.altitude_km + self.a_km * self.column("eccentricity")

    @cached_property
    def decay_km_day(self) -> Floats:
        """The median rate at which the orbit sinks around each set, or NaN for a lone set."""
        if len(self.sets) < 2:
            return np.full(len(self.sets), np.nan)
        rate = -_around(np.diff(self.a_km) / self._gap_days, 2)
        return np.append(rate[0], rate)

    @cached_property
    def rise_km(self) -> Floats:
        """The change of height by a manoeuvre since the set before, which is mostly 0."""
        return self._jumps(self.a_km, _LEAST_RISE_KM)

    @cached_property
    def turn_deg(self) -> Floats:
        """The change of inclination by a manoeuvre since the set before, which is mostly 0."""
        return self._jumps(self.column("inclination_deg"), _LEAST_TURN_DEG)

    @property
    def manoeuvred(self) -> Bools:
        """Whether the satellite manoeuvred between each set and the one before."""
        return np.logical_or(self.rise_km, self.turn_deg)

    @property
    def _gap_days(self) -> Floats:
        return np.diff(self.epoch_s) / DAY_S

    def _jumps(self, values: Floats, least: float) -> Floats:
        """Return the lasting steps that neither the trend nor the noise around them explains."""
        if len(values) < 5:
            return np.zeros(len(values))
        steps, gap_days = np.diff(values), self._gap_days
        rate = _around(steps / gap_days, _NEIGHBOURS)
        excess = steps - rate * gap_days
        noise = 1.4826 * _around(np.abs(excess), 2 * _NEIGHBOURS)
        # Over a long gap, the trend has time to change.
        stretch = np.maximum(gap_days / np.maximum(_around(gap_days, _NEIGHBOURS), 1), 1)
        limit = np.maximum(least, _NOISE_SIGMAS * noise) * stretch
        # Drag can stop or multiply, and multiplies fastest at the end, but it never lifts.
        pull = np.minimum(rate, np.append(0, steps / gap_days)[:-1]).clip(max=0)
        pull *= np.maximum(gap_days, 1)
        jumped = (np.minimum(steps, excess) > limit) | (excess < _STORM * pull - limit)
        # One wrong set is a step that the next step undoes.
        undone = np.abs(excess[:-1] + excess[1:]) < 0.3 * np.abs(excess[:-1])
        jumped &= ~np.append(undone, False) & ~np.append(False, undone)
        # Sets take a while to catch up with a burn, so a run of steps is one manoeuvre.
        jumps = np.zeros(len(values))
        first = np.flatnonzero(jumped & ~np.append(False, jumped[:-1]))
        jumps[first + 1] = np.add.reduceat(excess * jumped, first)
        return jumps


def _around(values: Floats, reach: int) -> Floats:
    """Return the running median, over `reach` values on each side."""
    padded = np.pad(values, reach, constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1)
    medians: Floats = np.nanmedian(windows, axis=1)
    return medians
