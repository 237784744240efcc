"""Locks on PostgreSQL. The server takes them from a holder that has frozen or vanished."""

import os
import secrets
import threading
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from sqlalchemy import Connection

from tracker.errors import DatabaseError
from tracker.store.engine.database import WRITER_LOCK, Database
from tracker.store.engine.locks.base import Locks

LEASE_S = 15.0
"""The server ends a session that has been silent for this long, and its locks go with it."""

_RENEWALS_PER_LEASE = 8
_OLDEST_SERVER = 14  # It was the first with idle_session_timeout.
_CLASS = 0x7472_6B64
_DAEMON = "tracker daemon"
_LOCKS = (
    "pg_locks WHERE locktype = 'advisory' "
    "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
)
_LEASES = f"{_LOCKS} AND classid = {_CLASS} AND objsubid = 2"
# A daemon that froze in the middle of a write would keep everyone else from writing.
_EVICT = f"""
    SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
    WHERE starts_with(application_name, '{_DAEMON} ') AND usename = session_user
    AND pid IN (SELECT pid FROM {_LOCKS} AND objid = {WRITER_LOCK} AND objsubid = 1)
    AND application_name NOT IN (
        SELECT application_name FROM pg_stat_activity WHERE pid IN (SELECT pid FROM {_LEASES})
    )
"""


def daemon_url(url_or_path: str) -> str:
    """Return the URL with a name for this daemon's sessions, those of its jobs included.

    By that name, they can all be ended when its lease runs out.
    """
    database = Database(url_or_path)
    if database.path:
        return url_or_path
    name = f"{_DAEMON} {os.getpid()} {secrets.token_hex(4)}"
    return database.url.update_query_dict({"application_name": name}).render_as_string(False)


class Leases(Locks):
    """Advisory locks of one session. A thread renews them, since their holder may be busy."""

    def __init__(self, database: Database) -> None:
        super().__init__()
        self._database = database
        self._session: Connection | None = None
        self._pid = 0
        self._turn = threading.RLock()
        self._ended = threading.Event()
        self._heard_s = (0.0, 0.0)

    @property
    def is_confirmed(self) -> bool:
        """Whether the server has answered within the last lease."""
        # The monotonic clock stands still while a computer sleeps, and the other can be set back.
        silent_s = max(time.monotonic() - self._heard_s[0], time.time() - self._heard_s[1])
        return self._session is not None and silent_s < LEASE_S

    def take(self, name: str) -> bool:
        """Take an advisory lock. Return False if another session holds it."""
        self.take_free([name])
        return name in self.held

    def take_free(self, names: Sequence[str]) -> None:
        """Take each of these locks that is free, in one round trip."""
        with self._turn:
            if wanted := {_number(name): name for name in names if name not in self.held}:
                taken = self._ask(
                    f"SELECT array_agg(n) FROM unnest(ARRAY{list(wanted)}) AS n "
                    f"WHERE pg_try_advisory_lock({_CLASS}, n)"
                )
                self.held.update(wanted[number] for number in taken or ())

    def release(self, name: str) -> None:
        """Give up an advisory lock."""
        with self._turn:
            self.held.discard(name)
            self._ask(f"SELECT pg_advisory_unlock({_key(name)})")

    def is_taken(self, name: str) -> bool:
        """Return whether any session holds the lock."""
        key = f"(classid::int8, objid::int8) = ({_key(name)})"
        return bool(self._ask(f"SELECT count(*) FROM {_LEASES} AND {key}"))

    def confirm(self) -> None:
        """Ask the server for a sign of life. If it gives none, all locks count as lost."""
        with suppress(DatabaseError):
            self._ask("SELECT 1")

    def assert_held(self, connection: Connection) -> None:
        """Raise DatabaseError unless the server still sees this session's locks."""
        query = f"SELECT count(*) FROM {_LEASES} AND pid = {self._pid}"
        if not connection.exec_driver_sql(query).scalar():
            raise DatabaseError(f"the locks on {self._database.label} were lost")

    def close(self) -> None:
        """End the session, and with it all its locks."""
        with self._turn:
            self.held, self._pid = set(), 0
            self._ended.set()
            if session := self._session:
                self._session = None
                session.invalidate()  # Back in the pool, it would keep its locks.
                session.close()

    def _ask(self, statement: str) -> Any:
        with self._turn:
            try:
                with self._database.explained():
                    asked_s = time.monotonic(), time.time()
                    answer = (self._session or self._open()).exec_driver_sql(statement).scalar()
            except DatabaseError:
                self.close()
                raise
            self._heard_s = asked_s
            return answer

    def _open(self) -> Connection:
        session = self._session = self._database.connect("SELECT 1")
        if (session.dialect.server_version_info or ()) < (_OLDEST_SERVER,):
            raise DatabaseError(f"the database must be PostgreSQL {_OLDEST_SERVER} or later")
        lease = f"set_config('idle_session_timeout', '{LEASE_S * 1000:.0f}', false)"
        self._pid = session.exec_driver_sql(f"SELECT pg_backend_pid(), {lease}").one()[0]
        self._ended = threading.Event()
        self.term += 1
        threading.Thread(target=self._renew, args=[self._ended], daemon=True).start()
        return session

    def _renew(self, ended: threading.Event) -> None:
        while not ended.wait(LEASE_S / _RENEWALS_PER_LEASE):
            with self._turn, suppress(DatabaseError):
                if not ended.is_set():
                    self._ask(_EVICT)


def _number(name: str) -> int:
    return zlib.crc32(name.encode()) >> 1


def _key(name: str) -> str:
    return f"{_CLASS}, {_number(name)}"
