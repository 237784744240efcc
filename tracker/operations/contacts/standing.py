"""Which contacts count as worked, and for how much of their time."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection

from tracker.app import App
from tracker.hardware.outcome import IN_PROGRESS
from tracker.operations.equipment import equipment_of
from tracker.store.contacts import Contact
from tracker.store.outcomes import ContactRow, with_outcomes

Standing = Literal["worked", "missed", "unknown", "coming"]


def observed(
    app: App, connection: Connection, listed: Sequence[Contact], now: datetime
) -> list[ContactRow]:
    """Pair contacts with what came of them. Where there is hardware, no account means missed."""
    equipped = {name for name in {c.station for c in listed} if equipment_of(app, name)}
    return with_outcomes(connection, listed, now, equipped)


def standing_of(row: ContactRow, now: datetime) -> Standing:
    """Say how a contact counts in a report. One that is `coming` is not over yet."""
    if now < row.contact.end or row.result.outcome == IN_PROGRESS:
        return "coming"
    if row.worked_s:
        return "worked"
    return "missed" if row.result.outcome or row.reception == "failed" else "unknown"


def counted_share(row: ContactRow, now: datetime) -> float:
    """Return the share of a contact that a summary counts: all that is not known to be lost."""
    standing = standing_of(row, now)
    if standing == "worked":
        return row.worked_s / row.contact.duration_s
    return 0.0 if standing == "missed" else 1.0
