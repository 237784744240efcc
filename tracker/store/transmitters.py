"""Stored transmitters. An update changes what was published, never what the user has set."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, replace
from typing import Any

from sqlalchemy import Connection, Row, delete, func, insert, select, update

from tracker.hardware.transmitter import TYPED, StoredTransmitter, Transmitter, sharing_tones
from tracker.store.engine.bulk import insert_many
from tracker.store.tables.hardware import transmitters
from tracker.store.tables.satellites import other_numbers, satellites

_PUBLISHED = [field.name for field in fields(Transmitter)]
_OWN = [field.name for field in fields(StoredTransmitter) if field.name in transmitters.c]


def transmitters_by_satellite(
    connection: Connection, satellite_ids: Sequence[int] | None = None
) -> dict[int, list[StoredTransmitter]]:
    """Return the transmitters of some satellites, or of all, by the satellite's id.

    Those that were typed in come first, and then the rest in the order in which they were stored.
    """
    numbered = (
        query.where(number == transmitters.c[column]).scalar_subquery()
        for column in ("norad_id", "follows_norad_id")
        for query, number in (
            # Of several satellites with one placeholder number, the first keeps its transmitters.
            (select(func.min(satellites.c.id)), satellites.c.norad_id),
            (select(other_numbers.c.satellite_id), other_numbers.c.norad_id),
        )
    )
    owner = func.coalesce(transmitters.c.satellite_id, *numbered)
    query = (
        select(owner.label("owner"), transmitters)
        .where(owner.is_not(None) if satellite_ids is None else owner.in_(satellite_ids))
        .order_by(transmitters.c.origin != TYPED, transmitters.c.id)
    )
    found = defaultdict(list)
    for row in connection.execute(query):
        own = {name: getattr(row, name) for name in _OWN}
        found[row.owner].append(StoredTransmitter(published=_transmitter(row), **own))
    return {key: sharing_tones(own) for key, own in found.items()}


def transmitters_of(connection: Connection, satellite_id: int) -> list[StoredTransmitter]:
    """Return one satellite's transmitters."""
    return transmitters_by_satellite(connection, [satellite_id]).get(satellite_id, [])


def add_transmitter(
    connection: Connection, satellite_id: int, transmitter: Transmitter, **own: Any
) -> int:
    """Store a transmitter that the user typed in, and return its id."""
    row = asdict(transmitter) | {"satellite_id": satellite_id, "origin": TYPED} | own
    added = connection.execute(insert(transmitters).values(row).returning(transmitters.c.id))
    return int(added.scalar_one())


def store_transmitters(
    connection: Connection, published: Sequence[Transmitter], origin: str, owners: Mapping[str, int]
) -> dict[str, int]:
    """Store published transmitters, and count those added, updated and unchanged.

    One with no key is recognised by its catalogue number and its name. `owners` has the id that
    each `satellite_name` stands for.
    """
    rows = connection.execute(select(transmitters).where(transmitters.c.key.is_not(None)))
    stored = {row.key: row._asdict() for row in rows}
    incoming = {
        each.key or f"{each.norad_id or each.satellite_name} {each.name}": each
        for each in published
    }
    new, updated = [], 0
    for key, transmitter in incoming.items():
        row = asdict(transmitter) | {"key": key}
        if owner := owners.get(transmitter.satellite_name or ""):
            row["satellite_id"] = owner
        if key not in stored:
            new.append({"satellite_id": None} | row | {"origin": origin})
        elif stored[key] | row != stored[key]:
            connection.execute(update(transmitters).where(transmitters.c.key == key).values(row))
            updated += 1
    insert_many(connection, transmitters, new)
    # A line that has left the user's list stays stored, but must not outrank those that are in it.
    listed = set(owners.values())
    for key, row in stored.items():
        if row["preference"] is not None and row["satellite_id"] in listed and key not in incoming:
            update_transmitter(connection, row["satellite_id"], row["id"], preference=None)
    return {"added": len(new), "updated": updated, "unchanged": len(published) - len(new) - updated}


def update_transmitter(
    connection: Connection, satellite_id: int, transmitter_id: int, **own: Any
) -> None:
    """Change what the user has set on a transmitter.

    From then on it stays with this satellite, whatever becomes of their catalogue numbers.
    """
    change = update(transmitters).where(transmitters.c.id == transmitter_id)
    connection.execute(change.values(satellite_id=satellite_id, **own))


def delete_transmitter(connection: Connection, transmitter_id: int) -> None:
    """Delete a transmitter."""
    connection.execute(delete(transmitters).where(transmitters.c.id == transmitter_id))


def drop_typed_twins(connection: Connection, satellite_id: int) -> None:
    """Keep only once a transmitter that was typed in, just the same, for two merged satellites."""
    kept = []
    for stored in transmitters_of(connection, satellite_id):
        if stored.origin == TYPED and replace(stored, id=0) in kept:
            delete_transmitter(connection, stored.id)
        kept.append(replace(stored, id=0))


def _transmitter(row: Row[Any]) -> Transmitter:
    return Transmitter(**{name: getattr(row, name) for name in _PUBLISHED})
