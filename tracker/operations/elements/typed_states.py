"""A state, or osculating elements, that a user types."""

import math
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Literal, TypeAlias

import numpy as np

from tracker import astro
from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import Floats
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.files.identifiers import parse_cospar_id, parse_norad_id, satellite_keys
from tracker.files.reading import Reading
from tracker.operations.catalogue.satellite_settings import SpacecraftSettings
from tracker.operations.catalogue.satellites import SatelliteRow, satellite_rows
from tracker.operations.elements.ingest import store_readings
from tracker.operations.elements.owners import given_to
from tracker.operations.requests import use_case
from tracker.operations.selection import OneSatellite
from tracker.sky.earth.celestial import eme2000_to_gcrf, teme_to_gcrf, tod_to_gcrf
from tracker.sky.earth.frames import itrf_to_teme
from tracker.sky.orbits.kinds import Orbit, StateVector, check_reach
from tracker.store.identities import is_known, satellite_ids
from tracker.store.satellites import get_satellite
from tracker.text import clean_name

TypedFrame: TypeAlias = Literal["gcrf", "eme2000", "tod", "teme", "itrf"]
SOURCE = "typed"
_ELEMENTS = {"a", "e", "inclination", "raan", "argp", "true_anomaly", "mean_anomaly"}


Vector = tuple[float, float, float]


def _cospar_id(text: str) -> str:
    if not (cospar_id := parse_cospar_id(text)):
        raise TrackerError(f"{text!r} is not a COSPAR id like 1998-067A")
    return cospar_id


class TypedOrbit(OneSatellite):
    """A satellite's state at an epoch, as vectors or as osculating elements."""

    sat: Annotated[str, About("Its exact name, number or id. An unknown one is created.", "SAT")]
    epoch: Annotated[datetime, About("The time of the state.", "TIME")]
    r: Annotated[Vector | None, About("Position in km.", "X Y Z")] = None
    v: Annotated[Vector | None, About("Velocity in km/s.", "X Y Z")] = None
    a: Annotated[float | None, About("Or the semi-major axis.", "KM", -1e9, 1e9)] = None
    e: Annotated[float | None, About("Eccentricity. Default: 0.", "N", 0, 1e3)] = None
    inclination: Annotated[float | None, About("The tilt of the plane.", "DEG", 0, 180)] = None
    raan: Annotated[
        float | None, About("Right ascension of the node. Default: 0.", "DEG", -360, 360)
    ] = None
    argp: Annotated[float | None, About("Argument of perigee. Default: 0.", "DEG", -360, 360)] = (
        None
    )
    true_anomaly: Annotated[
        float | None, About("The angle from perigee. Default: 0.", "DEG", -360, 360)
    ] = None
    mean_anomaly: Annotated[float | None, About("Instead of the true one.", "DEG", -360, 360)] = (
        None
    )
    frame: Annotated[TypedFrame, About("Of the vectors or elements. Default: gcrf.")] = "gcrf"
    norad_id: Annotated[int | None, About("For a new satellite.", "N", parse=parse_norad_id)] = None
    cospar_id: Annotated[str | None, About("For a new satellite.", "ID", parse=_cospar_id)] = None

    def check(self, now: datetime) -> None:
        """Refuse anything but a whole state or a usable set of elements."""
        super().check(now)
        if self.r and self.v and not self.given & _ELEMENTS:
            return
        if self.r or self.v or self.a is None or self.inclination is None:
            reason = "give either `r` and `v`, or elements with at least `a` and `inclination`"
            raise BadCombinationError("r", reason)
        self.refuse_both("true_anomaly", "mean_anomaly")
        if self.frame == "itrf":
            reason = "elements need a frame that does not turn with the Earth"
            raise BadCombinationError("frame", reason)


class NewState(TypedOrbit, SpacecraftSettings):
    """A state, with the mass and areas that propagating it needs."""


@use_case
def add_state(app: App, request: NewState, now: datetime) -> SatelliteRow:
    """Store a state, or osculating elements, for a satellite. An unknown one is created."""
    with blaming("r" if request.r else "a"):
        vectors = (
            (np.array([request.r]), np.array([request.v])) if request.r else _state_of(request)
        )
        state = typed_state(request.epoch, request.frame, *vectors)
    text = request.sat
    _, number, cospar_id = satellite_keys(text)
    # Beside a catalogue number, something like M2003 is a name rather than a number in Alpha-5.
    is_number = text.strip().isdigit() or bool(number and not request.norad_id)
    with app.db.write() as connection, blaming("sat"):
        orbit: Orbit = replace(
            state,
            name=None if is_number or cospar_id else clean_name(text),
            norad_id=request.norad_id or (number if is_number else None),
            cospar_id=request.cospar_id or cospar_id,
        )
        if is_known(connection, text, exactly=True):
            (orbit,) = given_to(connection, [orbit], text)
        (satellite_id,) = satellite_ids(connection, [orbit], now)
        orbit = replace(orbit, satellite_id=satellite_id)
        store_readings(app, connection, [(SOURCE, Reading(SOURCE, records=[orbit]))], trusted=True)
        satellite = get_satellite(connection, satellite_id)
        request.store_spacecraft(connection, [satellite.id])
        return satellite_rows(connection, [satellite], now)[0]


def _state_of(typed: TypedOrbit) -> tuple[Floats, Floats]:
    """Turn osculating elements into vectors. A hyperbola has a negative semi-major axis."""
    a_km, e, is_mean = typed.a or 0.0, typed.e or 0.0, typed.mean_anomaly is not None
    if (p_km := a_km * (1 - e * e)) <= 0:
        raise TrackerError("`a` must be positive for `e` under 1, and negative for `e` over 1")
    if 0 < a_km < astro.EARTH_RADIUS_KM / 2:
        raise TrackerError(f"`a` {a_km:g} is inside the Earth: it is from the centre, not a height")
    if is_mean and e > 1:
        raise RequestError("mean_anomaly", "give a hyperbola's `true_anomaly`")
    p, eccentricity = np.array([p_km]), np.array([e])
    angles_deg = typed.inclination, typed.raan, typed.argp, typed.true_anomaly or typed.mean_anomaly
    i_rad, raan_rad, argp_rad, anomaly_rad = np.radians([[angle or 0.0] for angle in angles_deg])
    if is_mean:
        anomaly_rad = astro.true_anomaly_from_mean_rad(anomaly_rad, eccentricity)
    if 1 + e * math.cos(anomaly_rad[0]) <= 0:
        raise RequestError(
            "true_anomaly", "that `true_anomaly` is beyond the hyperbola's asymptote"
        )
    return astro.state_from_elements(
        astro.ClassicalElements(p, eccentricity, i_rad, raan_rad, argp_rad, anomaly_rad)
    )


def typed_state(epoch: datetime, frame: TypedFrame, r_km: Floats, v_km_s: Floats) -> StateVector:
    """Make a state vector in the GCRF from a position and a velocity, each shaped (1, 3)."""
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
