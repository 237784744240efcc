"""Measures a signal's frequency in each row of a strip that runs along it.

The rows together give the shape of its spectrum, and each row is matched with that shape. So a
carrier is measured at its peak and FSK midway between its tones, with no need to know the mode.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.astro.arrays import Bools, Floats
from tracker.determination.carrier.waterfall import Power, Waterfall, around, median

_HEARD_SIGMAS = 4.5
_LIKELY_SIGMAS = 3.0
_FAINTEST_PART = 0.05  # Of the shape's peak.
_CLEAR_SIGMAS, _EVEN_PART = 15.0, 0.1
_MOST_HIDDEN = 0.15  # Of the signal, behind a spur or beyond the band.
_SHARED_NOISE = 2.0  # A window makes neighbouring channels share their noise, and sums vary more.


class Points(NamedTuple):
    """Measured frequencies. `snr_db` is the signal's mean power over the noise in 1 Hz."""

    time_s: Floats
    frequency_hz: Floats
    snr_db: Floats

    def only(self, kept: Bools) -> "Points":
        """Return some of the points."""
        return Points(self.time_s[kept], self.frequency_hz[kept], self.snr_db[kept])


class Shape(NamedTuple):
    """A spectrum over the noise, which is symmetric about the column `middle` of a strip."""

    excess: Floats
    middle: int

    @property
    def half(self) -> int:
        """The number of its channels on each side of the middle."""
        return len(self.excess) // 2


def shape_in(
    strip: Waterfall, sigma: float, width_hz: float, is_centred: bool = False
) -> Shape | None:
    """Return the spectrum of the signal that lies within `width_hz` in the middle of a strip.

    The strip holds power over noise, and `sigma` is the noise's standard deviation in one cell.
    If it `is_centred`, the signal's middle is known to be the strip's, or nearly.
    """
    reach = min(round(width_hz / 2 / strip.channel_hz), strip.half)
    inner = np.nan_to_num(strip.power[:, strip.half - reach : strip.half + reach + 1] - 1)
    is_on = inner.sum(axis=1) > _LIKELY_SIGMAS * sigma * np.sqrt(_SHARED_NOISE * inner.shape[1])
    if not is_on.any():
        return None
    # A spur moves across the strip, so the median leaves it out.
    profile = np.nan_to_num(median(strip.power[is_on], 0) - 1).astype(float)
    error = sigma / np.sqrt(is_on.sum())
    profile[profile < max(_LIKELY_SIGMAS * error, _FAINTEST_PART * profile.max())] = 0
    # The data may favour one tone of FSK, so all that is well clear of the noise counts alike.
    evened = np.minimum(profile, max(_CLEAR_SIGMAS * error, _EVEN_PART * profile.max()))
    symmetry = np.convolve(evened, evened)
    if is_centred:
        symmetry[np.abs(np.arange(len(symmetry)) / 2 - strip.half) > max(3, reach / 4)] = -1
    middle = int(symmetry.argmax()) // 2
    half = min(middle, len(profile) - 1 - middle)
    # Smoothing keeps a row from matching its own noise, which would pull it to the prediction.
    blur = max(0.5, profile.sum() ** 2 / max((profile**2).sum(), 1e-30) / 10)
    kernel = np.exp(-0.5 * (np.arange(-int(3 * blur), int(3 * blur) + 1) / blur) ** 2)
    smooth = np.convolve(profile, kernel / kernel.sum())[len(kernel) // 2 :]
    both = smooth[middle - half : middle + half + 1]
    both = np.minimum(both, both[::-1])
    if not both.any():
        return None
    first = int(np.argmax(both > _FAINTEST_PART * both.max()))
    return Shape(both[first : len(both) - first], middle)


def measure(strip: Waterfall, sigma: float, shape: Shape, stray_hz: float) -> Points:
    """Return the frequency in each row that clearly holds the signal, up to `stray_hz` aside."""
    lags = max(3, round(stray_hz / strip.channel_hz))
    excess = around(strip.power, np.full(len(strip), shape.middle), shape.half + lags) - 1
    filled = _bridged(excess)
    match = _matched(filled, shape)
    rows, lag = np.arange(len(strip)), match.argmax(axis=1)
    inner = np.clip(lag, 1, 2 * lags - 1)
    below, peak, above = (match[rows, inner + k] for k in (-1, 0, 1))
    # The strongest channels that are left may be only the edge of a hidden carrier.
    is_hidden = np.isnan(around(excess, inner + shape.half, shape.half + 1))
    hidden = _matched(is_hidden.astype(np.float32), shape).max(axis=1)
    energy = (shape.excess**2).sum()
    is_heard = (
        (lag == inner)
        & (peak > _HEARD_SIGMAS * sigma * np.sqrt(_SHARED_NOISE * energy))
        & (hidden < _MOST_HIDDEN * shape.excess.sum())
    )
    below, peak, above = below[is_heard], peak[is_heard], above[is_heard]
    fraction = (above - below) / np.maximum(2 * (2 * peak - below - above), 1e-30)
    columns = shape.middle - strip.half + lag[is_heard] - lags + fraction
    power = around(filled, inner + shape.half, shape.half + 1).sum(axis=1, dtype=float)[is_heard]
    return Points(
        strip.time_s[is_heard],
        strip.middle_hz[is_heard] + columns * strip.channel_hz,
        10 * np.log10(np.maximum(power, sigma) * strip.channel_hz),
    )


def _matched(values: Power, shape: Shape) -> Floats:
    """Return each row's correlation with the shape, wherever that fits into it."""
    windows = sliding_window_view(values, len(shape.excess), axis=1)
    match: Floats = np.einsum("rlc,c->rl", windows, shape.excess.astype(np.float32))
    return match


def _bridged(excess: Power) -> Power:
    """Fill in what a spur hides, since a hole in a wide signal would push its match aside."""
    filled = excess.copy()
    for row in filled:
        if (is_hidden := np.isnan(row)).all():
            row[:] = 0
        elif is_hidden.any():
            known = np.flatnonzero(~is_hidden)
            row[is_hidden] = np.interp(np.flatnonzero(is_hidden), known, row[known])
    return filled
