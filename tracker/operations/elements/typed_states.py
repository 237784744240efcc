"""A state, or osculating elements, that a user types."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Any, Literal, TypeAlias

import numpy as np

from tracker import astro
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.files.identifiers import satellite_keys
from tracker.files.reading import Reading
from tracker.operations.catalogue.satellites import set_spacecraft
from tracker.operations.elements.ingest import store_readings
from tracker.operations.elements.owners import given_to
from tracker.sky.earth.celestial import eme2000_to_gcrf, teme_to_gcrf, tod_to_gcrf
from tracker.sky.earth.frames import itrf_to_teme
from tracker.sky.orbits.kinds import Orbit, StateVector, check_reach
from tracker.store.identities import is_known, satellite_ids
from tracker.store.satellites import Satellite, find_satellite
from tracker.text import clean_name

TypedFrame: TypeAlias = Literal["gcrf", "eme2000", "tod", "teme", "itrf"]
SOURCE = "typed"


def state_of_elements(
    a_km: float,
    e: float,
    i_deg: float,
    raan_deg: float,
    argp_deg: float,
    anomaly_deg: float,
    is_mean: bool,
) -> tuple[Floats, Floats]:
    """Of osculating elements. A hyperbola has a negative semi-major axis."""
    if (p_km := a_km * (1 - e * e)) <= 0:
        raise TrackerError("--a must be positive for --e under 1, and negative for --e over 1")
    if 0 < a_km < astro.EARTH_RADIUS_KM / 2:
        raise TrackerError(f"--a {a_km:g} is inside the Earth: it is from the centre, not a height")
    if is_mean and e > 1:
        raise TrackerError("give a hyperbola's --true-anomaly")
    p, eccentricity = np.array([p_km]), np.array([e])
    *angles_rad, anomaly_rad = np.radians([[i_deg], [raan_deg], [argp_deg], [anomaly_deg]])
    if is_mean:
        anomaly_rad = astro.true_anomaly_from_mean_rad(anomaly_rad, eccentricity)
    if 1 + e * math.cos(anomaly_rad[0]) <= 0:
        raise TrackerError("that --true-anomaly is beyond the hyperbola's asymptote")
    i_rad, raan_rad, argp_rad = angles_rad
    return astro.state_from_elements(
        astro.ClassicalElements(p, eccentricity, i_rad, raan_rad, argp_rad, anomaly_rad)
    )


def typed_state(epoch: datetime, frame: TypedFrame, r_km: Floats, v_km_s: Floats) -> StateVector:
    """From vectors shaped (1, 3)."""
    check_reach(r_km, v_km_s)
    original = f"{frame} r {r_km[0].tolist()} km v {v_km_s[0].tolist()} km/s"
    time_s = np.array([epoch.timestamp()])
    if frame == "itrf":
        r_km, v_km_s = teme_to_gcrf(time_s, *itrf_to_teme(time_s, r_km, v_km_s))
    elif frame != "gcrf":
        convert = {"eme2000": eme2000_to_gcrf, "tod": tod_to_gcrf, "teme": teme_to_gcrf}[frame]
        r_km, v_km_s = convert(time_s, r_km, v_km_s)
    r, v = r_km[0].tolist(), v_km_s[0].tolist()
    return StateVector(epoch=epoch, r_gcrf_km=tuple(r), v_gcrf_km_s=tuple(v), original=original)


def add_state(app: App, text: str, state: StateVector, settings: dict[str, Any]) -> Satellite:
    """To the satellite with exactly this name, number or id, which is created if there is none."""
    _, number, cospar_id = satellite_keys(text)
    # Beside --norad-id, something like M2003 is a name rather than a number in Alpha-5.
    is_number = text.strip().isdigit() or bool(number and not state.norad_id)
    orbit: Orbit = replace(
        state,
        name=None if is_number or cospar_id else clean_name(text),
        norad_id=state.norad_id or (number if is_number else None),
        cospar_id=state.cospar_id or cospar_id,
    )
    with app.db.write() as connection:
        if is_known(connection, text, exactly=True):
            (orbit,) = given_to(connection, [orbit], text)
        orbit = replace(orbit, satellite_id=satellite_ids(connection, [orbit])[0])
        store_readings(app, connection, [(SOURCE, Reading(SOURCE, records=[orbit]))])
        satellite = find_satellite(connection, f"id:{orbit.satellite_id}")
        set_spacecraft(connection, [satellite], settings)
    return satellite
