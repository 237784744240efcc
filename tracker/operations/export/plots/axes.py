"""What the plots share."""

from datetime import datetime, tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np

from tracker.sky.site.station import Station

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, PALE_BLUE, GREY, ORANGE = "#1565c0", "#9dc3ee", "#666666", "#e69f00"


def time_axis(axes: Any, start: datetime, end: datetime, zone: tzinfo) -> None:
    """Make the horizontal axis run from `start` to `end`, labelled in a time zone."""
    from matplotlib import dates

    tools: Any = dates  # Its classes have no annotations.
    locator = tools.AutoDateLocator(tz=zone)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(tools.ConciseDateFormatter(locator, tz=zone, show_offset=False))
    axes.set_xlim(start, end)
    axes.set_xlabel(f"Time in {zone}, from {start.astimezone(zone):%Y-%m-%d}")


def sky_axes(drawing: "Figure", station: Station) -> Any:
    """Add a polar chart of a station's sky and mask. North is up and east is right, as on a map."""
    axes: Any = drawing.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    rim_deg = min(station.horizon_deg, 0)
    axes.set_rlim(90, rim_deg)
    axes.set_rgrids([30, 60], ["30°", "60°"], color=GREY)
    axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])

    around_deg = np.linspace(0, 360, 3601)
    mask_deg = station.mask.elevation_deg(around_deg) if station.mask else np.full(3601, rim_deg)
    skyline_deg = np.maximum(mask_deg, station.horizon_deg)
    axes.fill_between(np.radians(around_deg), rim_deg, skyline_deg, color=GREY, alpha=0.25, lw=0)
    return axes
