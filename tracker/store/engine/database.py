"""Connections and transactions."""

import json
import os
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from sqlalchemy import (
    URL,
    Connection,
    CursorResult,
    create_engine,
    event,
    inspect,
    make_url,
)
from sqlalchemy.exc import ArgumentError, DBAPIError, IntegrityError

from tracker.errors import DatabaseError
from tracker.extras import install_command
from tracker.store.tables.daemon import changes

WRITER_LOCK = 0x7472_6B72

_LEAST_SQLITE = (3, 35)  # It brought RETURNING and AS MATERIALIZED.
_BUSY_TIMEOUT_S = 60
_VALUES_AT_ONCE = 900  # Old builds of SQLite take 999 in one statement.
# Without these, a server that falls silent holds a connection up for a quarter of an hour.
_NETWORK_PATIENCE = {
    "connect_timeout": 15,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}
# Likewise, the server would wait for hours on a machine that lost power in the middle of a write.
_SERVER_PATIENCE = (
    "SET tcp_keepalives_idle = 6; SET tcp_keepalives_interval = 3; "
    "SET tcp_keepalives_count = 3; SET tcp_user_timeout = 15000"
)
# It is one message, since the server may be far away. The timeout ends a suspended command.
_SERVER_WRITE = (
    "BEGIN ISOLATION LEVEL READ COMMITTED; "
    "SET LOCAL idle_in_transaction_session_timeout = '2min'; "
    f"SELECT pg_advisory_xact_lock({WRITER_LOCK})"
)
_SEQUELS = "tracker_sequels"
_SIGNS_OF_DAMAGE = ("malformed", "file is not a database", "invalid page in block")

_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)

T = TypeVar("T")


class Database:
    """An SQLite or PostgreSQL database.

    Writers take turns, so what a writer has read stays true until its transaction ends.
    """

    def __init__(self, url_or_path: str) -> None:
        self.url = parse_url(url_or_path)
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.label = str(self.path or self.url.set(query={}))  # This hides any password.
        self._has_revision = False
        self._inode: int | None = None
        if self.path:
            _require_fit_sqlite()
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise DatabaseError(f"cannot create {self.path.parent}: {error.strerror}") from None
            self.engine = create_engine(
                self.url,
                json_serializer=_JSON.encode,
                connect_args={"timeout": _BUSY_TIMEOUT_S},
                max_overflow=-1,  # Writers that wait for their turn must not starve the readers.
            )
            event.listen(self.engine, "connect", _prepare_sqlite)
        else:
            patience = {k: v for k, v in _NETWORK_PATIENCE.items() if k not in self.url.query}
            try:
                self.engine = create_engine(
                    self.url, isolation_level="AUTOCOMMIT", connect_args=patience
                )
            except ImportError:
                raise DatabaseError(
                    f"PostgreSQL needs the postgres extra: run {install_command('postgres')}"
                ) from None
            event.listen(self.engine, "connect", _prepare_postgresql)

    def read(self) -> AbstractContextManager[Connection]:
        """Open a transaction with one consistent view, which holds up no writer."""
        if self.path:
            return self.transaction("BEGIN")
        return self.transaction("BEGIN ISOLATION LEVEL REPEATABLE READ")

    @contextmanager
    def write(self, quiet: bool = False) -> Iterator[Connection]:
        """Open a transaction that may write. It commits unless the block raises.

        If it changes any row, the `revision` goes up, which is how a daemon learns of the change.
        Bookkeeping that gives a daemon nothing to do should be `quiet`, which leaves the revision
        alone.
        """
        sequels: set[Callable[[Database], None]] = set()
        # In WAL mode, a reader that turns writer fails at once if another wrote meanwhile.
        with self.transaction("BEGIN IMMEDIATE" if self.path else _SERVER_WRITE) as connection:
            before = self._written(connection) if self.path and not quiet else None
            connection.execution_options(**{_SEQUELS: sequels})
            yield connection
            if not quiet and self._written(connection) != before:
                self._count_change(connection)
        for sequel in sequels:
            with suppress(DatabaseError):  # The write itself has succeeded.
                sequel(self)

    def revision(self) -> int:
        """Return a number that goes up with every write that is not quiet."""
        self._follow_file()
        with self.explained():
            connection, result = self._start(f"SELECT revision FROM {changes.name}")
            with connection:
                return result.scalar() or 0

    def is_locked(self) -> bool:
        """Return whether another writer has the turn, so that no other can write."""
        if not self.path:
            with self.read() as connection:
                query = f"SELECT pg_try_advisory_xact_lock({WRITER_LOCK})"
                return not connection.exec_driver_sql(query).scalar()
        with closing(sqlite3.connect(self.path, timeout=1, isolation_level=None)) as probe:
            try:
                probe.execute("BEGIN IMMEDIATE")
            except sqlite3.Error as error:
                return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
        return False

    def _written(self, connection: Connection) -> object:
        """Return a value that differs once the transaction has written."""
        function = "total_changes" if self.path else "txid_current_if_assigned"
        return connection.exec_driver_sql(f"SELECT {function}()").scalar()

    def _count_change(self, connection: Connection) -> None:
        # The oldest schema, which a migration may be writing to, has no such table.
        self._has_revision = self._has_revision or inspect(connection).has_table(changes.name)
        step = changes.update().values(revision=changes.c.revision + 1)
        if self._has_revision and not connection.execute(step).rowcount:
            connection.execute(changes.insert().values(revision=1))

    @contextmanager
    def transaction(self, *opening: str) -> Iterator[Connection]:
        """Open a transaction with the `opening` statements, of which one must be its BEGIN."""
        self._follow_file()
        with self.explained(), self.connect(*opening) as connection:
            yield connection
            connection.commit()

    def connect(self, *opening: str) -> Connection:
        """Return a connection on which the `opening` statements have been run."""
        if not opening:
            return self.engine.connect()
        connection, result = self._start(*opening)
        result.close()
        return connection

    def _start(self, *statements: str, retry: bool = True) -> tuple[Connection, CursorResult[Any]]:
        """Connect and run statements. If the pooled connection was dead, try once more."""
        connection = self.engine.connect()
        try:
            results = [connection.exec_driver_sql(statement) for statement in statements]
            return connection, results[-1]
        except BaseException as error:
            connection.close()
            if not (retry and isinstance(error, DBAPIError) and error.connection_invalidated):
                raise
        return self._start(*statements, retry=False)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the driver's errors into a DatabaseError that is fit for a user."""
        try:
            yield
        except IntegrityError:
            raise
        except DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            if cause == "disk I/O error":
                cause += ". Is the disk full?"
            elif any(sign in cause for sign in _SIGNS_OF_DAMAGE):
                cause += ". It is damaged: bring back a backup with tracker db restore"
            raise DatabaseError(f"cannot use the database {self.label}: {cause}") from error

    def _follow_file(self) -> None:
        """Reconnect if the file was replaced, since SQLite would go on writing to the old one."""
        if not self.path:
            return
        try:
            inode = self.path.stat().st_ino
        except OSError:
            inode = None
        if self._inode not in (None, inode):
            self.engine.dispose()
            if inode is None:
                raise DatabaseError(f"cannot use the database {self.label}: the file has gone")
        self._inode = inode

    def close(self) -> None:
        """Close all connections. The next use opens new ones."""
        self._inode = None
        self.engine.dispose()


def after_commit(connection: Connection, sequel: Callable[[Database], None]) -> None:
    """Have slow work done after this write, so that other writers do not wait for it.

    A crash or an outage skips it.
    """
    connection.get_execution_options()[_SEQUELS].add(sequel)


def in_batches(values: Sequence[T], size: int = _VALUES_AT_ONCE) -> Iterator[Sequence[T]]:
    """Yield the values in slices, by default of a size that suits an `IN` list."""
    for first in range(0, len(values), size):
        yield values[first : first + size]


def parse_url(url_or_path: str) -> URL:
    """Read a database's URL, or the path of an SQLite file."""
    try:
        url = (
            make_url(url_or_path)
            if "://" in url_or_path
            else URL.create("sqlite", database=url_or_path)
        )
    except (ArgumentError, ValueError):
        raise DatabaseError("the database's URL is malformed") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite":
        raise DatabaseError(f"the database must be SQLite or PostgreSQL, not {url.drivername}")
    if url.database in (None, "", ":memory:"):
        raise DatabaseError("an SQLite database needs a file, as in sqlite:///tracker.db")
    return URL.create("sqlite", database=str(Path(url.database or "").expanduser().absolute()))


def connect_existing(path: Path, timeout_s: float = 5.0) -> sqlite3.Connection:
    """Connect to an SQLite file, and do not create it if it is missing."""
    # SQLite refuses what `as_uri` makes of a Windows share. Mode "ro" would leave a -wal file.
    uri = f"file:{quote(os.fsencode(path.absolute()), safe='')}?mode=rw"
    return sqlite3.connect(uri, timeout=timeout_s, uri=True)


def _require_fit_sqlite() -> None:
    """Refuse a library that lacks some of our SQL, which would otherwise fail in mid-use."""
    least, found = (".".join(map(str, v)) for v in (_LEAST_SQLITE, sqlite3.sqlite_version_info))
    advice = "use a Python with a newer SQLite"
    if sqlite3.sqlite_version_info < _LEAST_SQLITE:
        raise DatabaseError(
            f"tracker needs SQLite {least} or later, and this Python has {found}: {advice}"
        )
    with closing(sqlite3.connect(":memory:")) as probe:
        try:
            probe.execute("SELECT json_array_length('[]')")
        except sqlite3.OperationalError:  # Before 3.38, a build had to ask for them.
            raise DatabaseError(
                f"tracker needs JSON functions, which SQLite {found} was built without: {advice}"
            ) from None


def _prepare_postgresql(connection: Any, _: object) -> None:
    connection.autocommit = True
    connection.execute(_SERVER_PATIENCE)


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.isolation_level = None  # We send BEGIN ourselves, so that it covers DDL too.
    connection.execute("PRAGMA foreign_keys = ON")
