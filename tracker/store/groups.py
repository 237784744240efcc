"""Named groups of satellites. A group exists while it has members, or waits for some."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection, delete, func, insert, select, update

from tracker.errors import TrackerError
from tracker.store.engine.bulk import insert_many
from tracker.store.engine.database import in_batches
from tracker.store.satellites import Satellite, list_satellites
from tracker.store.tables.satellites import (
    group_members,
    imported_members,
    other_numbers,
    satellites,
)
from tracker.text import fold


def group_sizes(connection: Connection) -> dict[str, int]:
    """Return the number of members of each group, in order of name."""
    name = group_members.c.group_name
    sizes = dict(connection.execute(select(name, func.count()).group_by(name)).all())
    return dict(sorted((dict.fromkeys(awaited_numbers(connection), 0) | sizes).items()))


def groups_of(connection: Connection, satellite_id: int) -> list[str]:
    """Return the names of the groups that a satellite is in."""
    query = select(group_members.c.group_name).where(group_members.c.satellite_id == satellite_id)
    return sorted(connection.scalars(query))


def _stored_group_name(connection: Connection, name: str) -> str | None:
    return next((known for known in group_sizes(connection) if fold(known) == fold(name)), None)


def group_satellites(connection: Connection, name: str) -> list[Satellite]:
    """Return a group's members. Raises TrackerError if no group has this name, in any case."""
    if not (stored := _stored_group_name(connection, name)):
        known = ", ".join(group_sizes(connection)) or "none yet"
        raise TrackerError(f"no group is named {name!r} (groups: {known})")
    members = select(group_members.c.satellite_id).where(group_members.c.group_name == stored)
    return list_satellites(connection, satellites.c.id.in_(members))


def add_to_group(connection: Connection, name: str, ids: Iterable[int]) -> None:
    """Add satellites to a group, which is created if need be."""
    if not name.strip():
        raise TrackerError("a group's name cannot be empty")
    name = _stored_group_name(connection, name) or name.strip()
    members = select(group_members.c.satellite_id).where(group_members.c.group_name == name)
    if new := set(ids).difference(connection.scalars(members)):
        rows = [{"group_name": name, "satellite_id": member} for member in new]
        connection.execute(insert(group_members), rows)


def remove_from_group(connection: Connection, name: str, ids: Sequence[int]) -> None:
    """Take satellites out of a group."""
    in_group = group_members.c.group_name == _stored_group_name(connection, name)
    for batch in in_batches(ids):
        connection.execute(
            delete(group_members).where(in_group, group_members.c.satellite_id.in_(batch))
        )


def import_members(connection: Connection, name: str, numbers: Iterable[int]) -> None:
    """Add the satellites with these numbers to a group: now, or else when they arrive.

    Each number is taken once, so that importing again does not bring back what the user took out.
    """
    listed = imported_members.c
    earlier = connection.execute(select(listed.group_name, listed.norad_id)).all()
    new = set(numbers) - {number for group, number in earlier if fold(group) == fold(name)}
    name = _stored_group_name(connection, name) or name
    rows = [{"group_name": name, "norad_id": number, "awaited": True} for number in sorted(new)]
    insert_many(connection, imported_members, rows)
    admit_awaited(connection)


def admit_awaited(connection: Connection) -> None:
    """Put each awaited satellite that is now stored into its group."""
    listed = imported_members.c
    owner = func.coalesce(
        select(func.min(satellites.c.id)).filter_by(norad_id=listed.norad_id).scalar_subquery(),
        select(other_numbers.c.satellite_id).filter_by(norad_id=listed.norad_id).scalar_subquery(),
    )
    has_come = listed.awaited, owner.is_not(None)
    arrivals = defaultdict(list)
    for name, key in connection.execute(select(listed.group_name, owner).where(*has_come)):
        arrivals[name].append(key)
    for name, ids in arrivals.items():
        add_to_group(connection, name, ids)
    if arrivals:
        connection.execute(update(imported_members).where(*has_come).values(awaited=False))


def awaited_numbers(connection: Connection) -> dict[str, list[int]]:
    """Return the catalogue numbers that each group waits for, by its name."""
    listed = imported_members.c
    query = select(listed.group_name, listed.norad_id).where(listed.awaited)
    found = defaultdict(list)
    for name, number in connection.execute(query.order_by(listed.group_name, listed.norad_id)):
        found[name].append(number)
    return dict(found)


def stop_awaiting(connection: Connection, name: str) -> None:
    """Let no more imported members join a group."""
    in_group = imported_members.c.group_name == _stored_group_name(connection, name)
    connection.execute(update(imported_members).where(in_group).values(awaited=False))
