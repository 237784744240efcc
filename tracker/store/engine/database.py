"""Connections and transactions."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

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
# One message, since the server may be far away. The limit is for a command that is suspended.
_SERVER_WRITE = (
    "BEGIN ISOLATION LEVEL READ COMMITTED; "
    "SET LOCAL idle_in_transaction_session_timeout = '2min'; "
    f"SELECT pg_advisory_xact_lock({WRITER_LOCK})"
)
_SEQUELS = "tracker_sequels"

_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False)

T = TypeVar("T")


class Database:
    """SQLite or PostgreSQL. Writers take turns, so what one has read stays true until it ends."""

    def __init__(self, url_or_path: str) -> None:
        self.url = parse_url(url_or_path)
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.label = str(self.path or self.url.set(query={}))  # With any password hidden.
        self._has_revision = False
        self._inode: int | None = None
        if self.path:
            try:
                self.path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise DatabaseError(f"cannot create {self.path.parent}: {error.strerror}") from None
            self.engine = create_engine(
                self.url, json_serializer=_JSON.encode, connect_args={"timeout": _BUSY_TIMEOUT_S}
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
        """One consistent view, which holds up no writer."""
        if self.path:
            return self.transaction("BEGIN")
        return self.transaction("BEGIN ISOLATION LEVEL REPEATABLE READ")

    @contextmanager
    def write(self, quiet: bool = False) -> Iterator[Connection]:
        """If it changes any row, the `revision` moves on, which is how a daemon gets to know.

        Bookkeeping that gives a daemon nothing to do is `quiet`, and leaves the revision alone.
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
        self._follow_file()
        with self.explained():
            connection, result = self._start(f"SELECT revision FROM {changes.name}")
            with connection:
                return result.scalar() or 0

    def _written(self, connection: Connection) -> object:
        """A value that differs once the transaction has written."""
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
        """We send BEGIN ourselves, among the `opening` statements."""
        self._follow_file()
        with self.explained(), self.connect(*opening) as connection:
            yield connection
            connection.commit()

    def connect(self, *opening: str) -> Connection:
        if not opening:
            return self.engine.connect()
        connection, result = self._start(*opening)
        result.close()
        return connection

    def _start(self, *statements: str, retry: bool = True) -> tuple[Connection, CursorResult[Any]]:
        """The first statement finds out if a pooled connection has died, which saves a ping."""
        connection = self.engine.connect()
        try:
            return connection, [connection.exec_driver_sql(statement) for statement in statements][
                -1
            ]
        except BaseException as error:
            connection.close()
            if not (retry and isinstance(error, DBAPIError) and error.connection_invalidated):
                raise
        return self._start(*statements, retry=False)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turns the driver's errors into ones that are fit for a user."""
        try:
            yield
        except IntegrityError:
            raise
        except DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            if cause == "disk I/O error":
                cause += ". Is the disk full?"
            raise DatabaseError(f"cannot use the database {self.label}: {cause}") from error

    def _follow_file(self) -> None:
        """SQLite would go on writing to a file that has been deleted or replaced."""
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
        self._inode = None
        self.engine.dispose()


def after_commit(connection: Connection, sequel: Callable[[Database], None]) -> None:
    """For slow work that other writers should not wait for. A crash or an outage skips it."""
    connection.get_execution_options()[_SEQUELS].add(sequel)


def in_batches(values: Sequence[T], size: int = _VALUES_AT_ONCE) -> Iterator[Sequence[T]]:
    """By default of a size for `IN` lists."""
    for first in range(0, len(values), size):
        yield values[first : first + size]


def parse_url(url_or_path: str) -> URL:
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


def _prepare_postgresql(connection: Any, _: object) -> None:
    connection.autocommit = True
    connection.execute(_SERVER_PATIENCE)


def _prepare_sqlite(connection: Any, _: object) -> None:
    connection.isolation_level = None  # We send BEGIN ourselves, so that it covers DDL too.
    connection.execute("PRAGMA foreign_keys = ON")
