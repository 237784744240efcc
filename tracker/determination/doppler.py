"""Doppler curves, and how well an orbit explains them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import Bools, Floats, Ints, dot, norm
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.orbits.batch import states_along
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.site.look import doppler_hz
from tracker.sky.site.station import Station

_PASS_GAP_S = 1800.0
_INDEPENDENT_SAMPLES_A_PASS = 10
_HIDDEN_BELOW_DEG = -5.0  # Signals bend over the horizon, and the orbit is not exact.
_STATES_AT_ONCE = 200_000
_TELLING_CHI_SQUARED = 9.0
_TELLING_RATIO = 1.1


@dataclass(frozen=True, eq=False)
class Curves:
    """Received frequencies, in order of station and then time. `station` indexes `stations`."""

    stations: Sequence[Station]
    station: Ints
    time_s: Floats
    frequency_hz: Floats

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def pass_number(self) -> Ints:
        """The pass of each sample, counted from 0. Another station or a long gap starts one."""
        starts = (np.diff(self.station) != 0) | (np.diff(self.time_s) > _PASS_GAP_S)
        return np.append(0, np.cumsum(starts))

    @cached_property
    def weight(self) -> Floats:
        """The weight of each sample, such that no pass counts for more than ten.

        The samples of one pass share its clock error and oscillator drift, so more add little.
        """
        counts = np.bincount(self.pass_number)[self.pass_number]
        return np.minimum(1.0, _INDEPENDENT_SAMPLES_A_PASS / counts)

    def observe(self, states: States) -> tuple[Floats, Bools]:
        """Return the ratio of received to emitted frequency, and where the satellite is hidden.

        `states` holds one or more orbits in turn, each at every sample. Each orbit gets a row.
        """
        orbits = len(states.valid) // len(self)
        station = np.tile(self.station, orbits)
        r_km, v_km_s = teme_to_itrf(
            np.tile(self.time_s, orbits), states.r_teme_km, states.v_teme_km_s
        )
        offset_km = r_km - np.array([station.r_itrf_km for station in self.stations])[station]
        towards = offset_km / norm(offset_km)[:, None]
        up = np.array([station.sez_from_itrf[2] for station in self.stations])[station]
        ratio = np.where(states.valid, 1 + doppler_hz(1.0, dot(towards, v_km_s)), np.nan)
        hidden = dot(towards, up) < np.sin(np.radians(_HIDDEN_BELOW_DEG))
        return ratio.reshape(orbits, -1), hidden.reshape(orbits, -1)

    def carrier_hz(self, ratio: Floats) -> Floats:
        """Return the emitted frequency that fits best by least squares, for each row of ratios."""
        carrier_hz: Floats = (ratio * self.frequency_hz).sum(-1) / (ratio**2).sum(-1)
        return carrier_hz

    def residuals_hz(self, ratio: Floats) -> Floats:
        """Return measured minus predicted frequencies, with the best carrier for each row."""
        return self.frequency_hz - self.carrier_hz(ratio)[..., None] * ratio


class Match(NamedTuple):
    """How well one candidate explains the curves.

    `satellite` is its number in the timeline. `hidden` is the fraction of the samples at which it
    was below the horizon.
    """

    satellite: int
    rms_hz: float
    frequency_hz: float
    hidden: float


def rms(values: Floats) -> float:
    """Return the root mean square."""
    return float(np.sqrt(np.mean(values**2)))


def observe_candidates(curves: Curves, timeline: Timeline, some: Ints) -> tuple[Floats, Bools]:
    """Do `Curves.observe` for some satellites of a timeline, given in ascending order."""
    time_s = np.tile(curves.time_s, len(some))
    return curves.observe(states_along(timeline, np.repeat(some, len(curves)), time_s))


def rank_candidates(curves: Curves, timeline: Timeline) -> list[Match]:
    """Rank the satellites by residual, best first.

    One that has no position at some sample is left out.
    """
    satellites = np.unique(timeline.satellite)
    matches: list[Match] = []
    at_once = max(1, _STATES_AT_ONCE // len(curves))
    for first in range(0, len(satellites), at_once):
        some = satellites[first : first + at_once]
        ratio, hidden = observe_candidates(curves, timeline, some)
        rms_hz = np.sqrt(np.mean(curves.residuals_hz(ratio) ** 2, axis=1))
        columns = some, rms_hz, curves.carrier_hz(ratio), hidden.mean(axis=1)
        matches += map(Match, *(column[np.isfinite(rms_hz)].tolist() for column in columns))
    return sorted(matches, key=lambda match: match.rms_hz)


def rivals(curves: Curves, ranked: Sequence[Match]) -> int:
    """Count the candidates at the head of a ranking that cannot be told apart.

    The count is 1 if the best stands alone.
    """
    freedom = max(curves.weight.sum() - 1, 1)
    ratio = max(_TELLING_RATIO, np.sqrt(1 + _TELLING_CHI_SQUARED / freedom))
    return sum(bool(match.rms_hz <= ranked[0].rms_hz * ratio) for match in ranked)
