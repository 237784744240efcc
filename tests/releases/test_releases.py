"""Whatever a release has stored opens whole. Nothing in a release's folder is ever changed."""

import json
import re
import shutil
import tomllib
from contextlib import closing

import pytest
from sqlalchemy import MetaData, select

from tests.releases.stored import migration_digests, releases, unknown_number_source, unpack
from tests.support.inputs import omm_json
from tests.support.settings import all_settings
from tracker.daemon.jobs import discover
from tracker.daemon.setup import Setup
from tracker.files.element_text import as_tle
from tracker.operations.elements.sources import configured_sources
from tracker.sky.earth.time import parse_time
from tracker.store.engine import backup, migrate
from tracker.store.engine.database import Database
from tracker.store.fetch_log import FetchLog
from tracker.store.orbits import KINDS, orbit_history
from tracker.store.satellites import find_satellite
from tracker.store.tables import all_tables

NEWEST = releases()[-1]
WRITE_AGAIN = "raise the version, and run python -m tests.releases.write"
each_release = pytest.mark.parametrize("release", releases(), ids=lambda path: path.name)


def contents(url):
    """By the database's own account of its tables, not by ours."""
    with closing(Database(str(url))) as database, database.read() as connection:
        (tables := MetaData()).reflect(connection)
        return {
            name: connection.execute(select(table).order_by(*table.primary_key)).mappings().all()
            for name, table in tables.tables.items()
            if name != "alembic_version"
        }


def revision_of(release):
    return max(json.loads((release / "migrations.json").read_text()))[:4]


def assert_kept(before, after):
    for table, rows in before.items():
        assert [{name: row[name] for name in rows[0]} for row in after[table]] == rows, table


def assert_says(new, old, where):
    """There may be more fields, and what is computed may move a little."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_says(new[key], value, f"{where}: {key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for pair in zip(new, old, strict=True):
            assert_says(*pair, where)
    elif isinstance(old, float):
        assert new == pytest.approx(old, abs=0.05), where
    elif isinstance(old, str) and re.fullmatch(r"\d{4}-[\d-]+T[\d:.]+Z", old):
        assert abs((parse_time(new) - parse_time(old)).total_seconds()) < 0.05, where
    else:
        assert new == old, where


def with_bounds_learnt_afresh(passes, cli, line, url, folder):
    """The rule for bounds has changed, so a pass that had one gets what its sets alone now give."""
    (number,) = {one["norad_id"] for one in passes if one["timing_error_s"]}
    with closing(Database(str(url))) as database, database.read() as connection:
        history = orbit_history(connection, find_satellite(connection, str(number)))
    (path := folder / "sets.tle").write_text("".join(as_tle(r.orbit) for r in history if r.enabled))
    fresh = {(one["station"], one["aos"][:16]): one for one in cli.json(line, "--elements", path)}
    return [
        one | {"timing_error_s": fresh[one["station"], one["aos"][:16]]["timing_error_s"]}
        if one["timing_error_s"]
        else one
        for one in passes
    ]


def install(written, url):
    """As that release would have left it."""
    if not url.startswith("postgresql"):
        shutil.copy(written, url)
        return
    with closing(Database(str(written))) as old, closing(Database(url)) as server:
        migrate.upgrade(server, migrate.stored_revision(old))
        with old.read() as source, server.write(quiet=True) as target:
            backup._replace_rows(source, target, leave=("alembic_version",))


@each_release
def test_its_database_keeps_every_value_and_answers_as_it_did(
    release, database, cli, home, tmp_path
):
    home.mkdir(exist_ok=True)
    install(written := unpack(release, "tracker.db", tmp_path), database)
    with closing(Database(database)) as installed:
        assert migrate.stored_revision(installed) == revision_of(release)
        cli("db upgrade")
        assert migrate.stored_revision(installed) == migrate.known_revisions()[-1]
    before = contents(written)
    del before["changes"]  # It counts writes, and an upgrade is one.
    assert_kept(before, contents(database))
    for line, said in json.loads((release / "outputs.json").read_text()).items():
        if line.endswith(" passes"):
            said = with_bounds_learnt_afresh(said, cli, line, database, tmp_path)
        if " contact list" in line:  # One that is not worked yet now names its planned transmitter.
            said = [{k: v for k, v in row.items() if v or k != "transmitter"} for row in said]
        assert_says(cli.json(line), said, line)
    assert cli.json("ingest -", input=omm_json({"NORAD_CAT_ID": 5}))["added"] == 1


@each_release
def test_its_backup_is_restored_whole(release, database, cli, tmp_path):
    cli("db restore --yes", written := unpack(release, "backup.db", tmp_path))
    before = contents(written)
    for of_the_present in ("changes", "daemons", "fetch_attempts"):
        del before[of_the_present]
    assert_kept(before, contents(database))


@each_release
def test_its_record_of_fetches_still_counts(release, database, app, tmp_path):
    before = contents(unpack(release, "fetches.db", tmp_path))
    with closing(FetchLog(app.db, unpack(release, "fetches.db", app.home))) as fetch_log:
        (reply,) = before["replies"]
        assert "CUBESAT XI-IV" in fetch_log.document(reply["query"]).text
        providers = {row["provider"] for row in before["fetch_attempts"]}
        attempts = [attempt for name in providers for attempt in fetch_log.attempts(name)]
    assert {one.query for one in attempts} == {row["query"] for row in before["fetch_attempts"]}
    assert_kept(before, contents(app.home / "fetches.db"))
    # An attempt only holds a query back if today's code gives that query the same key.
    (server,) = [one.provider for one in attempts if one.query == reply["query"]]
    table = f'kind = "celestrak", group = "amateur", base_url = "http://{server}"'
    app.settings_path.write_text(f"sources = [{{{table}}}]")
    (source,) = configured_sources(app)
    assert list(source.queries()) == [reply["query"]]


@pytest.mark.parametrize("release", releases()[1:], ids=lambda path: path.name)  # 0.1.0 had none.
def test_the_number_that_it_set_aside_stays_so(release, database, cli, home):
    attempts = contents(unpack(release, "fetches.db", home))["fetch_attempts"]
    (server,) = [row["provider"] for row in attempts if row["outcome"] == "unknown"]
    (home / "tracker.toml").write_text(unknown_number_source(f"http://{server}"))
    (source,) = cli.json("status", status=1)["sources"]  # This sends no request.
    assert "does not know number 11111: set aside" in source["error"]
    assert source["next_try"] is None


@pytest.mark.parametrize(
    "path",
    [path for release in releases() for path in sorted(release.glob("*.toml"))],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_its_settings_would_start_a_daemon(path, app):
    app.home.mkdir()
    shutil.copy(path, app.settings_path)
    written = tomllib.loads(app.settings_path.read_text())
    setup = Setup.of(app, discover()[0], rehearsal=False)
    assert len(setup.subscribers) == len(written.get("notifiers", []))
    core = app.settings.core.model_dump()
    for table in written.get("recorders", []):
        for key in table.keys() & {"command", "after"}:
            if isinstance(table[key][0], str):  # One program is a pipeline of one.
                table[key] = [table[key]]
    assert_says(core, {name: table for name, table in written.items() if name in core}, "settings")


@each_release
def test_its_migrations_have_not_been_edited(release):
    released, now = json.loads((release / "migrations.json").read_text()), migration_digests()
    assert not [name for name, digest in released.items() if now.get(name) != digest]


@pytest.mark.parametrize("name", ["tracker.db", "backup.db"])
def test_the_newest_is_at_the_head_revision_with_rows_in_every_table(name, tmp_path):
    with closing(Database(str(path := unpack(NEWEST, name, tmp_path)))) as database:
        assert migrate.stored_revision(database) == migrate.known_revisions()[-1], WRITE_AGAIN
    filled = {table for table, rows in contents(path).items() if rows}
    assert filled == set(all_tables().tables), WRITE_AGAIN


def test_the_newest_has_the_settings_that_init_writes(cli, home):
    cli("init")
    kept, new = (
        tomllib.loads(path.read_text("utf-8"))
        for path in (NEWEST / "init.toml", home / "tracker.toml")
    )
    assert kept == new, WRITE_AGAIN


def test_the_newest_has_a_value_in_every_column_and_every_kind_of_orbit(tmp_path):
    stored = contents(unpack(NEWEST, "tracker.db", tmp_path))
    empty = [
        str(column)
        for table in all_tables().sorted_tables
        for column in table.c
        if all(row.get(column.name) is None for row in stored.get(table.name, []))
    ]
    assert not empty, WRITE_AGAIN
    assert {row["kind"] for row in stored["orbits"]} == set(KINDS), WRITE_AGAIN


def test_the_newest_uses_every_setting(app):
    def keys(value):
        if isinstance(value, dict):
            return {*value, *keys(list(value.values()))}
        return {key for one in value for key in keys(one)} if isinstance(value, list) else set()

    written = tomllib.loads((NEWEST / "tracker.toml").read_text())
    written |= {f"propagators.{name}": table for name, table in written["propagators"].items()}
    settings = all_settings(app.registry)
    assert not sorted(f"{name}.{key}" for name, key in settings if key not in keys(written[name]))
