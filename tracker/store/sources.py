"""How each source stands: for each of its queries, what was last read and how that went."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, insert, select

from tracker.store.engine.database import in_batches
from tracker.store.tables.sources import source_states


@dataclass(frozen=True)
class QueryState:
    """What a source last read for one query, when that worked, and any error since."""

    version: str = ""
    succeeded_at: datetime | None = None
    error: str | None = None


def query_states(connection: Connection, source: str) -> dict[str, QueryState]:
    """Return the state of each of a source's queries."""
    rows = connection.execute(select(source_states).where(source_states.c.source == source))
    return {row.query: QueryState(row.version, row.succeeded_at, row.error) for row in rows}


def set_query_state(connection: Connection, source: str, query: str, state: QueryState) -> None:
    """Replace the state of one query."""
    forget_queries(connection, source, [query])
    connection.execute(insert(source_states).values(source=source, query=query, **asdict(state)))


def forget_queries(connection: Connection, source: str, queries: Collection[str]) -> None:
    """Delete the states of these queries of a source."""
    for batch in in_batches(list(queries)):
        own = source_states.c.source == source, source_states.c.query.in_(batch)
        connection.execute(delete(source_states).where(*own))
