"""An orbit as options, and as a row."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import floats
from tracker.astro.checks import gravity, not_negative, positive, require
from tracker.cli.commands.orbit.common import (
    ANY,
    HALF_TURN,
    NOT_NEGATIVE,
    Decorator,
    number,
    one_of,
    surface_km,
    turn_deg,
)
from tracker.cli.commands.orbit.unit_checks import check_shape_units
from tracker.cli.options.common import stack

_PARABOLIC = 1e-12
_SHAPE = {
    "a": number("--a", "KM", "The semi-major axis, negative for a hyperbola.", ANY),
    "p": number("--p", "KM", "Or the semi-latus rectum."),
    "period": number("--period", "S", "Or the period."),
    "periapsis_altitude": number("--periapsis-altitude", "KM", "Or the lowest altitude.", ANY),
    "apoapsis_altitude": number(
        "--apoapsis-altitude", "KM", "With --periapsis-altitude, the highest altitude.", ANY
    ),
    "e": number("--e", "N", "Or the eccentricity. Default: 0.", NOT_NEGATIVE),
}
_ANGLES = {
    "inclination": number("--inclination", "DEG", "The tilt of the plane.", HALF_TURN, 0),
    "raan": number("--raan", "DEG", "The right ascension of the ascending node.", ANY, 0),
    "argp": number("--argp", "DEG", "The argument of periapsis.", ANY, 0),
    "true_anomaly": number("--true-anomaly", "DEG", "The angle from periapsis.", ANY, 0),
}


def _shape(body: astro.Body, given: dict[str, Any]) -> tuple[float, float]:
    """Return the semi-latus rectum and the eccentricity that the options give."""
    size = one_of(**{name: given[name] for name in ("a", "p", "period", "periapsis_altitude")})
    value, e = given[size], given["e"] or 0.0
    if given["apoapsis_altitude"] is not None:
        if size != "periapsis_altitude" or given["e"] is not None:
            raise click.UsageError(
                "--apoapsis-altitude goes with --periapsis-altitude, in place of --e"
            )
        radii_km = surface_km(body) + value, surface_km(body) + given["apoapsis_altitude"]
        p_km, e = astro.conic_from_apsides(*radii_km)
        return float(p_km), float(e)
    if size == "p":
        return value, e
    if size == "periapsis_altitude":
        return (surface_km(body) + value) * (1 + e), e
    require(size == "a" or e < 1, "an orbit with an eccentricity of {:g} has no period", e)
    a_km = (
        value if size == "a" else float(astro.semi_major_axis_km(value, mu_km3_s2=body.mu_km3_s2))
    )
    require(
        a_km * (1 - e) > 0,
        "--a is positive for an ellipse and negative for a hyperbola; a parabola takes --p",
    )
    return a_km * (1 - e * e), e


def orbit_options(*angles: str) -> Decorator:
    """Give an `orbit` to a command that has a `body`. Angles with no option are zero."""

    def decorate(function: Callable[..., Any]) -> Any:
        @wraps(function)
        def run(body: astro.Body, **rest: Any) -> Any:
            p_km, e = _shape(body, {name: rest.pop(name) for name in _SHAPE})
            gravity(body.mu_km3_s2)
            orbit = astro.ClassicalElements(
                positive(p_km, "the orbit's size"),
                not_negative(e, "the eccentricity"),
                *(floats(math.radians(rest.pop(name, 0) % 360)) for name in _ANGLES),
            )
            row = function(body=body, orbit=orbit, **rest)
            check_shape_units(body, orbit)
            return row

        return stack(*_SHAPE.values(), *(_ANGLES[name] for name in angles))(run)

    return decorate


ALL_ANGLES = tuple(_ANGLES)


def elements_row(orbit: astro.ClassicalElements) -> dict[str, Any]:
    """Return an orbit's classical elements as a row, with angles in degrees."""
    return {
        "a_km": None if abs(orbit.e - 1) < _PARABOLIC else orbit.a_km,
        "e": orbit.e,
        "i_deg": np.degrees(orbit.i_rad),
        "raan_deg": turn_deg(orbit.raan_rad),
        "argp_deg": turn_deg(orbit.argp_rad),
        "true_anomaly_deg": turn_deg(orbit.true_anomaly_rad),
    }


def conic_row(orbit: astro.ClassicalElements, body: astro.Body) -> dict[str, Any]:
    """Return a row of what the size and shape imply. What this kind of conic lacks is None."""
    p_km, e, mu = orbit.p_km, orbit.e, body.mu_km3_s2
    closed, hyperbolic = e < 1 - _PARABOLIC, e > 1 + _PARABOLIC
    low_km, high_km = astro.apsides_km(p_km, e)
    h_km2_s = np.sqrt(mu * p_km)
    flyby = astro.hyperbola(np.sqrt(-mu / orbit.a_km), low_km, mu_km3_s2=mu) if hyperbolic else None
    kind = "ellipse" if closed else "hyperbola" if hyperbolic else "parabola"
    return {
        "conic": "circle" if e < 1e-11 else kind,
        "p_km": p_km,
        "periapsis_radius_km": low_km,
        "apoapsis_radius_km": high_km if closed else None,
        "periapsis_altitude_km": low_km - body.radius_km if body.radius_km else None,
        "apoapsis_altitude_km": high_km - body.radius_km if body.radius_km and closed else None,
        "periapsis_speed_km_s": h_km2_s / low_km,
        "apoapsis_speed_km_s": h_km2_s / high_km if closed else None,
        "period_s": astro.period_s(orbit.a_km, mu_km3_s2=mu) if closed else None,
        "energy_km2_s2": -mu / (2 * orbit.a_km),
        "angular_momentum_km2_s": h_km2_s,
        "excess_speed_km_s": flyby.excess_speed_km_s if flyby else None,
        "c3_km2_s2": flyby.excess_speed_km_s**2 if flyby else None,
        "turn_deg": np.degrees(flyby.turn_rad) if flyby else None,
        "aiming_radius_km": flyby.aiming_radius_km if flyby else None,
    }
