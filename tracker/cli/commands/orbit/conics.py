"""tracker orbit: states, elements and what they imply."""

from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, norm
from tracker.astro.checks import orbiting
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    calculation,
    central_body,
    number,
    plot_option,
    state_options,
    surface_km,
)
from tracker.cli.commands.orbit.shapes import ALL_ANGLES, conic_row, elements_row, orbit_options
from tracker.cli.commands.orbit.unit_checks import check_state_units
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []


def _here(r_km: Floats, v_km_s: Floats, body: astro.Body) -> Row:
    return {
        "radius_km": norm(r_km),
        "speed_km_s": norm(v_km_s),
        "flight_path_deg": np.degrees(astro.flight_path_angle_rad(r_km, v_km_s)),
        "circular_speed_km_s": astro.circular_speed_km_s(norm(r_km), mu_km3_s2=body.mu_km3_s2),
        "escape_speed_km_s": astro.escape_speed_km_s(norm(r_km), mu_km3_s2=body.mu_km3_s2),
    }


def _show(plot: Path | None, orbit: astro.ClassicalElements, body: astro.Body) -> None:
    if plot:
        r_km = astro.perifocal_state(orbit.p_km, orbit.e, orbit.true_anomaly_rad)[0]
        curves = {"orbit": pictures.whole_conic_km(orbit.p_km, orbit.e, norm(r_km))}
        title, discs = f"In the orbit's plane, e = {orbit.e:.4g}", [(body, pictures.ORIGIN)]
        pictures.draw_paths(plot, title, curves, {"satellite": r_km}, discs, labels="PQW")


@calculation("elements", COMMANDS)
@state_options
@central_body()
@plot_option
def elements(r: Floats, v: Floats, body: astro.Body, plot: Path | None) -> Row:
    """Classical elements from a position and velocity.

    An equatorial orbit has its node on the x axis, and a circular one its periapsis at the node.

    \b
      tracker orbit elements --r -6045 -3490 2500 --v -3.457 6.618 2.533
    """
    r, v = orbiting(r, v)
    orbit = astro.elements_from_state(r, v, mu_km3_s2=body.mu_km3_s2)
    check_state_units(body, r, v)
    _show(plot, orbit, body)
    return {**elements_row(orbit), **conic_row(orbit, body), **_here(r, v, body)}


@calculation("state", COMMANDS)
@central_body()
@orbit_options(*ALL_ANGLES)
@plot_option
def state(orbit: astro.ClassicalElements, body: astro.Body, plot: Path | None) -> Row:
    """Position and velocity from classical elements.

    \b
      tracker orbit state --a 8788 --e 0.1712 --inclination 153.2 --raan 255.3
    """
    r_km, v_km_s = astro.state_from_elements(orbit, mu_km3_s2=body.mu_km3_s2)
    axes = astro.perifocal_axes(orbit.i_rad, orbit.raan_rad, orbit.argp_rad)
    flat = astro.perifocal_state(
        orbit.p_km, orbit.e, orbit.true_anomaly_rad, mu_km3_s2=body.mu_km3_s2
    )
    _show(plot, orbit, body)
    return {
        "r_km": r_km,
        "v_km_s": v_km_s,
        "r_perifocal_km": flat[0],
        "v_perifocal_km_s": flat[1],
        **dict(zip(("p_axis", "q_axis", "w_axis"), axes, strict=True)),
        **_here(r_km, v_km_s, body),
    }


@calculation("conic", COMMANDS)
@central_body()
@orbit_options("true_anomaly")
@plot_option
def conic(orbit: astro.ClassicalElements, body: astro.Body, plot: Path | None) -> Row:
    """Period, energy, apsides and speeds from a size and shape.

    \b
      tracker orbit conic --periapsis-altitude 400 --apoapsis-altitude 4000 \\
          --true-anomaly 96
    """
    here = _here(*astro.state_from_elements(orbit, mu_km3_s2=body.mu_km3_s2), body)
    _show(plot, orbit, body)
    return {"a_km": elements_row(orbit)["a_km"], "e": orbit.e, **conic_row(orbit, body), **here}


@calculation("units", COMMANDS)
@number("--distance", "KM", "The unit of length. Default: the body's radius.")
@central_body()
def units(distance: float | None, body: astro.Body) -> Row:
    """Canonical units, in which GM is 1.

    \b
      tracker orbit units --body sun --distance 149597870.7
    """
    return astro.canonical_units(distance or surface_km(body), mu_km3_s2=body.mu_km3_s2)._asdict()
