"""Turns complex samples into spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from tracker.determination.carrier.waterfall import Spectra

_SHORTEST, _LONGEST = 16, 2**20


class Analyser:
    """Makes spectra of `length` samples, one every `hop`, and keeps the channels of one band."""

    def __init__(self, rate_hz: float, channel_hz: float, low_hz: float, high_hz: float) -> None:
        wanted = int(np.clip(rate_hz / channel_hz, _SHORTEST, _LONGEST))
        self.hop: int = fft.next_fast_len(wanted // 2, real=True)
        self.length = 2 * self.hop
        self._rate_hz, self._band_hz = rate_hz, (low_hz, high_hz)
        # Hann's window keeps a strong spur out of the channels around it.
        self._window = (np.hanning(self.length + 1)[:-1] / self.length).astype(np.float32)

    def spectra(
        self, samples: NDArray[np.complex64], start_s: float, tuned_hz: float
    ) -> Spectra | None:
        """Return the spectra of consecutive samples, or None if they hold none of the band."""
        channel_hz = self._rate_hz / self.length
        low, high = (round((edge_hz - tuned_hz) / channel_hz) for edge_hz in self._band_hz)
        channels = np.arange(max(low, -self.hop), min(high + 1, self.hop))
        if not len(channels) or len(samples) < self.length:
            return None
        frames = sliding_window_view(samples, self.length)[:: self.hop] * self._window
        kept = fft.fft(frames, overwrite_x=True).take(channels, axis=1)
        time_s = start_s + np.arange(1, len(frames) + 1) * self.hop / self._rate_hz
        low_hz = tuned_hz + channels[0] * channel_hz
        return Spectra(time_s, low_hz, channel_hz, tuned_hz, kept.real**2 + kept.imag**2)
