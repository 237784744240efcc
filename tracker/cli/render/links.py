"""Passes with their Doppler range and path loss."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC
from typing import Any

import click

from tracker.cli.options import common as options
from tracker.cli.render.output import print_table
from tracker.sky.passes.results import Pass
from tracker.sky.site.station import Station
from tracker.text import local

link_options = options.stack(
    click.option("--link", is_flag=True, help="Show Doppler and path loss of the transmitter."),
    click.option(
        "--frequency", type=options.FREQUENCY, help="Or of this frequency, like 437.8MHz."
    ),
)
_FIGURES = ["Peak", "MHz", "Doppler (Hz)", "Path loss (dB)"]


def print_link_table(
    pairs: Iterable[tuple[Pass, Mapping[str, Any]]], stations: Sequence[Station], utc: bool
) -> None:
    zones = {station.name: UTC if utc else station.zone for station in stations}
    several = len(zones) > 1
    rows = (
        [
            one.name or str(one.norad_id),
            *[one.station] * several,
            f"{local(one.aos, zones[one.station]):%a %Y-%m-%d %H:%M:%S %Z}"
            if one.aos
            else "already up",
            f"{one.max_elevation_deg:.1f}°",
            link["frequency_hz"] and f"{link['frequency_hz'] / 1e6:.4f}",
            link["frequency_hz"] and "{doppler_max_hz:+} to {doppler_min_hz:+}".format(**link),
            link["frequency_hz"]
            and "{path_loss_min_db:.1f} to {path_loss_max_db:.1f}".format(**link),
            link["transmitter"],
        ]
        for one, link in pairs
    )
    headings = ["Satellite", *["Station"] * several, "AOS", *_FIGURES, "Transmitter"]
    print_table(headings, rows, right=_FIGURES)
