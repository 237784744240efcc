"""Named locks that die with the process that holds them, so that a restart never waits."""

from tracker.store.engine.database import Database
from tracker.store.engine.locks.base import Locks
from tracker.store.engine.locks.files import FileLocks
from tracker.store.engine.locks.leases import Leases


def station_lock(station_id: int) -> str:
    """Name the lock that is held by whichever program drives a station."""
    return f"station-{station_id}"


def open_locks(database: Database) -> Locks:
    """Open the kind of locks that suits the database: files for SQLite, leases for PostgreSQL."""
    return FileLocks(database.path) if database.path else Leases(database)
