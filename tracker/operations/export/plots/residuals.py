"""Draws Doppler curves above what each orbit leaves unexplained."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tracker.astro.arrays import Floats
from tracker.determination.doppler import Curves, rms
from tracker.feedback import warn
from tracker.operations.export.plots.figures import figure
from tracker.sky.earth.time import to_datetime

_MOST_PASSES = 8


def plot_residuals(path: Path, curves: Curves, residuals_hz: Sequence[tuple[str, Floats]]) -> None:
    """Draw the curves above each labelled series of residuals, with a column for each pass."""
    passes = [curves.pass_number == number for number in np.unique(curves.pass_number)]
    passes.sort(key=lambda rows: curves.time_s[rows][0])
    if len(passes) > _MOST_PASSES:
        warn(f"the plot shows the last {_MOST_PASSES} of {len(passes)} passes")
        passes = passes[-_MOST_PASSES:]
    with figure(path, max(8, 2.2 * len(passes)), 6) as drawing:
        grid = drawing.subplots(2, len(passes), sharex="col", sharey="row", squeeze=False)
        for rows, above, below in zip(passes, *grid, strict=True):
            time_s, station = curves.time_s[rows], curves.stations[curves.station[rows][0]]
            minutes = (time_s - time_s[0]) / 60
            above.plot(minutes, curves.frequency_hz[rows] / 1e6, "k.", markersize=4)
            above.set_title(f"{station.name}\n{to_datetime(time_s[0]):%F %H:%M} UTC", fontsize=10)
            below.axhline(0, color="black", linewidth=0.6)
            for place, (label, values_hz) in enumerate(residuals_hz):
                label = f"{label}: {rms(values_hz):,.0f} Hz RMS"
                below.plot(
                    minutes, values_hz[rows], ".", label=label, zorder=9 - place, markersize=4
                )
            below.set_xlabel("Minutes")
        grid[0, 0].set_ylabel("Received (MHz)")
        grid[1, 0].set_ylabel("Received less predicted (Hz)")
        drawing.legend(
            handles=grid[1, 0].lines[1:], loc="outside lower center", ncols=2, markerscale=3
        )
