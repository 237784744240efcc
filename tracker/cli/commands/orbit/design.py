"""tracker orbit: choosing an orbit, reaching it, and what it sees."""

from pathlib import Path

import click
import numpy as np

from tracker import astro
from tracker.astro.arrays import floats
from tracker.cli.commands.orbit import pictures
from tracker.cli.commands.orbit.common import (
    ANY,
    ELLIPTIC,
    HALF_TURN,
    NOT_NEGATIVE,
    REVOLUTIONS,
    calculation,
    central_body,
    number,
    one_of,
    plot_option,
    required,
    surface_km,
    turn_deg,
)
from tracker.cli.commands.orbit.placing import designed
from tracker.cli.commands.orbit.unit_checks import warn_if_remote
from tracker.cli.options.types import Number, degrees
from tracker.cli.render.output import Row

COMMANDS: list[click.Command] = []

Designed = tuple[astro.Design, Row]


@calculation("sun-synchronous", COMMANDS)
@number("--altitude", "KM", "The semi-major axis less the body's radius.")
@number("--inclination", "DEG", "Or the inclination.", HALF_TURN)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0)
@designed
def sun_synchronous(
    altitude: float | None, inclination: float | None, e: float, body: astro.Body
) -> Designed:
    """An orbit whose plane keeps its angle to the Sun.

    \b
      tracker orbit sun-synchronous --altitude 550 --ltan 10:30 --store OURSAT
    """
    one_of(altitude=altitude, inclination=inclination)
    if altitude:
        return astro.sun_synchronous(body.radius_km + altitude, e=e, body=body), {}
    return astro.sun_synchronous_at_inclination(np.radians(inclination or 0), e=e, body=body), {}


@calculation("repeat-track", COMMANDS)
@required("--revolutions", "N", "In one cycle.", REVOLUTIONS)
@number("--days", "N", "In one cycle.", REVOLUTIONS, 1)
@number("--inclination", "DEG", "Default: the sun-synchronous one.", HALF_TURN)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0)
@designed
def repeat_track(
    revolutions: int, days: int, inclination: float | None, e: float, body: astro.Body
) -> Designed:
    """An orbit whose ground track repeats.

    \b
      tracker orbit repeat-track --revolutions 233 --days 16
    """
    i_rad = None if inclination is None else np.radians(inclination)
    spacing_km = 2 * np.pi * body.radius_km * np.gcd(revolutions, days) / revolutions
    return astro.repeat_track(revolutions, days, i_rad=i_rad, e=e, body=body), {
        "track_spacing_km": spacing_km
    }


@calculation("synchronous", COMMANDS)
@number("--inclination", "DEG", "At 0, with no eccentricity, it is stationary.", HALF_TURN, 0)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0)
@designed
def synchronous(inclination: float, e: float, body: astro.Body) -> Designed:
    """An orbit that turns with its body.

    a_km allows for J2, and kepler_radius_km does not.

    \b
      tracker orbit synchronous --body mars
    """
    radius_km = astro.synchronous_radius_km(body=body)
    speed_km_s = astro.circular_speed_km_s(radius_km, mu_km3_s2=body.mu_km3_s2)
    own = {"kepler_radius_km": radius_km, "circular_speed_km_s": speed_km_s}
    return astro.repeat_track(1, 1, i_rad=np.radians(inclination), e=e, body=body), own


@calculation("molniya", COMMANDS)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0.74)
@designed
def molniya(e: float, body: astro.Body) -> Designed:
    """A half-day orbit that dwells over the far north.

    \b
      tracker orbit molniya --lon 60E
    """
    return astro.molniya(e=e, body=body), {}


@calculation("tundra", COMMANDS)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0.27)
@designed
def tundra(e: float, body: astro.Body) -> Designed:
    """A one-day orbit that dwells over the far north.

    \b
      tracker orbit tundra --lon 15E
    """
    return astro.tundra(e=e, body=body), {}


@calculation("quasi-zenith", COMMANDS)
@number("--inclination", "DEG", "The latitude that it reaches.", HALF_TURN, 43)
@number("--e", "N", "The eccentricity.", ELLIPTIC, 0.075)
@designed
def quasi_zenith(inclination: float, e: float, body: astro.Body) -> Designed:
    """A one-day figure of eight that dwells over a middle latitude.

    \b
      tracker orbit quasi-zenith --lon 139E
    """
    return astro.quasi_zenith(i_rad=np.radians(inclination), e=e, body=body), {}


@calculation("custom", COMMANDS)
@required("--periapsis-altitude", "KM", "The lowest altitude.")
@number("--apoapsis-altitude", "KM", "The highest altitude. Default: the same.")
@required("--inclination", "DEG", "The tilt of the plane.", HALF_TURN)
@number("--argp", "DEG", "The argument of periapsis.", Number(-360, 360), 0)
@designed
def custom(
    periapsis_altitude: float,
    apoapsis_altitude: float | None,
    inclination: float,
    argp: float,
    body: astro.Body,
) -> Designed:
    """Any other orbit, such as a rideshare's.

    \b
      tracker orbit custom --periapsis-altitude 420 --inclination 51.6 \\
          --store OURSAT
    """
    low_km = body.radius_km + periapsis_altitude
    high_km = body.radius_km + (apoapsis_altitude or periapsis_altitude)
    warn_if_remote(body, high_km)
    e = astro.conic_from_apsides(low_km, high_km)[1]
    return astro.Design(
        floats((low_km + high_km) / 2), e, *np.radians([inclination, argp % 360])
    ), {}


@calculation("launch", COMMANDS)
@required("--lat", "DEG", "The launch site's latitude.", degrees("latitude", "NS"))
@number("--inclination", "DEG", "Of the orbit.", HALF_TURN)
@number("--azimuth", "DEG", "Or the inertial azimuth.", ANY)
@number("--altitude", "KM", "Of the orbit.", NOT_NEGATIVE, 200)
@central_body(spin=True)
def launch(
    lat: float, inclination: float | None, azimuth: float | None, altitude: float, body: astro.Body
) -> Row:
    """The launch azimuths for an inclination, or the reverse.

    \b
      tracker orbit launch --lat 28.5 --inclination 51.6
    """
    one_of(inclination=inclination, azimuth=azimuth)
    i_rad = floats(np.radians(inclination or 0))
    if azimuth is not None:
        i_rad = astro.launch_inclination_rad(np.radians(lat), np.radians(azimuth))
    found = astro.launch(np.radians(lat), i_rad, altitude_km=altitude, body=body)
    return {
        "i_deg": np.degrees(i_rad),
        "northbound_azimuth_deg": turn_deg(found.azimuth_rad),
        "southbound_azimuth_deg": turn_deg(np.pi - found.azimuth_rad),
        "northbound_inertial_azimuth_deg": turn_deg(found.inertial_azimuth_rad),
        "southbound_inertial_azimuth_deg": turn_deg(np.pi - found.inertial_azimuth_rad),
        "surface_speed_km_s": found.surface_speed_km_s,
        "speed_to_gain_km_s": found.speed_to_gain_km_s,
    }


@calculation("coverage", COMMANDS)
@required("--altitude", "KM", "The satellite's.")
@number("--horizon", "DEG", "The lowest useful elevation.", Number(0, 90), 0)
@central_body()
@plot_option
def coverage(altitude: float, horizon: float, body: astro.Body, plot: Path | None) -> Row:
    """How much ground sees a satellite, and for how long.

    \b
      tracker orbit coverage --altitude 550 --horizon 10
    """
    surface_km(body)
    found = astro.coverage(altitude, horizon_rad=np.radians(horizon), body=body)
    if plot:
        every = astro.coverage(altitude, horizon_rad=np.pi / 2 * pictures.SHARES, body=body)
        series = {
            "footprint radius (km)": every.footprint_radius_km,
            "slant range (km)": every.slant_range_km,
            "overhead pass (minutes)": every.overhead_pass_s / 60,
        }
        title = f"Coverage from {altitude:g} km"
        pictures.draw_series(plot, title, "lowest elevation (°)", 90 * pictures.SHARES, series)
    return {
        "central_angle_deg": np.degrees(found.central_angle_rad),
        "nadir_angle_deg": np.degrees(found.nadir_angle_rad),
        "footprint_radius_km": found.footprint_radius_km,
        "slant_range_km": found.slant_range_km,
        "area_km2": found.area_km2,
        "surface_percent": 100 * found.surface_fraction,
        "overhead_pass_s": found.overhead_pass_s,
    }
