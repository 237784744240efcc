"""Stored contacts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Annotated, Literal
from uuid import uuid4

from sqlalchemy import ColumnElement, Connection, delete, exists, func, select, tuple_, update

from tracker.planning.data import within
from tracker.planning.slots import BITS_A_MB, Slot, Span, from_ms, to_ms
from tracker.records import HIDDEN, LATE, Rounded
from tracker.store.bookings import STANDS, has_booking
from tracker.store.engine.bulk import insert_rows
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.contacts import contacts
from tracker.store.tables.daemon import events
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations
from tracker.text import format_time

State = Literal["planned", "booked", "cancelled"]
_PURPOSE = ("uplink", "transmitter", "bit_rate_bit_s", "closing_ms")
_CHANGING = ("start", "end", "aos", "los", "max_elevation_deg", "state", *_PURPOSE)
_GIVEN_AT_FIRST = ("satellite_id", "uid", "revision", "elements_of")


@dataclass(frozen=True)
class Contact:
    """All or part of a pass, set aside for work. `id` is None until it is stored.

    A booked contact is pinned. A cancelled one is kept so that its pass stays out of every plan.
    `elements_of` is the candidate whose orbits it is flown on, or None for the satellite's own.

    With `uplink` it can command the satellite throughout. `data_mb` is the `transmitter`'s rate
    over the time in which the link closes. `closing_ms` has those times, and None means always.

    One that `is_on_network` has been sent to its station's network, so its times cannot change.
    """

    id: int | None = field(default=None, kw_only=True)
    satellite_id: int
    norad_id: int | None
    name: str | None
    station: str
    start: datetime
    end: datetime
    duration_s: Annotated[float, Rounded(3)] = field(init=False, compare=False)
    aos: datetime | None
    los: datetime | None
    max_elevation_deg: Annotated[float, Rounded(5)]
    state: State = "planned"
    uid: Annotated[str, HIDDEN] = ""
    revision: Annotated[int, HIDDEN] = 0
    elements_of: Annotated[str | None, HIDDEN] = None
    uplink: Annotated[bool, LATE] = False
    transmitter: Annotated[str | None, LATE] = None
    data_mb: Annotated[float | None, Rounded(3), LATE] = field(init=False, compare=False)
    bit_rate_bit_s: Annotated[float | None, HIDDEN] = None
    closing_ms: Annotated[tuple[Span, ...] | None, HIDDEN] = None
    is_on_network: Annotated[bool, HIDDEN] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "duration_s", (self.end - self.start).total_seconds())
        rate_bit_s = self.bit_rate_bit_s
        object.__setattr__(self, "data_mb", rate_bit_s and rate_bit_s * self.closed_s / BITS_A_MB)

    @property
    def flowing_ms(self) -> list[Span]:
        """The parts of it in which the link closes."""
        span_ms = self.slot.span_ms
        return [span_ms] if self.closing_ms is None else list(within(self.closing_ms, *span_ms))

    @property
    def closed_s(self) -> float:
        """For how long the link closes."""
        return sum(end_ms - start_ms for start_ms, end_ms in self.flowing_ms) / 1000

    @property
    def label(self) -> str:
        """The satellite's name, or else its number or id, for messages."""
        return self.name or str(self.norad_id or f"id:{self.satellite_id}")

    @property
    def description(self) -> str:
        """Its satellite, station and start, for messages."""
        return f"{self.label} at {self.station} from {format_time(self.start)}"

    @property
    def slot(self) -> Slot:
        """The contact as the planner sees it."""
        span_ms = to_ms(self.start), to_ms(self.end)
        return Slot(*span_ms, self.satellite_id, self.station, self.uplink)

    @property
    def pass_slot(self) -> Slot:
        """The whole pass, from AOS to LOS.

        The contact's own ends stand in where those are unknown, or where the contact is wider.
        """
        ends = min(self.aos or self.start, self.start), max(self.los or self.end, self.end)
        return Slot(to_ms(ends[0]), to_ms(ends[1]), self.satellite_id, self.station)

    @property
    def measured_slot(self) -> Slot:
        """The span in which `closing_ms` is sought.

        That is the whole pass, so that a contact keeps its values when it is cut. A long pass would
        be sampled too coarsely, so there it is the contact's own time.
        """
        return self.slot if self.pass_slot.is_long else self.pass_slot

    def during(self, slot: Slot) -> "Contact":
        """Return a copy with the slot's start, end and uplink."""
        start, end = map(from_ms, slot.span_ms)
        return replace(self, start=start, end=end, uplink=slot.uplink)


def list_contacts(
    connection: Connection,
    start: datetime,
    end: datetime | None = None,
    station_names: Collection[str] = (),
    cancelled: bool = False,
) -> list[Contact]:
    """Return the contacts with any part in the window, in order of start.

    Station names must be spelt as they are stored.
    """
    where = [contacts.c.end > start]
    if end:
        where.append(contacts.c.start <= end)
    if not cancelled:
        where.append(contacts.c.state != "cancelled")
    found = contacts_where(connection, *where)
    return [contact for contact in found if not station_names or contact.station in station_names]


def coming_bookings(connection: Connection, now: datetime) -> list[Contact]:
    """Return the booked contacts that are not over, in order of start."""
    return contacts_where(connection, contacts.c.end > now, contacts.c.state == "booked")


def next_contacts(connection: Connection, now: datetime, until: datetime) -> list[Contact]:
    """Return each satellite's first contact in a window, in order of start."""
    within = contacts.c.end > now, contacts.c.start <= until, contacts.c.state != "cancelled"
    firsts = select(contacts.c.satellite_id, func.min(contacts.c.start)).where(*within)
    firsts = firsts.group_by(contacts.c.satellite_id).correlate(None)
    is_first = tuple_(contacts.c.satellite_id, contacts.c.start).in_(firsts)
    return contacts_where(connection, is_first, *within)


def get_contact(connection: Connection, contact_id: int) -> Contact | None:
    """Return the contact with this id, if there is one."""
    return next(iter(contacts_where(connection, contacts.c.id == contact_id)), None)


def event_key(step: str, contact: Contact) -> str:
    """Return the key that keeps a contact's event, such as its start, from coming twice."""
    return f"contact.{step}:{contact.uid}"


def has_event(step: str, *conditions: ColumnElement[bool]) -> ColumnElement[bool]:
    """Return the SQL condition that a contact's event, such as its start, is in the log."""
    return exists().where(events.c.key == f"contact.{step}:" + contacts.c.uid, *conditions)


def announced_early(connection: Connection, after: datetime) -> list[Contact]:
    """Return the contacts that start after a time, and yet have had their `contact.start`."""
    is_coming = contacts.c.end > after, contacts.c.start > after, contacts.c.state != "cancelled"
    return contacts_where(connection, *is_coming, has_event("start", events.c.state != "missed"))


def unfinished_contacts(
    connection: Connection, at_stations: Sequence[int], since: datetime, until: datetime
) -> list[Contact]:
    """Return the contacts in a window that are still owed their `contact.end` event."""
    return contacts_where(
        connection,
        contacts.c.station_id.in_(at_stations),
        contacts.c.end > since,
        contacts.c.start <= until,
        ~has_event("end"),
        (contacts.c.state != "cancelled") | has_event("start"),
    )


def contacts_where(connection: Connection, *where: ColumnElement[bool]) -> list[Contact]:
    """Return the contacts that meet SQL conditions, in order of start."""
    query = (
        select(
            contacts.c.satellite_id,
            *satellites.c["norad_id", "name"],
            stations.c.name.label("station"),
            *contacts.c[*_CHANGING, "id", "uid", "revision", "elements_of"],
            has_booking(STANDS).label("is_on_network"),
        )
        .select_from(contacts.join(satellites).join(stations))
        .where(*where)
        .order_by(contacts.c.start, contacts.c.id)
    )
    return [
        Contact(**{**row, "closing_ms": _spans(row["closing_ms"])})
        for row in connection.execute(query).mappings()
    ]


def _spans(pairs: list[list[int]] | None) -> tuple[Span, ...] | None:
    return None if pairs is None else tuple((start_ms, end_ms) for start_ms, end_ms in pairs)


def insert_contacts(connection: Connection, new: Sequence[Contact]) -> list[Contact]:
    """Store new contacts, and return them with their ids and UIDs."""
    if not new:
        return []
    ids = station_ids(connection)
    named = [replace(contact, uid=str(uuid4())) for contact in new]
    rows = [
        {name: getattr(contact, name) for name in (*_CHANGING, *_GIVEN_AT_FIRST)}
        | {"station_id": ids[contact.station]}
        for contact in named
    ]
    keys = insert_rows(connection, contacts, rows)
    return [replace(contact, id=key) for contact, key in zip(named, keys, strict=True)]


def update_contact(connection: Connection, contact: Contact) -> Contact:
    """Store a contact's times and state as a new revision, and return that."""
    revised = replace(contact, revision=contact.revision + 1)
    values = {name: getattr(revised, name) for name in (*_CHANGING, "revision")}
    connection.execute(update(contacts).where(contacts.c.id == contact.id).values(values))
    return revised


def update_purpose(connection: Connection, contact: Contact) -> None:
    """Store what a contact is for. Its times stand, so that is no new revision."""
    values = {name: getattr(contact, name) for name in _PURPOSE}
    connection.execute(update(contacts).where(contacts.c.id == contact.id).values(values))


def delete_contacts(connection: Connection, gone: Sequence[Contact]) -> None:
    """Delete these contacts, with their outcomes."""
    for batch in in_batches([contact.id for contact in gone]):
        connection.execute(delete(contacts).where(contacts.c.id.in_(batch)))
