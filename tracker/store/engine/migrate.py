"""Brings a database to this release's schema, or refuses it untouched."""

import sqlite3
import time
from contextlib import closing
from importlib.resources import files
from pathlib import Path

from sqlalchemy import Column, Connection, MetaData, String, Table, inspect, select

from tracker.errors import DatabaseError
from tracker.feedback import warn
from tracker.store.engine.database import Database
from tracker.store.tables import all_tables

_MIGRATIONS = Path(str(files("tracker_migrations")))
_VERSION = Table("alembic_version", MetaData(), Column("version_num", String(32), primary_key=True))


def known_revisions() -> list[str]:
    """Return this release's schema revisions, oldest first.

    They are read from the files' names, since Alembic is slow to import.
    """
    return sorted(path.name[:4] for path in _MIGRATIONS.glob("versions/[0-9][0-9][0-9][0-9]_*.py"))


def stored_revision(database: Database) -> str | None:
    """Return the database's schema revision, or None if it is empty.

    Raises DatabaseError for a database that this release cannot use.
    """
    with database.read() as connection:
        return _checked_revision(connection, database)


def make_ready(database: Database) -> None:
    """Create an empty database's tables, or upgrade an older SQLite file.

    An older PostgreSQL database is refused, since other stations may share it.
    """
    revision = stored_revision(database)
    if revision == known_revisions()[-1]:
        _use_wal(database)
    elif revision is None:
        _create(database)
    elif not database.path:
        # Other stations may share it, and still run the older release.
        raise DatabaseError(f"{database.label} is from an older release: run tracker db upgrade")
    else:
        upgrade(database)


def _create(database: Database) -> None:
    """Create the tables directly. A test holds them equal to what the migrations build.

    That spares a first command the half second that Alembic takes to import.
    """
    _use_wal(database)
    with database.write() as connection:
        if _checked_revision(connection, database) is None:  # Another process may have won.
            all_tables().create_all(connection)
            _VERSION.create(connection, checkfirst=True)
            connection.execute(_VERSION.insert().values(version_num=known_revisions()[-1]))


def upgrade(database: Database, target: str = "head", keep_old: bool = True) -> None:
    """Run the migrations, all or none. An SQLite file with data is first copied beside itself."""
    from alembic import command
    from alembic.config import Config

    stored_revision(database)
    _use_wal(database)
    config = Config()
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    # Rebuilding a table with foreign keys on would delete its children's rows.
    sqlite_opening = "PRAGMA foreign_keys = OFF", "BEGIN IMMEDIATE"
    try:
        with (
            database.transaction(*sqlite_opening)
            if database.path
            else database.write() as connection
        ):
            revision = _checked_revision(connection, database)  # Another process may have won.
            if keep_old and database.path and revision not in (None, known_revisions()[-1]):
                backup = database.path.with_name(f"{database.path.name}.{revision}.bak")
                copy_sqlite(database.path, backup)
                warn(f"upgrading the database; the old one is kept as {backup}")
            config.attributes["connection"] = connection
            command.upgrade(config, target)
            if database.path and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise DatabaseError(f"{database.label} has broken links, so it was not upgraded")
    finally:
        database.close()  # Fresh connections have foreign keys on again.


def copy_sqlite(source: Path, target: Path) -> None:
    """Make a consistent copy of an SQLite file, which appears whole or not at all."""
    partial = target.with_name(f"{target.name}.partial")
    try:
        partial.unlink(missing_ok=True)
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(partial)) as new:
            new.execute("PRAGMA journal_mode = OFF")  # A failed copy is thrown away anyway.
            old.backup(new)
            new.execute("PRAGMA journal_mode = DELETE")  # One file, readable from anywhere.
        partial.replace(target)
    except (sqlite3.Error, OSError) as error:
        partial.unlink(missing_ok=True)
        raise DatabaseError(f"cannot copy {source} to {target}: {error}") from None


def _checked_revision(connection: Connection, database: Database) -> str | None:
    tables = inspect(connection).get_table_names()
    revision = None
    if _VERSION.name in tables:
        revision = connection.scalar(select(_VERSION))
    if revision is None and tables and (database.path or "satellites" in tables):
        raise DatabaseError(f"{database.label} is not a tracker database; it was left as it is")
    if revision is not None and revision not in known_revisions():
        raise DatabaseError(
            f"{database.label} is from a newer release (schema {revision}; this one knows up to "
            f"{known_revisions()[-1]}). It was left as it is: upgrade tracker to use it"
        )
    return revision


def _use_wal(database: Database) -> None:
    # SQLite does not wait its turn for this change, so racing processes must try again.
    for tries_left in reversed(range(50 if database.path else 0)):
        try:
            with database.transaction("PRAGMA journal_mode = WAL"):
                return
        except DatabaseError as error:
            if not tries_left or "locked" not in str(error):
                raise
            time.sleep(0.1)
