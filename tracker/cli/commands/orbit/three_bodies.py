"""tracker orbit: the circular restricted three-body problem."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, norm
from tracker.astro.checks import require
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    DAY_S,
    body_option,
    calculation,
    number,
    one_of,
    plot_option,
    required,
    state_options,
)
from tracker.cli.options import common as options
from tracker.cli.options.types import Integer, Number
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []

_MAX_REVOLUTIONS = 100
_point_option = number("--point", "N", "Around L1 or L2.", Integer(1, 2), 2)


def _system_options(function: Callable[..., Any]) -> Any:
    @wraps(function)
    def run(
        body: astro.Body,
        mu: float | None,
        parent_mu: float | None,
        distance: float | None,
        **rest: Any,
    ) -> Any:
        if mu and parent_mu and distance:
            parent = astro.Body("primary", parent_mu, 0)
            body = astro.Body("secondary", mu, 0, parent=parent, distance_km=distance)
        elif mu or parent_mu or distance:
            raise click.UsageError("a system of your own needs --mu, --parent-mu and --distance")
        return function(system=astro.ThreeBodySystem(body), **rest)

    return options.stack(
        body_option("--body", "body", "The lighter body; the other is its parent.", "moon"),
        number("--mu", "KM3/S2", "Or a system of your own: the lighter body's GM."),
        number("--parent-mu", "KM3/S2", "With --mu, the heavier body's GM."),
        number("--distance", "KM", "With --mu, the distance between the two."),
        plot_option,
    )(run)


def _points(system: astro.ThreeBodySystem) -> dict[str, Floats]:
    return {
        f"L{k}": r_km for k, r_km in enumerate(astro.lagrange_points_km(system=system), start=1)
    }


def _discs(system: astro.ThreeBodySystem) -> pictures.Discs:
    return list(zip((system.primary, system.secondary), system.centres_km, strict=True))


def _energy(jacobi: Any, system: astro.ThreeBodySystem) -> Row:
    return {"jacobi": jacobi, "energy_km2_s2": -jacobi * system.speed_km_s**2 / 2}


@calculation("lagrange", COMMANDS)
@_system_options
def lagrange(system: astro.ThreeBodySystem, plot: Path | None) -> list[Row]:
    """The five Lagrange points, from the barycentre.

    \b
      tracker orbit lagrange --body earth
    """
    points, ratio = _points(system), system.mass_ratio
    if plot:
        circle_km = pictures.arc_km(system.centres_km[1, 0], 0)
        curves = {f"orbit of {system.secondary.name}": circle_km}
        pictures.draw_paths(plot, "In the turning frame", curves, points, _discs(system))
    return [
        {
            "point": name,
            "x_km": round(r_km[0], 3),
            "y_km": round(r_km[1], 3),
            "from_secondary_km": round(float(norm(r_km - system.centres_km[1])), 3),
            **_energy(astro.jacobi_constant(r_km, (0, 0, 0), system=system), system),
            "stable": bool(r_km[1]) and 27 * ratio * (1 - ratio) < 1,
        }
        for name, r_km in points.items()
    ]


@calculation("zero-velocity", COMMANDS)
@required("--jacobi", "N", "The Jacobi constant, as a pure number.", Number(-1e6, 1e6))
@_system_options
def zero_velocity(jacobi: float, system: astro.ThreeBodySystem, plot: Path | None) -> list[Row]:
    """Where a craft with a given Jacobi constant can go.

    \b
      tracker orbit zero-velocity --jacobi 3.18 --plot regions.png
    """
    points = _points(system)
    if plot:
        dots = {"zero velocity": astro.zero_velocity_points_km(jacobi, system=system)}
        title = f"The bounds of motion at C = {jacobi:g}"
        pictures.draw_paths(plot, title, {}, points, _discs(system), dots=dots)
    rows: list[Row] = []
    for name, r_km in points.items():
        is_open = astro.jacobi_constant(r_km, (0, 0, 0), system=system) >= jacobi
        speed_km_s = astro.speed_at_jacobi_km_s(r_km, jacobi, system=system) if is_open else None
        rows.append({"point": name, "open": is_open, "speed_km_s": speed_km_s})
    return rows


@calculation("three-body", COMMANDS)
@state_options
@required("--time", "S", "How long to coast.")
@_system_options
def three_body(
    r: Floats, v: Floats, time: float, system: astro.ThreeBodySystem, plot: Path | None
) -> Row:
    """A trajectory in the frame that turns with two bodies.

    The origin is their barycentre, and x points to the lighter one.

    \b
      tracker orbit three-body --r -4671 -6578 0 --v 10.2566 -3.7331 0 --time 250000
    """
    limit_s = _MAX_REVOLUTIONS * 2 * np.pi / system.rate_rad_s
    require(time <= limit_s, f"the limit is {_MAX_REVOLUTIONS} turns: {{:,.0f}} s", limit_s)
    jacobi = astro.jacobi_constant(r, v, system=system)
    r_km, v_km_s = astro.integrate_three_bodies(r, v, np.linspace(0, time, 5000), system=system)
    if plot:
        marks = {"start": r_km[0], "end": r_km[-1]}
        pictures.draw_paths(plot, "In the turning frame", {"craft": r_km}, marks, _discs(system))
    return {
        "r_rotating_km": r_km[-1],
        "v_rotating_km_s": v_km_s[-1],
        "from_primary_km": norm(r_km[-1] - system.centres_km[0]),
        "from_secondary_km": norm(r_km[-1] - system.centres_km[1]),
        **_energy(jacobi, system),
        "jacobi_drift": astro.jacobi_constant(r_km[-1], v_km_s[-1], system=system) - jacobi,
    }


def _periodic(orbit: astro.PeriodicOrbit, system: astro.ThreeBodySystem, plot: Path | None) -> Row:
    times_s = np.linspace(0, orbit.period_s, 4001)
    r_km, _ = astro.integrate_three_bodies(
        orbit.r_rotating_km, orbit.v_rotating_km_s, times_s, system=system
    )
    if plot:
        marks = dict(list(_points(system).items())[:2])
        views = [(0, 1), (0, 2), (1, 2)] if orbit.r_rotating_km[2] else [(0, 1)]
        title = f"A period of {orbit.period_s / DAY_S:.2f} days, in the turning frame"
        pictures.draw_paths(plot, title, {"orbit": r_km}, marks, _discs(system)[1:], views=views)
    return {
        "r_rotating_km": orbit.r_rotating_km,
        "v_rotating_km_s": orbit.v_rotating_km_s,
        "period_s": orbit.period_s,
        "period_days": orbit.period_s / DAY_S,
        **_energy(orbit.jacobi, system),
        "stability_index": orbit.stability_index,
        "closest_to_secondary_km": norm(r_km - system.centres_km[1]).min(),
        "closure_km": norm(r_km[-1] - r_km[0]),
    }


@calculation("halo", COMMANDS)
@_point_option
@number("--amplitude", "KM", "The greatest height over the plane.")
@number("--period", "S", "Or the period, as for a near-rectilinear halo.")
@click.option("--southern", is_flag=True, help="The mirror image, which reaches furthest south.")
@_system_options
def halo(
    point: int,
    amplitude: float | None,
    period: float | None,
    southern: bool,
    system: astro.ThreeBodySystem,
    plot: Path | None,
) -> Row:
    """A halo orbit, by differential correction.

    \b
      tracker orbit halo --point 1 --amplitude 15000
    """
    one_of(amplitude=amplitude, period=period)
    orbit = astro.halo_orbit(
        point, amplitude_km=amplitude, system=system, period_s=period, southern=southern
    )
    return _periodic(orbit, system, plot)


@calculation("lyapunov", COMMANDS)
@_point_option
@required("--amplitude", "KM", "From the point, on the side away from the lighter body.")
@_system_options
def lyapunov(point: int, amplitude: float, system: astro.ThreeBodySystem, plot: Path | None) -> Row:
    """A flat periodic orbit about L1 or L2.

    \b
      tracker orbit lyapunov --point 1 --amplitude 5000
    """
    return _periodic(astro.lyapunov_orbit(point, amplitude, system=system), system, plot)


@calculation("dro", COMMANDS)
@required("--radius", "KM", "From the lighter body, towards the heavier.")
@_system_options
def dro(radius: float, system: astro.ThreeBodySystem, plot: Path | None) -> Row:
    """A distant retrograde orbit about the lighter body.

    \b
      tracker orbit dro --radius 70000
    """
    return _periodic(astro.distant_retrograde_orbit(radius, system=system), system, plot)
