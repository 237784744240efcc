"""What can be told of whether the computer's clock is right, or was."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.store.contacts import Contact, announced_early, list_contacts
from tracker.store.daemons import LONG_AHEAD_S, ClockStep
from tracker.store.overview import latest_known_time
from tracker.text import format_time, summarise

_SURELY_BEHIND = timedelta(days=2)
# On a right clock, no start is stored further ahead than this. The 5 s are a margin.
_STORED_EARLY = timedelta(seconds=LONG_AHEAD_S + 5)
_NEAR = timedelta(days=1)


def clock_is_behind(connection: Connection, now: datetime) -> str | None:
    """Say so if the clock is well before the time at which the tracked orbits were stored."""
    if known := latest_known_time(connection, now + _SURELY_BEHIND):
        return (
            f"the clock says {format_time(now)}, but elements of {known:%Y-%m-%d} have been "
            "stored: set the clock"
        )
    return None


def early_announcements(connection: Connection, now: datetime) -> Iterator[tuple[Contact, str]]:
    """Yield each contact of the next day whose start went out on a clock that was ahead."""
    for contact in announced_early(connection, now + _STORED_EARLY):
        if contact.start < now + _NEAR:
            why = "was announced while the clock was ahead, and will not be announced again"
            yield contact, f"{contact.description} {why}"


def cost_of_step(connection: Connection, step: ClockStep) -> str | None:
    """Name the contacts that came while the clock may have been wrong, if any did."""
    if contacts := list_contacts(connection, step.since, step.at):
        named = summarise([contact.description for contact in reversed(contacts)])
        return f"{step.summary}, so a wrong clock may have spoilt {named}"
    return None
