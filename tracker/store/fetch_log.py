"""Every request to an outside provider, written down before it is sent, and its last good reply.

Attempts go into the database, which other computers may share, and into a file in the home, which
outlives a restored, copied or deleted database. Either can forbid a request.
"""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path

from sqlalchemy import (
    JSON,
    Column,
    Connection,
    LargeBinary,
    MetaData,
    Table,
    Text,
    delete,
    insert,
    inspect,
    select,
)

from tracker.files.document import Document
from tracker.sources.feeds import Reply
from tracker.sources.rate_limit import Attempt
from tracker.store.engine.database import Database
from tracker.store.tables.base import UtcDateTime
from tracker.store.tables.sources import fetch_attempts

_KEPT_FOR = timedelta(days=2)
_COUNTED_FOR = timedelta(hours=1)  # A request that worked and brought no file matters no longer.
_REPLIES_KEPT_FOR = timedelta(days=60)
_replies = Table(
    "replies",
    MetaData(),
    Column("query", Text, primary_key=True),
    Column("received_at", UtcDateTime, nullable=False),
    Column("memo", JSON, nullable=False),
    Column("name", Text, nullable=False),
    Column("text_zlib", LargeBinary, nullable=False),
)


@dataclass(frozen=True)
class CachedReply:
    """When a query's last good reply came, and what its source noted about it."""

    received_at: datetime
    memo: Mapping[str, str]


class FetchLog:
    """The record of requests in the `shared` database, and in the home's own file at `path`."""

    def __init__(self, shared: Database, path: Path) -> None:
        self._shared, self._own = shared, Database(str(path))
        with self._own.read() as connection:
            is_new = not inspect(connection).has_table(_replies.name)
        if is_new:
            with self._own.write(quiet=True) as connection:
                for table in (fetch_attempts, _replies):
                    table.create(connection, checkfirst=True)

    def attempts(self, provider: str) -> list[Attempt]:
        """Return the recent requests to a provider, from both records."""
        with self._shared.read() as shared, self._own.read() as own:
            return _attempts(provider, shared, own)

    def claim(
        self, provider: str, decide: Callable[[list[Attempt]], Attempt | None]
    ) -> Attempt | None:
        """Record the attempt that `decide` allows, while no other process can decide."""
        with self._own.write(quiet=True) as own, self._shared.write(quiet=True) as shared:
            if attempt := decide(_attempts(provider, shared, own)):
                for connection in (own, shared):
                    _record(connection, attempt)
            return attempt

    def settle(self, attempt: Attempt, reply: Reply | None = None) -> None:
        """Record how an attempt ended, and keep its reply.

        The reply is safe from here on, even if the database has gone or the process dies.
        """
        with self._own.write(quiet=True) as own:
            _record(own, attempt)
            if reply:
                old = _replies.c.received_at < attempt.tried_at - _REPLIES_KEPT_FOR
                own.execute(delete(_replies).where(old | (_replies.c.query == attempt.query)))
                row = {
                    "query": attempt.query,
                    "received_at": attempt.tried_at,
                    "memo": dict(reply.memo),
                    "name": reply.document.name,
                    "text_zlib": zlib.compress(reply.document.text.encode(), 1),
                }
                own.execute(insert(_replies), row)
        with self._shared.write(quiet=True) as shared:
            _record(shared, attempt)

    def cached_replies(self) -> dict[str, CachedReply]:
        """Return what is known of each query's last good reply, without its text."""
        with self._own.read() as own:
            rows = own.execute(select(*_replies.c["query", "received_at", "memo"]))
            return {row.query: CachedReply(row.received_at, row.memo) for row in rows}

    def document(self, query: str) -> Document | None:
        """Return the text of a query's last good reply, if it is kept."""
        with self._own.read() as own:
            row = own.execute(select(_replies).where(_replies.c.query == query)).first()
        return Document(row.name, zlib.decompress(row.text_zlib).decode()) if row else None

    def discard(self, query: str) -> None:
        """Forget a query's reply."""
        with self._own.write(quiet=True) as own:
            own.execute(delete(_replies).where(_replies.c.query == query))

    def close(self) -> None:
        """Close the home's own file."""
        self._own.close()


def _attempts(provider: str, shared: Connection, own: Connection) -> list[Attempt]:
    query = select(fetch_attempts).where(fetch_attempts.c.provider == provider)
    rows = [*shared.execute(query), *own.execute(query)]  # Our own copy is the first to be settled.
    return list({(row.query, row.tried_at): Attempt(*row) for row in rows}.values())


def _record(connection: Connection, attempt: Attempt) -> None:
    """Store an attempt, in place of its own earlier state and of those that no rule needs."""
    column = fetch_attempts.c
    spent = (column.outcome == "unsent") | (column.tried_at == attempt.tried_at)
    if attempt.outcome not in ("started", "unsent"):
        spent |= column.held_until < attempt.tried_at - _KEPT_FOR
        is_plain = (column.outcome == "ok") & (column.size_bytes == 0)
        spent |= is_plain & (column.held_until < attempt.tried_at - _COUNTED_FOR)
    own = column.provider == attempt.provider, column.query == attempt.query
    connection.execute(delete(fetch_attempts).where(*own, spent))
    connection.execute(insert(fetch_attempts), asdict(attempt))
