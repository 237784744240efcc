"""Stored names for shell completion, read in a way that creates nothing and barely waits."""

import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import NullPool, create_engine, text

from tracker.store.engine.database import parse_url

_PATIENCE_S = 2  # The least that libpq allows for connecting.


def stored_names(db_url: str, table: str, column: str) -> list[str]:
    """Return the distinct values of a column.

    Raises the driver's own error if the database is missing, locked or not set up.
    """
    url = parse_url(db_url)
    query = f"SELECT DISTINCT {column} FROM {table} WHERE {column} IS NOT NULL"
    if url.drivername == "sqlite":
        # Neither mode creates the file, but "ro" would leave a -wal and a -shm file beside it.
        uri = f"{Path(url.database or '').as_uri()}?mode=rw"
        with closing(sqlite3.connect(uri, timeout=0.2, uri=True)) as file:
            return [name for (name,) in file.execute(query)]
    engine = create_engine(url, poolclass=NullPool, connect_args={"connect_timeout": _PATIENCE_S})
    with engine.connect() as connection:
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = '{_PATIENCE_S}s'")
        return list(connection.scalars(text(query)))
