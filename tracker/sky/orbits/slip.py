"""Moves an orbit in time, so that it keeps its path over the turning Earth.

A rocket flies the same way from its pad on any day. So when a launch slips, the orbit's plane turns
with the Earth, and only Earth-fixed states stay as they were.
"""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from tracker.astro.arrays import Floats
from tracker.errors import TrackerError
from tracker.sky.earth.celestial import gcrf_to_teme, teme_to_gcrf
from tracker.sky.earth.frames import itrf_from_teme, sidereal_angle_rad
from tracker.sky.orbits.ephemeris import Ephemeris, Frame, Segment
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.sky.orbits.spacecraft import Manoeuvre

Vector = tuple[float, float, float]


def slipped(orbit: Orbit, by: timedelta) -> Orbit:
    """Return the orbit that follows the same Earth-fixed path, that much later."""
    epoch, epoch_s, by_s = orbit.epoch + by, orbit.epoch.timestamp(), by.total_seconds()
    if isinstance(orbit, ElementSet):
        before_rad, after_rad = sidereal_angle_rad(np.array([epoch_s, epoch_s + by_s]))
        raan_deg = (orbit.raan_deg + math.degrees(after_rad - before_rad)) % 360
        return replace(orbit, epoch=epoch, raan_deg=raan_deg)
    if isinstance(orbit, StateVector):
        return replace(
            orbit,
            epoch=epoch,
            r_gcrf_km=_turned_gcrf(orbit.r_gcrf_km, epoch_s, by_s),
            v_gcrf_km_s=_turned_gcrf(orbit.v_gcrf_km_s, epoch_s, by_s),
            manoeuvres=tuple(_slipped_burn(burn, by) for burn in orbit.manoeuvres),
        )
    if isinstance(orbit, Ephemeris):
        segments = tuple(_slipped_segment(segment, by_s) for segment in orbit.segments)
        return replace(orbit, epoch=epoch, segments=segments, digest="")
    raise TrackerError(f"an orbit of the kind {orbit.kind} cannot be moved")


def _slipped_burn(burn: Manoeuvre, by: timedelta) -> Manoeuvre:
    delta_v_km_s = burn.delta_v_km_s
    if burn.frame == "gcrf":
        delta_v_km_s = _turned_gcrf(delta_v_km_s, burn.start.timestamp(), by.total_seconds())
    return replace(burn, start=burn.start + by, delta_v_km_s=delta_v_km_s)


def _slipped_segment(segment: Segment, by_s: float) -> Segment:
    frame, time_s, v_km_s = segment.frame, segment.time_s, segment.v_km_s
    return Segment(
        frame,
        segment.start_s + by_s,
        segment.end_s + by_s,
        time_s + by_s,
        _turned(segment.r_km, frame, time_s, by_s),
        None if v_km_s is None else _turned(v_km_s, frame, time_s, by_s),
    )


def _turned_gcrf(vector: Vector, time_s: float, by_s: float) -> Vector:
    x, y, z = _turned(np.array([vector]), "gcrf", np.array([time_s]), by_s)[0].tolist()
    return x, y, z


def _turned(vectors: Floats, frame: Frame, time_s: Floats, by_s: float) -> Floats:
    """Turn vectors, shaped (n, 3), as the Earth turns in the `by_s` seconds after their times."""
    if frame == "itrf":
        return vectors
    if frame == "gcrf":
        vectors, _ = gcrf_to_teme(time_s, vectors, vectors)
    in_itrf = np.einsum("nij,nj->ni", itrf_from_teme(time_s), vectors)
    in_teme: Floats = np.einsum("nji,nj->ni", itrf_from_teme(time_s + by_s), in_itrf)
    return in_teme if frame == "teme" else teme_to_gcrf(time_s + by_s, in_teme, in_teme)[0]
