"""tracker orbit: transfers, and the propellant for them."""

from itertools import pairwise
from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.manoeuvres import exhaust_speed_km_s
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    HALF_TURN,
    NOT_NEGATIVE,
    REVOLUTIONS,
    calculation,
    central_body,
    number,
    one_of,
    plot_option,
    required,
)
from tracker.cli.commands.orbit.unit_checks import check_delta_v_units, require_aloft, warn_if_fast
from tracker.cli.options import common as options
from tracker.cli.options.types import Number
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []

_circles = options.stack(
    required("--from-radius", "KM", "Of the first circular orbit."),
    required("--to-radius", "KM", "Of the last."),
    number("--plane-change", "DEG", "The angle between their planes.", HALF_TURN, 0),
)


def _transfer(
    transfer: astro.Transfer, stops_km: list[float], body: astro.Body, plot: Path | None
) -> Row:
    if plot:
        curves = {
            "first orbit": pictures.arc_km(stops_km[0], 0),
            "last orbit": pictures.arc_km(stops_km[-1], 0),
            "transfer": np.vstack(
                [
                    pictures.half_ellipse_km(*leg, k * np.pi)
                    for k, leg in enumerate(pairwise(stops_km))
                ]
            ),
        }
        marks = {
            f"{k + 1}: {burn:.3f} km/s": pictures.polar_km(stops_km[k], k * np.pi)
            for k, burn in enumerate(transfer.burns_km_s)
        }
        title = f"{transfer.delta_v_km_s:.3f} km/s in {transfer.time_s / 3600:,.2f} hours"
        pictures.draw_paths(plot, title, curves, marks, [(body, pictures.ORIGIN)])
    return {
        "delta_v_km_s": transfer.delta_v_km_s,
        "time_s": transfer.time_s,
        "burns_km_s": transfer.burns_km_s,
        "plane_changes_deg": np.degrees(transfer.plane_changes_rad).round(12),
    }


@calculation("hohmann", COMMANDS)
@_circles
@central_body()
@plot_option
def hohmann(
    from_radius: float, to_radius: float, plane_change: float, body: astro.Body, plot: Path | None
) -> Row:
    """Two burns between circular orbits, with any plane change.

    \b
      tracker orbit hohmann --from-radius 6578 --to-radius 42164
    """
    require_aloft(body, from_radius, to_radius)
    transfer = astro.hohmann(
        from_radius, to_radius, mu_km3_s2=body.mu_km3_s2, plane_change_rad=np.radians(plane_change)
    )
    return _transfer(transfer, [from_radius, to_radius], body, plot)


@calculation("bi-elliptic", COMMANDS)
@_circles
@required("--via-radius", "KM", "Where the two ellipses meet.")
@central_body()
@plot_option
def bi_elliptic(
    from_radius: float,
    to_radius: float,
    plane_change: float,
    via_radius: float,
    body: astro.Body,
    plot: Path | None,
) -> Row:
    """Three burns by way of a distant point, beside Hohmann's two.

    \b
      tracker orbit bi-elliptic --from-radius 7000 --to-radius 105000 \\
          --via-radius 210000
    """
    require_aloft(body, from_radius, to_radius, via_radius)
    mu, turn_rad = body.mu_km3_s2, np.radians(plane_change)
    transfer = astro.bi_elliptic(
        from_radius, to_radius, via_radius, mu_km3_s2=mu, plane_change_rad=turn_rad
    )
    row = _transfer(transfer, [from_radius, via_radius, to_radius], body, plot)
    return {
        **row,
        "hohmann_delta_v_km_s": astro.hohmann(
            from_radius, to_radius, mu_km3_s2=mu, plane_change_rad=turn_rad
        ).delta_v_km_s,
    }


@calculation("plane-change", COMMANDS)
@required("--angle", "DEG", "Through which the velocity turns.", HALF_TURN)
@number("--radius", "KM", "Of a circular orbit.")
@number("--from-speed", "KM/S", "Or the speed before the burn.")
@number("--to-speed", "KM/S", "The speed after it. Default: the same.")
@central_body()
def plane_change(
    angle: float,
    radius: float | None,
    from_speed: float | None,
    to_speed: float | None,
    body: astro.Body,
) -> Row:
    """One burn that turns the velocity, and may change the speed.

    \b
      tracker orbit plane-change --angle 28.5 --from-speed 1.597 --to-speed 3.075
    """
    one_of(radius=radius, from_speed=from_speed)
    if radius:
        require_aloft(body, radius)
    before = from_speed or float(astro.circular_speed_km_s(radius or 0, mu_km3_s2=body.mu_km3_s2))
    after, turn_rad = to_speed or before, np.radians(angle)
    warn_if_fast(body, max(before, after))
    return {
        "delta_v_km_s": astro.impulse_delta_v_km_s(before, after, turn_rad),
        "two_burns_delta_v_km_s": astro.plane_change_delta_v_km_s(min(before, after), turn_rad)
        + abs(after - before),
    }


@calculation("spiral", COMMANDS)
@_circles
@number("--acceleration", "M/S2", "The thrust over the mean mass, to get the time.")
@central_body()
def spiral(
    from_radius: float,
    to_radius: float,
    plane_change: float,
    acceleration: float | None,
    body: astro.Body,
) -> Row:
    """Low thrust between circular orbits, beside Hohmann's burns.

    \b
      tracker orbit spiral --from-radius 6578 --to-radius 42164 --acceleration 1e-4
    """
    require_aloft(body, from_radius, to_radius)
    mu, turn_rad = body.mu_km3_s2, np.radians(plane_change)
    delta_v_km_s = astro.spiral_delta_v_km_s(
        from_radius, to_radius, mu_km3_s2=mu, plane_change_rad=turn_rad
    )
    return {
        "delta_v_km_s": delta_v_km_s,
        "time_s": 1000 * delta_v_km_s / acceleration if acceleration else None,
        "hohmann_delta_v_km_s": astro.hohmann(
            from_radius, to_radius, mu_km3_s2=mu, plane_change_rad=turn_rad
        ).delta_v_km_s,
    }


@calculation("phasing", COMMANDS)
@required("--radius", "KM", "Of the circular orbit.")
@required("--angle", "DEG", "How far to move ahead, or back if negative.", Number(-360, 360))
@number("--revolutions", "N", "In the waiting orbit.", REVOLUTIONS, 1)
@central_body()
@plot_option
def phasing(
    radius: float, angle: float, revolutions: int, body: astro.Body, plot: Path | None
) -> Row:
    """Move along a circular orbit, by waiting in another.

    \b
      tracker orbit phasing --radius 7178 --angle 30 --revolutions 10
    """
    require_aloft(body, radius)
    found = astro.phasing(radius, np.radians(angle), revolutions=revolutions, body=body)
    if plot:
        other_km = float(found.other_apsis_radius_km)
        halves = (
            pictures.half_ellipse_km(radius, other_km),
            pictures.half_ellipse_km(other_km, radius, np.pi),
        )
        curves = {"orbit": pictures.arc_km(radius, 0), "waiting orbit": np.vstack(halves)}
        marks = {
            "burns": pictures.polar_km(radius, 0),
            "goal": pictures.polar_km(radius, np.radians(angle)),
        }
        pictures.draw_paths(plot, "At the first burn", curves, marks, [(body, pictures.ORIGIN)])
    return {
        "delta_v_km_s": found.delta_v_km_s,
        "time_s": found.time_s,
        "waiting_period_s": found.waiting_period_s,
        "other_apsis_radius_km": found.other_apsis_radius_km,
    }


@calculation("rocket", COMMANDS)
@required("--isp", "S", "The specific impulse.")
@required("--mass", "KG", "Before the burn, propellant included.")
@number("--delta-v", "KM/S", "To get the propellant.", NOT_NEGATIVE)
@number("--propellant", "KG", "Or to get the delta-v.", NOT_NEGATIVE)
@number("--thrust", "N", "In newtons, to get the length of the burn.")
def rocket(
    isp: float, mass: float, delta_v: float | None, propellant: float | None, thrust: float | None
) -> Row:
    """The rocket equation: propellant from delta-v, or the reverse.

    \b
      tracker orbit rocket --isp 300 --mass 4000 --delta-v 3.93
    """
    one_of(delta_v=delta_v, propellant=propellant)
    used_kg = propellant or astro.propellant_kg(mass, delta_v or 0, isp)
    if delta_v:
        check_delta_v_units(delta_v, float(used_kg) / mass)
    return {
        "delta_v_km_s": delta_v or astro.rocket_delta_v_km_s(mass, used_kg, isp),
        "propellant_kg": used_kg,
        "final_mass_kg": mass - used_kg,
        "burn_time_s": used_kg * 1000 * exhaust_speed_km_s(isp) / thrust if thrust else None,
    }
