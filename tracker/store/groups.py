"""Named groups of satellites. A group exists while it has members."""

from collections.abc import Iterable, Sequence

from sqlalchemy import Connection, delete, func, insert, select

from tracker.errors import TrackerError
from tracker.store.engine.database import in_batches
from tracker.store.satellites import Satellite, list_satellites
from tracker.store.tables.satellites import group_members, satellites
from tracker.text import fold


def group_sizes(connection: Connection) -> dict[str, int]:
    """Return the number of members of each group, in order of name."""
    name = group_members.c.group_name
    return dict(connection.execute(select(name, func.count()).group_by(name).order_by(name)).all())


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
