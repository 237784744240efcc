"""Times when a station cannot work."""

import logging
from datetime import datetime
from typing import Any

from tracker.app import App
from tracker.errors import TrackerError
from tracker.store import rules as store
from tracker.store.contacts import list_contacts
from tracker.store.stations import find_stations
from tracker.text import clean_name, format_time

log = logging.getLogger(__name__)


def add_outage(app: App, name: str, start: datetime, end: datetime, reason: str | None) -> int:
    if end <= start:
        raise TrackerError("an outage must end after it starts")
    with app.db.write() as connection:
        (station,) = find_stations(connection, [name])
        key = store.insert_outage(connection, station.name, start, end, clean_name(reason))
        if hit := list_contacts(connection, start, end, [station.name]):
            log.warning(
                "stored contacts in this outage: %d. Planning again clears all but those that "
                "are booked or imminent, which you must cancel",
                len(hit),
            )
    return key


def outage_rows(app: App) -> list[dict[str, Any]]:
    """Those that are not over."""
    with app.db.read() as connection:
        found = store.list_outages(connection, app.clock.now())
    return [vars(o) | {"start": format_time(o.start), "end": format_time(o.end)} for o in found]


def remove_outage(app: App, outage_id: int) -> None:
    with app.db.write() as connection:
        store.delete_outage(connection, outage_id)
