"""From the spectra of one pass to its Doppler curve, or to the reason why there is none."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.determination.carrier.judging import LEAST_POINTS, Track, objection
from tracker.determination.carrier.measuring import Points, Shape, measure, shape_in
from tracker.determination.carrier.prediction import Prediction
from tracker.determination.carrier.search import Lead, leads
from tracker.determination.carrier.waterfall import (
    Power,
    Spectra,
    Waterfall,
    divided,
    gather,
    median,
    noise_of,
    spread,
    spurs_among,
)
from tracker.determination.doppler import rms

_ROW_S, _MOST_ROWS = 1.0, 1200
_STRAY_CHANNELS = 30  # How far from its track a signal is still measured.
_BUSY_SIGMAS, _BUSY_PART = 5.0, 0.3  # A spur matters if it is clear, and this part of the signal.
_LEAST_FIXED_ROWS, _LEAST_FIXED_SPAN = 0.03, 0.4  # Both are shares of the recording.
_MOST_FOLLOWED_S = 90.0  # What a receiver leaves of a later pass looks like any stray curve.
_NEAR_CHANNELS, _SPIKE_CHANNELS = 50, 2


@dataclass(frozen=True, eq=False)
class Sighting:
    """What a recording shows of one pass: `points` on a `track`, or else the `reason` for none.

    `ratio` is the waterfall, as power over noise.
    """

    prediction: Prediction
    ratio: Waterfall | None
    points: Points | None = None
    track: Track | None = None
    reason: str | None = None

    @property
    def summary(self) -> str:
        """What came of it, in a sentence."""
        if not (self.points and self.track):
            return f"No curve: {self.reason}"
        early_s = self.track.early_s
        return (
            f"{len(self.points.time_s):,} samples. The carrier is {self.track.offset_hz:+,.0f} Hz "
            f"off, and the satellite {abs(early_s):.0f} s {'early' if early_s > 0 else 'late'}"
        )

    @property
    def doubt(self) -> str | None:
        """What may be wrong with a curve that was found."""
        if not (self.points and self.track):
            return None
        left_hz = self.points.frequency_hz - self.track.frequency_hz(self.points.time_s)
        # A wide signal is measured less exactly, but its errors are new each second.
        noise_hz = float(np.median(np.abs(np.diff(left_hz))))
        if (off_hz := rms(left_hz)) < 2 * max(self.prediction.channel_hz, noise_hz):
            return None
        return (
            f"the curve strays by {off_hz:.0f} Hz RMS from a smooth one: the transmitter is "
            "unsteady, or two satellites share the frequency. Look at its picture"
        )

    @property
    def merit(self) -> tuple[int, int]:
        """A key that is greatest for the pass that shows the most."""
        return len(self.points.time_s) if self.points else 0, len(self.ratio or ())


class _Followed(NamedTuple):
    track: Track
    points: Points
    shape: Shape
    noise: Power


def find_carrier(read: Callable[[], Iterable[Spectra]], prediction: Prediction) -> Sighting:
    """Find and measure the signal of a pass.

    `read` gives its spectra in order of time. It is called a second time if there is a signal, to
    measure that with its motion taken out.
    """
    row_s = max(_ROW_S, (prediction.end_s - prediction.start_s) / _MOST_ROWS)
    carrier_hz, stray_hz = prediction.carrier_hz, _STRAY_CHANNELS * prediction.channel_hz
    waterfall = gather(
        read(), lambda t: np.full(len(t), carrier_hz), prediction.half_band_hz, row_s
    )
    if waterfall is None or len(waterfall) < LEAST_POINTS:
        return Sighting(prediction, None, reason="too little of the pass was recorded")
    ratio = waterfall.over(noise_of(waterfall))
    if not np.isfinite(sigma := spread(ratio.power)):
        return Sighting(prediction, None, reason="it holds not even noise: was the receiver on?")

    refused: list[tuple[int, str]] = []
    for lead in leads(ratio, prediction):
        if not (followed := _follow(waterfall, ratio, sigma, prediction, lead, stray_hz)):
            continue
        track, points, shape, noise = followed
        if not (reason := objection(track, points, waterfall.time_s, stray_hz)):
            spectra = divided(read(), waterfall, noise)
            strip = gather(spectra, track.frequency_hz, prediction.half_signal_hz, row_s)
            width_hz = 2 * shape.half * waterfall.channel_hz
            if strip and (sharp := shape_in(strip, sigma, width_hz, is_centred=True)):
                points = measure(strip, sigma, sharp, stray_hz)
                track = track.through(points) if len(points.time_s) else track
            if not (reason := objection(track, points, waterfall.time_s, stray_hz)):
                return Sighting(prediction, ratio, track.without_strays(points), track)
        refused.append((lead.rows, f"there is a signal, but {reason}"))
    rows, reason = max(refused, default=(0, None))
    if fixed := _fixed_signal(waterfall, ratio, prediction, rows):
        reason = (
            f"{_nothing(prediction)}. {fixed}: that is interference, or else the recording was "
            "already corrected for Doppler"
        )
    return Sighting(prediction, ratio, reason=reason or _nothing(prediction))


def _follow(
    waterfall: Waterfall,
    ratio: Waterfall,
    sigma: float,
    prediction: Prediction,
    lead: Lead,
    stray_hz: float,
) -> _Followed | None:
    """Fit a track to the signal along a lead, and once more with the spurs left out."""
    if lead.rows < LEAST_POINTS / 2:
        return None
    track, width_hz = Track(prediction, lead.early_s, lead.offset_hz), lead.width_hz
    shape = noise = None
    for _ in range(3):
        track_hz = track.frequency_hz(ratio.time_s)
        if shape and noise is None:
            aside = np.abs(np.arange(2 * ratio.half + 1) - ratio.column(track_hz)[:, None])
            signal = aside <= shape.half + _STRAY_CHANNELS // 6
            loud = 1 + max(_BUSY_SIGMAS * sigma, _BUSY_PART * shape.excess.max())
            noise = noise_of(waterfall, signal, loud)
            ratio = waterfall.over(noise)
        strip = ratio.along(track_hz, prediction.half_signal_hz)
        if not (shape := shape_in(strip, sigma, width_hz)):
            return None
        points = measure(strip, sigma, shape, stray_hz)
        if len(points.time_s) < LEAST_POINTS:
            return None
        track, width_hz = track.through(points), 2 * shape.half * ratio.channel_hz
    assert shape and noise is not None
    return _Followed(track, points, shape, noise)


def _fixed_signal(
    waterfall: Waterfall, ratio: Waterfall, prediction: Prediction, moving_rows: int
) -> str | None:
    """Describe a signal that has no Doppler shift, unless one that has fills more rows."""
    least_rows = max(LEAST_POINTS, _LEAST_FIXED_ROWS * len(ratio), moving_rows)
    for lead in leads(ratio, prediction, is_corrected=True):
        is_long = lead.span_s > _LEAST_FIXED_SPAN * np.ptp(ratio.time_s)
        if lead.rows >= least_rows and is_long and abs(lead.early_s) <= _MOST_FOLLOWED_S:
            near_mhz = (prediction.carrier_hz + lead.offset_hz) / 1e6
            return f"One comes and goes near {near_mhz:.4f} MHz"
    columns = np.flatnonzero(spurs_among(median(waterfall.power, 0))) - waterfall.half
    lines_hz = waterfall.middle_hz[0] + columns * waterfall.channel_hz
    is_near = np.abs(lines_hz - prediction.carrier_hz) < _NEAR_CHANNELS * prediction.channel_hz
    # Nearly every receiver has a spike where it is tuned.
    is_spike = np.abs(lines_hz - waterfall.tuned_hz[0]) < (_SPIKE_CHANNELS + 0.5) * ratio.channel_hz
    if not moving_rows and len(lines_hz := lines_hz[is_near & ~is_spike]):
        return f"One stays at {lines_hz[0] / 1e6:.4f} MHz"
    return None


def _nothing(prediction: Prediction) -> str:
    return (
        f"no signal follows the pass within {prediction.most_offset_hz / 1e3:.0f} kHz of "
        f"{prediction.carrier_hz / 1e6:.4f} MHz"
    )
