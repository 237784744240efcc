"""Orbit decay by drag averaged over each revolution, which covers years in steps of days."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from tracker.astro.arrays import dot, norm
from tracker.astro.constants import (
    EARTH_J2,
    EARTH_MU_KM3_S2,
    EARTH_RADIUS_KM,
    EARTH_ROTATION_RAD_S,
)
from tracker.astro.elements import ClassicalElements, state_from_elements
from tracker.astro.j2 import j2_rates_rad_s
from tracker.determination.model import sgp4_record
from tracker.sky.earth.atmosphere import SpaceWeather, nrlmsis_density_kg_m3
from tracker.sky.earth.frames import teme_to_itrf
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet

REENTRY_KM = 120.0  # From this perigee, less than a revolution or two is left.
_FROZEN_KM = 7.47  # J3 shifts the centre of a polar orbit south by this. SGP4's elements omit it.
_POINTS = 48
_ANOMALY_RAD = np.arange(_POINTS) * math.tau / _POINTS
# Each point is taken at another moment of the step, so the mean covers longitude and weather too.
_MOMENT = (np.arange(_POINTS) * 29 % _POINTS + 0.5) / _POINTS
_FIRST_STEP_S, _LONGEST_STEP_S = 600.0, 20 * DAY_S
_STEP_SHARE = 0.015  # One step may lose this fraction of the perigee's height above re-entry.


class MeanOrbit(NamedTuple):
    """Mean elements at one time.

    `e` is the eccentricity vector, with its real axis towards the ascending node.
    """

    time_s: float
    a_km: float
    e: complex
    i_rad: float
    raan_rad: float

    @classmethod
    def of(cls, elements: ElementSet) -> "MeanOrbit":
        """Return the mean orbit of an element set, at its epoch."""
        record = sgp4_record(elements)
        e = record.ecco * complex(math.cos(record.argpo), math.sin(record.argpo))
        a_km = record.a * record.radiusearthkm
        return cls(elements.epoch.timestamp(), a_km, e, record.inclo, record.nodeo)

    @property
    def perigee_km(self) -> float:
        """The height of the perigee above the equator's radius."""
        return self.a_km * (1 - abs(self.e)) - EARTH_RADIUS_KM

    def after(self, step_s: float, a_km_s: float = 0.0, e_per_s: complex = 0j) -> "MeanOrbit":
        """Return the orbit `step_s` later, moved on by J2 and by these rates of drag."""
        node_rad_s, apse_rad_s, _ = map(float, j2_rates_rad_s(self.a_km, abs(self.e), self.i_rad))
        half_turn = cmath.exp(0.5j * apse_rad_s * step_s)
        return MeanOrbit(
            self.time_s + step_s,
            self.a_km + a_km_s * step_s,
            (self.e * half_turn + e_per_s * step_s) * half_turn,
            self.i_rad,
            self.raan_rad + node_rad_s * step_s,
        )


def drag_rates(
    orbit: MeanOrbit, span_s: float, ballistic_m2_kg: float, weather: SpaceWeather
) -> tuple[float, complex]:
    """Return how fast drag changes `a_km` and `e`, per second.

    The rates are means over `span_s` around the orbit's time. The ballistic coefficient is Cd A /
    m.
    """
    e = orbit.e + 1j * _FROZEN_KM * math.sin(orbit.i_rad) / orbit.a_km
    p_km = orbit.a_km * (1 - abs(e) ** 2)
    shape = map(np.array, (p_km, abs(e), orbit.i_rad, orbit.raan_rad, np.angle(e), _ANOMALY_RAD))
    r_km, v_km_s = state_from_elements(ClassicalElements(*shape))
    share = dot(r_km, r_km) / dot(r_km, r_km).sum()  # Kepler's second law divides the time.
    # J2 moves the mean radius by kilometres, which the air notices.
    bulge = 0.75 * EARTH_J2 * (EARTH_RADIUS_KM / p_km) ** 2 * (3 * math.cos(orbit.i_rad) ** 2 - 1)
    time_s = orbit.time_s + (_MOMENT - 0.5) * span_s
    r_itrf_km, _ = teme_to_itrf(time_s, r_km * (1 - bulge), v_km_s)
    density_kg_m3 = nrlmsis_density_kg_m3(time_s, r_itrf_km, weather)

    wind_km_s = v_km_s - np.cross([0, 0, EARTH_ROTATION_RAD_S], r_km)
    drag_km_s2 = -(500 * ballistic_m2_kg * density_kg_m3 * norm(wind_km_s))[:, None] * wind_km_s
    power = dot(v_km_s, drag_km_s2)
    x, y, z = (
        2 * (share * power) @ r_km
        - (share * dot(r_km, drag_km_s2)) @ v_km_s
        - (share * dot(r_km, v_km_s)) @ drag_km_s2
    ) / EARTH_MU_KM3_S2
    cos, sin = math.cos(orbit.raan_rad), math.sin(orbit.raan_rad)
    ahead = (y * cos - x * sin) * math.cos(orbit.i_rad) + z * math.sin(orbit.i_rad)
    a_km_s = 2 * orbit.a_km**2 / EARTH_MU_KM3_S2 * float(share @ power)
    return a_km_s, complex(x * cos + y * sin, ahead)


def reentry_s(
    orbit: MeanOrbit, ballistic_m2_kg: float, weather: SpaceWeather, until_s: float
) -> float | None:
    """Return when the perigee sinks to `REENTRY_KM`, or None if that is after `until_s`.

    The rates of drag are integrated by the midpoint rule.
    """
    step_s = _FIRST_STEP_S
    rates = drag_rates(orbit, 0, ballistic_m2_kg, weather)
    while orbit.perigee_km > REENTRY_KM:
        if orbit.time_s > until_s:
            return None
        allowed_km = _STEP_SHARE * (orbit.perigee_km - REENTRY_KM + 50) + abs(orbit.e) * 100
        step_s = min(2 * step_s, _LONGEST_STEP_S, allowed_km / max(-rates[0], 1e-30))
        rates = drag_rates(orbit.after(step_s / 2, *rates), step_s, ballistic_m2_kg, weather)
        orbit = orbit.after(step_s, *rates)
    return orbit.time_s
