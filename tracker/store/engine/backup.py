"""Backups. One is always an SQLite file, so it also carries data from one engine to the other."""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import JSON, Connection, MetaData, Table, event, func, select, text

from tracker.errors import DatabaseError
from tracker.store.engine.database import Database, connect_existing
from tracker.store.engine.migrate import copy_sqlite, stored_revision, upgrade

_ROWS_AT_ONCE = 2000
# These describe the present, so a restore does not wind them back.
_NOT_RESTORED = ("alembic_version", "changes", "daemons", "fetch_attempts")


def back_up(database: Database, target: Path) -> None:
    """Write the database's state at one moment to an SQLite file, at the schema it has.

    The file appears whole or not at all.
    """
    revision = stored_revision(database)
    if revision is None:
        raise DatabaseError(f"{database.label} is empty, so there is nothing to back up")
    if database.path:
        if problem := damage(database.path):
            raise DatabaseError(f"{database.label} is damaged, so it was not backed up: {problem}")
        copy_sqlite(database.path, target)
        return
    with (
        TemporaryDirectory(prefix=".tracker-", dir=target.parent) as folder,
        closing(Database(f"{folder}/backup.db")) as copy,
    ):
        upgrade(copy, revision)
        with database.read() as source, copy.write(quiet=True) as connection:
            _replace_rows(source, connection, leave=("alembic_version",))
        copy_sqlite(Path(folder, "backup.db"), target)


def open_backup(path: Path, folder: Path) -> Database:
    """Check a backup, and open a copy of it in `folder` at this release's schema.

    The backup itself is only read.
    """
    if problem := damage(path):
        raise DatabaseError(f"{path} is not a sound backup: {problem}")
    copy_sqlite(path, folder / "backup.db")
    copy = Database(str(folder / "backup.db"))
    copy.label = str(path)
    with closing(copy):
        if stored_revision(copy) is None:
            raise DatabaseError(f"{path} is empty")
        upgrade(copy, keep_old=False)
    return copy


def restore(backup: Database, database: Database) -> None:
    """Replace the database's rows with the backup's. A failure leaves it as it was."""
    with backup.read() as source, database.write() as connection:
        _replace_rows(source, connection, leave=_NOT_RESTORED)


def damage(path: Path) -> str | None:
    """Return what SQLite finds wrong with a file, or None if it is sound."""
    try:
        with closing(connect_existing(path)) as file:
            verdict: str = file.execute("PRAGMA integrity_check(1)").fetchone()[0]
    except sqlite3.OperationalError as error:  # The file may be locked, or forbidden.
        raise DatabaseError(f"cannot read {path}: {error}") from None
    except sqlite3.DatabaseError as error:
        return str(error)
    return None if verdict == "ok" else verdict.splitlines()[-1]


def _replace_rows(source: Connection, target: Connection, leave: tuple[str, ...]) -> None:
    theirs = _tables(source).tables
    # A PostgreSQL database may also hold tables that are not ours.
    ours = [t for t in _tables(target).sorted_tables if t.name in theirs and t.name not in leave]
    for table in reversed(ours):
        target.execute(table.delete())
    for table in ours:
        # Subscribers know events by id, so no id that either side has used may come again.
        last_id = max(_last_id(source, theirs[table.name]), _last_id(target, table))
        query = select(theirs[table.name]).execution_options(yield_per=_ROWS_AT_ONCE)
        for rows in source.execute(query).mappings().partitions():
            target.execute(table.insert(), [dict(row) for row in rows])
        if last_id:
            _set_last_id(target, table, last_id)


def _tables(connection: Connection) -> MetaData:
    """Return the tables as the database has them, which may be as an older release made them."""

    def keep_nulls(_inspector: object, _table: object, column: Any) -> None:
        if isinstance(column["type"], JSON):
            column["type"] = JSON(none_as_null=column["nullable"])

    metadata = MetaData()
    event.listen(metadata, "column_reflect", keep_nulls)
    metadata.reflect(connection)
    return metadata


def _last_id(connection: Connection, table: Table) -> int:
    if "id" not in table.c or table.c.id.type.python_type is not int:
        return 0
    counter = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:name, 'id'))"
    if connection.dialect.name == "sqlite":
        counter = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    counted = connection.scalar(text(counter), {"name": table.name})
    return max(counted or 0, connection.scalar(select(func.max(table.c.id))) or 0)


def _set_last_id(connection: Connection, table: Table, last_id: int) -> None:
    statements = ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :id)"]
    if connection.dialect.name == "sqlite":
        statements = [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :id)",
        ]
    for statement in statements:
        connection.execute(text(statement), {"name": table.name, "id": last_id})
