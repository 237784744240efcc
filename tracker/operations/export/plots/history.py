"""Draws a satellite's altitude and drag against time."""

from pathlib import Path

import numpy as np

from tracker.determination.history import History
from tracker.operations.export.plots.figures import figure


def plot_history(path: Path, title: str, history: History) -> None:
    """Draw altitude, decay and BSTAR above one another, with manoeuvres marked."""
    with figure(path, 9, 7) as drawing:
        height, decay, bstar = drawing.subplots(3, sharex=True, height_ratios=[2, 1, 1])
        epochs = history.epoch_s.astype("datetime64[s]")
        height.plot(epochs, history.altitude_km, ".-", markersize=2, label="Mean altitude")
        # Beside a wide band, manoeuvres and decay would not show.
        if (history.apogee_km - history.perigee_km).max() < 5 * float(np.ptp(history.altitude_km)):
            band = history.perigee_km, history.apogee_km
            height.fill_between(epochs, *band, alpha=0.15, label="Perigee to apogee")
        if (burns := history.manoeuvred).any():
            height.plot(epochs[burns], history.altitude_km[burns], "v", c="C3", label="Manoeuvre")
        height.set(title=title, ylabel="km")
        height.legend()
        decay.plot(epochs, history.decay_km_day, ".", markersize=3)
        decay.set_ylabel("Decay (km a day)")
        if history.decay_km_day.min() > 0 and np.ptp(np.log10(history.decay_km_day)) > 1.5:
            decay.set_yscale("log")
            decay.yaxis.set_major_formatter("{x:g}")
        bstar.plot(epochs, history.column("bstar_per_earth_radius"), ".", markersize=3)
        bstar.set_ylabel("BSTAR (per Earth radius)")
        bstar.tick_params("x", labelrotation=30)
