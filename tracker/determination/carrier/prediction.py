"""The curve that the elements predict, and how far from it the real one may lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tracker.astro.arrays import Floats

MOST_SHIFT_S = 120.0

_OFFSET_SHARE, _LEAST_OFFSET_HZ = 25e-6, 10_000.0
_SIGNAL_SHARE, _LEAST_SIGNAL_HZ = 18e-6, 8_000.0
_CHANNELS = 3000  # With the limit on rows, this bounds the memory.


@dataclass(frozen=True, eq=False)
class Prediction:
    """The Doppler shift of a nominal carrier, in a pass that is recorded from `start_s` to `end_s`.

    `time_s` reaches `MOST_SHIFT_S` beyond both.
    """

    carrier_hz: float
    start_s: float
    end_s: float
    time_s: Floats
    doppler_hz: Floats

    def at(self, time_s: Floats) -> Floats:
        """Return the Doppler shift in Hz at these times."""
        return np.asarray(np.interp(time_s, self.time_s, self.doppler_hz))

    def slope_hz_s(self, time_s: Floats) -> Floats:
        """Return how fast it changes."""
        return self.at(time_s + 0.5) - self.at(time_s - 0.5)

    @cached_property
    def steepest(self) -> tuple[float, float]:
        """When it changes fastest, and by how many Hz a second. That is never quite 0."""
        slopes_hz_s = np.abs(self.slope_hz_s(self.time_s))
        return float(self.time_s[slopes_hz_s.argmax()]), max(float(slopes_hz_s.max()), 1e-9)

    @property
    def most_offset_hz(self) -> float:
        """How far from its nominal frequency the carrier is sought."""
        return max(_LEAST_OFFSET_HZ, _OFFSET_SHARE * self.carrier_hz)

    @property
    def half_signal_hz(self) -> float:
        """How far from its carrier a signal is looked at."""
        return max(_LEAST_SIGNAL_HZ, _SIGNAL_SHARE * self.carrier_hz)

    @cached_property
    def half_band_hz(self) -> float:
        """How far from the nominal carrier any of the signal can be."""
        return float(np.abs(self.doppler_hz).max()) + self.most_offset_hz + self.half_signal_hz

    @property
    def channel_hz(self) -> float:
        """The resolution to work at, which is about 20 Hz at 437 MHz."""
        return 2 * self.half_band_hz / _CHANNELS
