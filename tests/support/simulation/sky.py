"""The simulated station: three short, high passes in 200 s, and their truth by Skyfield."""

import math
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from tests.support.inputs import XI_IV_OMM, omm_json
from tracker.app import App
from tracker.clock import Clock
from tracker.files.document import Document
from tracker.kit.operations import Operations
from tracker.operations.elements.ingest import store_documents
from tracker.operations.prediction.stored_passes import refresh_passes

START = datetime(2026, 3, 30, 12, tzinfo=UTC)
PEAKS_S = {1: 50, 2: 112, 3: 174}  # By catalogue number, which is also the id.
AZIMUTH_DEG, ELEVATION_DEG, SPEED_DEG_S = (0, 450), (5, 85), 40
SETTINGS = f"""
[daemon]
days_ahead = 1
upcoming_lead_s = 30
log_level = "warning"

[[rotators]]
station = "ROOF"
driver = "simulated"
name = "mast"
azimuth_deg = {list(AZIMUTH_DEG)}
elevation_deg = {list(ELEVATION_DEG)}
azimuth_speed_deg_s = {SPEED_DEG_S}
elevation_speed_deg_s = {SPEED_DEG_S}

[plan]
upcoming_lead_s = 20
hours = 2
"""

_EARTH_DEG_S = 360 / 86164.09
_LAT_DEG = 51.8


def elements(number, behind_s=0.0):
    """Each is at the top of its orbit at its peak, a degree north or south of the station."""
    peak_s = PEAKS_S[number]
    return {
        "NORAD_CAT_ID": number,
        "OBJECT_NAME": f"SAT-{number}",
        "OBJECT_ID": f"2026-00{number}A",
        "EPOCH": f"{START + timedelta(seconds=peak_s + behind_s):%Y-%m-%dT%H:%M:%S.%f}",
        "MEAN_MOTION": 15.5,
        "INCLINATION": 51.6 + (-1) ** number,
        "RA_OF_ASC_NODE": peak_s * _EARTH_DEG_S,
        "ARG_OF_PERICENTER": 0,
        "MEAN_ANOMALY": 90,
    }


def store_elements(app, *sets):
    store_documents(app, [("feed", Document("feed", omm_json(*sets)))])


def _satellite(number):
    rest = {"MEAN_MOTION_DDOT": 0, "EPHEMERIS_TYPE": 0, "CLASSIFICATION_TYPE": "U"}
    return EarthSatellite.from_omm(load.timescale(), XI_IV_OMM | rest | elements(number))


@cache
def _lon_deg():
    satellite = _satellite(1)
    return float(wgs84.latlon_of(satellite.at(satellite.epoch))[1].degrees)


@cache
def _truth_deg(number):
    times = load.timescale().utc(*START.timetuple()[:5], np.arange(240))
    seen = _satellite(number) - wgs84.latlon(_LAT_DEG, _lon_deg())
    elevation, azimuth, _ = seen.at(times).altaz()
    return list(zip(azimuth.degrees, elevation.degrees, strict=True))


def error_deg(number, second, angles_deg):
    """The angle between a direction and the satellite, at a whole second since the start."""
    if angles_deg is None:
        return math.inf
    (azimuth, elevation), (true_azimuth, true_elevation) = np.radians(
        [angles_deg, _truth_deg(number)[second]]
    )
    cosine = math.sin(elevation) * math.sin(true_elevation)
    cosine += math.cos(elevation) * math.cos(true_elevation) * math.cos(azimuth - true_azimuth)
    return math.degrees(math.acos(min(cosine, 1)))


def build_home(home):
    """Sets up the home that every run starts from, and returns each contact's span in seconds."""
    (home / "plugins").mkdir(parents=True)
    (home / "plugins/simulated.py").write_text("from tests.support.simulation.plugin import *\n")
    (home / "tracker.toml").write_text(SETTINGS)
    with closing(App(home, clock=Clock(START - timedelta(minutes=1), speed=1e-6))) as app:
        operations = Operations(app)
        operations.add_station("roof", lat=_LAT_DEG, lon=_lon_deg(), horizon=66, turnaround=0)
        store_elements(app, *map(elements, PEAKS_S))
        for number, peak_s in PEAKS_S.items():
            operations.set_satellite(number, tracked=True)
            operations.book(number, at=START + timedelta(seconds=peak_s))
        refresh_passes(app)
        return {
            row["norad_id"]: tuple(
                (datetime.fromisoformat(row[end]) - START).total_seconds()
                for end in ("start", "end")
            )
            for row in operations.contacts()
        }
