"""tracker orbit: where a body is, and when."""

from pathlib import Path
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import Floats, floats, norm
from tracker.astro.checks import orbiting
from tracker.astro.lagrange import MAX_SERIES_ORDER
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    ANY,
    NOT_NEGATIVE,
    calculation,
    central_body,
    number,
    one_of,
    plot_option,
    required,
    state_options,
    turn_deg,
)
from tracker.cli.commands.orbit.shapes import orbit_options
from tracker.cli.commands.orbit.unit_checks import check_state_units
from tracker.cli.options.types import Integer, Number
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []


@calculation("anomaly", COMMANDS)
@required("--e", "N", "The eccentricity.", NOT_NEGATIVE)
@number("--mean-anomaly", "DEG", "The mean anomaly.", Number(-1e9, 1e9))
@number("--eccentric-anomaly", "DEG", "Or the eccentric one.", Number(-1e9, 1e9))
@number("--true-anomaly", "DEG", "Or the true one.", Number(-1e9, 1e9))
def anomaly(
    e: float,
    mean_anomaly: float | None,
    eccentric_anomaly: float | None,
    true_anomaly: float | None,
) -> Row:
    """Kepler's equation: all three anomalies from one.

    On a hyperbola the eccentric anomaly is F, and on a parabola tan(true / 2). These and their mean
    anomalies are pure numbers, given here times 180 / pi like the angles.

    \b
      tracker orbit anomaly --e 0.1682 --mean-anomaly 210.16
    """
    one_of(
        mean_anomaly=mean_anomaly, eccentric_anomaly=eccentric_anomaly, true_anomaly=true_anomaly
    )
    if mean_anomaly is not None:
        eccentric_rad = astro.eccentric_anomaly_from_mean_rad(np.radians(mean_anomaly), e)
    elif true_anomaly is not None:
        eccentric_rad = astro.eccentric_anomaly_from_true_rad(np.radians(true_anomaly), e)
    else:
        eccentric_rad = floats(np.radians(eccentric_anomaly or 0))
    degrees: Any = turn_deg if e < 1 else np.degrees
    return {
        "mean_anomaly_deg": degrees(astro.mean_anomaly_from_eccentric_rad(eccentric_rad, e)),
        "eccentric_anomaly_deg": degrees(eccentric_rad),
        "true_anomaly_deg": degrees(astro.true_anomaly_from_eccentric_rad(eccentric_rad, e)),
    }


@calculation("flight-time", COMMANDS)
@central_body()
@orbit_options()
@number("--from-anomaly", "DEG", "The true anomaly at the start. Default: 0.", ANY)
@number("--from-radius", "KM", "Or the radius there, on the way out.")
@number("--to-anomaly", "DEG", "The true anomaly at the end.", ANY)
@number("--to-radius", "KM", "Or the radius there, on the way out.")
@number("--revolutions", "N", "Full revolutions as well.", Integer(0, 10**9), 0)
def flight_time(
    orbit: astro.ClassicalElements, body: astro.Body, revolutions: int, **ends: float | None
) -> Row:
    """The time of flight between two points of a conic.

    \b
      tracker orbit flight-time --periapsis-altitude 300 --apoapsis-altitude 3000 \\
          --to-radius 8378
    """
    if ends["from_anomaly"] is None and ends["from_radius"] is None:
        ends["from_anomaly"] = 0.0

    def end_rad(end: str) -> Floats:
        one_of(**{name: value for name, value in ends.items() if name.startswith(end)})
        if radius_km := ends[f"{end}_radius"]:
            return astro.true_anomaly_at_radius_rad(orbit.p_km, orbit.e, radius_km)
        return floats(np.radians((ends[f"{end}_anomaly"] or 0) % 360))

    start, end = end_rad("from"), end_rad("to")
    return {
        "time_s": astro.time_of_flight_s(
            orbit.p_km, orbit.e, start, end, mu_km3_s2=body.mu_km3_s2, revolutions=revolutions
        ),
        "from_anomaly_deg": turn_deg(start),
        "to_anomaly_deg": turn_deg(end),
        "from_radius_km": astro.radius_at_anomaly_km(orbit.p_km, orbit.e, start),
        "to_radius_km": astro.radius_at_anomaly_km(orbit.p_km, orbit.e, end),
    }


@calculation("propagate", COMMANDS)
@state_options
@number("--time", "S", "How long, forwards or back.", Number(-1e12, 1e12))
@number("--angle", "DEG", "Or the change in true anomaly.", Number(-1e9, 1e9))
@number("--series", "N", "Use f and g series of this order.", Integer(1, MAX_SERIES_ORDER))
@central_body()
@plot_option
def propagate(
    r: Floats,
    v: Floats,
    time: float | None,
    angle: float | None,
    series: int | None,
    body: astro.Body,
    plot: Path | None,
) -> Row:
    """A later state on the same conic, with Lagrange's f and g.

    \b
      tracker orbit propagate --r 7000 0 0 --v 0 8.2663 0 --time 600 --series 4
    """
    one_of(time=time, angle=angle)
    (r, v), mu, extra = orbiting(r, v), body.mu_km3_s2, {}
    if time is None:
        if series:
            raise click.UsageError("the series are in time, so --series needs --time")
        coefficients = astro.lagrange_by_angle(r, v, np.radians(angle or 0), mu_km3_s2=mu)
    elif series:
        coefficients = astro.lagrange_series(r, v, time, mu_km3_s2=mu, order=series)
        exact_km = astro.propagate_conic(r, v, time, mu_km3_s2=mu)[0]
        extra = {"series_error_km": norm(coefficients.apply(r, v)[0] - exact_km)}
    else:
        coefficients = astro.lagrange_by_time(r, v, time, mu_km3_s2=mu)
    r_km, v_km_s = coefficients.apply(r, v)
    p_km, e, i_rad, raan_rad, argp_rad, _ = astro.elements_from_state(r, v, mu_km3_s2=mu)
    check_state_units(body, r, v)
    if plot:
        axes = astro.perifocal_axes(i_rad, raan_rad, argp_rad)
        curves = {"orbit": pictures.whole_conic_km(p_km, e, max(norm(r), norm(r_km)))}
        marks, discs = {"start": axes @ r, "end": axes @ r_km}, [(body, pictures.ORIGIN)]
        pictures.draw_paths(plot, "In the orbit's plane", curves, marks, discs, labels="PQW")
    row = {"r_km": r_km, "v_km_s": v_km_s, "radius_km": norm(r_km), "speed_km_s": norm(v_km_s)}
    return {**row, **coefficients._asdict(), **extra}
