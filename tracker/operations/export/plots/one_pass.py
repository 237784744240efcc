"""Draws one pass."""

from typing import TYPE_CHECKING

import numpy as np

from tracker.operations.export.plots.axes import BLUE, GREY, sky_axes, time_axis
from tracker.operations.export.plots.data import PassCurve
from tracker.sky.earth.time import to_datetime
from tracker.sky.site.look import doppler_hz
from tracker.text import local, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _title(curve: PassCurve) -> str:
    pass_, peak = curve.summary, local(curve.summary.tca, curve.station.zone)
    return printable(
        f"{pass_.name or pass_.norad_id} over {pass_.station}\n"
        f"peak {pass_.max_elevation_deg:.1f}° on {peak:%Y-%m-%d at %H:%M:%S %Z}",
        keep="\n",
    )


def draw_sky(drawing: "Figure", curve: PassCurve) -> None:
    """Draw a pass on a polar chart of the sky."""
    station, pass_ = curve.station, curve.summary
    axes = sky_axes(drawing, station)
    azimuth_rad, elevation_deg = np.radians(curve.look.azimuth_deg), curve.look.elevation_deg
    for shown, style, label in [(curve.sunlit, "-", "sunlit"), (~curve.sunlit, ":", "in shadow")]:
        if shown.any():
            part_deg = np.where(shown, elevation_deg, np.nan)
            axes.plot(azimuth_rad, part_deg, style, color=BLUE, lw=2, label=label)
    peak = int(np.searchsorted(curve.time_s, pass_.tca.timestamp()))
    for what, time, k, marker in [
        ("AOS", pass_.aos, 0, "^"),
        ("peak", pass_.tca, peak, "o"),
        ("LOS", pass_.los, -1, "v"),
    ]:
        if time:
            label = f"{what} {local(time, station.zone):%H:%M:%S}"
            axes.plot(
                azimuth_rad[k], elevation_deg[k], marker, color="black", clip_on=False, label=label
            )
    drawing.legend(loc="outside lower center", ncols=5, frameon=False, columnspacing=1, fontsize=8)
    drawing.suptitle(_title(curve))


def draw_doppler(drawing: "Figure", curve: PassCurve, frequency_hz: float) -> None:
    """Draw a pass's Doppler shift above its elevation."""
    shift, elevation = drawing.subplots(2, sharex=True, height_ratios=[2, 1])
    times = [to_datetime(time_s) for time_s in curve.time_s]
    shift.plot(times, doppler_hz(frequency_hz, curve.look.range_rate_km_s) / 1000, color=BLUE)
    shift.set_ylabel(f"Shift of {frequency_hz / 1e6:.10g} MHz (kHz)")
    elevation.plot(times, curve.look.elevation_deg, color=GREY)
    elevation.set_ylabel("Elevation (°)")
    time_axis(elevation, times[0], times[-1], curve.station.zone)
    drawing.suptitle(_title(curve))
