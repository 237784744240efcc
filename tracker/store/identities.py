"""Decides which satellite each incoming orbit belongs to, and what that satellite is called."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence, Set
from typing import Any

from sqlalchemy import Connection, delete, exists, insert, select

from tracker.errors import TrackerError
from tracker.files.identifiers import satellite_keys
from tracker.sky.orbits.kinds import ElementSet, Orbit
from tracker.store.engine.bulk import insert_many, insert_rows, update_many
from tracker.store.engine.database import in_batches
from tracker.store.tables.satellites import other_numbers, satellite_names, satellites
from tracker.text import fold

# What catalogues call an object that they have not identified, or one piece of an ephemeris.
_PLACEHOLDER = re.compile(
    r"(.* )?OBJECT [A-Z]{1,3}|TBA\b.*|UNKNOWN\b.*|\d{4}-\d{3}[A-Z]{1,3}|\d{5}[A-Z]{0,3}"
    r"|[CEGIJLRS]\d\d",  # A vehicle in an SP3 file.
    re.I,
)
_SEGMENT = re.compile(r" ?\[Segment \d+\]$")
_FIELDS = ("norad_id", "name", "named_at", "cospar_id")


def satellite_ids(connection: Connection, incoming: Sequence[Orbit]) -> list[int]:
    """Return the id of each orbit's satellite.

    Unknown satellites are created, and the names of known ones are brought up to date.
    """
    names = ("id", *_FIELDS)
    stored = connection.execute(select(*satellites.c[names])).all()
    known = {row[0]: dict(zip(names, row, strict=True)) for row in stored}
    index = _Index(connection, known)
    before = {key: dict(row) for key, row in known.items()}

    created: dict[Hashable, dict[str, Any]] = {}
    rows = []
    for orbit in incoming:
        row = index.find(orbit)
        if row is None:
            blank = dict.fromkeys(_FIELDS) | {"norad_id": orbit.norad_id}
            row = created.setdefault(orbit.identity, blank)
        _learn(row, orbit)
        rows.append(row)

    update_many(connection, satellites, [row for key, row in known.items() if row != before[key]])
    if created:
        for row, key in zip(
            created.values(),
            insert_rows(connection, satellites, list(created.values())),
            strict=True,
        ):
            row["id"] = key
    ids = [row["id"] for row in rows]
    _remember_names(connection, incoming, ids, known.keys())
    _remember_temporary_numbers(connection, incoming, ids)
    return ids


def is_placeholder(name: str) -> bool:
    """Return whether a name is only a stand-in, such as OBJECT B or TBA."""
    return bool(_PLACEHOLDER.fullmatch(name))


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


class _Index:
    def __init__(self, connection: Connection, known: dict[int, dict[str, Any]]) -> None:
        self._known = known
        self._by_number = {row["norad_id"]: row for row in known.values()}
        self._by_cospar = defaultdict(list)
        for row in known.values():
            self._by_cospar[row["cospar_id"]].append(row)
        self._unnumbered = {fold(r["name"] or ""): r for r in known.values() if not r["norad_id"]}
        joining = select(other_numbers).where(other_numbers.c.joins_until.is_not(None))
        self._merged = {row.norad_id: row for row in connection.execute(joining)}

    def find(self, orbit: Orbit) -> dict[str, Any] | None:
        if orbit.satellite_id is not None:
            return self._known[orbit.satellite_id]
        if orbit.norad_id:
            merged = self._merged.get(orbit.norad_id)
            if merged and orbit.epoch <= merged.joins_until:
                return self._known[merged.satellite_id]
            return self._by_number.get(orbit.norad_id) or self._newly_numbered(orbit)
        sharing = self._by_cospar[orbit.cospar_id] if orbit.cospar_id else []
        if len(sharing) == 1:
            return sharing[0]
        named = self._unnumbered.get(fold(orbit.name)) if orbit.name else None
        if sharing and not named and not isinstance(orbit, ElementSet):
            labels = (f"{row['name']} ({row['norad_id'] or 'no number'})" for row in sharing[:10])
            raise TrackerError(
                f"the COSPAR id {orbit.cospar_id} is shared by {', '.join(labels)}: "
                "say which is meant with `sat`"
            )
        return named

    def _newly_numbered(self, orbit: Orbit) -> dict[str, Any] | None:
        """Find the satellite known by this COSPAR id alone, and give it the orbit's number."""
        sharing = self._by_cospar.get(orbit.cospar_id, []) if orbit.cospar_id else []
        if len(sharing) != 1 or sharing[0]["norad_id"]:
            return None
        sharing[0]["norad_id"] = orbit.norad_id
        self._by_number[orbit.norad_id] = sharing[0]
        return sharing[0]


def _learn(row: dict[str, Any], orbit: Orbit) -> None:
    """Update a satellite's name and COSPAR id from an orbit. The newest real name wins.

    An orbit that came under another number only fills blanks.
    """
    own = orbit.norad_id == row["norad_id"] and orbit.satellite_id is None
    newer = own and (row["named_at"] is None or orbit.epoch > row["named_at"])
    if orbit.cospar_id and (newer or not row["cospar_id"]):
        row["cospar_id"] = orbit.cospar_id
    if not orbit.name:
        return
    name = _SEGMENT.sub("", orbit.name) or orbit.name
    if row["name"] is None:
        better = True
    elif name != orbit.name or (newer and name == row["name"]):
        better = name == orbit.name
    else:
        had_real, is_real = (not is_placeholder(n) for n in (row["name"], name))
        better = newer if had_real == is_real else is_real
    if better:
        row.update(name=name, named_at=orbit.epoch)


def _remember_names(
    connection: Connection, incoming: Sequence[Orbit], ids: list[int], known: Set[int]
) -> None:
    pairs = {
        (fold(_SEGMENT.sub("", orbit.name) or orbit.name), key)
        for orbit, key in zip(incoming, ids, strict=True)
        if orbit.name
    }
    for batch in in_batches(list(known & set(ids))):
        stored = select(satellite_names).where(satellite_names.c.satellite_id.in_(batch))
        pairs.difference_update(map(tuple, connection.execute(stored)))
    rows = [{"folded_name": name, "satellite_id": key} for name, key in sorted(pairs)]
    insert_many(connection, satellite_names, rows)


def _remember_temporary_numbers(
    connection: Connection, incoming: Sequence[Orbit], ids: list[int]
) -> None:
    owners = {o.temporary_id: key for o, key in zip(incoming, ids, strict=True) if o.temporary_id}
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
