"""The one pass that a user means by a satellite, a station and a time."""

import shlex
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.contacts.plan_inputs import opportunities, read_plan_inputs, whole_passes
from tracker.operations.prediction.next_pass import DAYS_SOUGHT, NoPassError, next_pass
from tracker.planning.problem import Opportunity
from tracker.store.contacts import Contact, get_contact, list_contacts
from tracker.store.satellites import find_satellite
from tracker.store.stations import find_stations
from tracker.text import format_time

_ROUNDING = timedelta(milliseconds=1)


class ChosenPass(NamedTuple):
    whole: Contact
    offer: Opportunity


def find_chosen_pass(app: App, name: str, station_name: str | None, at: datetime) -> ChosenPass:
    """The pass in progress, or the next. One that never sets is taken for a day."""
    with app.db.read() as connection:
        ids = [_satellite_id(connection, name)]
        stations = find_stations(connection, [] if station_name is None else [station_name])
        if len(stations) > 1:
            raise TrackerError("there are several stations: say which with --station")
        stored = list_contacts(connection, at, at + timedelta(DAYS_SOUGHT), [stations[0].name])
    # A booking outlives its pass if the elements change, and must stay within reach.
    booked = [
        ChosenPass(one, Opportunity(*one.slot, one.max_elevation_deg))
        for one in stored
        if one.state == "booked" and one.satellite_id in ids and at + _ROUNDING < one.end
    ]
    try:
        passes, _, until = next_pass(app, name, stations, at)
    except NoPassError:
        if not booked:
            raise
        return booked[0]
    with app.db.read() as connection:
        inputs = read_plan_inputs(app, connection, ids, stations, at, until)
    (whole,) = whole_passes(inputs, passes)
    if booked and booked[0].whole.end <= whole.start:
        return booked[0]
    return ChosenPass(whole, *opportunities(inputs, passes, [whole.slot]))


def _satellite_id(connection: Connection, name: str) -> int:
    """People try a contact's id here, since the list shows it first."""
    try:
        return find_satellite(connection, name).id
    except TrackerError as error:
        if not (
            name.isdecimal() and len(name) < 10 and (one := get_contact(connection, int(name)))
        ):
            raise
        middle = one.start + (one.end - one.start) / 2
        words = [f"id:{one.satellite_id}", "--station", one.station, "--at", format_time(middle)]
        raise TrackerError(f"{error}. For contact {one.id}, give {shlex.join(words)}") from None


def contacts_on(whole: Contact, contacts: Iterable[Contact]) -> list[Contact]:
    """Those on a pass, with cancelled ones last."""
    own = [
        one
        for one in contacts
        if (one.satellite_id, one.station) == (whole.satellite_id, whole.station)
        and one.start < whole.end
        and one.end > whole.start
    ]
    return sorted(own, key=lambda one: one.state == "cancelled")
