"""Stores each incoming orbit once, and holds back the element sets that are suspect.

An `Intake` works that out by reading alone, so it can be made before the write lock is taken.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, func, select, update

from tracker.determination.vetting import Verdict, vet
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.sky.orbits.kinds import ElementSet, Orbit, StateVector
from tracker.store.engine.bulk import all_stored, insert_many, insert_rows, update_many
from tracker.store.engine.database import in_batches
from tracker.store.ephemerides import store_segments
from tracker.store.identities import Register
from tracker.store.naming import rename_after_switch
from tracker.store.neighbours import SAME_EPOCH, possible_repeats, sets_around
from tracker.store.orbits import HeldSet, held_sets, is_same_orbit, orbit_of
from tracker.store.parameters import to_parameters
from tracker.store.separations import adopt_separation
from tracker.store.tables.satellites import orbit_sources, orbits
from tracker.store.timing_errors import update_timing_models


@dataclass
class Stored:
    """What an intake did.

    The satellites in `changed_ids` gained a usable orbit or a source. Those in `newcomer_ids` are
    new, and have a placeholder number that another has too. Those in `separating_ids` gained a
    state of separation. `new_states` has the id of each satellite's last new state vector.
    """

    added: int
    unchanged: int
    satellite_ids: set[int]
    changed_ids: set[int]
    held: list[HeldSet] = field(default_factory=list)
    newcomer_ids: list[int] = field(default_factory=list)
    separating_ids: list[int] = field(default_factory=list)
    new_states: dict[int, int] = field(default_factory=dict)


@dataclass(slots=True)
class _Entry:
    """An orbit that is stored or is about to be, with the key of its satellite."""

    orbit: Orbit
    owner: int
    enabled: bool = True
    held: str | None = None
    stored_id: int | None = None


def store_orbits(
    connection: Connection, incoming: Sequence[Orbit], source: str, now: datetime
) -> Stored:
    """Store each orbit that is new, and credit `source` with those that are stored already."""
    return Intake(connection, incoming, source, now).store(connection)


class Intake:
    """What storing some orbits will change. What the user made is `trusted`, and is never held."""

    def __init__(
        self,
        connection: Connection,
        incoming: Sequence[Orbit],
        source: str,
        now: datetime,
        trusted: bool = False,
    ) -> None:
        self._source, self._now = source, now
        self._last_orbit_id = _last_orbit_id(connection)
        self._register = Register(connection)
        self._owners = self._register.owners(connection, incoming)
        self._new: list[_Entry] = []
        self._reissued: dict[int, tuple[int, datetime]] = {}
        entries = self._match(connection, incoming)
        self._released = [] if trusted else self._vet(connection)
        self._uncredited = _uncredited(connection, entries, source)
        for orbit, entry in zip(incoming, entries, strict=True):
            if entry.enabled:
                self._register.learn(entry.owner, orbit, now)
            else:
                self._register.name_if_nameless(entry.owner, orbit, now)
        self._register.drop_known_names(connection)
        self._rows = [_row(entry, now, trusted) for entry in self._new]

    def is_current(self, connection: Connection) -> bool:
        """Return whether nothing that it was worked out from has been changed since."""
        return (
            _last_orbit_id(connection) == self._last_orbit_id
            and self._register.is_current(connection)
            and all_stored(connection, orbits, self._uncredited)
        )

    def store(self, connection: Connection) -> Stored:
        """Write it. The intake must have been made in this transaction, or be current."""
        created = self._register.save(connection)
        for row in self._rows:
            row["satellite_id"] = created.get(row["satellite_id"], row["satellite_id"])
        new_ids = insert_rows(connection, orbits, self._rows)
        credits = [{"orbit_id": k, "source": self._source} for k in (*new_ids, *self._uncredited)]
        insert_many(connection, orbit_sources, credits)
        separating_ids, new_states = [], {}
        for key, entry in zip(new_ids, self._new, strict=True):
            if isinstance(entry.orbit, Ephemeris):
                store_segments(connection, key, entry.orbit.segments)
            elif isinstance(entry.orbit, StateVector):
                new_states[owner := created.get(entry.owner, entry.owner)] = key
                if adopt_separation(connection, owner, key, entry.orbit):
                    separating_ids.append(owner)
        dates = [{"id": key, "issued_at": time} for key, (_, time) in self._reissued.items()]
        update_many(connection, orbits, dates)

        gained = [(row["satellite_id"], row["epoch"]) for row in self._rows if row["enabled"]]
        gained += self._release(connection)
        # A new satellite with one orbit has no history to learn from.
        lone = {created[key] for key, n in Counter(self._owners).items() if n == 1 and key < 0}
        update_timing_models(connection, [pair for pair in gained if pair[0] not in lone])
        changed = {key for key, _ in (*gained, *self._reissued.values())}
        changed.update(entry.owner for entry in self._uncredited.values() if not entry.held)
        any_held = any(entry.held for entry in self._new)
        return Stored(
            added=len(new_ids),
            unchanged=len(self._owners) - len(new_ids),
            satellite_ids={created.get(key, key) for key in self._owners},
            changed_ids=changed,
            held=held_sets(connection, orbits.c.id >= new_ids[0]) if any_held else [],
            newcomer_ids=[created[key] for key in self._register.newcomers],
            separating_ids=separating_ids,
            new_states=new_states,
        )

    def _match(self, connection: Connection, incoming: Sequence[Orbit]) -> list[_Entry]:
        """Return the entry that stands for each orbit: a stored twin's, or else a new one."""
        pairs = list(zip(incoming, self._owners, strict=True))
        filed: defaultdict[tuple[int, int], list[_Entry]] = defaultdict(list)

        def file(entry: _Entry) -> None:
            epoch_s, margin_s = entry.orbit.epoch.timestamp(), SAME_EPOCH.total_seconds()
            # It goes under each whole second in which a repeat's epoch could lie.
            for second in {int(epoch_s - margin_s), int(epoch_s + margin_s)}:
                filed[entry.owner, second].append(entry)

        for row in possible_repeats(connection, [(o.epoch, key) for o, key in pairs if key > 0]):
            file(_Entry(orbit_of(row), row.satellite_id, row.enabled, row.held, row.id))
        entries = []
        for orbit, owner in pairs:
            like = filed.get((owner, int(orbit.epoch.timestamp())), ())
            entry = next((twin for twin in like if is_same_orbit(orbit, twin.orbit)), None)
            if entry is None:
                file(entry := _Entry(orbit, owner))
                self._new.append(entry)
            elif entry.stored_id and (issued_at := _reissue_date(orbit, entry.orbit)):
                self._reissued[entry.stored_id] = owner, issued_at
            entries.append(entry)
        return entries

    def _vet(self, connection: Connection) -> list[_Entry]:
        """Hold the new sets that are suspect, and return the stored ones that are now confirmed."""
        fresh, new = [], defaultdict(list)
        for entry in self._new:
            if isinstance(entry.orbit, ElementSet):
                fresh.append((entry, verdict := Verdict(entry.orbit)))
                new[entry.owner].append(verdict)
        epochs = {key: [v.elements.epoch for v in own] for key, own in new.items() if key > 0}
        spans = {key: (min(own), max(own)) for key, own in epochs.items()}
        stored = sets_around(connection, spans, self._source)
        were_held = [(key, v) for key, own in stored.items() for v in own if v.held]
        for key, own in new.items():
            vet(stored.get(key, ()), own)
        # The set in force may be the user's own, which must not cast doubt on a steady feed.
        doubted = {key: span for key, span in spans.items() if any(v.held for v in new[key])}
        published = sets_around(connection, doubted, self._source, published=True)
        for key, own in published.items():
            if in_use := [verdict for verdict in own if not verdict.held]:
                vet(in_use, again := [Verdict(verdict.elements) for verdict in new[key]])
                for verdict, second in zip(new[key], again, strict=True):
                    verdict.held = second.held and verdict.held
        for entry, verdict in fresh:
            entry.enabled, entry.held = verdict.held is None, verdict.held
        return [_Entry(verdict.elements, key) for key, verdict in were_held if not verdict.held]

    def _release(self, connection: Connection) -> list[tuple[int, datetime]]:
        """Enable the confirmed sets, and return the satellite and epoch of each."""
        for entry in self._released:
            # The user may have disabled it since it was read.
            still_held = orbits.c.id == entry.orbit.orbit_id, orbits.c.held.is_not(None)
            connection.execute(update(orbits).where(*still_held).values(enabled=True, held=None))
            rename_after_switch(connection, entry.owner, entry.orbit.epoch, self._now)
        return [(entry.owner, entry.orbit.epoch) for entry in self._released]


def _reissue_date(orbit: Orbit, twin: Orbit) -> datetime | None:
    """Return the date of an ephemeris that is issued again, as when an earlier plan is restored."""
    if isinstance(orbit, Ephemeris) and isinstance(twin, Ephemeris):
        return orbit.issued_at if orbit.precedence > twin.precedence else None
    return None


def _last_orbit_id(connection: Connection) -> int:
    return int(connection.scalar(select(func.max(orbits.c.id))) or 0)


def _uncredited(connection: Connection, entries: list[_Entry], source: str) -> dict[int, _Entry]:
    """Return, by id, the stored orbits among the entries that this source had not given before."""
    repeats = {entry.stored_id: entry for entry in entries if entry.stored_id}
    for batch in in_batches(list(repeats)):
        credited = select(orbit_sources.c.orbit_id).where(
            orbit_sources.c.source == source, orbit_sources.c.orbit_id.in_(batch)
        )
        for orbit_id in connection.scalars(credited).all():
            del repeats[orbit_id]
    return repeats


def _row(entry: _Entry, now: datetime, trusted: bool) -> dict[str, Any]:
    orbit = entry.orbit
    # An orbit that the user gave to a satellite does not name it, and one that they made is theirs
    # whatever number the satellite has at the time.
    is_given = orbit.satellite_id is not None
    return {
        "satellite_id": entry.owner,
        "kind": orbit.kind,
        "epoch": orbit.epoch,
        "enabled": entry.enabled,
        "stored_at": now,
        "parameters": to_parameters(orbit),
        "original": orbit.original,
        "held": entry.held,
        "norad_id": None if trusted else orbit.norad_id,
        "name": None if is_given else orbit.name,
        "cospar_id": None if is_given else orbit.cospar_id,
        "issued_at": orbit.issued_at if isinstance(orbit, Ephemeris) else None,
    }
