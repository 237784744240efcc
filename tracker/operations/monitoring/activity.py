"""The use case `activity`, which a live display of one station polls."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.clock import real_now
from tracker.errors import blaming
from tracker.hardware.activity import StationActivity
from tracker.operations.equipment import equipment_of
from tracker.operations.monitoring.advice import how_to_start
from tracker.operations.requests import Request, use_case
from tracker.store.contacts import list_contacts
from tracker.store.daemons import LATE_S, list_daemons
from tracker.store.stations import find_stations
from tracker.text import fold

_AHEAD = timedelta(days=1)


class OneStation(Request):
    """A stored station."""

    station: Annotated[str, About("Its name.", "NAME")]


@use_case
def activity(app: App, request: OneStation, now: datetime) -> StationActivity:
    """Say what a station's devices are seen to do just now, and what keeps them from working.

    A missing daemon counts as a problem if the station has hardware, or a contact within a day.
    """
    with app.db.read() as connection, blaming("station"):
        name = find_stations(connection, [request.station])[0].name
    for record in list_daemons(app.db):
        if record.is_running and name in record.report.stations:
            if silence := record.silence(real_now(), LATE_S):
                return StationActivity(name, problems=[silence])
            own = (each for each in record.report.activities if fold(each.station) == fold(name))
            return replace(next(own, StationActivity(name)), station=name)
    with app.db.read() as connection:
        coming = list_contacts(connection, now, now + _AHEAD, [name])
    is_needed = equipment_of(app, name) or any(not each.is_on_network for each in coming)
    problem = f"no daemon serves {name}, so no contact is worked: {how_to_start()}"
    return StationActivity(name, problems=[problem] if is_needed else [])
