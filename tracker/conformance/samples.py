"""Orbits of each kind that between them trouble a propagator in the usual ways."""

from collections.abc import Collection
from datetime import UTC, datetime

import numpy as np

from tracker.api.installed import installed_propagator
from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.earth.celestial import teme_to_gcrf
from tracker.sky.orbits.ephemeris import Ephemeris, Segment
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.sky.orbits.propagation import States
from tracker.sky.orbits.spacecraft import Spacecraft

# By then TEME and the GCRF are a third of a degree apart, so a mix-up shows.
_EPOCH = datetime(2025, 3, 1, 12, tzinfo=UTC)
_SHAPES = {  # Revolutions a day, eccentricity, inclination in degrees, BSTAR.
    "low": (15.5, 0.001, 51.6, 1e-4),
    "polar circle": (14.2, 0.0, 90.0, 0.0),
    "Molniya": (2.006, 0.72, 63.4, 0.0),
    "inclined geostationary": (1.0027, 0.001, 12.0, 0.0),
    "decaying": (16.45, 0.001, 98.0, 3e-3),
}


def sample_orbits(kinds: Collection[str]) -> list[Orbit]:
    """Return the sample orbits of each of these kinds."""
    makers = {"elements": _element_set, "state": _state, "ephemeris": _ephemeris}
    if not kinds or not set(kinds) <= makers.keys():
        raise TrackerError(f"kinds must be a tuple of some of {tuple(makers)}, not {kinds!r}")
    return [makers[kind](name) for kind in kinds for name in _SHAPES]


def _element_set(name: str) -> ElementSet:
    rev_day, eccentricity, inclination_deg, bstar = _SHAPES[name]
    return ElementSet(
        name=name,
        epoch=_EPOCH,
        mean_motion_rev_day=rev_day,
        eccentricity=eccentricity,
        inclination_deg=inclination_deg,
        raan_deg=40.0,
        argp_deg=270.0,
        mean_anomaly_deg=10.0,
        bstar_per_earth_radius=bstar,
    )


def _sgp4(name: str, time_s: Floats) -> States:
    motion = installed_propagator("sgp4").load([_element_set(name)])
    return motion(np.zeros(len(time_s), int), time_s)


def _state(name: str) -> StateVector:
    time_s = np.array([_EPOCH.timestamp()])
    r_teme_km, v_teme_km_s, _ = _sgp4(name, time_s)
    r_km, v_km_s = (tuple(x[0].tolist()) for x in teme_to_gcrf(time_s, r_teme_km, v_teme_km_s))
    craft = Spacecraft(mass_kg=4.0, drag_area_m2=0.03, radiation_area_m2=0.03)
    return StateVector(
        name=name, epoch=_EPOCH, spacecraft=craft, r_gcrf_km=r_km, v_gcrf_km_s=v_km_s
    )


def _ephemeris(name: str) -> Ephemeris:
    time_s = _EPOCH.timestamp() + np.arange(0, 5 * 3600, 60.0)
    r_km, v_km_s, valid = _sgp4(name, time_s)
    time_s = time_s[valid]
    table = teme_to_gcrf(time_s, r_km[valid], v_km_s[valid])
    segment = Segment("gcrf", time_s[0], time_s[-1], time_s, *table)
    return Ephemeris(name=name, epoch=_EPOCH, segments=(segment,))
