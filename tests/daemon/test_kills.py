"""kill -9 at 50 seeded moments: 13 in ingest, 12 in prediction, 12 in migration, 13 in delivery."""

import os
import random
import signal
import threading
import time
from collections import Counter
from contextlib import closing
from datetime import timedelta

import pytest
from sqlalchemy import Engine, event, func, select

from tests.support.daemons import FORKS
from tests.support.inputs import EPOCH, omm_json
from tracker.app import App
from tracker.clock import Clock
from tracker.files.document import Document
from tracker.operations.elements.ingest import store_documents
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.store.engine import migrate
from tracker.store.engine.database import Database
from tracker.store.events import record_event
from tracker.store.tables.daemon import events, passes
from tracker.store.tables.satellites import orbits
from tracker.text import format_time

pytestmark = pytest.mark.integration

SATELLITES = 54  # Enough for prediction to take two transactions.


def sets(version):
    epoch = format_time(EPOCH + timedelta(milliseconds=10 * version))
    numbers = range(1, SATELLITES + 1)
    return omm_json(*({"NORAD_CAT_ID": n, "EPOCH": epoch, "MEAN_ANOMALY": 3 * n} for n in numbers))


def ingest_sets(app, version):
    store_documents(app, [("feed", Document("feed", sets(version)))])


def upgrade(app):
    migrate.upgrade(Database(app.db_url))


def _work(home, url, function, arguments, fatal_step, delay_s, steps):
    """Dies `delay_s` after it begins that step: a statement or a commit."""

    def step(*_):
        steps.value += 1
        if steps.value == fatal_step:
            threading.Timer(delay_s, os.kill, [os.getpid(), signal.SIGKILL]).start()

    for name in ("before_cursor_execute", "commit"):
        event.listen(Engine, name, step)
    function(App(home, url, Clock(EPOCH)), *arguments)
    if fatal_step:
        os.kill(os.getpid(), signal.SIGKILL)


def run(home, url, function, *arguments, dice=None, steps=0):
    """With `dice` it is killed at one of the first `steps`. Returns how many it took."""
    fate = (dice.randint(1, steps), dice.uniform(0, 0.002)) if dice else (0, 0)
    taken = FORKS.RawValue("i")
    process = FORKS.Process(target=_work, args=(home, url, function, arguments, *fate, taken))
    process.start()
    process.join(120)
    assert process.exitcode == (-signal.SIGKILL if dice else 0)
    return taken.value


def assert_sound(database):
    if database.path:
        with database.read() as connection:
            assert connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
            assert not connection.exec_driver_sql("PRAGMA foreign_key_check").all()


def rows(app, query):
    with app.db.write() as connection:  # It waits until the server has noticed the death.
        return connection.execute(query).all()


def share(database, total):
    """Half of the kills fall on each database."""
    return total // 2 if database.startswith("postgresql") else total - total // 2


def test_ingest_stores_all_with_its_event_or_nothing(app, database):
    dice = random.Random(database[:1])
    ingest_sets(app, 0)
    steps = run(app.home, database, ingest_sets, 1)
    for version in range(2, 2 + share(database, 13)):
        run(app.home, database, ingest_sets, version, dice=dice, steps=steps)
        assert_sound(app.db)
        stored, announced = (len(rows(app, select(table.c.id))) for table in (orbits, events))
        assert announced in (version, version + 1) and stored == announced * SATELLITES
        ingest_sets(app, version)
        assert len(rows(app, select(orbits.c.id))) == (version + 1) * SATELLITES


def test_prediction_neither_loses_nor_doubles_a_pass(app, cli, database):
    dice, app.clock = random.Random(database[:1]), Clock(EPOCH)
    app.home.mkdir(exist_ok=True)
    app.settings_path.write_text("[daemon]\ndays_ahead = 1")
    ingest_sets(app, -100)
    cli("station add tokyo --lat 35.71 --lon 139.76")
    cli("sat track --all")
    steps = run(app.home, database, refresh_passes)
    ids = rows(app, select(passes.c.id).order_by(passes.c.id))
    for version in range(-99, -99 + share(database, 12)):
        ingest_sets(app, version)
        run(app.home, database, refresh_passes, dice=dice, steps=steps)
        assert_sound(app.db)
        assert rows(app, select(passes.c.id).order_by(passes.c.id)) == ids
        refresh_passes(app)
        newest = rows(app, select(func.max(orbits.c.epoch)))
        assert rows(app, select(passes.c.element_epoch).distinct()) == newest
    assert len(ids) > 5 * SATELLITES


def test_migration_is_all_or_nothing(home, database, tmp_path, request):
    dice, steps = random.Random(database[:1]), 0
    for number in range(1 + share(database, 12)):
        url = f"{tmp_path}/{number}.db"
        if database.startswith("postgresql"):
            url = request.getfixturevalue("postgres").new_database()
        with closing(Database(url)) as old:
            migrate.upgrade(old, "0001")
            with old.write() as connection:
                for statement in (
                    "satellites (id, tracked, priority) VALUES (1, TRUE, 1)",
                    "orbits (satellite_id, kind, epoch, enabled, stored_at, parameters, original) "
                    "VALUES (1, 'state', '2021-02-07', TRUE, '2021-02-07', '{}', 'precious')",
                ):
                    connection.exec_driver_sql(f"INSERT INTO {statement}")
            old.close()
            taken = run(home, url, upgrade, dice=dice if number else None, steps=steps)
            steps = steps or taken
            assert_sound(old)
            assert migrate.stored_revision(old) in ("0001", migrate.known_revisions()[-1])
            migrate.upgrade(old)
            with old.read() as connection:
                assert connection.scalars(select(orbits.c.original)).all() == ["precious"]


def test_delivery_loses_no_event(site, app, database):
    dice, kills = random.Random(database[:1]), share(database, 13)
    recorder = (site.home / "plugins/recorder.py").read_text()
    site.plugin("recorder", recorder + "    import time; time.sleep(0.004)\n")
    app.clock = Clock(EPOCH)
    refresh_passes(app)
    for number in range(kills):
        with app.db.write() as connection:
            for k in range(40):
                record_event(connection, "trial.tick", EPOCH, {"n": 40 * number + k})
        wanted = len(site.heard("")) + dice.randint(1, 40)
        daemon = site.launch(now=site.passes[0]["tca"])
        daemon.until(lambda wanted=wanted: len(site.heard("")) >= wanted)
        time.sleep(dice.uniform(0, 0.3))
        daemon.kill()
        assert_sound(app.db)

    daemon = site.start(now=site.passes[0]["tca"])
    daemon.until(lambda: {e["status"] for e in site.json("events")} <= {"delivered", "missed"})
    ids = {(event["data"]["n"], event["id"]) for event in site.heard("trial")}
    assert sorted(n for n, _ in ids) == list(range(40 * kills))  # Each came, under one id.
    once = Counter(kind for kind, _ in {(e["kind"], e["id"]) for e in site.heard()})
    assert once == {"pass.aos": 1, "pass.tca": 1}
