"""Stores a designed orbit as a satellite that has no catalogue number yet."""

import math
from datetime import datetime
from typing import Any

import numpy as np
from sgp4.api import WGS72, Satrec

from tracker import astro
from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.identifiers import satellite_keys
from tracker.files.reading import Reading
from tracker.operations.elements.ingest import store_readings
from tracker.sky.earth.time import DAY_S
from tracker.sky.orbits.kinds import ElementSet
from tracker.sky.orbits.timeline import Timeline
from tracker.sky.passes.search import search_passes
from tracker.sky.site.station import Station
from tracker.store.identities import satellite_ids
from tracker.store.satellites import search_satellites
from tracker.store.stations import list_stations
from tracker.text import clean_name, fold

SOURCE = "design"
CONTACT_DAYS = 7


def element_set(
    design: astro.Design, name: str, epoch: datetime, raan_deg: float, mean_anomaly_deg: float
) -> ElementSet:
    """The set with which SGP4 does what the design promises.

    SGP4 also has J4 and the square of J2. So the mean motion is trimmed until the ground track
    keeps its pace, and a sun-synchronous inclination until the node does.
    """
    a_km, e, i_rad, argp_rad = map(float, design)
    node_rad_s, _, kozai_rad_s = map(float, astro.j2_rates_rad_s(*design[:3]))
    per_day = float(astro.revolutions_per_day(a_km, e, i_rad))
    follows_sun = math.isclose(node_rad_s, math.tau / astro.EARTH.year_s, rel_tol=1e-9)
    for _ in range(5):  # Each round gains two digits or more.
        record = Satrec()
        record.sgp4init(WGS72, "i", 0, 25_000, 0, 0, 0, e, argp_rad, i_rad, 0, kozai_rad_s * 60, 0)
        wanted_rad_s = per_day * (astro.EARTH.rotation_rad_s - record.nodedot / 60)
        kozai_rad_s += wanted_rad_s - (record.mdot + record.argpdot) / 60
        if follows_sun:
            i_rad = math.acos(max(math.cos(i_rad) * node_rad_s * 60 / record.nodedot, -1))
    return ElementSet(
        name=name,
        epoch=epoch,
        mean_motion_rev_day=kozai_rad_s * DAY_S / math.tau,
        eccentricity=e,
        inclination_deg=math.degrees(i_rad),
        raan_deg=raan_deg,
        argp_deg=math.degrees(argp_rad),
        mean_anomaly_deg=mean_anomaly_deg,
    )


def store_design(
    app: App,
    name: str,
    design: astro.Design,
    epoch: datetime,
    raan_deg: float,
    mean_anomaly_deg: float,
) -> dict[str, Any]:
    """Stores it, and tells each station's daily contact over the first week."""
    name = clean_name(name) or ""
    folded, number, cospar_id = satellite_keys(name)
    if number or cospar_id:
        raise TrackerError(f"{name!r} would be taken for a catalogue number or id: choose a name")
    elements = element_set(design, name, epoch, raan_deg, mean_anomaly_deg)
    with app.db.write() as connection:
        for other in search_satellites(connection, name):
            if other.norad_id and fold(other.name or "") == folded:
                raise TrackerError(f"{other.label} already has that name: choose another")
        store_readings(app, connection, [(SOURCE, Reading(name, records=[elements]))])
        (satellite_id,) = satellite_ids(connection, [elements])
        stations = list_stations(connection)
    return {
        "satellite_id": satellite_id,
        "norad_id": None,
        "name": name,
        "stored_mean_motion_rev_day": elements.mean_motion_rev_day,
        "stored_inclination_deg": elements.inclination_deg,
        "contacts": _contacts(app, elements, stations) if stations else [],
    }


def _contacts(app: App, elements: ElementSet, stations: list[Station]) -> list[dict[str, Any]]:
    start_s = elements.epoch.timestamp()
    end_s = start_s + CONTACT_DAYS * DAY_S
    timeline = Timeline.of([elements], lambda o: app.registry.propagator(o.default_propagator))
    passes = search_passes(timeline, stations, start_s, end_s)
    # An end that is not known lies outside the week, and fmin and fmax pass over it.
    minutes = (np.fmin(passes.los_s, end_s) - np.fmax(passes.aos_s, start_s)) / 60
    rows = []
    for station in stations:
        own = minutes[passes.station == station.name]
        rows.append(
            {
                "station": station.name,
                "passes_per_day": round(len(own) / CONTACT_DAYS, 1),
                "contact_minutes_per_day": round(float(own.sum()) / CONTACT_DAYS, 1),
                "longest_pass_minutes": round(float(own.max(initial=0)), 1),
            }
        )
    return rows
