"""Stored names for shell completion, read in a way that creates nothing and barely waits."""

from contextlib import closing
from pathlib import Path

from sqlalchemy import NullPool, create_engine, text

from tracker.store.engine.database import connect_existing, parse_url

_PATIENCE_S = 2  # The least that libpq allows for connecting.


def stored_names(db_url: str, table: str, column: str) -> list[str]:
    """Return the distinct values of a column.

    Raises the driver's own error if the database is missing, locked or not set up.
    """
    url = parse_url(db_url)
    query = f"SELECT DISTINCT {column} FROM {table} WHERE {column} IS NOT NULL"
    if url.drivername == "sqlite":
        with closing(connect_existing(Path(url.database or ""), timeout_s=0.2)) as file:
            return [name for (name,) in file.execute(query)]
    engine = create_engine(url, poolclass=NullPool, connect_args={"connect_timeout": _PATIENCE_S})
    with engine.connect() as connection:
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = '{_PATIENCE_S}s'")
        return list(connection.scalars(text(query)))
