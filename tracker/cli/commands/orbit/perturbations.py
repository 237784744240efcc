"""tracker orbit: what moves an orbit off its conic."""

from collections.abc import Callable
from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, floats, norm, stack
from tracker.astro.checks import elliptic, position, require
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    ANY,
    DAY_S,
    NOT_NEGATIVE,
    body_option,
    calculation,
    central_body,
    number,
    plot_option,
    required,
    surface_km,
    vector,
)
from tracker.cli.commands.orbit.shapes import ALL_ANGLES, elements_row, orbit_options
from tracker.cli.commands.orbit.unit_checks import require_aloft
from tracker.cli.options.types import Number
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []

_MAX_REVOLUTIONS = 200
_MAX_BODIES = 50
_THRUST = Number(-1000, 1000)


@calculation("j2", COMMANDS)
@central_body(spin=True)
@orbit_options("inclination")
@plot_option
def j2(orbit: astro.ClassicalElements, body: astro.Body, plot: Path | None) -> Row:
    """How fast the body's bulge turns the node and the periapsis.

    \b
      tracker orbit j2 --periapsis-altitude 420 --inclination 51.6
    """
    e = elliptic(orbit.e)
    require_aloft(body, float(orbit.p_km / (1 + e)) + 1e-9)

    def rates_deg_day(i_rad: Floats) -> Floats:
        rates = astro.j2_rates_rad_s(orbit.a_km, e, i_rad, body=body)
        return floats(np.degrees(rates) * DAY_S)

    node, apse, mean = rates_deg_day(orbit.i_rad)
    if plot:
        nodes, apses, _ = rates_deg_day(np.pi * pictures.SHARES)
        series = {"node (°/day)": nodes, "periapsis (°/day)": apses}
        pictures.draw_series(
            plot, "Drift from J2", "inclination (°)", 180 * pictures.SHARES, series
        )
    return {
        "raan_deg_day": node,
        "argp_deg_day": apse,
        "mean_anomaly_deg_day": mean,
        "nodal_period_s": 360 * DAY_S / (mean + apse),
    }


@calculation("gauss", COMMANDS)
@central_body(spin=True)
@orbit_options(*ALL_ANGLES)
@click.option(
    "--acceleration",
    type=_THRUST,
    nargs=3,
    default=(0, 0, 0),
    metavar="R S W",
    help="A steady one, in m/s2: up, forwards, and along the momentum.",
)
@click.option("--oblate", is_flag=True, help="Add the pull of J2.")
@number("--time", "S", "Integrate for this long. Without it, print the rates.")
@plot_option
def gauss(
    orbit: astro.ClassicalElements,
    body: astro.Body,
    acceleration: Floats,
    oblate: bool,
    time: float | None,
    plot: Path | None,
) -> Row:
    """Gauss's equations: the elements' rates, or where they lead.

    \b
      tracker orbit gauss --a 7000 --e 0.01 --inclination 50 \\
          --acceleration 0 0.001 0
      tracker orbit gauss --a 7000 --acceleration 0 0.001 0 --oblate --time 6000
    """
    mu, push_km_s2 = body.mu_km3_s2, floats(acceleration) / 1000

    def acceleration_km_s2(time_s: float, r_km: Floats, v_km_s: Floats) -> Floats:
        thrust = push_km_s2 @ astro.rsw_axes(r_km, v_km_s) if push_km_s2.any() else push_km_s2
        return thrust + astro.j2_acceleration_km_s2(r_km, body=body) if oblate else thrust

    if time is None:
        if plot:
            raise click.UsageError("--plot needs --time")
        r_km, v_km_s = astro.state_from_elements(orbit, mu_km3_s2=mu)
        bulge = astro.rsw_axes(r_km, v_km_s) @ astro.j2_acceleration_km_s2(r_km, body=body)
        a, e, *angles = (
            floats(astro.gauss_rates(orbit, push_km_s2 + oblate * bulge, mu_km3_s2=mu)) * DAY_S
        )
        names = [f"{name}_deg_day" for name in ("i", "raan", "argp", "mean_anomaly")]
        return {"a_km_day": a, "e_per_day": e, **dict(zip(names, np.degrees(angles), strict=True))}

    if orbit.e < 1:
        limit_s = _MAX_REVOLUTIONS * astro.period_s(orbit.a_km, mu_km3_s2=mu)
        require(
            time <= limit_s, f"the limit is {_MAX_REVOLUTIONS} revolutions: {{:,.0f}} s", limit_s
        )
    times_s = time * (np.linspace(0, 1, 4000) if plot else np.ones(1))
    path = astro.integrate_gauss(
        orbit, times_s, acceleration_km_s2, mu_km3_s2=mu, surface_radius_km=body.radius_km
    )
    if plot:
        series = {
            "periapsis altitude (km)": path.p_km / (1 + path.e) - body.radius_km,
            "eccentricity": path.e,
            "inclination (°)": np.degrees(path.i_rad).round(9),
            "node (°)": np.degrees(np.unwrap(path.raan_rad)).round(9),
        }
        pictures.draw_series(plot, "Osculating elements", "hours", times_s / 3600, series)
    last = astro.ClassicalElements(*(column[-1] for column in path))
    r_km, v_km_s = astro.state_from_elements(last, mu_km3_s2=mu)
    return {**elements_row(last), "r_km": r_km, "v_km_s": v_km_s}


def _atmosphere(
    body: astro.Body, altitude_km: float, density: float | None, scale_height_km: float | None
) -> Callable[[Floats], Floats]:
    if density is None:
        if body.name != astro.EARTH.name or scale_height_km:
            raise click.UsageError("give --density: only the Earth's atmosphere is built in")
        return astro.air_density_kg_m3
    # Once the air is e^50 times as thick, the rest of the fall takes no time.
    height_km = scale_height_km or np.inf
    return lambda at_km: density * np.exp(np.minimum((altitude_km - at_km) / height_km, 50))


@calculation("decay", COMMANDS)
@required("--altitude", "KM", "Of the circular orbit.")
@required("--mass", "KG", "The satellite's mass.")
@required("--drag-area", "M2", "The area that meets the air.")
@number("--drag-coefficient", "N", "Of that area.", default=2.2)
@number("--to-altitude", "KM", "Where to stop.", NOT_NEGATIVE, 100)
@number("--density", "KG/M3", "At the start. Default: a mean atmosphere of the Earth.")
@number("--scale-height", "KM", "With --density. Default: the density is constant.")
@central_body()
@plot_option
def decay(
    altitude: float,
    mass: float,
    drag_area: float,
    drag_coefficient: float,
    to_altitude: float,
    density: float | None,
    scale_height: float | None,
    body: astro.Body,
    plot: Path | None,
) -> Row:
    """How fast drag lowers a circular orbit, and the cost of staying.

    The Sun's activity can change the answer several times over.

    \b
      tracker orbit decay --altitude 400 --mass 4 --drag-area 0.03
    """
    air, ballistic = (
        _atmosphere(body, altitude, density, scale_height),
        drag_coefficient * drag_area / mass,
    )
    radius_km, density_kg_m3 = surface_km(body) + altitude, air(floats(altitude))
    time_s = astro.decay_time_s(altitude, to_altitude, ballistic, body=body, density_kg_m3=air)
    speed_km_s = astro.circular_speed_km_s(radius_km, mu_km3_s2=body.mu_km3_s2)
    drag_km_s2 = norm(
        astro.drag_acceleration_km_s2(stack(speed_km_s, 0, 0), density_kg_m3, ballistic)
    )
    if plot:
        altitudes_km = np.linspace(altitude, to_altitude, 200)
        days = (
            astro.decay_time_s(altitude, altitudes_km, ballistic, body=body, density_kg_m3=air)
            / DAY_S
        )
        pictures.draw_series(plot, "Decay by drag", "days", days, {"altitude (km)": altitudes_km})
    return {
        "density_kg_m3": density_kg_m3,
        "a_km_day": astro.decay_rate_km_s(
            radius_km, density_kg_m3, ballistic, mu_km3_s2=body.mu_km3_s2
        )
        * DAY_S,
        "time_s": time_s,
        "time_days": time_s / DAY_S,
        "drag_n": drag_km_s2 * 1000 * mass,
        "upkeep_km_s_year": drag_km_s2 * 365.25 * DAY_S,
    }


@calculation("third-body", COMMANDS)
@vector("--r", "The satellite's position, km.")
@body_option("--third", "third", "The body that disturbs it.", "moon")
@number("--third-mu", "KM3/S2", "Or its GM.")
@vector("--third-r", "That body's position from the central one, km.")
@central_body()
def third_body(
    r: Floats, third: astro.Body, third_mu: float | None, third_r: Floats, body: astro.Body
) -> Row:
    """The acceleration by which a third body disturbs an orbit.

    \b
      tracker orbit third-body --r 42164 0 0 --third moon --third-r 384400 0 0
    """
    r, mu = position(r), third_mu or third.mu_km3_s2
    acceleration_km_s2 = astro.third_body_acceleration_km_s2(r, third_r, mu)
    return {
        "acceleration_km_s2": acceleration_km_s2,
        "size_km_s2": norm(acceleration_km_s2),
        "direct_pull_km_s2": mu / norm(third_r - r) ** 2,
        "central_pull_km_s2": body.mu_km3_s2 / norm(r) ** 2,
    }


@calculation("n-body", COMMANDS)
@click.option(
    "--particle",
    "particles",
    type=ANY,
    nargs=7,
    multiple=True,
    required=True,
    metavar="KG X Y Z VX VY VZ",
    help="A mass and its inertial state. Once for each body.",
)
@required("--time", "S", "How long to integrate.")
@plot_option
def n_body(particles: Floats, time: float, plot: Path | None) -> list[Row]:
    """Point masses under their own gravity, in an inertial frame.

    \b
      tracker orbit n-body --particle 1e26 0 0 0 10 20 30 \\
          --particle 1e26 3000 0 0 0 40 0 --time 480
    """
    require(len(particles) <= _MAX_BODIES, f"the limit is {_MAX_BODIES} bodies")
    table, times_s = floats(particles), np.linspace(0, time, 3000)
    require(table[:, 0] >= 0, "a mass of {:g} kg is impossible", table[:, 0])
    mu = table[:, 0] * astro.GRAVITATION_KM3_KG_S2
    r_km, v_km_s = astro.integrate_n_bodies(table[:, 1:4], table[:, 4:], times_s, mu)
    if plot:
        curves = {f"body {k + 1}": r_km[:, k] for k in range(len(mu))}
        marks = {str(k + 1): r_km[-1, k] for k in range(len(mu))}
        pictures.draw_paths(plot, "In the inertial frame", curves, marks, views=[(0, 1), (0, 2)])
    names = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    return [
        {"body": k, **dict(zip(names, state, strict=True))}
        for k, state in enumerate(np.hstack([r_km[-1], v_km_s[-1]]), start=1)
    ]
