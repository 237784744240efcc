"""tracker orbit: what a flyby gives."""

from dataclasses import asdict
from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, floats, norm
from tracker.astro.checks import require
from tracker.astro.patched_conics import parent_of
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    NOT_NEGATIVE,
    body_option,
    calculation,
    central_body,
    number,
    one_of,
    plot_option,
    surface_km,
    vector,
)
from tracker.cli.commands.orbit.unit_checks import warn_if_fast
from tracker.cli.options.types import Integer
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []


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
