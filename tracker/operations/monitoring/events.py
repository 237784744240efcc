"""The event log as users see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import BadValueError, TrackerError, blaming
from tracker.events import KINDS, OPT_IN_KINDS, Event, is_named, kind_mistake
from tracker.feedback import warn
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names, Selection, select_stations
from tracker.records import INLINE
from tracker.store import overview
from tracker.store.events import LoggedEvent, list_events, logged_kinds
from tracker.store.stations import station_ids


class EventSearch(Request):
    """Filters on the event log."""

    kind: Annotated[Names, About("Like pass.aos or 'pass.*'.", "KIND")] = ()
    sat: Annotated[Names, About("Only this satellite's.", "SAT")] = ()
    station: Annotated[Names, About("Only this station's.", "NAME")] = ()
    start: Annotated[datetime | None, About("Only from this time, like -6h.", "TIME")] = None
    end: Annotated[datetime | None, About("Only up to this time.", "TIME")] = None
    limit: Annotated[int | None, About("Only the latest N.", "N", 1, 10**9)] = None


class LaterEvents(Request):
    """A place in the event log."""

    event_id: Annotated[
        int, About("The last event that the caller has seen.", "ID", None, 2**63 - 1)
    ]
    limit: Annotated[int, About("The most to give.", "N", 1, 10**9)] = 500
    include: Annotated[Names, About("Also an opt-in kind: frame.received.", "KIND")] = ()


@dataclass(frozen=True)
class EventRow:
    """A logged event. `status` is pending, retrying, delivered or missed."""

    event: Annotated[Event, INLINE]
    status: str
    waiting_for: list[str]
    error: str | None


@use_case
def events(app: App, request: EventSearch, now: datetime) -> list[EventRow]:
    """List the latest `limit` events that match, oldest first."""
    stations = select_stations(app, request.station) if request.station else []
    with app.db.read() as connection:
        satellites = Selection(sat=request.sat).resolve(connection) if request.sat else []
        kinds = None
        if request.kind:
            logged = logged_kinds(connection)
            with blaming("kind"):
                _flag_unknown(request.kind, logged)
            kinds = [kind for kind in logged if any(fnmatchcase(kind, p) for p in request.kind)]
        ids = station_ids(connection) if stations else {}
        found = list_events(
            connection,
            kinds,
            [satellite.id for satellite in satellites],
            [ids[station.name] for station in stations],
            request.start,
            request.end,
            request.limit,
            _left_out(request.kind),
        )
    return list(map(_row, found))


@use_case
def events_after(app: App, request: LaterEvents, now: datetime) -> list[Event]:
    """List the next events to have been stored, but for those that were recorded as missed."""
    for pattern in request.include:
        if not any(is_named(kind, [pattern]) for kind in OPT_IN_KINDS):
            reason = f"{pattern!r} names no opt-in kind: use {', '.join(OPT_IN_KINDS)}"
            raise BadValueError("include", reason)
    left_out = _left_out(request.include)
    with app.db.read() as connection:
        return overview.events_after(connection, max(request.event_id, 0), request.limit, left_out)


def _left_out(patterns: Sequence[str]) -> list[str]:
    return [kind for kind in OPT_IN_KINDS if not is_named(kind, patterns)]


def _row(logged: LoggedEvent) -> EventRow:
    error = next(filter(None, logged.owed.values()), None)
    if logged.state == "missed":
        status = "missed"
    elif logged.state == "new" or logged.owed:
        status = "retrying" if error else "pending"
    else:
        status = "delivered"
    return EventRow(logged.event, status, sorted(logged.owed), error)


def _flag_unknown(patterns: Sequence[str], logged: Sequence[str]) -> None:
    for pattern in patterns:
        if not any(fnmatchcase(kind, pattern) for kind in (*KINDS, *logged)):
            if mistake := kind_mistake(pattern):
                raise TrackerError(mistake)
            warn(f"{pattern!r} is none of tracker's kinds of event, and none is in the log")
