"""Named locks that die with the process that holds them, so that a restart never waits."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from sqlalchemy import Connection

from tracker.store.engine.database import Database
from tracker.store.engine.locks.base import Locks
from tracker.store.engine.locks.files import FileLocks
from tracker.store.engine.locks.leases import Leases

LEAD = "lead"
"""The lock of the one daemon that fetches and plans."""

LONG_WRITE = "long-write"
"""The lock by which a process announces that it is about to keep other writers waiting."""

_MANY_ROWS = 2000
_NOTICE_S = 1.0  # Two ticks of a daemon.


def station_lock(station_id: int) -> str:
    """Name the lock that is held by whichever program drives a station."""
    return f"station-{station_id}"


def open_locks(database: Database) -> Locks:
    """Open the kind of locks that suits the database: files for SQLite, leases for PostgreSQL."""
    return FileLocks(database.path) if database.path else Leases(database)


@contextmanager
def bulk_write(database: Database, rows: int) -> Iterator[Connection]:
    """Open a write of that many rows. If they are many, first give the daemons notice.

    They then store their events further ahead, so that none is late for want of the database.
    """
    with closing(open_locks(database)) as locks:
        if rows >= _MANY_ROWS and locks.is_taken(LEAD):
            for _ in range(2):  # A daemon's look at the lock can spoil one try.
                locks.take(LONG_WRITE)
                time.sleep(_NOTICE_S / 2)
        with database.write() as connection:
            yield connection
