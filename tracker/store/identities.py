"""Decides which satellite each incoming orbit belongs to."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import Connection, delete, exists, insert, select

from tracker.determination.placeholders import Bearer, bare_name, is_catalogued, share_out
from tracker.errors import TrackerError
from tracker.files.identifiers import satellite_keys
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.store.engine.bulk import insert_rows, update_many
from tracker.store.engine.database import in_batches
from tracker.store.groups import admit_awaited
from tracker.store.naming import (
    IDENTITY,
    Identity,
    Label,
    catalogue_name,
    learn,
    names_of,
    remember_names,
)
from tracker.store.neighbours import nearest_set
from tracker.store.tables.satellites import other_numbers, satellite_names, satellites
from tracker.text import fold


def satellite_ids(connection: Connection, incoming: Sequence[Orbit], now: datetime) -> list[int]:
    """Return the id of each orbit's satellite.

    Unknown satellites are created, and the names of known ones are brought up to date.
    """
    register = Register(connection)
    keys = register.owners(connection, incoming)
    for key, orbit in zip(keys, incoming, strict=True):
        register.learn(key, orbit, now)
    register.drop_known_names(connection)
    ids = register.save(connection)
    return [ids.get(key, key) for key in keys]


def is_known(connection: Connection, text: str, exactly: bool = False) -> bool:
    """Return whether a satellite has this number, id or name, or part of a name.

    With `exactly`, part of a name is not enough.
    """
    name, number, cospar_id = satellite_keys(text)
    named = satellite_names.c.folded_name
    whole = exactly or name.isdecimal()
    conditions = [named == name if whole else named.contains(name, autoescape=True)]
    if number:
        conditions += [satellites.c.norad_id == number, other_numbers.c.norad_id == number]
    if cospar_id:
        conditions.append(satellites.c.cospar_id == cospar_id)
    by_key = name.startswith("id:")  # Only a stored satellite can have one.
    return by_key or any(
        connection.scalar(select(exists().where(condition))) for condition in conditions
    )


class Register:
    """The stored satellites, and what incoming orbits change about them. Only `save` writes.

    A satellite's key is its id, or a negative number if it is yet to be stored. `newcomers` holds
    the keys of those that share their placeholder number with another.
    """

    def __init__(self, connection: Connection) -> None:
        self._read = _read_register(connection)
        stored, joining = self._read
        self._rows = {row[0]: dict(zip(IDENTITY, row, strict=True)) for row in stored}
        self._merged = {row.norad_id: row for row in joining}
        self._by_number: defaultdict[int | None, list[int]] = defaultdict(list)
        self._by_cospar: defaultdict[str | None, list[int]] = defaultdict(list)
        self._unnumbered: dict[str, int] = {}
        for key, row in self._rows.items():
            self._by_number[row["norad_id"]].append(key)
            self._by_cospar[row["cospar_id"]].append(key)
            if not row["norad_id"]:
                names = filter(None, (catalogue_name(row), row["name"]))
                self._unnumbered |= {fold(name): key for name in names}
        self._created: dict[Hashable, int] = {}
        self._order: list[int] = []  # New satellites get their ids in the order of the file.
        self._names: set[tuple[str, int]] = set()
        self._temporary_numbers: dict[int, int] = {}
        self.newcomers: list[int] = []

    def is_current(self, connection: Connection) -> bool:
        """Return whether the satellites are still as they were when they were read."""
        return self._read == _read_register(connection)

    def owners(self, connection: Connection, incoming: Sequence[Orbit]) -> list[int]:
        """Return the key of each orbit's satellite."""
        keys, sharing = [0] * len(incoming), defaultdict(list)
        for index, orbit in enumerate(incoming):
            if orbit.satellite_id is None and orbit.norad_id and not is_catalogued(orbit.norad_id):
                sharing[orbit.norad_id, self._merged_into(orbit)].append(index)
            else:
                keys[index] = self._find(orbit) or self._create(orbit, orbit.identity)
        groups = [
            (indices, number, self._candidates(number, merged))
            for (number, merged), indices in sharing.items()
        ]
        names = defaultdict(set)
        for name, key in names_of(connection, (key for *_, known in groups for key in known)):
            names[key].add(name)
        for indices, number, known in groups:
            bearers = [self._bearer(connection, key, number, names[key]) for key in known]
            owners = share_out([incoming[index] for index in indices], bearers, self._new_bearer)
            for index, owner in zip(indices, owners, strict=True):
                keys[index] = owner.key
        self._order += keys
        return keys

    def learn(self, key: int, orbit: Orbit, now: datetime) -> None:
        """Update a satellite's names and COSPAR id from an orbit that is to be used."""
        row, is_given = self._rows[key], orbit.satellite_id is not None
        # An orbit that we made bears the satellite's name, which may be the user's own.
        name = None if is_given and orbit.name == row["name"] else orbit.name
        learn(row, Label(orbit.epoch, orbit.norad_id, name, orbit.cospar_id), now, is_given)
        if name:
            self._names.add((fold(bare_name(name)), key))
        if orbit.temporary_id:
            self._temporary_numbers[orbit.temporary_id] = key

    def name_if_nameless(self, key: int, orbit: Orbit, now: datetime) -> None:
        """Name a satellite after an orbit that is not to be used, until any other names it."""
        if self._rows[key]["name"] is None:
            self.learn(key, orbit, now)
            self._rows[key]["named_at"] = None

    def drop_known_names(self, connection: Connection) -> None:
        """Leave only the names that are new for `save` to store."""
        self._names -= names_of(connection, (key for _, key in self._names if key > 0))

    def save(self, connection: Connection) -> dict[int, int]:
        """Store the changes, and return the id of each new satellite by its key."""
        before = {row[0]: row for row in self._read[0]}
        changed = [self._rows[k] for k in before if tuple(self._rows[k].values()) != before[k]]
        update_many(connection, satellites, changed)
        keys = [key for key in dict.fromkeys(self._order) if key < 0]
        rows = [{name: self._rows[key][name] for name in IDENTITY[1:]} for key in keys]
        ids = dict(zip(keys, insert_rows(connection, satellites, rows), strict=True))
        names = {(name, ids.get(key, key)) for name, key in self._names}
        remember_names(connection, names, are_new=True)
        numbers = {number: ids.get(key, key) for number, key in self._temporary_numbers.items()}
        _remember_temporary_numbers(connection, numbers)
        admit_awaited(connection)
        return ids

    def _find(self, orbit: Orbit) -> int | None:
        if orbit.satellite_id is not None:
            return orbit.satellite_id
        if orbit.norad_id:
            numbered = next(iter(self._by_number.get(orbit.norad_id, ())), None)
            return self._merged_into(orbit) or numbered or self._newly_numbered(orbit)
        sharing = self._by_cospar[orbit.cospar_id] if orbit.cospar_id else []
        if len(sharing) == 1:
            return sharing[0]
        named = self._unnumbered.get(fold(orbit.name)) if orbit.name else None
        if sharing and not named and not isinstance(orbit, ElementSet):
            rows = (self._rows[key] for key in sharing[:10])
            labels = (f"{row['name']} ({row['norad_id'] or 'no number'})" for row in rows)
            raise TrackerError(
                f"the COSPAR id {orbit.cospar_id} is shared by {', '.join(labels)}: "
                "say which is meant with `sat`"
            )
        return named

    def _merged_into(self, orbit: Orbit) -> int | None:
        merged = self._merged.get(orbit.norad_id)
        return merged.satellite_id if merged and orbit.epoch <= merged.joins_until else None

    def _newly_numbered(self, orbit: Orbit) -> int | None:
        """Find the satellite known by this COSPAR id alone, and give it the orbit's number."""
        sharing = self._by_cospar.get(orbit.cospar_id, []) if orbit.cospar_id else []
        if len(sharing) != 1 or self._rows[sharing[0]]["norad_id"]:
            return None
        self._rows[sharing[0]]["norad_id"] = orbit.norad_id
        self._by_number[orbit.norad_id].append(sharing[0])
        return sharing[0]

    def _candidates(self, number: int, merged: int | None) -> list[int]:
        """Return the stored satellites to which orbits under a placeholder number may belong."""
        return [key for key in dict.fromkeys([merged, *self._by_number[number]]) if key]

    def _bearer(self, connection: Connection, key: int, number: int, names: set[str]) -> Bearer:
        row = self._rows[key]
        # The designator that came with a real number is not the one that a placeholder's feed has.
        cospar_id = row["cospar_id"] if row["norad_id"] in (number, None) else None
        return Bearer(key, names, cospar_id, partial(nearest_set, connection, key))

    def _new_bearer(self, orbit: Orbit) -> int:
        """Return the satellite for an orbit that fits none with its placeholder number."""
        if key := self._newly_numbered(orbit):
            return key
        key = self._create(orbit, ("bearer", len(self._created)))
        if self._by_number[orbit.norad_id] or self._merged_into(orbit):
            self.newcomers.append(key)
        self._by_number[orbit.norad_id].append(key)
        return key

    def _create(self, orbit: Orbit, identity: Hashable) -> int:
        key = self._created.setdefault(identity, -1 - len(self._created))
        if key not in self._rows:
            blank: Identity = dict.fromkeys(IDENTITY)
            self._rows[key] = blank | {"norad_id": orbit.norad_id}
        return key


def _read_register(connection: Connection) -> tuple[Sequence[Any], Sequence[Any]]:
    stored = select(*satellites.c[IDENTITY]).order_by(satellites.c.id)
    joining = select(other_numbers).where(other_numbers.c.joins_until.is_not(None))
    joining = joining.order_by(other_numbers.c.norad_id)
    return connection.execute(stored).all(), connection.execute(joining).all()


def _remember_temporary_numbers(connection: Connection, owners: Mapping[int, int]) -> None:
    if not owners:
        return
    lookup_only = other_numbers.c.joins_until.is_(None)
    for batch in in_batches(list(owners)):
        connection.execute(
            delete(other_numbers).where(lookup_only, other_numbers.c.norad_id.in_(batch))
        )
    merged = set(connection.scalars(select(other_numbers.c.norad_id)))
    if rows := [
        {"norad_id": n, "satellite_id": key} for n, key in owners.items() if n not in merged
    ]:
        connection.execute(insert(other_numbers), rows)
