"""What the plots share."""

from datetime import datetime, tzinfo
from typing import Any

BLUE, PALE_BLUE, GREY = "#1565c0", "#9dc3ee", "#666666"


def time_axis(axes: Any, start: datetime, end: datetime, zone: tzinfo) -> None:
    """Make the horizontal axis run from `start` to `end`, labelled in a time zone."""
    from matplotlib import dates

    tools: Any = dates  # Its classes have no annotations.
    locator = tools.AutoDateLocator(tz=zone)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(tools.ConciseDateFormatter(locator, tz=zone, show_offset=False))
    axes.set_xlim(start, end)
    axes.set_xlabel(f"Time in {zone}, from {start.astimezone(zone):%Y-%m-%d}")
