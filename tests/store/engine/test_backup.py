import resource
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from tests.support.inputs import XI_IV, omm_json
from tracker.store.engine import backup, migrate
from tracker.store.engine.database import Database
from tracker.store.tables import all_tables


def contents(url):
    with closing(Database(str(url))) as database, database.read() as connection:
        return {
            table.name: sorted(map(repr, connection.execute(select(table))))
            for table in all_tables().sorted_tables
            if table.name != "changes"
        }


@pytest.fixture
def fill(cli, write):
    def fill():
        cli("ingest - --group club", input=XI_IV)
        cli("station add roof --lat 52 --lon 4.4 --mask", write("0 5\n180 10"))
        cli("station add 'Zoë' --lat 1 --lon 2")

    return fill


@pytest.fixture
def newer_release(tmp_path, monkeypatch):
    def install():
        scripts = shutil.copytree(migrate._MIGRATIONS, tmp_path / "migrations")
        (scripts / "versions" / "9000_extra.py").write_text(f"""
import sqlalchemy as sa
from alembic import op
revision, down_revision = "9000", "{migrate.known_revisions()[-1]}"
def upgrade():
    op.add_column("satellites", sa.Column("extra", sa.Text))
""")
        monkeypatch.setattr(migrate, "_MIGRATIONS", scripts)

    return install


def test_a_restore_undoes_changes_keeps_them_aside_and_reuses_no_id(database, cli, fill, home):
    fill()
    before, path = contents(database), cli("db backup").stdout.strip()
    assert Path(path).parent == home / "backups"
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 5, "OBJECT_NAME": "B", "OBJECT_ID": ""}))
    changed = contents(database)
    cli("db restore", path, input="n\n", status=1)
    assert contents(database) == changed
    cli("db restore", path, input="y\n")
    assert contents(database) == before
    (kept,) = home.glob("backups/before-restore-*")
    assert contents(kept) == changed
    cli("ingest -", input=omm_json({"NORAD_CAT_ID": 6, "OBJECT_NAME": "C", "OBJECT_ID": ""}))
    assert cli.json("sat show 6")[0]["satellite_id"] == 3


def test_a_backup_moves_data_to_postgresql_and_back(cli, fill, home, postgres, tmp_path):
    fill()
    url = postgres.new_database()
    cli(f"--db {url} db restore --yes", cli("db backup").stdout.strip())
    cli(f"--db {url} db backup", tmp_path / "back.db")
    assert contents(home / "tracker.db") == contents(url) == contents(tmp_path / "back.db")
    cli(f"--db {url} station add next --lat 3 --lon 4")


def test_a_restore_that_fails_midway_changes_nothing(database, cli, fill, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    fill()
    path = cli("db backup").stdout.strip()
    cli("station remove roof")
    before = contents(database)
    monkeypatch.setattr("tracker.operations.home.database._set_aside", lambda *_: None)
    monkeypatch.setattr(backup, "_set_last_id", fail)
    assert "No space left" in cli.error("db restore --yes", path)
    assert contents(database) == before


def test_a_damaged_database_is_not_backed_up_but_can_be_restored(cli, fill, home):
    fill()
    live = home / "tracker.db"
    before, path = contents(live), cli("db backup").stdout.strip()
    wreck = live.read_bytes()[:-8192] + b"\xff" * 8192
    live.write_bytes(wreck)
    assert "damaged" in cli.error("db backup")
    cli("db restore --yes", path)
    assert contents(live) == before
    assert [path.read_bytes() for path in home.glob("tracker-damaged-*.db")] == [wreck]


def test_what_is_no_sound_backup_is_refused(cli, fill, home, write, tmp_path):
    fill()
    before, good = contents(home / "tracker.db"), Path(cli("db backup").stdout.strip())
    with closing(sqlite3.connect(tmp_path / "recipes.db")) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    for path, cause in [
        (write(XI_IV * 9), "not a sound backup"),
        (write(good.read_bytes()[:50_000], "cut.db"), "not a sound backup"),
        (write("", "empty.db"), "empty.db is empty"),
        (tmp_path / "recipes.db", "recipes.db is not a tracker database"),
        (home / "tracker.db", "the database itself"),
    ]:
        assert cause in cli.error("db restore --yes", path)
    assert contents(home / "tracker.db") == before


def test_a_backup_overwrites_nothing_unasked(cli, fill, home, write):
    assert "no database" in cli.error("db backup")
    fill()
    path = write("precious")
    assert "exists" in cli.error("db backup", path)
    assert "itself" in cli.error("db backup --force", home / "tracker.db")
    assert path.read_text() == "precious"
    cli("db backup --force", path)
    assert contents(path) == contents(home / "tracker.db")


@pytest.mark.integration
def test_a_backup_with_no_room_leaves_the_old_one_and_nothing_else(cli, fill, write):
    fill()
    path = write("the old one", "small/backup.db")
    result = subprocess.run(
        [sys.executable, "-B", "-m", "tracker", "db", "backup", "--force", path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000)),
        capture_output=True,
        text=True,
    )
    assert result.stderr.startswith("Error: cannot copy")
    assert [file.read_text() for file in path.parent.iterdir()] == ["the old one"]


def test_an_older_schema_is_backed_up_upgraded_and_restored(
    database, cli, fill, home, newer_release
):
    fill()
    before, old = contents(database), migrate.known_revisions()[-1]
    newer_release()
    path = Path(cli("db backup").stdout.strip())
    saved = path.read_bytes()
    if database.startswith("postgresql"):
        assert "run tracker db upgrade" in cli.error("sat list")
    assert f"from schema {old} to 9000" in cli("db upgrade").stderr
    assert "up to date" in cli("db upgrade").stderr
    assert (home / f"tracker.db.{old}.bak").exists() != database.startswith("postgresql")
    cli("station remove roof")
    cli("db restore --yes", path)
    assert (contents(database), path.read_bytes()) == (before, saved)
