"""tracker orbit: patched conics to the Moon and the planets."""

from dataclasses import asdict
from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, floats, norm
from tracker.astro.checks import require
from tracker.astro.patched_conics import parent_of, reach_km
from tracker.cli.options import Integer, Number
from tracker.cli.orbit import pictures
from tracker.cli.orbit.common import (
    ANY,
    DAY_S,
    NOT_NEGATIVE,
    body_option,
    calculation,
    central_body,
    number,
    one_of,
    plot_option,
    required,
    surface_km,
    vector,
)
from tracker.cli.orbit.doubts import warn_if_fast, warn_if_underground
from tracker.cli.output import Row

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


@calculation("swing-by", COMMANDS)
@vector("--v", "The craft's velocity on approach, km/s.")
@vector("--planet-v", "The planet's, in the same frame.")
@number("--altitude", "KM", "At the closest approach.", NOT_NEGATIVE)
@number("--aiming-radius", "KM", "Or by how much a straight path would miss the centre.")
@click.option("--clockwise", is_flag=True, help="Bend the path clockwise about z.")
@central_body()
@plot_option
def swing_by(
    v: Floats,
    planet_v: Floats,
    altitude: float | None,
    aiming_radius: float | None,
    clockwise: bool,
    body: astro.Body,
    plot: Path | None,
) -> Row:
    """The velocity after a flyby.

    \b
      tracker orbit swing-by --body jupiter --v 0 7.4 0 --planet-v 0 13.06 0 \\
          --altitude 300000
    """
    one_of(altitude=altitude, aiming_radius=aiming_radius)
    v, planet_v, mu = floats(v), floats(planet_v), body.mu_km3_s2
    excess_km_s = norm(v - planet_v)
    warn_if_fast(body, max(norm(v), norm(planet_v)))
    if aiming_radius:
        radius_km = float(astro.periapsis_from_aim_km(excess_km_s, aiming_radius, mu_km3_s2=mu))
        depth_km = body.radius_km - radius_km
        require(depth_km <= 0, "that aim is an impact: periapsis is {:,.0f} km down", depth_km)
    else:
        radius_km = surface_km(body) + (altitude or 0)
    flyby = astro.hyperbola(excess_km_s, radius_km, mu_km3_s2=mu)
    after_km_s = astro.swing_by_velocity_km_s(
        v, planet_v, radius_km, mu_km3_s2=mu, normal=(0, 0, -1 if clockwise else 1)
    )
    if plot:
        path_km = pictures.whole_conic_km(radius_km * (1 + flyby.e), flyby.e)
        marks, discs = {"in": path_km[0], "out": path_km[-1]}, [(body, pictures.ORIGIN)]
        title = f"Turned by {np.degrees(flyby.turn_rad):.1f}°"
        pictures.draw_paths(plot, title, {"flyby": path_km}, marks, discs, labels="PQW")
    return {
        "v_after_km_s": after_km_s,
        "speed_before_km_s": norm(v),
        "speed_after_km_s": norm(after_km_s),
        "delta_v_km_s": norm(after_km_s - v),
        "turn_deg": np.degrees(flyby.turn_rad),
        "excess_speed_km_s": excess_km_s,
        "e": flyby.e,
        "periapsis_radius_km": radius_km,
        "aiming_radius_km": flyby.aiming_radius_km,
    }


@calculation("delta-vega", COMMANDS)
@body_option("--from", "origin", "The planet of launch and flyby.", "earth")
@body_option("--to", "target", "The planet whose orbit to reach.", None)
@number("--years", "N", "The length of the loop.", Integer(2, 10), 2)
@number("--altitude", "KM", "Of the parking orbit.", NOT_NEGATIVE, 200)
@number("--flyby-altitude", "KM", "The lowest allowed.", NOT_NEGATIVE, 200)
@click.option("--after-perihelion", is_flag=True, help="Meet the planet on the way out again.")
@plot_option
def delta_vega(
    origin: astro.Body,
    target: astro.Body,
    years: int,
    altitude: float,
    flyby_altitude: float,
    after_perihelion: bool,
    plot: Path | None,
) -> Row:
    """A delta-V Earth gravity assist, beside a direct departure.

    \b
      tracker orbit delta-vega --to jupiter
    """
    require(parent_of(origin) == parent_of(target), "both must orbit the same body")
    found = astro.delta_vega(
        target.distance_km,
        years=years,
        altitude_km=altitude,
        flyby_altitude_km=flyby_altitude,
        body=origin,
        after_perihelion=after_perihelion,
    )
    if plot:
        p_km, e = astro.conic_from_apsides(found.perihelion_radius_km, found.aphelion_radius_km)
        meeting_rad = astro.true_anomaly_at_radius_rad(p_km, e, origin.distance_km)
        out_km = pictures.half_ellipse_km(origin.distance_km, float(found.aphelion_radius_km))
        back_km = pictures.arc_km(
            p_km, e, -np.pi, meeting_rad if after_perihelion else -meeting_rad
        )
        curves = {
            origin.name: pictures.arc_km(origin.distance_km, 0),
            "out": out_km,
            "back": back_km,
        }
        marks = {"launch": out_km[0], "burn": back_km[0], "flyby": back_km[-1]}
        title = f"To {target.name} for {found.delta_v_km_s:.2f} km/s"
        pictures.draw_paths(plot, title, curves, marks, [(parent_of(origin), pictures.ORIGIN)])
    row = asdict(found)
    row["turn_deg"] = np.degrees(row.pop("turn_rad"))
    return row
