"""The delta-V Earth gravity assist, or the same at any planet.

The craft leaves along the planet's motion for a whole number of years, nearly. A small burn at
aphelion lowers its perihelion, so that it comes back across the planet's path much faster than it
left, and a flyby turns that speed forwards. Inside, the planet's orbit has radius and speed 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.astro import checks
from tracker.astro.anomalies import time_since_periapsis_s
from tracker.astro.arrays import Floats, Numbers, floats
from tracker.astro.bodies import EARTH, Body
from tracker.astro.conics import canonical_units, conic_from_apsides, true_anomaly_at_radius_rad
from tracker.astro.manoeuvres import hohmann
from tracker.astro.patched_conics import hyperbola, parent_of, parking_radius_km
from tracker.astro.solvers import bisect


@dataclass(frozen=True, eq=False)
class DeltaVega:
    """The burns, speeds and times of a delta-V gravity assist."""

    delta_v_km_s: Floats
    direct_delta_v_km_s: Floats  # The one burn of a Hohmann departure, to compare.
    launch_burn_km_s: Floats
    aphelion_burn_km_s: Floats
    launch_excess_speed_km_s: Floats
    return_excess_speed_km_s: Floats
    aphelion_radius_km: Floats
    perihelion_radius_km: Floats
    return_time_s: Floats
    turn_rad: Floats


class _Loop(NamedTuple):
    aphelion: Floats
    time: Floats
    excess: Floats
    turn_rad: Floats
    reach: Floats  # One over the aphelion after the flyby; negative if the craft escapes.


def _loop(perihelion: Floats, years: int, side: int, flyby_speed: Floats) -> _Loop:
    """Find the loop with this perihelion that meets the planet. `flyby_speed` is circular."""

    def returning(aphelion: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        p, e = conic_from_apsides(perihelion, aphelion)
        angle = side * true_anomaly_at_radius_rad(p, e, 1)
        halves = np.pi * (((1 + aphelion) / 2) ** 1.5 + ((perihelion + aphelion) / 2) ** 1.5)
        return p, e, angle, halves + time_since_periapsis_s(p, e, angle, mu_km3_s2=1)

    def lateness(aphelion: Floats) -> Floats:
        *_, angle, time = returning(aphelion)
        return time - angle - 2 * np.pi * years

    aphelion = bisect(lateness, 1, 2 * (years + 1) ** (2 / 3), 44)
    p, e, angle, time = returning(aphelion)
    radial, forwards = np.abs(e * np.sin(angle)) / np.sqrt(p), np.sqrt(p) - 1
    excess, before_rad = np.hypot(radial, forwards), np.arctan2(radial, forwards)
    turn_rad = np.minimum(before_rad, hyperbola(excess, 1, mu_km3_s2=flyby_speed**2).turn_rad)
    radial, momentum = (
        excess * np.sin(before_rad - turn_rad),
        1 + excess * np.cos(before_rad - turn_rad),
    )
    e_after = np.hypot(momentum**2 - 1, momentum * radial)
    return _Loop(aphelion, time, excess, turn_rad, (1 - e_after) / momentum**2)


def delta_vega(
    target_radius_km: Numbers,
    *,
    years: int = 2,
    altitude_km: float = 200.0,
    flyby_altitude_km: float = 200.0,
    body: Body = EARTH,
    after_perihelion: bool = False,
) -> DeltaVega:
    """Find the smallest aphelion burn after which a flyby reaches `target_radius_km`."""
    checks.require(years in range(2, 11), "the loop must last 2 to 10 whole years")
    sun_mu = parent_of(body).mu_km3_s2
    length_km, unit_s, speed_km_s = canonical_units(body.distance_km, mu_km3_s2=sun_mu)
    target = checks.positive(target_radius_km, "the target's distance") / length_km
    flyby_speed = np.sqrt(body.mu_km3_s2 / parking_radius_km(body, flyby_altitude_km)) / speed_km_s

    def loop(perihelion: Floats) -> _Loop:
        return _loop(perihelion, years, 1 if after_perihelion else -1, flyby_speed)

    # A faster return is turned less, so the reach has a best value: a scan brackets the first hit.
    perihelia = np.linspace(1, 0.3, 141)
    reach = loop(perihelia).reach
    checks.require(
        1 / target < reach[0],
        f"a loop of {years} years itself goes out to {{:,.0f}} km, so a direct transfer is cheaper",
        length_km / reach[0],
    )
    checks.require(
        1 / target > reach.min(),
        f"after a loop of {years} years the flyby reaches {{:,.0f}} km at most: allow more years",
        length_km / max(reach.min(), 1e-30),
    )
    first = np.argmax(reach < 1 / target[..., None], axis=-1)
    low, high = perihelia[first], perihelia[first - 1]
    perihelion = bisect(lambda q: loop(q).reach - 1 / target, low, high, 30)
    found = loop(perihelion)

    def speed(here: Numbers, opposite: Numbers) -> Floats:
        return np.sqrt(2 / floats(here) - 2 / (floats(here) + floats(opposite))) * speed_km_s

    parking_km = parking_radius_km(body, altitude_km)
    launch = hyperbola(speed(1, found.aphelion) - speed_km_s, parking_km, mu_km3_s2=body.mu_km3_s2)
    burn_km_s = speed(found.aphelion, 1) - speed(found.aphelion, perihelion)
    direct_delta_v_km_s = hohmann(length_km, target_radius_km, mu_km3_s2=sun_mu).burns_km_s[..., 0]
    return DeltaVega(
        launch.burn_km_s + burn_km_s,
        hyperbola(direct_delta_v_km_s, parking_km, mu_km3_s2=body.mu_km3_s2).burn_km_s,
        launch.burn_km_s,
        burn_km_s,
        launch.excess_speed_km_s,
        found.excess * speed_km_s,
        found.aphelion * length_km,
        perihelion * length_km,
        found.time * unit_s,
        found.turn_rad,
    )
