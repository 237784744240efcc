"""Passes and contacts as iCalendar files."""

import hashlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Annotated, Any, NamedTuple, Self

from tracker.about import About
from tracker.app import App
from tracker.errors import TrackerError, blaming
from tracker.operations.contacts.plan_inputs import contact_of
from tracker.operations.contacts.reports import ContactsRequest, listed_contacts
from tracker.operations.prediction.pass_rows import visible_parts_of
from tracker.operations.prediction.pass_stream import PassStream
from tracker.operations.prediction.passes import PassSearch, search_for
from tracker.operations.requests import Request, use_case
from tracker.operations.scope import AlarmS
from tracker.planning.matching import SAME_TIME_MS, successors
from tracker.planning.slots import from_ms
from tracker.sky.earth.time import to_datetime
from tracker.sky.passes.results import Passes, in_order_of_aos
from tracker.sky.passes.revolutions import revolution_at
from tracker.sky.site.station import Station
from tracker.store import calendar_passes as store
from tracker.store.calendar_passes import Shown
from tracker.store.contacts import Contact
from tracker.store.stations import list_stations
from tracker.text import local, printable

MAX_EVENTS = 50_000
_REMEMBERED = timedelta(days=30)
_UTC = """\
BEGIN:VTIMEZONE
TZID:UTC
BEGIN:STANDARD
DTSTART:19700101T000000
TZOFFSETFROM:+0000
TZOFFSETTO:+0000
END:STANDARD
END:VTIMEZONE
"""


class _Entry(NamedTuple):
    contact: Contact
    details: str


class CalendarOptions(Request):
    """What any calendar takes."""

    alarm: AlarmS = None
    max_entries: Annotated[
        int | None, About("Refuse a calendar with more entries.", "N", 0, local=True)
    ] = None

    @classmethod
    def of(cls, values: Mapping[str, Any], now: datetime, **own: Any) -> Self:
        """Also take infinity for `max_entries`, which means no limit."""
        if isinstance(limit := values.get("max_entries"), float) and limit == math.inf:
            values = {**values, "max_entries": None}
        return super().of(values, now, **own)


class ContactCalendar(ContactsRequest, CalendarOptions):
    """Stored contacts for a calendar."""

    min_peak: Annotated[float | None, About("Drop lower passes.", "DEG", -90, 90)] = None


class PassCalendar(PassSearch, CalendarOptions):
    """Passes for a calendar."""


@use_case
def contacts_calendar(app: App, request: ContactCalendar, now: datetime) -> bytes:
    """Give stored contacts as an iCalendar file."""
    contacts = listed_contacts(app, request, now)
    if request.min_peak is not None:
        contacts = [
            contact for contact in contacts if contact.max_elevation_deg >= request.min_peak
        ]
    with blaming(request.length_parameter):
        _check_size(len(contacts), request.max_entries)
    entries = (_Entry(contact, _details(contact)) for contact in contacts)
    return _calendar(app, "Contacts", entries, request.alarm)


def _details(contact: Contact) -> str:
    text = f"Contact {contact.id}, {contact.state}."
    if not (contact.transmitter or contact.data_mb):
        return text
    data = None if contact.data_mb is None else f"{contact.data_mb:,.2f} MB"
    parts = contact.transmitter, "uplink" if contact.uplink else "no uplink", data
    return f"{text} Link: {', '.join(filter(None, parts))}."


@use_case
def passes_calendar(app: App, request: PassCalendar, now: datetime) -> bytes:
    """Give passes as an iCalendar file. A pass keeps its UID when new elements move it."""
    stream = search_for(app, replace(request, needs_ids=False), now)
    with blaming(request.length_parameter):
        _check_size(len(stream), request.max_entries)
    return calendar_of_stream(app, stream, request.alarm)


def calendar_of_stream(app: App, stream: PassStream, alarm_s: float | None) -> bytes:
    """Write passes as iCalendar. The window stands in for an AOS or LOS that is unknown."""
    _check_size(len(stream))
    blocks = (block.passes for block in stream.blocks())
    passes = in_order_of_aos([stream.search.no_passes(), *blocks])
    start, end = map(to_datetime, passes.window_s)
    wholes = [contact_of(pass_, start, end) for pass_ in passes]
    shown = [
        Shown(uid, 0, contact.slot)
        for uid, contact in zip(_natural_uids(passes), wholes, strict=True)
    ]
    if wholes and all(contact.satellite_id for contact in wholes):
        shown = _as_first_shown(app, shown, passes.stations, min(start, app.clock.now()))
    else:
        taken: set[str] = set()
        shown = [entry._replace(uid=_unused(entry.uid, taken)) for entry in shown]
    entries = []
    parts = visible_parts_of(passes) if stream.has_visible else [None] * len(passes)
    for pass_, whole, (uid, revision, _), part in zip(passes, wholes, shown, parts, strict=True):
        azimuths = {
            "AOS": pass_.aos_azimuth_deg,
            "peak": pass_.tca_azimuth_deg,
            "LOS": pass_.los_azimuth_deg,
        }
        path = ", ".join(f"{a:.0f}° at {when}" for when, a in azimuths.items() if a is not None)
        details = f"Azimuth {path}."
        if part and part.visible_start and part.visible_end:
            first, last = (local(time, UTC) for time in (part.visible_start, part.visible_end))
            details += (
                f" Visible from {first:%H:%M:%S} to {last:%H:%M:%S} UTC,"
                f" up to {part.visible_max_elevation_deg:.1f}°."
            )
        entries.append(_Entry(replace(whole, uid=uid, revision=revision), details))
    return _calendar(app, "Passes", entries, alarm_s)


def _check_size(events: int, limit: int | None = None) -> None:
    if limit is not None and events > limit:
        raise TrackerError(f"the number of entries is {events:,}, over the limit of {limit:,}")
    if events > MAX_EVENTS:
        raise TrackerError(f"{events:,} events are over a calendar's limit of {MAX_EVENTS:,}")


def _natural_uids(passes: Passes) -> Iterable[str]:
    """Make each pass's UID from its satellite, its station and the number of its revolution."""
    columns = (passes.leg, passes.station_index, passes.tca_s, passes.aos_s, passes.los_s)
    for leg, index, tca_s, *ends_s in zip(*(column.tolist() for column in columns), strict=True):
        orbit, station = passes.timeline.orbits[leg], passes.stations[index]
        endless = all(map(math.isnan, ends_s))
        turn = "always" if endless else revolution_at(orbit, tca_s, station.lat_deg)
        who = orbit.norad_id or (orbit.cospar_id, orbit.name)
        pair = ascii((who, station.name, f"{station.lat_deg:.3f} {station.lon_deg:.3f}"))
        yield f"tracker-{hashlib.sha256(pair.encode()).hexdigest()[:24]}-{turn}"


def _unused(uid: str, taken: set[str]) -> str:
    """Return the UID, with a suffix if it is taken: one revolution may give several passes."""
    free = next(u for n in count() if (u := f"{uid}.{n}" if n else uid) not in taken)
    taken.add(free)
    return free


def _as_first_shown(
    app: App, fresh: Sequence[Shown], stations: Sequence[Station], since: datetime
) -> list[Shown]:
    """Give each pass the UID under which a calendar first showed it.

    Sources disagree on the revolution, and names change, so a fresh UID could differ.
    """
    with app.db.write(quiet=True) as connection:
        places = {
            (station.name, station.lat_deg, station.lon_deg)
            for station in list_stations(connection)
        }
        known = []
        stored = all(
            (station.name, station.lat_deg, station.lon_deg) in places for station in stations
        )
        if stored:
            store.forget_shown(connection, since - _REMEMBERED)
            known = store.shown_passes(connection)
        pairs = successors([shown.slot for shown in fresh], [shown.slot for shown in known])
        taken, shown = {shown.uid for shown in known}, []
        for place, entry in enumerate(fresh):
            if place not in pairs:
                shown.append(entry._replace(uid=_unused(entry.uid, taken)))
                continue
            old = known[pairs[place]]
            moved = math.dist(old.slot.span_ms, entry.slot.span_ms) > SAME_TIME_MS
            shown.append(Shown(old.uid, old.revision + 1, entry.slot) if moved else old)
        if stored:
            store.remember_shown(connection, list(set(shown).difference(known)))
    return shown


def _calendar(app: App, title: str, entries: Iterable[_Entry], alarm_s: float | None) -> bytes:
    from icalendar import Alarm, Calendar, Event, Timezone, vText

    class Name(vText):
        def to_ical(self) -> bytes:
            # The library's own would turn a backslash and an N into a new line.
            return re.sub(r"[\\;,]", r"\\\g<0>", printable(self)).encode()

    alarm_s = app.settings.core.plan.alarm_s if alarm_s is None else alarm_s
    calendar, now = Calendar(), app.clock.now()
    calendar.add("prodid", "-//groundstation-tracker//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", title)
    calendar.add("x-published-ttl", "PT1H")
    for contact, details in entries:
        start_ms, end_ms = (round(time_ms, -3) for time_ms in contact.slot.span_ms)
        summary = Name(f"{contact.label} at {contact.station}, {contact.max_elevation_deg:.0f}°")
        event = Event()
        event.add("uid", contact.uid)
        event.add("sequence", contact.revision)
        event.add("dtstamp", now)
        event.add("dtstart", from_ms(start_ms))
        event.add("dtend", from_ms(max(end_ms, start_ms + 1000)))
        event.add("summary", summary)
        event.add("location", Name(contact.station))
        event.add("description", Name(f"Peak {contact.max_elevation_deg:.1f}°. {details}"))
        event.add("status", "CANCELLED" if contact.state == "cancelled" else "CONFIRMED")
        if alarm_s and contact.state != "cancelled":
            alarm = Alarm()
            alarm.add("action", "DISPLAY")
            alarm.add("description", summary)
            alarm.add("trigger", timedelta(seconds=-math.ceil(alarm_s)))
            event.add_component(alarm)
        calendar.add_component(event)
    if not calendar.subcomponents:  # RFC 5545 wants one, and a time zone shows as nothing.
        calendar.add_component(Timezone.from_ical(_UTC))
    content: bytes = calendar.to_ical()
    return content
