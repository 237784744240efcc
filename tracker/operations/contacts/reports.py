"""Lists stored contacts, and adds them up."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.operations.contacts.plan_inputs import read_plan_inputs
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.contacts.summaries import (
    SatelliteSummary,
    StationSummary,
    satellite_summaries,
    station_summaries,
)
from tracker.operations.requests import use_case
from tracker.operations.scope import Scope
from tracker.operations.selection import select_stations, stations_if_any
from tracker.store.contacts import Contact, list_contacts
from tracker.store.outcomes import ContactRow, with_outcomes
from tracker.store.satellites import list_satellites


class ContactsRequest(Scope):
    """Stored contacts. Naming no satellite means all of them here, tracked or not."""

    cancelled: Annotated[bool, About("Also list the cancelled ones.")] = False


@dataclass(frozen=True)
class ContactSummary:
    """The same contacts, added up by satellite and by station."""

    satellites: list[SatelliteSummary]
    stations: list[StationSummary]


@use_case
def contacts(app: App, request: ContactsRequest, now: datetime) -> list[ContactRow]:
    """List stored contacts with what came of them: by default, all that are not over."""
    found = listed_contacts(app, request, now)
    with app.db.read() as connection:
        return with_outcomes(connection, found)


@use_case
def contact_summary(app: App, request: Scope, now: datetime) -> ContactSummary:
    """Add up stored contacts: each satellite's minutes, gaps and data, and each station's load.

    By default the satellites are those that are tracked or have a contact in the window.
    """
    start, end = request.window(now)
    retime_if_changed(app)
    found = select_contacts(app, request, start, end)
    ids = {contact.satellite_id for contact in found}
    with app.db.read() as connection:
        if request.is_explicit:
            chosen = request.resolve(connection)
        else:
            chosen = [sat for sat in list_satellites(connection) if sat.tracked or sat.id in ids]
        stations = stations_if_any(connection, request.station)
        inputs = read_plan_inputs(app, connection, [sat.id for sat in chosen], stations, start, end)
    return ContactSummary(
        satellite_summaries(inputs, chosen, found), station_summaries(inputs, found)
    )


def listed_contacts(app: App, request: ContactsRequest, now: datetime) -> list[Contact]:
    """Return the contacts that a list shows, after moving them to the latest elements."""
    start, end = request.window(now)
    retime_if_changed(app)
    return select_contacts(
        app, request, start, end if request.has_length else None, request.cancelled
    )


def select_contacts(
    app: App, scope: Scope, start: datetime, end: datetime | None, cancelled: bool = False
) -> list[Contact]:
    """Return the stored contacts of a scope's satellites and stations, in order of start."""
    stations = select_stations(app, scope.station) if scope.station else []
    with app.db.read() as connection:
        names = [station.name for station in stations]
        found = list_contacts(connection, start, end, names, cancelled)
        if not scope.is_explicit:
            return found
        ids = {satellite.id for satellite in scope.resolve(connection)}
    return [contact for contact in found if contact.satellite_id in ids]
