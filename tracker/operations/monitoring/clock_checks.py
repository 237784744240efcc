"""What can be told of whether the computer's clock is right, or was."""

from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.store.contacts import list_contacts
from tracker.store.daemons import ClockStep
from tracker.store.overview import latest_known_time
from tracker.text import format_time, summarise

_SURELY_BEHIND = timedelta(days=2)


def clock_is_behind(connection: Connection, now: datetime) -> str | None:
    """Say so if the clock is well before the time at which the tracked orbits were stored."""
    if known := latest_known_time(connection, now + _SURELY_BEHIND):
        return (
            f"the clock says {format_time(now)}, but elements of {known:%Y-%m-%d} have been "
            "stored: set the clock"
        )
    return None


def cost_of_step(connection: Connection, step: ClockStep) -> str | None:
    """Name the contacts that came while the clock may have been wrong, if any did."""
    if contacts := list_contacts(connection, step.since, step.at):
        named = summarise([contact.description for contact in reversed(contacts)])
        return f"{step.summary}, so a wrong clock may have spoilt {named}"
    return None
