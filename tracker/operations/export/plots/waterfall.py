"""Draws a recording's waterfall, with the predicted curve and the one that was found."""

from pathlib import Path
from textwrap import fill

import numpy as np

from tracker.determination.carrier.finding import Sighting
from tracker.determination.carrier.waterfall import Waterfall, spread
from tracker.feedback import warn
from tracker.operations.export.plots.figures import figure
from tracker.sky.earth.time import to_datetime

_COLUMNS = 500  # Fewer than the picture has pixels, so that a thin line is not lost.
_BLACK_SIGMAS = 12  # By the noise, so that a strong spur does not make the signal faint.
_FOUND, _PREDICTED = "tab:red", "tab:blue"


def plot_waterfall(path: Path, sighting: Sighting, title: str) -> None:
    """Draw the waterfall twice, side by side: bare, to judge the signal by, and with the curves."""
    prediction, ratio, points = sighting.prediction, sighting.ratio, sighting.points
    if not ratio:
        warn(f"there is no waterfall to draw, so {path} is not written")
        return
    start_s, carrier_hz = prediction.start_s, prediction.carrier_hz
    image_db, extent = _image(ratio, start_s, carrier_hz)
    low_db = np.nanmedian(image_db)
    high_db = low_db + 10 * np.log10(1 + _BLACK_SIGMAS * spread(ratio.power))
    with figure(path, 11, 7) as drawing:
        bare, marked = drawing.subplots(1, 2, sharex=True, sharey=True)
        for axes in (bare, marked):
            shown = axes.imshow(
                image_db, "Greys", vmin=low_db, vmax=high_db, extent=extent, aspect="auto"
            )
            axes.grid(False)
            axes.set(xlim=extent[:2], ylim=extent[2:])
            axes.set_xlabel(f"kHz from {carrier_hz / 1e6:.4f} MHz")
        bare.set_ylabel(f"Minutes after {to_datetime(start_s):%F %T} UTC")
        minutes = (prediction.time_s - start_s) / 60
        marked.plot(prediction.doppler_hz / 1e3, minutes, "--", color=_PREDICTED, label="Predicted")
        if points:
            found = (points.frequency_hz - carrier_hz) / 1e3, (points.time_s - start_s) / 60
            marked.plot(*found, ".", color=_FOUND, markersize=3, label="Found")
        marked.legend(loc="lower right", markerscale=3)
        label = "dB over the noise, with steady spurs removed"
        drawing.colorbar(shown, ax=marked, label=label, extend="max")
        drawing.suptitle(f"{title}\n{fill(sighting.summary, 120)}", fontsize=11)


def _image(
    ratio: Waterfall, start_s: float, carrier_hz: float
) -> tuple[np.ndarray, tuple[float, float, float, float]]:
    """Return the recorded band in dB, at even steps of time, with its edges in kHz and minutes."""
    first, last = np.flatnonzero(np.isfinite(ratio.power).any(axis=0))[[0, -1]]
    starts = np.arange(first, last + 1, joined := -((first - last - 1) // _COLUMNS))
    strongest = np.fmax.reduceat(ratio.power[:, : last + 1], starts, axis=1)
    since_s = ratio.time_s - ratio.time_s[0]
    row_s = max(float(np.median(np.diff(since_s))), since_s[-1] / 2000)
    # A gap in the recording stays blank.
    wanted_s = np.arange(0, since_s[-1] + row_s / 2, row_s)
    rows = np.rint(np.interp(wanted_s, since_s, np.arange(len(ratio)))).astype(int)
    image = np.where((np.abs(since_s[rows] - wanted_s) < row_s)[:, None], strongest[rows], np.nan)
    edges = np.array([first, starts[-1] + joined]) - ratio.half - 0.5
    left, right = (ratio.middle_hz[0] - carrier_hz + edges * ratio.channel_hz) / 1e3
    top, bottom = (ratio.time_s[0] - start_s + wanted_s[[0, -1]] + [-row_s / 2, row_s / 2]) / 60
    return 10 * np.log10(np.maximum(image, 0.1)), (left, right, bottom, top)
