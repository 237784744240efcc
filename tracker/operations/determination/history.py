"""A stored satellite's past altitude, drag and manoeuvres."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.determination.history import History
from tracker.errors import RequestError
from tracker.operations.determination.fit import SOURCE
from tracker.operations.export.plots.figures import picture_path
from tracker.operations.export.plots.history import plot_history
from tracker.operations.requests import use_case
from tracker.operations.selection import OneSatellite
from tracker.records import Rounded, known
from tracker.sky.orbits.kinds import ElementSet
from tracker.store.orbits import orbit_history
from tracker.store.satellites import Satellite

_REISSUED_WITHIN = timedelta(minutes=1)


def load_history(app: App, request: OneSatellite, now: datetime) -> tuple[Satellite, History]:
    """Read a satellite's enabled element sets up to now.

    Our own fits know little of drag, so they are used only if there is nothing else.
    """
    with app.db.read() as connection:
        satellite = request.satellite(connection)
        records = orbit_history(connection, satellite)
    past = [
        (record.orbit, record.sources)
        for record in records
        if record.enabled and isinstance(record.orbit, ElementSet) and record.orbit.epoch <= now
    ]
    sets = (
        [orbit for orbit, sources in past if satellite.source in set(sources) - {SOURCE}]
        or [orbit for orbit, sources in past if sources != [SOURCE]]
        or [orbit for orbit, _ in past]
    )
    if not sets:
        raise RequestError(
            "sat", f"{satellite.label} has no enabled element set up to {now:%Y-%m-%d %H:%M}"
        )
    distinct = [a for a, b in pairwise(sets) if b.epoch - a.epoch > _REISSUED_WITHIN]
    return satellite, History([*distinct, sets[-1]])


class HistoryRequest(OneSatellite):
    """A satellite whose element sets to go through."""

    manoeuvres: Annotated[bool, About("List only the sets that follow a manoeuvre.")] = False
    plot: Annotated[
        Path | None, About("Draw it, as .png or .svg.", "FILE", parse=picture_path, local=True)
    ] = None


@dataclass(frozen=True)
class HistoryRow:
    """One element set. `rise_km` and `turn_deg` are those of a manoeuvre just before it."""

    satellite_id: int
    norad_id: int | None
    epoch: datetime
    altitude_km: float | None
    perigee_altitude_km: float | None
    apogee_altitude_km: float | None
    inclination_deg: float | None
    decay_km_day: float | None
    bstar_per_earth_radius: float | None
    manoeuvre: bool
    rise_km: Annotated[float | None, Rounded(3)]
    turn_deg: Annotated[float | None, Rounded(4)]


@use_case
def history(app: App, request: HistoryRequest, now: datetime) -> list[HistoryRow]:
    """List a satellite's altitude, drag and manoeuvres, a row for each set, oldest first."""
    satellite, past = load_history(app, request, now)
    if request.plot:
        plot_history(request.plot, satellite.label, past)
    columns = {
        "altitude_km": past.altitude_km.round(3),
        "perigee_altitude_km": past.perigee_km.round(3),
        "apogee_altitude_km": past.apogee_km.round(3),
        "inclination_deg": past.column("inclination_deg"),
        "decay_km_day": past.decay_km_day.round(4) + 0.0,
        "bstar_per_earth_radius": past.column("bstar_per_earth_radius"),
    }
    rows = [
        HistoryRow(
            satellite.id,
            satellite.norad_id,
            elements.epoch,
            **{name: known(c[k]) for name, c in columns.items()},
            manoeuvre=bool(past.rise_km[k] or past.turn_deg[k]),
            rise_km=float(past.rise_km[k]) or None,
            turn_deg=float(past.turn_deg[k]) or None,
        )
        for k, elements in enumerate(past.sets)
    ]
    return [row for row in rows if row.manoeuvre or not request.manoeuvres]
