"""The command `tracker plot`."""

from typing import Any

import click

from tracker.cli.options.requests import options_of, run
from tracker.cli.render.output import note
from tracker.operations.export.plots.heard import plot_heard
from tracker.operations.export.plots.pictures import (
    plot_doppler,
    plot_ground_track,
    plot_sky,
    plot_timeline,
)


@click.group("plot")
def command() -> None:
    """Draw passes, ground tracks and what was heard, as PNG or SVG."""


@command.command("sky")
@options_of(plot_sky, "sat")
def sky(**given: Any) -> None:
    """Draw a pass across the station's sky, with its mask."""
    note(f"Wrote {run(plot_sky, given).path}.")


@command.command("doppler")
@options_of(plot_doppler, "sat")
def doppler(**given: Any) -> None:
    """Draw a pass's Doppler shift and elevation against time."""
    note(f"Wrote {run(plot_doppler, given).path}.")


@command.command("ground-track")
@options_of(plot_ground_track, "sat")
def ground_track(**given: Any) -> None:
    """Draw ground tracks and stations on a map of the world."""
    note(f"Wrote {run(plot_ground_track, given).path}.")


@command.command("timeline")
@options_of(plot_timeline, "sat")
def timeline(**given: Any) -> None:
    """Draw passes and stored contacts, in a row for each station and satellite."""
    note(f"Wrote {run(plot_timeline, given).path}.")


@command.command("heard")
@options_of(plot_heard, "sat")
def heard(**given: Any) -> None:
    """Draw where in a station's sky frames came from, over its mask."""
    note(f"Wrote {run(plot_heard, given).path}.")
