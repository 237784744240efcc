"""The one pass that a user means by a satellite, a station and a time."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Annotated, Any, NamedTuple, Self

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, TrackerError, blaming
from tracker.operations.contacts.plan_inputs import opportunities, read_plan_inputs, whole_passes
from tracker.operations.contacts.purposes import purposed
from tracker.operations.prediction.next_pass import DAYS_SOUGHT, NoPassError, next_pass
from tracker.operations.selection import OneSatellite, select_stations
from tracker.operations.timelines import require_affordable
from tracker.planning.slots import Opportunity
from tracker.platforms import shell_word
from tracker.store.contacts import Contact, get_contact, list_contacts
from tracker.store.satellites import find_satellite
from tracker.text import format_time

_ROUNDING = timedelta(milliseconds=1)


class ChosenPass(NamedTuple):
    """One pass, both as a contact over all of it and as the planner sees it."""

    whole: Contact
    offer: Opportunity


class OnePass(OneSatellite):
    """The pass of a satellite over a station that is in progress at a time, or else the next."""

    station: Annotated[str | None, About("Needed if there are several.", "NAME")] = None
    at: Annotated[
        datetime | None, About("The pass in progress then, or the next.", "TIME", implied="now")
    ] = None

    @classmethod
    def of(cls, values: Mapping[str, Any], now: datetime, **own: Any) -> Self:
        """Also take the station as a list of one name, or of none, as other requests do."""
        names = values.get("station")
        if isinstance(names, list | tuple | set) and len(set(map(str, names))) <= 1:
            values = {**values, "station": next(iter(names), None)}
        return super().of(values, now, **own)


def find_chosen_pass(app: App, request: OnePass, now: datetime) -> ChosenPass:
    """Find the pass that a request means. One that never sets is taken for a day."""
    at = request.at or now
    with app.db.read() as connection, blaming("sat"):
        ids = [_satellite_id(connection, request.sat)]
    stations = select_stations(app, [request.station] if request.station else [])
    if len(stations) > 1:
        raise RequestError("station", "there are several stations: say which with `station`")
    require_affordable(app, request.selection, at, at + timedelta(days=1), "at")
    with app.db.read() as connection:
        stored = list_contacts(connection, at, at + timedelta(DAYS_SOUGHT), [stations[0].name])
    # A booking outlives its pass if the elements change, and must stay within reach.
    booked = [
        ChosenPass(contact, offer_of(contact))
        for contact in stored
        if contact.state == "booked"
        and contact.satellite_id in ids
        and at + _ROUNDING < contact.end
    ]
    try:
        passes, _, until = next_pass(app, request.sat, stations, at)
    except NoPassError:
        if not booked:
            raise
        return booked[0]
    with app.db.read() as connection:
        inputs = read_plan_inputs(app, connection, ids, stations, at, until)
    (whole,) = whole_passes(inputs, passes)
    if booked and booked[0].whole.end <= whole.start:
        return booked[0]
    return ChosenPass(purposed(app, inputs, [whole])[0], opportunities(app, inputs, passes)[0])


def _satellite_id(connection: Connection, name: str) -> int:
    """Look up a satellite. People try a contact's id here, so that gets advice."""
    try:
        return find_satellite(connection, name).id
    except TrackerError as error:
        is_an_id = name.isdecimal() and len(name) < 10
        if not (is_an_id and (contact := get_contact(connection, int(name)))):
            raise
        middle = format_time(contact.start + (contact.end - contact.start) / 2)
        which = f"id:{contact.satellite_id} `station` {shell_word(contact.station)} `at` {middle}"
        raise TrackerError(f"{error}. For contact {contact.id}, give {which}") from None


def offer_of(contact: Contact) -> Opportunity:
    """Return a stored contact's own time as the planner would see a pass."""
    return Opportunity(*contact.slot[:4], contact.max_elevation_deg)


def contacts_on(whole: Contact, contacts: Iterable[Contact]) -> list[Contact]:
    """Return those of the contacts that lie on a pass, with cancelled ones last.

    The dashboard's `contactOf` goes by the same rule, so change both together.
    """
    own = [
        contact
        for contact in contacts
        if (contact.satellite_id, contact.station) == (whole.satellite_id, whole.station)
        and contact.start < whole.end
        and contact.end > whole.start
    ]
    return sorted(own, key=lambda contact: contact.state == "cancelled")
