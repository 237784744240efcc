"""Keeps `elements_of` sound as it is set, and as satellites are merged or removed."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection

from tracker.errors import TrackerError
from tracker.feedback import warn
from tracker.store.lenders import borrowers_of, lenders, set_lender
from tracker.store.satellites import Satellite, find_satellite
from tracker.text import summarise


def fly_on(
    connection: Connection, chosen: Sequence[Satellite], text: str | None, now: datetime
) -> None:
    """Fly satellites on the orbits of the one that `text` names, or with None on their own."""
    lender = find_satellite(connection, text) if text else None
    if lender and lender.id in {satellite.id for satellite in chosen}:
        raise TrackerError(
            f'{lender.label} is the satellite itself: "" goes back to its own orbits'
        )
    if lender and (theirs := lenders(connection).get(lender.id)):
        warn(f"{lender.label} lends its own orbits, and not those of {theirs.label}")
    set_lender(connection, [satellite.id for satellite in chosen], lender, now)


def stop_borrowing(connection: Connection, satellite: Satellite, now: datetime) -> None:
    """Put a satellite back on its own orbits, since it has just been given better ones."""
    if lender := lenders(connection).get(satellite.id):
        warn(f"{satellite.label} is no longer flown on the elements of {lender.label}")
        set_lender(connection, [satellite.id], None, now)


def stop_lending(connection: Connection, lender: Satellite, now: datetime) -> None:
    """Put those that are flown on a satellite back on their own orbits, before it is removed."""
    if borrowers := borrowers_of(connection, lender):
        labels = summarise([borrower.label for borrower in borrowers])
        warn(f"{labels}: no longer flown on the elements of {lender.label}")
        set_lender(connection, [borrower.id for borrower in borrowers], None, now)
