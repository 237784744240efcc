"""tracker sat history"""

from pathlib import Path
from typing import TYPE_CHECKING

import click
import numpy as np

from tracker.app import App
from tracker.cli.options import common as options
from tracker.cli.render.figures import PICTURE, figure
from tracker.cli.render.output import print_rows

if TYPE_CHECKING:
    from tracker.determination.history import History

_SHOWN = ["epoch", "altitude_km", "perigee_altitude_km", "apogee_altitude_km", "decay_km_day"]
_SHOWN += ["bstar_per_earth_radius", "manoeuvre", "rise_km", "turn_deg"]


@click.command("history")
@click.argument("name", metavar="SAT")
@click.option("--manoeuvres", is_flag=True, help="List only the sets that follow a manoeuvre.")
@click.option("--plot", type=PICTURE, help="Draw it, as .png or .svg.")
@options.format_option()
@click.pass_obj
def command(app: App, name: str, manoeuvres: bool, plot: Path | None, format_: str) -> None:
    """List a satellite's altitude, drag and manoeuvres, oldest first."""
    from tracker.operations.determination.lifetime import history_rows, load_history

    satellite, history = load_history(app, name)
    rows = history_rows(satellite, history)
    print_rows((row for row in rows if row["manoeuvre"] or not manoeuvres), format_, _SHOWN)
    if plot:
        _plot(plot, satellite.label, history)


def _plot(path: Path, title: str, history: "History") -> None:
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
