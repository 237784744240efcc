"""What this daemon holds: a lock for each station served, and one for fetching and planning."""

import itertools
import logging
import time
from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import Connection

from tracker.errors import TrackerError
from tracker.sky.site.station import Station
from tracker.store.daemons import list_daemons, slot_lock
from tracker.store.deliveries import Remit
from tracker.store.engine.database import Database
from tracker.store.engine.locks import LEAD, LONG_WRITE, open_locks, station_lock
from tracker.store.passes import stations_by_id
from tracker.store.stations import find_stations, station_ids
from tracker.text import format_time, summarise

log = logging.getLogger(__name__)

_TRIES_AT_START = 5  # PostgreSQL takes a moment to notice that a holder has died.


class Ownership:
    """The locks of one daemon. With no `names`, it wants every station, those added later too.

    While the database is away it keeps its stations, so that a pass is still worked.
    """

    def __init__(self, database: Database, names: Sequence[str] = ()) -> None:
        self.slot = 0
        self.remit = Remit()
        self.stations: list[Station] = []
        self._database, self._locks = database, open_locks(database)
        self._wanted: dict[int, Station] = {}
        self._term = 0
        self._only: set[int] = set()
        if names:
            with database.read() as connection:
                ids = station_ids(connection)
                self._only = {ids[station.name] for station in find_stations(connection, names)}

    def claim(self) -> None:
        """Take every station that is wanted, or fail with the name of the daemon that has one."""
        for _ in range(_TRIES_AT_START):
            self._take()
            taken = [
                s.name
                for key, s in self._wanted.items()
                if station_lock(key) not in self._locks.held
            ]
            if not taken and (self._wanted or LEAD in self._locks.held):
                return
            time.sleep(0.1)
        holder = "another daemon"
        for daemon in list_daemons(self._database):
            report = daemon.report
            if daemon.alive and (taken[0] in report.stations if taken else report.leading):
                holder = f"the daemon that is {daemon.label}, started {format_time(report.started)}"
                break
        what = f"the station {taken[0]}" if taken else f"the database {self._database.label}"
        has_others = not self._only and len(taken) < len(self._wanted)
        choice = "choose stations with `station`, " if has_others else ""
        raise TrackerError(
            f"{what} is held by {holder}. Stop that one, {choice}or wait with `standby`"
        )

    def renew(self, changed: bool) -> bool:
        """Take whatever is wanted and free. Return True if the remit changed, or was lost a while.

        The stations are read again only if the database has `changed`.
        """
        self._take(changed)
        if slot_lock(self.slot) not in self._locks.held:
            self.slot = next(n for n in itertools.count() if self._locks.take(slot_lock(n)))
        held, term = self._locks.held, self._locks.term
        served = {
            key: station for key, station in self._wanted.items() if station_lock(key) in held
        }
        before, self.remit = self.remit, Remit(tuple(served), LEAD in held)
        self.stations = list(served.values())
        is_news, self._term = (self.remit, term) != (before, self._term), term
        if is_news:
            log.info("%s", self.summary)
        return is_news

    @property
    def is_confirmed(self) -> bool:
        """Whether the locks are surely held. After a freeze or a cut link, `renew` finds out."""
        return self._locks.is_confirmed and self._locks.term == self._term

    @property
    def long_write(self) -> bool:
        """Whether some process has announced a long write, such as that of a whole catalogue."""
        return self._locks.is_taken(LONG_WRITE)

    def assert_held(self, connection: Connection) -> None:
        """Fail a write that relies on the locks, if another daemon may have them by now."""
        self._locks.assert_held(connection)

    @property
    def summary(self) -> str:
        """What this daemon does, in words for the log."""
        names = summarise([station.name for station in self.stations]) or "no station"
        return (
            f"serving {names}; fetching and planning" if self.remit.leading else f"serving {names}"
        )

    def close(self) -> None:
        """Let go of every lock."""
        with suppress(TrackerError):
            self._locks.close()

    def _take(self, changed: bool = True) -> None:
        self._locks.confirm()
        if changed:
            with self._database.read() as connection:
                self._wanted = stations_by_id(connection, self._only)
        wanted = [*map(station_lock, self._wanted), LEAD]
        for name in self._locks.held - {*wanted, slot_lock(self.slot)}:
            self._locks.release(name)
        self._locks.take_free(wanted)
