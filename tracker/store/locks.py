"""Named locks that die with the process that holds them, so that a restart never waits."""

import fcntl
import os
import zlib
from abc import ABC, abstractmethod
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from tracker.store.database import Database, DatabaseError

_ADVISORY_CLASS = 0x7472_6B64


def station_lock(station_id: int) -> str:
    """Held by whichever program drives the station."""
    return f"station-{station_id}"


class Locks(ABC):
    """`held` names those taken. After `confirm`, it no longer names any that were lost."""

    def __init__(self) -> None:
        self.held: set[str] = set()

    @abstractmethod
    def take(self, name: str) -> bool:
        """False if another holds it."""

    @abstractmethod
    def release(self, name: str) -> None: ...

    @abstractmethod
    def is_taken(self, name: str) -> bool:
        """By anyone."""

    @abstractmethod
    def confirm(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


def open_locks(database: Database) -> Locks:
    return _FileLocks(database.path) if database.path else _AdvisoryLocks(database)


class _FileLocks(Locks):
    def __init__(self, database_path: Path) -> None:
        super().__init__()
        self._folder = Path(f"{database_path.resolve()}.locks")
        self._descriptors: dict[str, int] = {}

    def take(self, name: str) -> bool:
        if name not in self.held:
            try:
                self._folder.mkdir(exist_ok=True)
                descriptor = os.open(self._folder / name, os.O_RDWR | os.O_CREAT, 0o666)
            except OSError as error:
                raise DatabaseError(f"cannot lock {error.filename}: {error.strerror}") from None
            if not _lock(descriptor, fcntl.LOCK_EX):
                os.close(descriptor)
                return False
            self._descriptors[name] = descriptor
            self.held.add(name)
        return True

    def release(self, name: str) -> None:
        self.held.remove(name)
        os.close(self._descriptors.pop(name))

    def is_taken(self, name: str) -> bool:
        try:
            with (self._folder / name).open() as file:
                return not _lock(file.fileno(), fcntl.LOCK_SH)
        except FileNotFoundError:
            return False

    def confirm(self) -> None:
        """A lock on a file that has been deleted keeps nobody out."""
        for name, descriptor in list(self._descriptors.items()):
            with suppress(OSError):
                if os.path.samestat(os.fstat(descriptor), (self._folder / name).stat()):
                    continue
            self.release(name)

    def close(self) -> None:
        for name in list(self.held):
            self.release(name)


def _lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


class _AdvisoryLocks(Locks):
    """They belong to one session, which does nothing else."""

    def __init__(self, database: Database) -> None:
        super().__init__()
        self._database = database
        self._session: Connection | None = None

    def take(self, name: str) -> bool:
        if name not in self.held and self._ask(f"SELECT pg_try_advisory_lock({_key(name)})"):
            self.held.add(name)
        return name in self.held

    def release(self, name: str) -> None:
        self.held.remove(name)
        self._ask(f"SELECT pg_advisory_unlock({_key(name)})")

    def is_taken(self, name: str) -> bool:
        return bool(
            self._ask(
                "SELECT count(*) FROM pg_locks JOIN pg_database ON database = pg_database.oid "
                "WHERE locktype = 'advisory' AND datname = current_database() "
                f"AND (classid::int8, objid::int8) = ({_key(name)}) AND objsubid = 2"
            )
        )

    def confirm(self) -> None:
        with suppress(DatabaseError):
            self._ask("SELECT 1")

    def close(self) -> None:
        self.held.clear()
        if self._session:
            self._session.invalidate()  # Back in the pool, it would keep its locks.
            self._session.close()
            self._session = None

    def _ask(self, statement: str) -> Any:
        try:
            with self._database.explained():
                if not self._session:
                    session = self._session = self._database.engine.connect()
                    session.execution_options(isolation_level="AUTOCOMMIT")
                    # So that the locks of a machine that loses power go within half a minute.
                    for setting in ("idle = 10", "interval = 5", "count = 3"):
                        session.exec_driver_sql(f"SET tcp_keepalives_{setting}")
                    session.exec_driver_sql("SET tcp_user_timeout = 25000")
                return self._session.exec_driver_sql(statement).scalar()
        except DatabaseError:
            self.close()
            raise


def _key(name: str) -> str:
    return f"{_ADVISORY_CLASS}, {zlib.crc32(name.encode()) >> 1}"
