"""Times when a station cannot work."""

from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, blaming
from tracker.feedback import warn
from tracker.operations.requests import Request, use_case
from tracker.operations.scope import Window
from tracker.store import rules as store
from tracker.store.contacts import list_contacts
from tracker.store.stations import find_stations
from tracker.text import clean_name


class NewOutage(Window):
    """A window in which a station cannot work."""

    station: Annotated[str, About("The station that is out.", "STATION")]
    reason: Annotated[str | None, About("For tracker contact why to give.", "TEXT")] = None


class OneOutage(Request):
    """A stored outage."""

    id: Annotated[int, About("Its id in the list.", "ID", 1, 2**31 - 1)]


@use_case
def add_outage(app: App, request: NewOutage, now: datetime) -> store.Outage:
    """Keep plans off a station during a window. Contacts that are stored already stay."""
    (start, end), reason = request.window(now), clean_name(request.reason)
    if end == start:
        raise RequestError(request.length_parameter, "an outage must end after it starts")
    with app.db.write() as connection:
        with blaming("station"):
            (station,) = find_stations(connection, [request.station])
        key = store.insert_outage(connection, station.name, start, end, reason)
        if hit := list_contacts(connection, start, end, [station.name]):
            warn(
                f"stored contacts in this outage: {len(hit)}. Planning again clears all but those "
                "that are booked or imminent, which you must cancel"
            )
    return store.Outage(key, station.name, start, end, reason)


@use_case
def outages(app: App, request: Request, now: datetime) -> list[store.Outage]:
    """List the outages that are not over."""
    with app.db.read() as connection:
        return store.list_outages(connection, now)


@use_case
def remove_outage(app: App, request: OneOutage, now: datetime) -> store.Outage:
    """Delete an outage, and return it as it was."""
    with app.db.write() as connection, blaming("id"):
        return store.delete_outage(connection, request.id)
