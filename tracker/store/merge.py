"""Joins two stored satellites that turn out to be one."""

from datetime import datetime, timedelta

from sqlalchemy import Connection, delete, func, insert, select, update

from tracker.store.identities import is_placeholder
from tracker.store.orbits import drop_repeats
from tracker.store.satellites import Satellite, remove_satellite, update_satellites
from tracker.store.tables import all_tables
from tracker.store.tables.satellites import orbits, other_numbers, satellites
from tracker.store.timing_errors import relearn_satellite

_IDENTITY = ("norad_id", "name", "named_at", "cospar_id")
# Feeds go on using a temporary number for months, but in the end it passes to another object.
_NUMBER_LINGERS = timedelta(days=180)


def merge_satellites(connection: Connection, temporary: Satellite, final: Satellite) -> None:
    """Merge `final` into `temporary`, which keeps its id and its settings and takes all else."""
    old, new = (
        connection.execute(select(satellites).where(satellites.c.id == satellite.id))
        .one()
        ._asdict()
        for satellite in (temporary, final)
    )
    if old["name"] and is_placeholder(new["name"] or "") and not is_placeholder(old["name"]):
        new["name"] = new["named_at"] = None
    for column in satellites.c:
        default = getattr(column.default, "arg", None)
        if column.name in _IDENTITY or old[column.name] == default:
            old[column.name] = old[column.name] if new[column.name] is None else new[column.name]
    _move_rows(connection, final.id, temporary.id)
    remove_satellite(connection, final.id)
    drop_repeats(connection, temporary.id)
    relearn_satellite(connection, temporary.id)
    update_satellites(connection, [temporary.id], **old)

    if temporary.norad_id and final.norad_id:
        newest: datetime | None = connection.scalar(
            select(func.max(orbits.c.epoch)).where(orbits.c.satellite_id == temporary.id)
        )
        connection.execute(
            delete(other_numbers).where(other_numbers.c.norad_id == temporary.norad_id)
        )
        connection.execute(
            insert(other_numbers).values(
                norad_id=temporary.norad_id,
                satellite_id=temporary.id,
                joins_until=newest and newest + _NUMBER_LINGERS,
            )
        )


def _move_rows(connection: Connection, from_id: int, to_id: int) -> None:
    """Move a satellite's rows in every table to another. A row that both have is kept once."""
    for table in all_tables().sorted_tables:
        if "satellite_id" not in table.c:
            continue
        moving = table.c.satellite_id == from_id
        if table.c.satellite_id.primary_key:
            twin = table.alias()
            same = [twin.c[c.name] == c for c in table.primary_key if c.name != "satellite_id"]
            moving &= ~select(twin).where(twin.c.satellite_id == to_id, *same).exists()
        connection.execute(update(table).where(moving).values(satellite_id=to_id))
