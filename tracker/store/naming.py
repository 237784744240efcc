"""What a satellite is called: by the orbit in force, or by its user."""

from collections.abc import Iterable, Mapping, Set
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from tracker.determination.placeholders import bare_name, is_placeholder
from tracker.sky.orbits.kinds import Orbit
from tracker.store.engine.bulk import insert_many, update_many
from tracker.store.engine.database import in_batches
from tracker.store.tables.satellites import orbits, satellite_names, satellites
from tracker.text import fold

IDENTITY = ("id", "norad_id", "name", "named_at", "cospar_id", "catalogue_name")
Identity = dict[str, Any]
"""The `IDENTITY` columns of one satellite."""


class Label(NamedTuple):
    """Whose an orbit says it is."""

    epoch: datetime
    norad_id: int | None
    name: str | None
    cospar_id: str | None


def catalogue_name(row: Identity) -> str | None:
    """Return the name that a satellite's orbits gave it, whatever its user calls it."""
    name: str | None = row["name"] if row["catalogue_name"] is None else row["catalogue_name"]
    return name or None


def set_catalogue_name(row: Identity, name: str | None, named_at: datetime | None) -> None:
    """Note the name that an orbit gave, without touching a name that the user gave."""
    if row["catalogue_name"] is None:
        row.update(name=name, named_at=named_at)
    else:
        row.update(catalogue_name=name or "", named_at=named_at)


def learn(row: Identity, label: Label, now: datetime, only_blanks: bool = False) -> None:
    """Update a satellite's name and COSPAR id from an orbit. The real name in force wins.

    An orbit that came under another number only fills blanks, and replaces a placeholder.
    """
    own = label.norad_id == row["norad_id"] and not only_blanks
    newer = own and (row["named_at"] is None or _displaces(label.epoch, row["named_at"], now))
    if label.cospar_id and (newer or not row["cospar_id"]):
        row["cospar_id"] = label.cospar_id
    if not label.name:
        return
    name, known = bare_name(label.name), catalogue_name(row)
    if known is None:
        better = True
    elif name != label.name or name == known:
        better = newer and name == label.name
    else:
        had_real, is_real = not is_placeholder(known), not is_placeholder(name)
        better = newer if had_real == is_real else is_real
    if better:
        set_catalogue_name(row, name, label.epoch)


def _displaces(epoch: datetime, other: datetime, now: datetime) -> bool:
    """Whether an orbit of this epoch is in force now, rather than one of the other."""
    return other < epoch <= now or epoch < other > now


def load_identity(connection: Connection, satellite_id: int) -> Identity:
    """Return one satellite's identity."""
    query = select(*satellites.c[IDENTITY]).where(satellites.c.id == satellite_id)
    return dict(connection.execute(query).mappings().one())


def learn_from_history(connection: Connection, row: Identity, now: datetime) -> set[str]:
    """Update an identity from all its enabled orbits, and return their folded names."""
    query = select(*orbits.c[Label._fields]).where(orbits.c.satellite_id == row["id"])
    rows = connection.execute(query.where(orbits.c.enabled).order_by(orbits.c.id))
    labels = [Label(*values) for values in rows]
    for label in labels:
        learn(row, label, now)
    return {fold(bare_name(label.name)) for label in labels if label.name}


def rename_after_switch(
    connection: Connection, satellite_id: int, epoch: datetime, now: datetime
) -> None:
    """Name a satellite again, after its orbit of this epoch was enabled or disabled."""
    row = load_identity(connection, satellite_id)
    before = dict(row)
    if row["named_at"] == epoch:
        set_catalogue_name(row, None, None)
    names = learn_from_history(connection, row, now)
    update_many(connection, satellites, [row if catalogue_name(row) else before])
    remember_names(connection, {(name, satellite_id) for name in names})


def orbit_numbers(connection: Connection, satellite_id: int) -> dict[int, int | None]:
    """Return, by id, the number under which each of a satellite's orbits came, if on record."""
    query = select(orbits.c.id, orbits.c.norad_id).where(orbits.c.satellite_id == satellite_id)
    return dict(connection.execute(query).all())


def label_orbits(connection: Connection, as_read: Mapping[int, Orbit]) -> None:
    """Record whose the orbits with these ids say they are."""
    rows = [
        {"id": key, "norad_id": orbit.norad_id, "name": orbit.name, "cospar_id": orbit.cospar_id}
        for key, orbit in as_read.items()
    ]
    update_many(connection, orbits, rows)


def give_name(connection: Connection, satellite_id: int, name: str | None) -> None:
    """Give a satellite a name that orbits leave alone, or with None the catalogue's."""
    row = load_identity(connection, satellite_id)
    known = catalogue_name(row)
    row.update(name=name or known, catalogue_name=(known or "") if name else None)
    update_many(connection, satellites, [row])
    if name:
        remember_names(connection, {(fold(name), satellite_id)})


def names_of(connection: Connection, ids: Iterable[int]) -> set[tuple[str, int]]:
    """Return each folded name that these satellites have had, with the satellite's id."""
    owner = satellite_names.c.satellite_id
    return {
        (name, key)
        for batch in in_batches(list(set(ids)))
        for name, key in connection.execute(select(satellite_names).where(owner.in_(batch))).all()
    }


def remember_names(
    connection: Connection, pairs: Set[tuple[str, int]], are_new: bool = False
) -> None:
    """Let each folded name find the satellite with that id from now on."""
    if not are_new:
        pairs = pairs - names_of(connection, (key for _, key in pairs))
    rows = [{"folded_name": name, "satellite_id": key} for name, key in sorted(pairs)]
    insert_many(connection, satellite_names, rows)
