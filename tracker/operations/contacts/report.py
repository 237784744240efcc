"""The use case `report`: what was planned, and what came of it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import groupby
from typing import Annotated, Literal, NamedTuple

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import blaming
from tracker.operations.contacts.retiming import retime_if_changed
from tracker.operations.contacts.standing import Standing, observed, standing_of
from tracker.operations.requests import use_case
from tracker.operations.scope import Stations, Window
from tracker.operations.selection import Selection, stations_if_any
from tracker.records import INLINE, Rounded
from tracker.sky.earth.time import shifted
from tracker.store.frame_counts import daily_frames
from tracker.store.history import contacts_and_history
from tracker.store.outcomes import ContactRow
from tracker.store.satellites import satellites_with_ids

_WEEK_HOURS = 7 * 24
_COUNTED_OUTCOMES = {"partly done": "partly_done", "unchecked": "unchecked"}


class ReportRequest(Selection, Stations, Window):
    """A window that looks back. Naming no satellite means all of them here, tracked or not."""

    start: Annotated[
        datetime | None,
        About("ISO 8601 (UTC if no zone), or like -30d. Default: `hours` before the end.", "TIME"),
    ] = None
    end: Annotated[datetime | None, About("The end of the window. Default: now.", "TIME")] = None
    hours: Annotated[float | None, About("Or its length. Default: 7 days.", "H", 0)] = None
    by: Annotated[
        Literal["satellite", "station", "day", "elements"],
        About("What each row is about. Default: satellite."),
    ] = "satellite"

    def window(self, now: datetime, default_hours: float = 24) -> tuple[datetime, datetime]:
        """Return the start and the end. Unless the request says otherwise, it ends now."""
        if self.start is None:
            end, hours = self.end or now, _WEEK_HOURS if self.hours is None else self.hours
            with blaming(self.length_parameter):
                return shifted(end, -hours * 3600), end
        if self.start < now and not self.has_length:
            return self.start, now
        return super().window(now, default_hours)


@dataclass
class Totals:
    """Some contacts, added up. Each that was `planned` is worked, missed, unknown or coming.

    `heard_on` lists the candidates on whose elements a contact was heard.
    """

    planned: int = 0
    worked: int = 0
    missed: int = 0
    unknown: int = 0
    coming: int = 0
    partly_done: int = 0
    unchecked: int = 0
    heard: int = 0
    silent: int = 0
    failed: int = 0
    planned_minutes: Annotated[float, Rounded(2)] = 0.0
    worked_minutes: Annotated[float, Rounded(2)] = 0.0
    frames: int = 0
    frames_from_satellite: int = 0
    heard_on: list[str] = field(default_factory=list)

    def add(self, row: ContactRow, standing: Standing) -> None:
        """Count one more contact."""
        outcome = _COUNTED_OUTCOMES.get(row.result.outcome or "")
        for name in filter(None, ("planned", standing, outcome, row.reception)):
            setattr(self, name, getattr(self, name) + 1)
        self.planned_minutes += row.contact.duration_s / 60
        if standing == "worked":
            self.worked_minutes += row.worked_s / 60
        if row.reception == "heard" and row.elements_of and row.elements_of not in self.heard_on:
            self.heard_on.append(row.elements_of)


@dataclass(frozen=True)
class OfSatellite:
    """The satellite that a row is about."""

    satellite_id: int
    norad_id: int | None
    name: str | None


@dataclass(frozen=True)
class OfStation:
    """The station that a row is about."""

    station: str


@dataclass(frozen=True)
class OfDay:
    """The UTC day that a row is about, like 2026-04-28."""

    day: str


@dataclass(frozen=True)
class OfElements:
    """The candidate on whose elements a row's satellite was flown, or None for its own."""

    elements_of: str | None


@dataclass(frozen=True)
class ReportRow:
    """The totals of one satellite, station or day, or of a satellite on one candidate's elements.

    It has only that one's fields.
    """

    satellite: Annotated[OfSatellite | None, INLINE]
    station: Annotated[OfStation | None, INLINE]
    day: Annotated[OfDay | None, INLINE]
    elements: Annotated[OfElements | None, INLINE]
    totals: Annotated[Totals, INLINE]


class _Key(NamedTuple):
    """What a row is about. What `by` does not tell apart stays at its default."""

    satellite_id: int = 0
    station: str = ""
    day: str = ""
    elements_of: str = ""


@use_case
def report(app: App, request: ReportRequest, now: datetime) -> list[ReportRow]:
    """Count the contacts planned, worked, missed and heard: by default, in the last 7 days.

    A contact counts, whole, where it starts. Frames count by their own time, with or without one.
    """
    start, end = request.window(now)
    retime_if_changed(app)
    with app.db.read() as connection:
        names = {station.name for station in stations_if_any(connection, request.station)}
        ids = {sat.id for sat in request.resolve(connection)} if request.is_explicit else None

        def is_wanted(satellite_id: int, station: str) -> bool:
            return station in names and (ids is None or satellite_id in ids)

        def key_of(satellite_id: int, station: str, day: date, elements_of: str | None) -> _Key:
            return {
                "satellite": _Key(satellite_id),
                "station": _Key(station=station),
                "day": _Key(day=day.isoformat()),
                "elements": _Key(satellite_id, elements_of=elements_of or ""),
            }[request.by]

        found = [
            contact
            for contact in contacts_and_history(connection, start, end)
            if start <= contact.start < end and is_wanted(contact.satellite_id, contact.station)
        ]
        totals: dict[_Key, Totals] = defaultdict(Totals)
        for row in observed(app, connection, found, now):
            contact = row.contact
            key = key_of(
                contact.satellite_id, contact.station, contact.start.date(), row.elements_of
            )
            totals[key].add(row, standing_of(row, now))
        for satellite_id, station, day, elements_of, counts in daily_frames(connection, start, end):
            if is_wanted(satellite_id, station):
                own = totals[key_of(satellite_id, station, day, elements_of)]
                own.frames += counts.frames
                own.frames_from_satellite += counts.from_satellite
        return _rows(connection, request.by, totals)


def _rows(connection: Connection, by: str, totals: dict[_Key, Totals]) -> list[ReportRow]:
    keys = sorted(totals)
    if by == "station":
        return [ReportRow(None, OfStation(key.station), None, None, totals[key]) for key in keys]
    if by == "day":
        return [ReportRow(None, None, OfDay(key.day), None, totals[key]) for key in keys]
    own = {key: list(group) for key, group in groupby(keys, lambda key: key.satellite_id)}
    return [
        ReportRow(
            OfSatellite(sat.id, sat.norad_id, sat.name),
            None,
            None,
            OfElements(key.elements_of or None) if by == "elements" else None,
            totals[key],
        )
        for sat in satellites_with_ids(connection, list(own))
        for key in own[sat.id]
    ]
