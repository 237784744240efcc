"""Sums a waterfall along the predicted curve, for each error in its time and its carrier."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.astro.arrays import Floats
from tracker.determination.carrier.prediction import MOST_SHIFT_S, Prediction
from tracker.determination.carrier.waterfall import Power, Waterfall, spread

_WIDTHS = (4, 16, 64, 256)  # In the prediction's channels: from a carrier to fast FSK.
_NOISE_SIGMAS, _CLEAR_SIGMAS = 2.0, 4.0
_ROWS_A_FREQUENCY = 5


class Lead(NamedTuple):
    """A curve along which there is power. The satellite is `early_s` ahead of its elements.

    `rows` counts the rows in which that power is clear, and `span_s` is the time that they span.
    """

    early_s: float
    offset_hz: float
    width_hz: float
    rows: int
    span_s: float
    score: float


def leads(ratio: Waterfall, prediction: Prediction, is_corrected: bool = False) -> list[Lead]:
    """Return the best curve for each width of signal, the best first.

    `ratio` is power over noise. If it `is_corrected`, the curves are what would be left by a
    receiver that had followed the prediction.
    """
    found = (
        _best(ratio, sigmas, step, prediction, is_corrected)
        for step, sigmas in _smoothed(ratio, prediction)
    )
    return sorted(found, key=lambda lead: -lead.score)


def _smoothed(ratio: Waterfall, prediction: Prediction) -> Iterator[tuple[int, Power]]:
    """Yield the power in bins that overlap by half, in standard deviations, with their step."""
    known = np.isfinite(ratio.power)
    total = np.cumsum(np.where(known, ratio.power - 1, 0), axis=1, dtype=float)
    scale = prediction.channel_hz / ratio.channel_hz
    for step in sorted({max(1, round(width * scale / 2)) for width in _WIDTHS}):
        edges = total[:, ::step]
        if edges.shape[1] > 2:
            sums = (edges[:, 2:] - edges[:, :-2]).astype(np.float32)
            sigma = spread(np.where(known[:, ::step][:, 1:-1], sums, np.nan))
            yield step, sums / sigma


def _best(
    ratio: Waterfall, sigmas: Power, step: int, prediction: Prediction, is_corrected: bool
) -> Lead:
    step_hz, time_s = step * ratio.channel_hz, ratio.time_s
    # Noise counts for nothing, and a strong signal for little more than a clear one.
    evidence = np.log1p(np.maximum(sigmas - _NOISE_SIGMAS, 0))
    if not is_corrected:
        evidence -= evidence.mean(axis=0)
    most = round(prediction.most_offset_hz / step_hz)
    margin = 2 * most + 1
    windows = sliding_window_view(np.pad(evidence, ((0, 0), (margin, margin))), margin, axis=1)
    first_hz = ratio.middle_hz + (step + 0.5 - ratio.half) * ratio.channel_hz
    _, steepest_hz_s = prediction.steepest
    shifts = int(MOST_SHIFT_S / np.clip(step_hz / steepest_hz_s, 1, 10))
    rows = np.arange(len(ratio))

    def bins(early_s: float) -> Floats:
        curve_hz = prediction.carrier_hz + prediction.at(time_s + early_s)
        if is_corrected:
            curve_hz -= prediction.at(time_s)
        return np.rint((curve_hz - first_hz) / step_hz)

    best = -np.inf, 0.0, 0
    for early_s in np.linspace(-MOST_SHIFT_S, MOST_SHIFT_S, 2 * shifts + 1):
        weight = np.ones(len(ratio), np.float32)
        if not is_corrected:
            # A spur can lie along the flat ends of a curve, so each frequency gets only a few rows.
            moved = np.abs(prediction.slope_hz_s(time_s + early_s)) / (2 * step_hz)
            weight[:] = np.minimum(1, _ROWS_A_FREQUENCY * moved)
        start = np.clip(bins(early_s) + margin - most, 0, windows.shape[1] - 1).astype(int)
        scores = weight @ windows[rows, start] / max(weight.sum(), 1)
        best = max(best, (float(scores.max()), float(early_s), int(scores.argmax()) - most))
    score, shift_s, offset = best
    along = bins(shift_s).astype(int) + offset
    inside = (along >= 0) & (along < sigmas.shape[1])
    clear_s = time_s[inside][sigmas[rows[inside], along[inside]] > _CLEAR_SIGMAS]
    span_s = float(np.ptp(clear_s)) if len(clear_s) else 0.0
    return Lead(shift_s, offset * step_hz, 2 * step_hz, len(clear_s), span_s, score)
