"""Power by time and frequency, and the part of it that is the receiver's own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.astro.arrays import Bools, Floats, Ints

Power = Floats  # It is kept in float32, which halves the memory.

_SIGMAS_A_MAD = 1.4826
_LEAST_SPREAD = 0.01  # Spectra in 8 bits may be rounded so coarsely that they seem to have none.
_SPUR_RATIO = 1.5
_SPUR_NEIGHBOURS = 25  # On each side.
_BUSY_SHARE, _BUSY_ROWS = 0.05, 3


class Spectra(NamedTuple):
    """Linear power at a few times that lie close together, with a row for each.

    `low_hz` is the frequency of the first column, and `tuned_hz` that of the receiver.
    """

    time_s: Floats
    low_hz: float
    channel_hz: float
    tuned_hz: float
    power: Power


@dataclass(frozen=True, eq=False)
class Waterfall:
    """Rows of power, which is NaN where it is not known. `middle_hz` is each one's middle."""

    time_s: Floats
    middle_hz: Floats
    tuned_hz: Floats
    channel_hz: float
    power: Power

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def half(self) -> int:
        """The number of columns on each side of the middle one."""
        return int(self.power.shape[1]) // 2

    def column(self, frequency_hz: Floats) -> Ints:
        """Return the column that holds a frequency, given for each row."""
        return np.rint((frequency_hz - self.middle_hz) / self.channel_hz + self.half).astype(int)

    def along(self, frequency_hz: Floats, half_hz: float) -> "Waterfall":
        """Return the strip on both sides of a curve, in which that curve runs straight."""
        column = self.column(frequency_hz)
        return replace(
            self,
            middle_hz=self.middle_hz + (column - self.half) * self.channel_hz,
            power=around(self.power, column, round(half_hz / self.channel_hz)),
        )

    def over(self, noise: Power) -> "Waterfall":
        """Return the power as a multiple of the noise."""
        return replace(self, power=self.power / noise)


def around(values: Power, column: Ints, half: int) -> Power:
    """Return `half` columns on each side of one in each row, with NaN beyond the edges."""
    strip = np.full((len(values), 2 * half + 1), np.nan, np.float32)
    starts = np.flatnonzero(np.diff(column, prepend=column[0] - 1)).tolist()
    for start, stop in pairwise([*starts, len(column)]):
        left = int(column[start]) - half
        first, end = max(left, 0), min(left + strip.shape[1], values.shape[1])
        if first < end:
            strip[start:stop, first - left : end - left] = values[start:stop, first:end]
    return strip


def gather(
    spectra: Iterable[Spectra], middle_hz: Callable[[Floats], Floats], half_hz: float, row_s: float
) -> Waterfall | None:
    """Average spectra into rows. Each is first moved so that `middle_hz(time_s)` is in the middle.

    A carrier that follows that curve therefore stays sharp, however fast it moves.
    """
    rows, counts, channel_hz, began_s = [], [], 0.0, -np.inf
    sums: list[Power] = []
    for block in spectra:
        channel_hz = block.channel_hz
        column = np.rint((middle_hz(block.time_s) - block.low_hz) / channel_hz).astype(int)
        power = around(block.power, column, round(half_hz / channel_hz)).sum(axis=0)
        if block.time_s[0] >= began_s + 0.9 * row_s:
            began_s = block.time_s[0]
            rows.append(np.zeros(3))
            counts.append(0)
            sums.append(np.zeros_like(power))
        tuned_hz = np.full(len(column), block.tuned_hz)
        rows[-1] += np.sum([block.time_s, block.low_hz + column * channel_hz, tuned_hz], axis=1)
        counts[-1] += len(column)
        sums[-1] += power
    if not rows:
        return None
    # A row that was cut short is noisier than the rest.
    kept = np.flatnonzero(counts >= np.median(counts) / 2)
    time_s, middles_hz, tuned_hz = np.array([rows[k] / counts[k] for k in kept]).T
    power = np.array([sums[k] / counts[k] for k in kept])
    return Waterfall(time_s, middles_hz, tuned_hz, channel_hz, power)


def median(values: Power, axis: int) -> Power:
    """Return the median of what is not NaN. numpy's own is slow, and warns where all is NaN."""
    middle = np.count_nonzero(~np.isnan(values), axis=axis, keepdims=True) // 2
    found: Power = np.take_along_axis(np.sort(values, axis=axis), middle, axis).squeeze(axis)
    return found


def spread(values: Power) -> float:
    """Return the standard deviation of the noise in some values, of which a few may be signal."""
    some = values[:: max(1, len(values) // 50)]
    if not len(some := some[np.isfinite(some)]):
        return np.inf
    return max(_SIGMAS_A_MAD * float(np.median(np.abs(some - np.median(some)))), _LEAST_SPREAD)


def noise_of(waterfall: Waterfall, signal: Bools | None = None, loud: float = np.inf) -> Power:
    """Return what each cell would hold without the satellite: the noise, and the steady spurs.

    Given the cells that hold the `signal`, it leaves those out, and marks spurs with NaN. A channel
    that is often over `loud` times its noise then counts as one too.
    """
    power = waterfall.power if signal is None else np.where(signal, np.nan, waterfall.power)
    gain = _positive(median(power, 1))[:, None]
    power = power / gain
    limit = None if signal is None else loud
    level = np.broadcast_to(_channel_levels(power, limit), power.shape)
    if np.ptp(waterfall.tuned_hz) > waterfall.channel_hz:
        # The receiver's own spurs, and the shape of its filter, move with its tuning.
        tuned = waterfall.column(waterfall.tuned_hz)
        moved = np.clip(tuned - int(np.median(tuned)), -waterfall.half, waterfall.half)
        half = waterfall.half + int(np.abs(moved).max())
        own = _channel_levels(around(power, waterfall.half + moved, half), limit)
        own = np.broadcast_to(own, (len(power), len(own)))
        level = np.maximum(level, around(own, half - moved, waterfall.half))
    ratio = power / level
    ratio /= (again := _positive(median(ratio, 1))[:, None])
    # Noise has a mean above its median, which a wide signal would add up.
    quiet = ratio[ratio < 1 + 4 * spread(ratio)]
    noise: Power = level * (gain * again * (quiet.mean() if len(quiet) else 1))
    return noise


def spurs_among(level: Power) -> Bools:
    """Return which channels stand out from their neighbours."""
    padded = np.pad(level, _SPUR_NEIGHBOURS, constant_values=np.nan)
    return level > _SPUR_RATIO * median(sliding_window_view(padded, 2 * _SPUR_NEIGHBOURS + 1), 1)


def divided(spectra: Iterable[Spectra], waterfall: Waterfall, noise: Power) -> Iterator[Spectra]:
    """Yield spectra as multiples of the noise that was found in their waterfall."""
    for block in spectra:
        row = np.abs(waterfall.time_s - block.time_s.mean()).argmin()
        middle = round((waterfall.middle_hz[row] - block.low_hz) / block.channel_hz)
        power = around(block.power, np.full(len(block.power), middle), waterfall.half)
        low_hz = block.low_hz + (middle - waterfall.half) * block.channel_hz
        yield block._replace(low_hz=low_hz, power=power / noise[row])


def _channel_levels(power: Power, loud: float | None) -> Power:
    level = _positive(median(power, 0))
    if loud is not None:
        busy_rows = np.count_nonzero(power > loud * level, axis=0)
        is_busy = busy_rows >= max(_BUSY_ROWS, _BUSY_SHARE * len(power))
        level[is_busy | spurs_among(level)] = np.nan
    return level


def _positive(values: Power) -> Power:
    return np.where(values > 0, values, np.nan)
