"""The event log as users see it, trial events, and the events about stale elements."""

import logging
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from fnmatch import fnmatchcase
from typing import Any

from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.events import KINDS, Event, describe_failure, kind_mistake
from tracker.operations.monitoring.subscribers import notifier_subscribers, plugin_subscribers
from tracker.operations.prediction.timing_errors import timing_errors_at
from tracker.sky.earth.time import DAY_S
from tracker.sky.passes.results import Pass
from tracker.store.events import LoggedEvent, list_events, logged_kinds
from tracker.store.orbits import covered_by_ephemeris, newest_epochs
from tracker.store.satellites import find_satellite, tracked_satellites
from tracker.store.stations import find_stations, station_ids
from tracker.text import format_time

log = logging.getLogger(__name__)

EVENT_FIELDS = ["id", "kind", "time", "data", "status", "waiting_for", "error"]


def event_rows(
    app: App,
    kinds: Sequence[str] = (),
    satellites: Sequence[str] = (),
    stations: Sequence[str] = (),
    start: datetime | None = None,
    end: datetime | None = None,
    limit: int | None = None,
) -> list[dict[str, Any]]:
    """The latest `limit` of those that match, oldest first. A kind may be like `pass.*`."""
    with app.db.read() as connection:
        logged = logged_kinds(connection) if kinds else []
        matching = [kind for kind in logged if any(fnmatchcase(kind, one) for one in kinds)]
        _flag_unknown(kinds, logged)
        satellite_ids = [find_satellite(connection, name).id for name in satellites]
        named = find_stations(connection, stations) if stations else []
        at = [station_ids(connection)[station.name] for station in named]
        found = list_events(
            connection, matching if kinds else None, satellite_ids, at, start, end, limit
        )
    return [_row(one) for one in found]


def _flag_unknown(patterns: Sequence[str], logged: Sequence[str]) -> None:
    for pattern in patterns:
        if not any(fnmatchcase(kind, pattern) for kind in (*KINDS, *logged)):
            if mistake := kind_mistake(pattern):
                raise TrackerError(mistake)
            log.warning("%r is none of tracker's kinds of event, and none is in the log", pattern)


def _row(logged: LoggedEvent) -> dict[str, Any]:
    error = next(filter(None, logged.owed.values()), None)
    if logged.state == "missed":
        status = "missed"
    elif logged.state == "new" or logged.owed:
        status = "retrying" if error else "pending"
    else:
        status = "delivered"
    return logged.event.as_row() | {
        "status": status,
        "waiting_for": sorted(logged.owed),
        "error": error,
    }


def send_trial(
    app: App, kind: str, names: Sequence[str] = (), plugins: bool = False
) -> Iterator[dict[str, Any]]:
    """Sends an invented pass to each notifier, whatever its filters. Nothing is stored."""
    if mistake := kind_mistake(kind):
        raise TrackerError(mistake)
    subscribers = notifier_subscribers(app) + plugin_subscribers(app) * plugins
    if not subscribers:
        raise TrackerError(
            f"there is no notifier: add a [[notifiers]] table to {app.settings_path}"
        )
    known = [subscriber.name.partition(" ")[2] for subscriber in subscribers]
    if unknown := [name for name in names if name not in known]:
        raise TrackerError(f"no notifier is named {unknown[0]!r}: use {', '.join(known)}")
    event = _trial_event(kind, app.clock.now())
    for name, subscriber in zip(known, subscribers, strict=True):
        if name in names or not names:
            try:
                subscriber.send(event)
            except (Exception, SystemExit) as error:
                yield {"receiver": subscriber.name, "ok": False, "error": describe_failure(error)}
            else:
                yield {"receiver": subscriber.name, "ok": True, "error": None}


def _trial_event(kind: str, now: datetime) -> Event:
    invented = Pass(
        satellite_id=0,
        norad_id=99999,
        name="TRIAL",
        station="trial",
        aos=now,
        tca=now + timedelta(minutes=5),
        los=now + timedelta(minutes=10),
        duration_s=600.0,
        max_elevation_deg=45.0,
        aos_azimuth_deg=200.0,
        tca_azimuth_deg=120.0,
        los_azimuth_deg=40.0,
        element_epoch=now,
        propagator="sgp4",
        orbit_id=None,
    )
    return Event(0, kind, now, invented.as_row() | {"id": 0, "trial": True})


def stale_rows(app: App, connection: Connection) -> list[dict[str, Any]]:
    """The tracked satellites whose newest usable orbit is too old or too far off, or is missing."""
    tracked, now = tracked_satellites(connection), app.clock.now()
    covered = covered_by_ephemeris(connection, now)
    tracked = [satellite for satellite in tracked if satellite.id not in covered]
    epochs = newest_epochs(connection, [satellite.id for satellite in tracked])
    limits, rows = app.settings.core.elements, []
    errors_s = timing_errors_at(connection, tracked, now) if limits.stale_error_s else {}
    for satellite in tracked:
        epoch = epochs[satellite.id]
        age_days = (now - epoch).total_seconds() / DAY_S if epoch else None
        if limits.stale_error_s and satellite.id in errors_s:
            stale = errors_s[satellite.id] > limits.stale_error_s
        else:
            stale = age_days is None or age_days > limits.stale_days
        if stale:
            rows.append(
                {
                    "satellite_id": satellite.id,
                    "norad_id": satellite.norad_id,
                    "name": satellite.name,
                    "epoch": epoch and format_time(epoch),
                    "age_days": age_days and round(age_days, 2),
                    "timing_error_s": errors_s.get(satellite.id),
                }
            )
    return rows
