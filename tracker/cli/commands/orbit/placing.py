"""What the design subcommands share: placing an orbit, describing it, and storing it."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import wraps
from pathlib import Path
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.app import App
from tracker.astro.arrays import floats, norm
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import DAY_S, central_body, number, plot_option, turn_deg
from tracker.cli.options.common import stack
from tracker.cli.options.types import TIME, Number, Parsed, degrees
from tracker.cli.render.output import Row, note
from tracker.errors import TrackerError
from tracker.records import to_row
from tracker.sky.earth.frames import sidereal_angle_rad
from tracker.text import format_time


def _hours(text: str) -> float:
    if not (match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", text.strip())):
        raise TrackerError(f"{text!r} is not a time of day like 10:30")
    return int(match[1]) + int(match[2]) / 60


_STORED = ("a_km", "e", "i_deg", "argp_deg", "raan_deg", "mean_anomaly_deg")
_OPTIONS = stack(
    number("--raan", "DEG", "The ascending node's right ascension. Default: 0.", Number(-360, 360)),
    click.option("--ltan", type=Parsed("HH:MM", _hours), help="Or its mean local time."),
    click.option(
        "--lon",
        type=degrees("longitude", "EW"),
        help="Or where the satellite starts: at the node, or if eccentric at apoapsis.",
    ),
    click.option("--epoch", type=TIME, help="When it starts. Default: now."),
    click.option("--store", metavar="NAME", help="Store it as a satellite, and show its contacts."),
    plot_option,
)


def _track_rad(
    design: astro.Design, body: astro.Body, mean_rad: float, times_s: Any
) -> tuple[Any, Any]:
    """Return longitudes and latitudes, with the node on the prime meridian at the start."""
    a_km, e, i_rad, argp_rad = design
    node, apse, mean = astro.j2_rates_rad_s(a_km, e, i_rad, body=body)
    r_km, _ = astro.state_from_elements(
        astro.ClassicalElements(
            a_km * (1 - e * e),
            e,
            i_rad,
            (node - body.rotation_rad_s) * times_s,
            argp_rad + apse * times_s,
            astro.true_anomaly_from_mean_rad(mean_rad + mean * times_s, e),
        )
    )
    return np.arctan2(r_km[..., 1], r_km[..., 0]), np.arcsin(r_km[..., 2] / norm(r_km))


def _row(design: astro.Design, body: astro.Body) -> dict[str, Any]:
    a_km, e, i_rad, argp_rad = design
    node, apse, mean = astro.j2_rates_rad_s(a_km, e, i_rad, body=body)
    per_day = astro.revolutions_per_day(a_km, e, i_rad, body=body) if body.rotation_rad_s else None
    return {
        "a_km": a_km,
        "e": e,
        "i_deg": np.degrees(i_rad),
        "argp_deg": np.degrees(argp_rad),
        "periapsis_altitude_km": a_km * (1 - e) - body.radius_km,
        "apoapsis_altitude_km": a_km * (1 + e) - body.radius_km,
        "nodal_period_s": 2 * np.pi / (mean + apse),
        "revolutions_per_day": per_day,
        "raan_deg_day": np.degrees(node) * DAY_S,
        "argp_deg_day": np.round(np.degrees(apse) * DAY_S, 12),
    }


def designed(function: Callable[..., tuple[astro.Design, Row]]) -> Any:
    """Give a command that works out a design the options that place, draw and store it."""

    @wraps(function)
    def run(
        body: astro.Body,
        raan: float | None,
        ltan: float | None,
        lon: float | None,
        epoch: datetime | None,
        store: str | None,
        plot: Path | None,
        **rest: Any,
    ) -> Row:
        if sum(value is not None for value in (raan, ltan, lon)) > 1:
            raise click.UsageError("give only one of --raan, --ltan and --lon")
        if body != astro.EARTH and (ltan, lon, store) != (None, None, None):
            raise TrackerError("--ltan, --lon and --store are for the Earth, as built in")
        design, own = function(body=body, **rest)
        app: App = click.get_current_context().obj
        epoch = epoch or app.clock.started
        mean_rad = np.pi if design.e else -float(design.argp_rad)
        sidereal_rad = 0.0
        if body == astro.EARTH:
            sidereal_rad = sidereal_angle_rad(floats([epoch.timestamp()]))[0]
        if ltan is not None:  # Mean local time is UTC plus the longitude.
            node_rad = np.radians(15 * (ltan - epoch.timestamp() % DAY_S / 3600))
        elif lon is not None:
            node_rad = np.radians(lon) - _track_rad(design, body, mean_rad, 0)[0]
        else:
            node_rad = np.radians(raan or 0) - sidereal_rad
        row: dict[str, Any] = _row(design, body) | {
            "raan_deg": turn_deg(node_rad + sidereal_rad),
            "mean_anomaly_deg": turn_deg(mean_rad),
            "epoch": format_time(epoch),
            **own,
        }
        if plot:
            revolutions = min(max(row["revolutions_per_day"] or 3, 1), 20)
            times_s = np.linspace(0, revolutions * row["nodal_period_s"], 8000)
            lon_rad, lat_rad = _track_rad(design, body, mean_rad, times_s)
            title = f"{store or 'Ground track'}: {times_s[-1] / 3600:.1f} hours over {body.name}"
            pictures.draw_ground_track(
                plot, title, np.degrees(lon_rad + node_rad), np.degrees(lat_rad)
            )
        if store is not None:
            from tracker.cli.options.requests import run as run_use_case
            from tracker.operations.elements.designs import add_design

            elements = {name: float(row[name]) for name in _STORED}
            row |= to_row(run_use_case(add_design, {"name": store, "epoch": epoch, **elements}))
            hint = "" if row["contacts"] else " For its contact minutes, add a station first."
            note(f"Stored {row['name']}. Its passes: tracker passes id:{row['satellite_id']}{hint}")
        return row

    return _OPTIONS(central_body(spin=True)(run))
