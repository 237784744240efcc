"""Finding and changing stored satellites."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, true, update

from tracker.errors import TrackerError
from tracker.files.identifiers import ambiguous, has_words, satellite_keys
from tracker.store.engine.database import in_batches
from tracker.store.tables.satellites import (
    other_numbers,
    satellite_names,
    satellites,
)
from tracker.text import fold


@dataclass(frozen=True)
class Satellite:
    """A stored satellite: its identity, and how it is predicted and ranked.

    It has no pass before `not_before`. With a `lender_id`, it is flown on that satellite's orbits.
    """

    id: int
    norad_id: int | None
    name: str | None
    cospar_id: str | None
    tracked: bool
    priority: float
    propagator: str | None
    source: str | None
    not_before: datetime | None
    lender_id: int | None

    @property
    def key(self) -> str:
        """Its catalogue number, or else its id, as a user would type it."""
        return str(self.norad_id or f"id:{self.id}")

    @property
    def label(self) -> str:
        """Its name and number, for messages."""
        return f"{self.name} ({self.key})" if self.name else self.key


def list_satellites(
    connection: Connection, where: ColumnElement[bool] | None = None
) -> list[Satellite]:
    """Return the satellites that meet a condition, in order of catalogue number."""
    query = select(*(satellites.c[field.name] for field in fields(Satellite)))
    query = query.where(true() if where is None else where)
    query = query.order_by(satellites.c.norad_id.nulls_last(), satellites.c.id)
    return [Satellite(*row) for row in connection.execute(query)]


def tracked_satellites(connection: Connection) -> list[Satellite]:
    """Return the satellites that are tracked."""
    return list_satellites(connection, satellites.c.tracked)


def satellites_with_ids(connection: Connection, ids: Sequence[int]) -> list[Satellite]:
    """Return those of these satellites that are still stored."""
    batches = (list_satellites(connection, satellites.c.id.in_(some)) for some in in_batches(ids))
    return [satellite for batch in batches for satellite in batch]


def search_satellites(connection: Connection, part: str) -> list[Satellite]:
    """Return the satellites whose name, or a former name, contains this text."""
    return _named(connection, satellite_names.c.folded_name.contains(fold(part), autoescape=True))


def numbered_satellites(connection: Connection, number: int | None) -> list[Satellite]:
    """Return the satellites with this number. Only a placeholder number has several."""
    return list_satellites(connection, satellites.c.norad_id == number) if number else []


def get_satellite(connection: Connection, satellite_id: int) -> Satellite:
    """Return the satellite with this id. Raises TrackerError if it has been removed."""
    if found := list_satellites(connection, satellites.c.id == satellite_id):
        return found[0]
    raise TrackerError(f"no satellite matches 'id:{satellite_id}'")


def find_satellite(connection: Connection, text: str) -> Satellite:
    """Find the one satellite that a user means by this text.

    The text is tried as a number, a COSPAR id, a name, a former name, whole words of a name and
    part of one, in that order. Raises TrackerError if it matches none, or several.
    """
    for found in _matches(connection, *satellite_keys(text)):
        if len({satellite.norad_id or -satellite.id for satellite in found}) < len(found):
            raise ambiguous(text, [f"{each.label}, id:{each.id}" for each in found], "name or id")
        if len(found) > 1:
            raise ambiguous(text, [satellite.label for satellite in found])
        if found:
            return found[0]
    names = list(connection.scalars(select(satellites.c.name).distinct()))
    if not names:
        raise TrackerError(
            f"no satellite matches {text!r}: none is stored yet. "
            "Run tracker fetch, or tracker ingest FILE"
        )
    by_folded = {fold(name): name for name in names if name}
    close = [by_folded[name] for name in difflib.get_close_matches(fold(text), by_folded, 3, 0.7)]
    hint = f". Did you mean {' or '.join(close)}?" if close else ""
    raise TrackerError(f"no satellite matches {text!r}{hint}")


def _matches(
    connection: Connection, wanted: str, number: int | None, cospar_id: str | None
) -> Iterable[list[Satellite]]:
    if wanted.startswith("id:") and wanted[3:].isdecimal() and len(wanted) <= 12:
        yield list_satellites(connection, satellites.c.id == int(wanted[3:]))
    if number:
        yield numbered_satellites(connection, number)
        owner = select(other_numbers.c.satellite_id).where(other_numbers.c.norad_id == number)
        yield list_satellites(connection, satellites.c.id.in_(owner))
    if cospar_id:
        yield list_satellites(connection, satellites.c.cospar_id == cospar_id)
    ever_named = _named(connection, satellite_names.c.folded_name == wanted)
    yield [satellite for satellite in ever_named if fold(satellite.name or "") == wanted]
    yield ever_named
    # An unknown number must not pick out STARLINK-12345.
    if not wanted.isdecimal():
        partly = search_satellites(connection, wanted)
        yield [satellite for satellite in partly if has_words(satellite.name or "", wanted)]
        names = select(satellite_names).where(
            satellite_names.c.folded_name.contains(wanted, autoescape=True)
        )
        once = {key for name, key in connection.execute(names) if has_words(name, wanted)}
        yield [satellite for satellite in partly if satellite.id in once]
        yield partly


def _named(connection: Connection, condition: ColumnElement[bool]) -> list[Satellite]:
    owners = select(satellite_names.c.satellite_id).where(condition)
    return list_satellites(connection, satellites.c.id.in_(owners))


def update_satellites(connection: Connection, ids: Sequence[int], **values: Any) -> None:
    """Set these columns on each of the satellites."""
    for batch in in_batches(ids):
        connection.execute(update(satellites).where(satellites.c.id.in_(batch)).values(values))


def remove_satellite(connection: Connection, satellite_id: int) -> None:
    """Delete a satellite, with all that belongs to it."""
    connection.execute(delete(satellites).where(satellites.c.id == satellite_id))


def other_numbers_of(connection: Connection, satellite_id: int) -> list[int]:
    """Return the temporary catalogue numbers by which a satellite is also known."""
    query = select(other_numbers.c.norad_id).where(other_numbers.c.satellite_id == satellite_id)
    return sorted(connection.scalars(query))
