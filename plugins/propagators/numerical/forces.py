"""The Sun's and Moon's pull, drag and radiation pressure. Each is in the GCRF, in km/s²."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from tracker.astro import ASTRONOMICAL_UNIT_KM, EARTH, EARTH_RADIUS_KM, MOON, SUN
from tracker.kit import ElementSet, Flight, Floats, Orbit, Spacecraft, StateVector

Density: TypeAlias = Callable[[Floats, Floats], Floats]
"""A function that gives the air's density in kg/m³, at times and ITRF positions."""

AIRLESS_KM = EARTH_RADIUS_KM + 2500
_PRESSURE_N_M2 = 1361 / 299_792_458  # This is the pressure of sunlight at 1 au.
_DRAG_COEFFICIENT, _RADIATION_COEFFICIENT = 2.2, 1.3
_M2_KG_PER_BSTAR = 12.741621  # Twice the inverse of SGP4's reference density.


def _length(vectors: Floats) -> Floats:
    squares: Floats = np.einsum("ni,ni->n", vectors, vectors)
    return np.sqrt(squares)[:, None]


def _tide(mu_km3_s2: float, body_km: Floats, r_km: Floats) -> Floats:
    """Return a body's pull on the satellite, less its pull on the Earth.

    Unlike `astro`'s, it checks nothing: it is in the inner loop, where a trial arc may fly apart.
    """
    apart_km = body_km - r_km
    return mu_km3_s2 * (apart_km / _length(apart_km) ** 3 - body_km / _length(body_km) ** 3)


def sun(flight: Flight) -> Floats:
    """Return the Sun's tidal acceleration."""
    return _tide(SUN.mu_km3_s2, flight.sun_gcrf_km, flight.r_gcrf_km)


def moon(flight: Flight) -> Floats:
    """Return the Moon's tidal acceleration."""
    return _tide(MOON.mu_km3_s2, flight.moon_gcrf_km, flight.r_gcrf_km)


def drag_m2_kg(orbit: Orbit) -> float | None:
    """Return the drag coefficient times area over mass, or else what the orbit itself gives."""
    craft = orbit.spacecraft or Spacecraft()
    if craft.mass_kg and craft.drag_area_m2 is not None:
        return _or(craft.drag_coefficient, _DRAG_COEFFICIENT) * craft.drag_area_m2 / craft.mass_kg
    if isinstance(orbit, ElementSet):
        return max(orbit.bstar_per_earth_radius, 0) * _M2_KG_PER_BSTAR
    return orbit.ballistic_m2_kg if isinstance(orbit, StateVector) else None


def radiation_m2_kg(orbit: Orbit) -> float | None:
    """Return the radiation coefficient times area over mass, or None if those are not known."""
    craft = orbit.spacecraft or Spacecraft()
    if not craft.mass_kg or craft.radiation_area_m2 is None:
        return None
    coefficient = _or(craft.radiation_coefficient, _RADIATION_COEFFICIENT)
    return coefficient * craft.radiation_area_m2 / craft.mass_kg


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _lightening(flight: Flight) -> Floats | float:
    """Return the mass at the epoch over the mass now."""
    mass_kg = flight.orbit.spacecraft and flight.orbit.spacecraft.mass_kg
    return mass_kg / flight.mass_kg[:, None] if mass_kg else 1.0


def drag(density: Density, m2_kg: float, flight: Flight) -> Floats:
    """Return the acceleration by drag, against air that turns with the Earth."""
    r_km, matrix = flight.r_gcrf_km, flight.itrf_from_gcrf
    if _length(r_km).min() > AIRLESS_KM:
        return np.zeros_like(r_km)
    r_itrf_km = np.einsum("nij,nj->ni", matrix, r_km)
    east_km = r_itrf_km[:, :1] * matrix[:, 1] - r_itrf_km[:, 1:2] * matrix[:, 0]
    wind_km_s = EARTH.rotation_rad_s * east_km - flight.v_gcrf_km_s
    per_km = 1e3 * m2_kg * _lightening(flight) * density(flight.time_s, r_itrf_km)[:, None]
    a_km_s2: Floats = 0.5 * per_km * _length(wind_km_s) * wind_km_s
    return a_km_s2


def sun_above_limb(r_km: Floats, sun_km: Floats) -> Floats:
    """Return how far the Sun's centre is above the Earth's edge, in radii of its disc.

    The core's `sun_over_limb_rad` has the same geometry, but plugins cannot import it. It also
    works in TEME and looks up the Sun at each call, where an arc has its Sun in the GCRF already.
    """
    to_sun_km = sun_km - r_km
    radius_km, distance_km = _length(r_km), _length(to_sun_km)
    cos_apart = -(r_km * to_sun_km).sum(axis=1, keepdims=True) / (radius_km * distance_km)
    earth_rad = np.arcsin(np.minimum(EARTH_RADIUS_KM / radius_km, 1))
    above: Floats = (np.arccos(cos_apart.clip(-1, 1)) - earth_rad) * distance_km / SUN.radius_km
    return above


def radiation_pressure(m2_kg: float, flight: Flight) -> Floats:
    """Return the push of sunlight on a sphere, less the part that the Earth's edge cuts off."""
    height = sun_above_limb(flight.r_gcrf_km, flight.sun_gcrf_km).clip(-1, 1)
    lit = 0.5 + (height * np.sqrt(1 - height**2) + np.arcsin(height)) / np.pi
    away_km = flight.r_gcrf_km - flight.sun_gcrf_km
    at_1_au_km_s2 = _PRESSURE_N_M2 * m2_kg * _lightening(flight) / 1e3
    a_km_s2: Floats = (
        at_1_au_km_s2 * lit * ASTRONOMICAL_UNIT_KM**2 * away_km / _length(away_km) ** 3
    )
    return a_km_s2
