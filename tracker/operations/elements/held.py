"""Announces the element sets that are held as suspect."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection

from tracker.feedback import warn
from tracker.records import to_row
from tracker.store.events import NewEvent, record_events
from tracker.store.orbits import HeldSet
from tracker.text import count, format_time

_MOST_WARNINGS = 20


def announce_held(
    connection: Connection, held: Sequence[HeldSet], source: str, now: datetime
) -> None:
    """Warn of sets that have just been held, and record `elements.suspect` for each."""
    events = [NewEvent("elements.suspect", now, to_row(each) | {"source": source}) for each in held]
    record_events(connection, events)
    for message in describe_held(held, _MOST_WARNINGS):
        warn(message)


def describe_held(held: Sequence[HeldSet], most: int) -> list[str]:
    """Describe the first few held sets, each with its remedy, and count the rest."""
    messages = [_message(each) for each in held[:most]]
    if len(held) > most:
        more = count(len(held) - most, "more suspect set")
        messages.append(f"{more} held: tracker events lists them all")
    return messages


def _message(held: HeldSet) -> str:
    key = f"id:{held.satellite_id}"
    label = f"{held.name} ({held.norad_id or key})" if held.name else held.norad_id or key
    return (
        f"{label}: the set of {format_time(held.epoch)} is held as suspect: "
        f"{held.reason}. If it is right, enable orbit {held.orbit_id} with tracker sat orbits {key}"
    )
