"""Whether measured frequencies are a satellite's Doppler curve, and which of them are strays."""

from dataclasses import dataclass

import numpy as np

from tracker.astro.arrays import Floats
from tracker.determination.carrier.measuring import Points
from tracker.determination.carrier.prediction import Prediction
from tracker.determination.doppler import rms

LEAST_POINTS = 10

_STRAY_SIGMAS = 4.0
_LEAST_KEPT = 0.6
_LEAST_FREQUENCIES, _CHANNELS_A_FREQUENCY = 8, 4
_LEAST_SWING = 0.2  # Of what is predicted for the recording.
_MOST_DEPARTURE = 0.05  # From the predicted shape, as a share of the frequencies' own spread.
_STRAIGHT_SCATTERS, _WHOLE_RECORDING = 1.5, 0.7
_DAMPING = 1e-3
_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Track:
    """A smooth curve through a signal. It guides the measuring, and is never itself reported.

    It is the prediction, `early_s` ahead and `offset_hz` higher, and bent by `bends_hz` for a pass
    that is nearer or farther than predicted and for a transmitter that drifts.
    """

    prediction: Prediction
    early_s: float
    offset_hz: float
    bends_hz: Floats | None = None

    def unbent_hz(self, time_s: Floats) -> Floats:
        """Return the predicted frequency, corrected only in time and in its carrier."""
        doppler_hz = self.prediction.at(time_s + self.early_s)
        return self.prediction.carrier_hz + self.offset_hz + doppler_hz

    def frequency_hz(self, time_s: Floats) -> Floats:
        """Return the frequency at these times."""
        if self.bends_hz is None:
            return self.unbent_hz(time_s)
        return self.unbent_hz(time_s) + self._bends(time_s + self.early_s) @ self.bends_hz

    def through(self, points: Points) -> "Track":
        """Return the track that fits these points, of which some may be strays."""
        prediction, time_s = self.prediction, points.time_s
        track = Track(prediction, self.early_s, self.offset_hz)
        for _ in range(3):
            terms = np.c_[prediction.slope_hz_s(time_s + track.early_s), np.ones(len(time_s))]
            early_s, offset_hz = self._fit(terms, points.frequency_hz - track.unbent_hz(time_s))
            track = Track(prediction, track.early_s + early_s, track.offset_hz + offset_hz)
        left_hz = points.frequency_hz - track.unbent_hz(time_s)
        bends_hz = self._fit(self._bends(time_s + track.early_s), left_hz)
        return Track(prediction, track.early_s, track.offset_hz, bends_hz)

    def without_strays(self, points: Points) -> Points:
        """Return the points that lie on the track."""
        off_hz = np.abs(points.frequency_hz - self.frequency_hz(points.time_s))
        limit_hz = _STRAY_SIGMAS * _scatter(off_hz) + self.prediction.channel_hz
        return points.only(off_hz < limit_hz)

    def _bends(self, time_s: Floats) -> Floats:
        """Return the ways to bend it, each of about the size 1."""
        prediction = self.prediction
        nearest_s, steepest_hz_s = prediction.steepest
        since_s = time_s - nearest_s
        slope_hz_s = prediction.slope_hz_s(time_s)
        swing_hz = max(float(np.ptp(prediction.doppler_hz)), 1.0) / 2
        return np.column_stack(
            [
                np.ones(len(time_s)),
                slope_hz_s / steepest_hz_s,
                prediction.at(time_s) / swing_hz,
                since_s * slope_hz_s / swing_hz,
                since_s / np.ptp(prediction.time_s),
            ]
        )

    def _fit(self, terms: Floats, values_hz: Floats) -> Floats:
        """Solve by least squares with Cauchy's loss. A term that the points leave open stays 0."""
        left_hz = values_hz - np.median(values_hz)
        damping = _DAMPING**2 * len(terms) * np.eye(terms.shape[1])
        for _ in range(_ROUNDS):
            scale_hz = max(2 * _scatter(left_hz), self.prediction.channel_hz)
            weighted = terms.T / (1 + (left_hz / scale_hz) ** 2)
            solution: Floats = np.linalg.solve(weighted @ terms + damping, weighted @ values_hz)
            left_hz = values_hz - terms @ solution
        return solution


def objection(track: Track, points: Points, rows_s: Floats, stray_hz: float) -> str | None:
    """Say why these points are no Doppler curve, or return None if they are one.

    `rows_s` are the times that were recorded, and `stray_hz` is how far aside they were sought.
    """
    kept = track.without_strays(points)
    time_s, smooth_hz = kept.time_s, track.frequency_hz(kept.time_s)
    if len(time_s) < max(LEAST_POINTS, _LEAST_KEPT * len(points.time_s)):
        return "too little of it lies on one curve"
    if (scatter_hz := rms(kept.frequency_hz - smooth_hz)) > stray_hz / 4:
        return "its frequency is too unsteady"
    step_hz = max(_CHANNELS_A_FREQUENCY * track.prediction.channel_hz, 2 * scatter_hz)
    if len(np.unique(smooth_hz // step_hz)) < _LEAST_FREQUENCIES or np.ptp(
        np.sort(smooth_hz)[1:-1]
    ) < _LEAST_SWING * np.ptp(track.unbent_hz(rows_s)):
        return "its frequency changes too little to tell it from a spur"
    if rms(smooth_hz - track.unbent_hz(time_s)) > _MOST_DEPARTURE * smooth_hz.std():
        return "its curve has another shape than this satellite's"
    line = np.polynomial.Polynomial.fit(time_s, kept.frequency_hz, 1)
    is_straight = rms(kept.frequency_hz - line(time_s)) < _STRAIGHT_SCATTERS * scatter_hz
    if is_straight and np.ptp(time_s) < _WHOLE_RECORDING * np.ptp(rows_s):
        return "it drifts in a straight line, as interference may"
    return None


def _scatter(values: Floats) -> float:
    return 1.4826 * float(np.median(np.abs(values)))
