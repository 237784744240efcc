"""Stores a designed orbit as a satellite that has no catalogue number yet."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

import numpy as np
from sgp4.api import WGS72, Satrec

from tracker import astro
from tracker.about import About
from tracker.app import App
from tracker.astro.arrays import floats
from tracker.errors import BadCombinationError, RequestError, blaming
from tracker.files.identifiers import require_plain_name
from tracker.files.reading import Reading
from tracker.operations.elements.ingest import store_readings
from tracker.operations.requests import Request, use_case
from tracker.records import Rounded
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
    """Make the element set with which SGP4 does what a design promises.

    SGP4 also has J4 and the square of J2. So the mean motion is trimmed until the ground track
    keeps its pace, and a sun-synchronous inclination until the node does.
    """
    a_km, e, i_rad, argp_rad = map(float, design)
    node_rad_s, _, kozai_rad_s = map(
        float, astro.j2_rates_rad_s(design.a_km, design.e, design.i_rad)
    )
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


class NewDesign(Request):
    """A designed orbit about the Earth, by the fields that `tracker orbit` prints for one."""

    name: Annotated[str, About("The name to store it under.", "NAME")]
    a_km: Annotated[float, About("The mean semi-major axis.", "KM", 6378, 1e7)]
    i_deg: Annotated[float, About("The inclination.", "DEG", 0, 180)]
    e: Annotated[float, About("The eccentricity.", "N", 0, 0.9999)] = 0.0
    argp_deg: Annotated[float, About("The argument of perigee.", "DEG", -360, 360)] = 0.0
    raan_deg: Annotated[float, About("The right ascension of the node.", "DEG", -360, 360)] = 0.0
    mean_anomaly_deg: Annotated[float, About("The mean anomaly.", "DEG", -360, 360)] = 0.0
    epoch: Annotated[datetime | None, About("When it starts.", "TIME", implied="now")] = None

    def check(self, now: datetime) -> None:
        """Refuse an orbit that dips below the surface."""
        super().check(now)
        if self.a_km * (1 - self.e) < astro.EARTH.radius_km - 1e-6:
            raise BadCombinationError(
                "e", "with this `a_km` and `e`, it would dip below the surface"
            )


@dataclass(frozen=True)
class DailyContact:
    """What a station sees of a designed orbit, on average over its first week."""

    station: str
    passes_per_day: Annotated[float, Rounded(1)]
    contact_minutes_per_day: Annotated[float, Rounded(1)]
    longest_pass_minutes: Annotated[float, Rounded(1)]


@dataclass(frozen=True)
class StoredDesign:
    """A design as it was stored, with the two elements that were trimmed for SGP4."""

    satellite_id: int
    norad_id: int | None
    name: str
    stored_mean_motion_rev_day: float
    stored_inclination_deg: float
    contacts: list[DailyContact]


@use_case
def add_design(app: App, request: NewDesign, now: datetime) -> StoredDesign:
    """Store a designed orbit as a satellite, and tell each station's daily contact with it."""
    name = clean_name(request.name) or ""
    angles_rad = np.radians([request.i_deg, request.argp_deg])
    design = astro.Design(*map(floats, (request.a_km, request.e, *angles_rad)))
    with blaming("name"):
        require_plain_name(name)
    with blaming("a_km"):
        place_deg = request.raan_deg % 360, request.mean_anomaly_deg % 360
        elements = element_set(design, name, request.epoch or now, *place_deg)
    with app.db.write() as connection:
        for other in search_satellites(connection, name):
            if other.norad_id and fold(other.name or "") == fold(name):
                raise RequestError("name", f"{other.label} already has that name: choose another")
        store_readings(app, connection, [(SOURCE, Reading(name, records=[elements]))], trusted=True)
        (satellite_id,) = satellite_ids(connection, [elements], now)
        stations = list_stations(connection)
    contacts = _contacts(app, elements, stations) if stations else []
    return StoredDesign(
        satellite_id, None, name, elements.mean_motion_rev_day, elements.inclination_deg, contacts
    )


def _contacts(app: App, elements: ElementSet, stations: list[Station]) -> list[DailyContact]:
    start_s = elements.epoch.timestamp()
    end_s = start_s + CONTACT_DAYS * DAY_S
    timeline = Timeline.of([elements], lambda o: app.registry.propagator(o.default_propagator))
    passes = search_passes(timeline, stations, start_s, end_s)
    # An end that is not known lies outside the week, and fmin and fmax pass over it.
    minutes = (np.fmin(passes.los_s, end_s) - np.fmax(passes.aos_s, start_s)) / 60
    rows = []
    for station in stations:
        own = minutes[passes.station == station.name]
        daily = len(own) / CONTACT_DAYS, float(own.sum()) / CONTACT_DAYS
        rows.append(DailyContact(station.name, *daily, float(own.max(initial=0))))
    return rows
