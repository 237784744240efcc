"""Lists stored contacts, and adds them up."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.operations.contacts.plan_inputs import read_plan_inputs
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.contacts.standing import counted_share, observed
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
from tracker.store.history import contacts_and_history
from tracker.store.outcomes import ContactRow
from tracker.store.satellites import list_satellites


class ContactsRequest(Scope):
    """Stored contacts. Naming no satellite means all of them here, tracked or not."""

    cancelled: Annotated[bool, About("Also list those cancelled before any work.")] = False


@dataclass(frozen=True)
class ContactSummary:
    """The same contacts, added up by satellite and by station."""

    satellites: list[SatelliteSummary]
    stations: list[StationSummary]


@use_case
def contacts(app: App, request: ContactsRequest, now: datetime) -> list[ContactRow]:
    """List stored contacts with what came of them: by default, all that are not over."""
    found = listed_contacts(app, request, now, with_history=True)
    with app.db.read() as connection:
        return observed(app, connection, found, now)


@use_case
def contact_summary(app: App, request: Scope, now: datetime) -> ContactSummary:
    """Add up stored contacts: each satellite's minutes, gaps and data, and each station's load.

    By default the satellites are those that are tracked or have a contact in the window. A missed
    contact is left out, and one that was partly done counts for the share that was worked.
    """
    start, end = request.window(now)
    retime_if_changed(app)
    found = select_contacts(app, request, start, end, with_history=True)
    ids = {contact.satellite_id for contact in found}
    with app.db.read() as connection:
        if request.is_explicit:
            chosen = request.resolve(connection)
        else:
            chosen = [sat for sat in list_satellites(connection) if sat.tracked or sat.id in ids]
        stations = stations_if_any(connection, request.station)
        inputs = read_plan_inputs(app, connection, [sat.id for sat in chosen], stations, start, end)
        rows = observed(app, connection, found, now)
    shares = {row.contact: share for row in rows if (share := counted_share(row, now))}
    return ContactSummary(
        satellite_summaries(inputs, chosen, shares), station_summaries(inputs, shares)
    )


def listed_contacts(
    app: App, request: ContactsRequest, now: datetime, with_history: bool = False
) -> list[Contact]:
    """Return the contacts that a list shows, after moving them to the latest elements."""
    start, end = request.window(now)
    retime_if_changed(app)
    return select_contacts(
        app, request, start, end if request.has_length else None, request.cancelled, with_history
    )


def select_contacts(
    app: App,
    scope: Scope,
    start: datetime,
    end: datetime | None,
    cancelled: bool = False,
    with_history: bool = False,
) -> list[Contact]:
    """Return the stored contacts of a scope's satellites and stations, in order of start.

    `cancelled` adds all that are cancelled, and `with_history` those of them that were worked.
    """
    stations = select_stations(app, scope.station) if scope.station else []
    with app.db.read() as connection:
        names = [station.name for station in stations]
        if with_history and not cancelled:
            found = contacts_and_history(connection, start, end)
            found = [contact for contact in found if not names or contact.station in names]
        else:
            found = list_contacts(connection, start, end, names, cancelled)
        if not scope.is_explicit:
            return found
        ids = {satellite.id for satellite in scope.resolve(connection)}
    return [contact for contact in found if contact.satellite_id in ids]
