"""tracker orbit: getting to a place, or to another satellite, at a set time."""

import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, floats, norm
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    calculation,
    central_body,
    number,
    plot_option,
    required,
    vector,
)
from tracker.cli.commands.orbit.shapes import elements_row
from tracker.cli.commands.orbit.unit_checks import (
    require_aloft,
    warn_if_remote,
    warn_if_underground,
)
from tracker.cli.options import common as options
from tracker.cli.options.types import Integer
from tracker.cli.render.output import Row

log = logging.getLogger(__name__)

COMMANDS: list[click.Command] = []

_chase = options.stack(
    required("--radius", "KM", "Of the target's circular orbit."),
    vector("--r", "From the target in km: up, forwards, along the momentum."),
    vector("--v", "In that turning frame, km/s. Default: at rest.", at_rest=True),
    required("--time", "S", "How long."),
    central_body(),
    plot_option,
)


@calculation("lambert", COMMANDS)
@vector("--r1", "The start, km.")
@vector("--r2", "The end, km.")
@required("--time", "S", "The time of flight.")
@number("--revolutions", "N", "Full revolutions on the way.", Integer(0, 10_000), 0)
@click.option("--long-period", is_flag=True, help="With revolutions, the larger of the two orbits.")
@click.option("--retrograde", is_flag=True, help="Clockwise about z.")
@central_body()
@plot_option
def lambert(
    r1: Floats, r2: Floats, time: float, body: astro.Body, plot: Path | None, **way: Any
) -> Row:
    """The orbit from one position to another in a given time.

    \b
      tracker orbit lambert --r1 5000 10000 2100 --r2 -14600 2500 7000 --time 3600
    """
    v1_km_s, v2_km_s = astro.lambert(r1, r2, time, mu_km3_s2=body.mu_km3_s2, **way)
    orbit = astro.elements_from_state(r1, v1_km_s, mu_km3_s2=body.mu_km3_s2)
    axes = astro.perifocal_axes(orbit.i_rad, orbit.raan_rad, orbit.argp_rad)
    start_km, end_km = axes @ floats(r1), axes @ floats(r2)
    swept_rad = (np.arctan2(end_km[1], end_km[0]) - orbit.true_anomaly_rad) % (2 * np.pi)
    end_rad = orbit.true_anomaly_rad + swept_rad + 2 * np.pi * min(way["revolutions"], 1)
    lowest_km = (
        orbit.p_km / (1 + orbit.e) if end_rad > 2 * np.pi else min(norm(start_km), norm(end_km))
    )
    warn_if_underground(body, lowest_km, "the transfer's lowest point")
    warn_if_remote(body, max(norm(start_km), norm(end_km)))
    if plot:
        curves = {"transfer": pictures.arc_km(orbit.p_km, orbit.e, orbit.true_anomaly_rad, end_rad)}
        marks, discs = {"start": start_km, "end": end_km}, [(body, pictures.ORIGIN)]
        pictures.draw_paths(plot, "In the transfer's plane", curves, marks, discs, labels="PQW")
    return {
        "v1_km_s": v1_km_s,
        "v2_km_s": v2_km_s,
        **elements_row(orbit),
        "transfer_angle_deg": np.degrees(swept_rad) + 360 * way["revolutions"],
        "lowest_radius_km": lowest_km,
    }


def _rate_rad_s(radius_km: float, body: astro.Body) -> Floats:
    require_aloft(body, radius_km)
    return astro.circular_speed_km_s(radius_km, mu_km3_s2=body.mu_km3_s2) / radius_km


def _show(plot: Path | None, path_km: Floats, radius_km: float) -> None:
    if norm(path_km).max() > 0.02 * radius_km:
        log.warning(
            "Hill's equations are linear, and are rough this far from the target: "
            "--r and --v count from it, in km and km/s"
        )
    if plot:
        marks, labels = (
            {"target": pictures.ORIGIN, "start": path_km[0]},
            ("up", "forwards", "across"),
        )
        views = [(1, 0), (1, 2)] if path_km[:, 2].any() else [(1, 0)]
        title = "As the target sees it"
        pictures.draw_paths(plot, title, {"chaser": path_km}, marks, views=views, labels=labels)


@calculation("hill", COMMANDS)
@_chase
def hill(
    radius: float, r: Floats, v: Floats, time: float, body: astro.Body, plot: Path | None
) -> Row:
    """Hill's equations: drift near a target on a circular orbit.

    \b
      tracker orbit hill --radius 6778 --r 0 0 0 --v 0 -0.001 0 --time 11000
    """
    r_km, v_km_s = astro.propagate_hill(r, v, time * pictures.SHARES, _rate_rad_s(radius, body))
    _show(plot, r_km, radius)
    return {"r_rsw_km": r_km[-1], "v_rsw_km_s": v_km_s[-1], "distance_km": norm(r_km[-1])}


@calculation("rendezvous", COMMANDS)
@_chase
def rendezvous(
    radius: float, r: Floats, v: Floats, time: float, body: astro.Body, plot: Path | None
) -> Row:
    """Two burns that bring a chaser to rest at a nearby target.

    \b
      tracker orbit rendezvous --radius 6678 --r 0 -2 0 --time 5364
    """
    rate_rad_s = _rate_rad_s(radius, body)
    burns = astro.rendezvous(r, v, time, rate_rad_s)
    start_km_s = floats(v) + burns.first_burn_rsw_km_s
    _show(plot, astro.propagate_hill(r, start_km_s, time * pictures.SHARES, rate_rad_s)[0], radius)
    return asdict(burns)
