"""Joins two stored satellites that turn out to be one, and undoes a join that was wrong.

A merge notes in the column `merged` what it took in: the catalogued object's row, names and
groups, and the names and groups that the satellite had before.
"""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, delete, exists, func, insert, select, update

from tracker.determination.placeholders import is_catalogued, is_placeholder
from tracker.store.engine.bulk import update_many
from tracker.store.groups import add_to_group, groups_of, remove_from_group
from tracker.store.naming import (
    IDENTITY,
    catalogue_name,
    learn_from_history,
    load_identity,
    names_of,
    remember_names,
    set_catalogue_name,
)
from tracker.store.orbits import drop_repeats
from tracker.store.satellites import Satellite, remove_satellite, update_satellites
from tracker.store.tables import all_tables
from tracker.store.tables.satellites import orbits, other_numbers, satellite_names, satellites
from tracker.store.timing_errors import relearn_satellite
from tracker.store.transmitters import drop_typed_twins
from tracker.text import fold

# Feeds go on using a temporary number for months, but in the end it passes to another object.
_NUMBER_LINGERS = timedelta(days=180)


def merge_satellites(connection: Connection, temporary: Satellite, final: Satellite) -> None:
    """Merge `final` into `temporary`, which keeps its id and its settings and takes all else."""
    old, new = _row(connection, temporary.id), _row(connection, final.id)
    if new["merged"]:
        old["merged"] = new["merged"] | {"own": _snapshot(connection, old)}
    elif is_catalogued(final.norad_id):
        old["merged"] = {"own": _snapshot(connection, old), "taken": _snapshot(connection, new)}
        # Its states and ephemerides came with no number, and are its own all the same.
        taken = update(orbits).where(orbits.c.satellite_id == final.id)
        connection.execute(taken.values(norad_id=final.norad_id))

    if old["catalogue_name"] is None and new["catalogue_name"] is not None:
        old.update(name=new["name"], catalogue_name=old["name"] or "")
    ours, theirs = catalogue_name(old), catalogue_name(new)
    if theirs and not (ours and is_placeholder(theirs) and not is_placeholder(ours)):
        set_catalogue_name(old, theirs, new["named_at"])
    for column in satellites.c:
        is_default = old[column.name] == getattr(column.default, "arg", None)
        is_open = column.name in ("norad_id", "cospar_id") or (
            is_default and column.name not in IDENTITY
        )
        if is_open and new[column.name] is not None:
            old[column.name] = new[column.name]
    _move_rows(connection, final.id, temporary.id)
    remove_satellite(connection, final.id)
    drop_repeats(connection, temporary.id)
    drop_typed_twins(connection, temporary.id)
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


def merged_number(connection: Connection, satellite: Satellite) -> int | None:
    """Return the catalogue number that a satellite is known to have from a merge."""
    if merged := _row(connection, satellite.id)["merged"]:
        number: int = merged["taken"]["row"]["norad_id"]
        return number
    # A merge that made no note has still left the number that the satellite had before.
    former = other_numbers.c.satellite_id == satellite.id, other_numbers.c.joins_until.is_not(None)
    was_merged = connection.scalar(select(exists().where(*former)))
    return satellite.norad_id if was_merged and is_catalogued(satellite.norad_id) else None


def give_back(connection: Connection, satellite_id: int, number: int, now: datetime) -> int:
    """Make the object with this number a satellite of its own again, and return its id.

    It takes every orbit that came under its number. The satellite that it leaves keeps its
    settings, transmitters and contacts, and is left without that number.
    """
    ours = load_identity(connection, satellite_id)
    merged = _row(connection, satellite_id)["merged"]
    # With no note, all that is known of the object is the identity that it gave the satellite.
    taken = merged["taken"] if merged else {"row": {}, "names": [], "groups": []}
    known = {"norad_id": number, "cospar_id": ours["cospar_id"]}
    adding = insert(satellites).values(known | taken["row"]).returning(satellites.c.id)
    key: int = connection.execute(adding).scalar_one()
    moving = orbits.c.satellite_id == satellite_id, orbits.c.norad_id == number
    connection.execute(update(orbits).where(*moving).values(satellite_id=key))
    connection.execute(delete(other_numbers).where(other_numbers.c.norad_id == number))

    theirs = load_identity(connection, key)
    their_names = learn_from_history(connection, theirs, now) | set(taken["names"])
    remember_names(connection, {(name, key) for name in their_names})

    own = merged["own"] if merged else {"row": {}, "names": [], "groups": []}
    shown = catalogue_name(ours)
    ours["cospar_id"] = own["row"].get("cospar_id")
    if ours["norad_id"] == number:
        ours["norad_id"] = None
    set_catalogue_name(ours, catalogue_name(own["row"]) if merged else None, None)
    our_names = learn_from_history(connection, ours, now) | set(own["names"])
    if ours["catalogue_name"] is not None:
        our_names.add(fold(ours["name"]))
    lost = satellite_names.c.folded_name.in_(their_names - our_names)
    connection.execute(delete(satellite_names).where(lost).filter_by(satellite_id=satellite_id))
    if not catalogue_name(ours) and (left := names_of(connection, [satellite_id])):
        # A typed state has no text, so only the folded form of the name that it gave is left.
        is_own = shown and (fold(shown), satellite_id) in left
        set_catalogue_name(ours, shown if is_own else min(left)[0].upper(), None)
    update_many(connection, satellites, [ours, theirs])
    update_satellites(connection, [satellite_id], merged=None)

    for group in taken["groups"]:
        add_to_group(connection, group, [key])
        if group not in own["groups"]:
            remove_from_group(connection, group, [satellite_id])
    for changed_id in (satellite_id, key):
        relearn_satellite(connection, changed_id)
    return key


def _row(connection: Connection, satellite_id: int) -> dict[str, Any]:
    query = select(satellites).where(satellites.c.id == satellite_id)
    return dict(connection.execute(query).mappings().one())


def _snapshot(connection: Connection, row: dict[str, Any]) -> dict[str, Any]:
    """Return a satellite's row, names and groups as JSON, which has no place for times."""
    return {
        "row": {name: value for name, value in row.items() if not isinstance(value, datetime)}
        | {"merged": None},
        "names": sorted(name for name, _ in names_of(connection, [row["id"]])),
        "groups": groups_of(connection, row["id"]),
    }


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
