import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta, timezone

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import inspect
from sqlalchemy.dialects import sqlite

from tests.support.inputs import XI_IV
from tracker.errors import DatabaseError
from tracker.store.engine import migrate
from tracker.store.engine.database import Database
from tracker.store.tables import all_tables
from tracker.store.tables.base import UtcDateTime


def schema(database):
    with database.read() as connection:
        found = inspect(connection)
        listing = "SELECT name, sql FROM sqlite_master"
        sql = dict(connection.exec_driver_sql(listing).all()) if database.path else {}
        return {
            table: (
                sorted(repr(column) for column in found.get_columns(table)),
                found.get_pk_constraint(table),
                sorted(map(repr, found.get_foreign_keys(table))),
                sorted(map(repr, found.get_unique_constraints(table))),
                sorted(
                    (i["name"], i["column_names"], i["unique"]) for i in found.get_indexes(table)
                ),
                "AUTOINCREMENT" in sql.get(table, ""),
            )
            for table in found.get_table_names()
            if table != "alembic_version"
        }


def test_the_migrations_build_exactly_the_models(database, tmp_path, request):
    on_server = database.startswith("postgresql")
    other = request.getfixturevalue("postgres").new_database() if on_server else f"{tmp_path}/b.db"
    with closing(Database(database)) as migrated, closing(Database(other)) as made:
        migrate.upgrade(migrated)
        migrate.make_ready(made)
        with migrated.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), all_tables()) == []
        assert schema(migrated) == schema(made)
        assert migrate.stored_revision(migrated) == migrate.stored_revision(made)


def test_file_names_give_alembics_own_order():
    scripts = ScriptDirectory(str(migrate._MIGRATIONS)).walk_revisions()
    assert [script.revision for script in scripts][::-1] == migrate.known_revisions()


def test_sqlite_runs_in_wal_mode_with_foreign_keys(app):
    with app.db.read() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
        assert connection.exec_driver_sql("PRAGMA foreign_keys").scalar() == 1


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (
            "CREATE TABLE alembic_version AS SELECT '9999' AS version_num",
            "newer release",
        ),
        ("CREATE TABLE recipes (name)", "not a tracker database"),
    ],
)
def test_a_database_that_is_not_ours_to_use_is_refused_untouched(cli, tmp_path, script, cause):
    path = tmp_path / "other.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)
    before = path.read_bytes()
    assert cause in cli.error(f"--db sqlite:///{path} ingest -", input=XI_IV)
    assert path.read_bytes() == before


def test_an_sqlite_that_is_too_old_is_refused_before_anything_is_made(cli, home, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    for line in ("sat list", "db upgrade", "demo"):
        assert "needs SQLite 3.35 or later, and this Python has 3.34.1" in cli.error(line)
    assert not home.exists()
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 35, 0))
    assert cli.json("sat list") == []


def test_an_sqlite_without_json_is_refused(cli, monkeypatch):
    def without_json(*arguments, connect=sqlite3.connect, **options):
        connection = connect(*arguments, **options)
        connection.create_function("json_array_length", 1, None)
        return connection

    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 37, 2))
    monkeypatch.setattr(sqlite3, "connect", without_json)
    assert "3.37.2 was built without" in cli.error("sat list")


def test_a_file_that_is_no_database_is_named(cli, write):
    assert "file is not a database" in cli.error(f"--db {write(XI_IV * 9)} sat list")


@pytest.mark.parametrize("fails", [False, True])
def test_an_older_file_is_backed_up_and_migrated_whole_or_not_at_all(
    cli, home, tmp_path, monkeypatch, fails
):
    cli("ingest -", input=XI_IV)
    before, head = cli.json("sat orbits 27848"), migrate.known_revisions()[-1]
    scripts = shutil.copytree(migrate._MIGRATIONS, tmp_path / "migrations")
    (scripts / "versions" / "9000_rebuild.py").write_text(f"""
import sqlalchemy as sa
from alembic import op
revision, down_revision = "9000", "{head}"
def upgrade():
    with op.batch_alter_table("satellites", recreate="always") as table:
        table.add_column(sa.Column("extra", sa.Text))
    op.execute("SELECT {"nonsense" if fails else 1}")
""")
    with monkeypatch.context() as patch:
        patch.setattr(migrate, "_MIGRATIONS", scripts)
        cli("sat list", status=int(fails))
        if not fails:
            assert cli.json("sat orbits 27848") == before
    old = home / ("tracker.db" if fails else f"tracker.db.{head}.bak")
    assert cli.json(f"--db {old} sat orbits 27848") == before


@pytest.mark.integration
def test_processes_racing_on_an_empty_home_all_succeed(database, cli, write):
    command = [sys.executable, "-m", "tracker", "ingest", write(XI_IV)]
    processes = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for _ in range(4)]
    assert [process.wait() for process in processes] == [0] * 4
    assert len(cli.json("sat orbits 27848")) == 1


def test_a_server_that_goes_away_is_named_and_used_again_when_back(
    postgres_database, postgres, app
):
    assert migrate.stored_revision(app.db)
    postgres.stop()
    with pytest.raises(DatabaseError, match=r"cannot use the database .*127\.0\.0\.1"):
        migrate.stored_revision(app.db)
    postgres.start()
    assert migrate.stored_revision(app.db)


def test_a_time_is_written_as_sqlalchemy_itself_would_write_it_in_utc():
    dialect, zone = sqlite.dialect(), timezone(timedelta(hours=2))
    ours = UtcDateTime().dialect_impl(dialect).bind_processor(dialect)
    theirs = sqlite.DATETIME().bind_processor(dialect)
    for time in (datetime(2026, 1, 1, tzinfo=zone), datetime(1999, 9, 9, 9, 9, 9, 9, zone)):
        assert ours(time) == theirs(time.astimezone(UTC))
