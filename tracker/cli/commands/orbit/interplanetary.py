"""tracker orbit: patched conics to the Moon and the planets."""

from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import norm
from tracker.astro.patched_conics import parent_of, reach_km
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
)
from tracker.cli.commands.orbit.unit_checks import warn_if_fast, warn_if_underground
from tracker.cli.options.types import Number
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []


@calculation("bodies", COMMANDS)
def bodies() -> list[Row]:
    """The built-in bodies and their constants.

    \b
      tracker orbit bodies --format csv
    """
    return [
        {
            "name": name,
            "mu_km3_s2": body.mu_km3_s2,
            "radius_km": body.radius_km,
            "j2": body.j2,
            "day_s": round(2 * np.pi / body.rotation_rad_s),
            "parent": body.parent and body.parent.name.lower(),
            "distance_km": round(body.distance_km) or None,
        }
        for name, body in astro.BODIES.items()
    ]


@calculation("influence", COMMANDS)
@central_body()
@number("--distance", "KM", "From its parent. Default: its own.")
@number("--parent-mu", "KM3/S2", "The parent's GM. Default: its own parent's.")
def influence(body: astro.Body, distance: float | None, parent_mu: float | None) -> Row:
    """The radius of a body's sphere of influence.

    \b
      tracker orbit influence --body moon
    """
    if not (body.parent or (distance and parent_mu)):
        raise click.UsageError(f"{body.name} has no parent here: give --distance and --parent-mu")
    parent_mu = parent_mu or parent_of(body).mu_km3_s2
    distance = distance or body.distance_km
    return {"radius_km": astro.sphere_of_influence_km(distance, body.mu_km3_s2, parent_mu)}


def _hyperbola_row(end: str, hyperbola: astro.Hyperbola) -> Row:
    return {
        f"{end}_burn_km_s": hyperbola.burn_km_s,
        f"{end}_excess_speed_km_s": hyperbola.excess_speed_km_s,
        f"{end}_e": hyperbola.e,
        f"{end}_asymptote_deg": np.degrees(hyperbola.asymptote_rad),
        f"{end}_aiming_radius_km": hyperbola.aiming_radius_km,
    }


@calculation("planet", COMMANDS)
@body_option("--from", "origin", "Where to leave.", "earth")
@body_option("--to", "target", "Where to go.", None)
@number("--from-altitude", "KM", "Of the parking orbit.", NOT_NEGATIVE, 200)
@number("--to-altitude", "KM", "Of the circular orbit on arrival.", NOT_NEGATIVE, 500)
@plot_option
def planet(
    origin: astro.Body,
    target: astro.Body,
    from_altitude: float,
    to_altitude: float,
    plot: Path | None,
) -> Row:
    """From an orbit about one planet to an orbit about another.

    The planets move on circles in one plane. For the Moon, see: orbit moon

    \b
      tracker orbit planet --to mars
    """
    found = astro.planet_transfer(
        origin, target, from_altitude_km=from_altitude, to_altitude_km=to_altitude
    )
    if plot:
        curves = {body.name: pictures.arc_km(body.distance_km, 0) for body in (origin, target)}
        curves["transfer"] = pictures.half_ellipse_km(origin.distance_km, target.distance_km)
        marks = {
            "departure": curves["transfer"][0],
            "arrival": curves["transfer"][-1],
            f"{target.name} at departure": pictures.polar_km(target.distance_km, found.phase_rad),
        }
        title = f"{found.delta_v_km_s:.2f} km/s in {found.time_s / DAY_S:,.0f} days"
        pictures.draw_paths(plot, title, curves, marks, [(parent_of(origin), pictures.ORIGIN)])
    return {
        "delta_v_km_s": found.delta_v_km_s,
        "time_s": found.time_s,
        "time_days": found.time_s / DAY_S,
        "phase_deg": np.degrees(found.phase_rad),
        "synodic_period_days": found.synodic_period_s / DAY_S,
        "c3_km2_s2": found.departure.excess_speed_km_s**2,
        **_hyperbola_row("departure", found.departure),
        **_hyperbola_row("arrival", found.arrival),
    }


@calculation("moon", COMMANDS)
@number("--altitude", "KM", "At injection.", NOT_NEGATIVE, 200)
@required("--injection-speed", "KM/S", "Just after the burn.")
@number("--flight-path", "DEG", "Above the horizontal there.", Number(-89, 89), 0)
@required(
    "--arrival-angle",
    "DEG",
    "On the Moon's sphere of influence, from the Earth's side forwards.",
    ANY,
)
@plot_option
def moon(
    altitude: float,
    injection_speed: float,
    flight_path: float,
    arrival_angle: float,
    plot: Path | None,
) -> Row:
    """Patched conics from an injection to the Moon.

    \b
      tracker orbit moon --injection-speed 10.93 --arrival-angle 35
    """
    radius_km, path_rad = astro.EARTH.radius_km + altitude, np.radians(flight_path)
    warn_if_fast(astro.EARTH, injection_speed)
    found = astro.lunar_transfer(radius_km, injection_speed, path_rad, np.radians(arrival_angle))
    warn_if_underground(astro.MOON, found.periapsis_radius_km, "this is an impact: the periapsis")
    if plot:
        times_s = 2 * (found.time_s - found.time_to_sphere_s) * pictures.SHARES
        path_km, _ = astro.propagate_conic(
            found.entry_r_km, found.entry_v_km_s, times_s, mu_km3_s2=astro.MOON.mu_km3_s2
        )
        curves = {
            "flight": path_km,
            "sphere of influence": pictures.arc_km(reach_km(astro.MOON), 0),
        }
        marks, discs = {"entry": found.entry_r_km}, [(astro.MOON, pictures.ORIGIN)]
        labels = "away from the Earth", "along the Moon's motion"
        pictures.draw_paths(plot, "Past the Moon", curves, marks, discs, labels=labels)
    return {
        "injection_burn_km_s": found.injection_burn_km_s,
        "phase_deg": np.degrees(found.phase_rad),
        "time_to_sphere_s": found.time_to_sphere_s,
        "time_s": found.time_s,
        "entry_speed_km_s": norm(found.entry_v_km_s),
        "e": found.e,
        "periapsis_altitude_km": found.periapsis_radius_km - astro.MOON.radius_km,
        "periapsis_speed_km_s": found.periapsis_speed_km_s,
        "capture_burn_km_s": found.capture_burn_km_s
        if found.periapsis_radius_km > astro.MOON.radius_km
        else None,
    }
