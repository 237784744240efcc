"""A year of history must not make a query read more. Work is counted, not timed."""

from datetime import timedelta

from sqlalchemy import select, text

from tests.support.inputs import EPOCH, element_set
from tracker.store import orbits
from tracker.store import timing_errors as drifts
from tracker.store.engine.bulk import insert_many
from tracker.store.intake import store_orbits
from tracker.store.satellites import list_satellites
from tracker.store.tables.satellites import orbits as orbits_table

SATELLITES, DAYS = 100, 365


def work(app, function):
    """Steps of SQLite's virtual machine, or the rows that PostgreSQL read."""
    with app.db.write() as connection:
        if app.db.path:
            steps, driver = [], connection.connection.driver_connection
            driver.set_progress_handler(lambda: steps.append(1), 1)
            function(connection)
            driver.set_progress_handler(None, 1)
            return len(steps)
        read = text(
            "SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables "
            "WHERE relname IN ('orbits', 'drifts')"
        )
        before = connection.scalar(read)
        function(connection)
        return connection.scalar(read) - before


def sets(days_ago, count=SATELLITES):
    epoch = EPOCH - timedelta(days_ago)
    return [element_set(norad_id=number + 1, epoch=epoch) for number in range(count)]


def fill_year(connection):
    """The rows are copied, since only their number matters."""
    oldest = connection.execute(select(orbits_table).limit(SATELLITES)).mappings().all()
    rows = [
        {name: row[name] for name in row if name != "id"} | {"epoch": EPOCH - timedelta(days_ago)}
        for days_ago in range(6, DAYS)
        for row in oldest
    ]
    insert_many(connection, orbits_table, rows)
    connection.exec_driver_sql(
        "INSERT INTO drifts SELECT id, 1, 1, 5, 5, 1, 1 FROM orbits WHERE id > 600"
    )
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("ANALYZE")


def test_predicting_and_storing_read_none_of_the_past(app, database):
    with app.db.write() as connection:
        for days_ago in range(6):
            store_orbits(connection, sets(days_ago), "feed", EPOCH)
        fill_year(connection)
        stored = list_satellites(connection)

    for days_ahead, wanted in enumerate((stored[:1], stored), start=1):

        def predict_and_store(connection, wanted=wanted, days_ahead=days_ahead):
            found = orbits.orbits_for_window(connection, wanted, EPOCH, EPOCH + timedelta(2))
            assert drifts.stored_timing_models(connection, found).any()
            orbits.epochs_in_force(connection, [satellite.id for satellite in wanted], EPOCH)
            store_orbits(connection, sets(-days_ahead, len(wanted)), "feed", EPOCH)

        # A single walk through their history takes this much.
        walk = select(orbits_table.c.kind).where(orbits_table.c.satellite_id <= len(wanted))
        limit = work(app, lambda connection, walk=walk: connection.execute(walk).all())
        assert work(app, predict_and_store) < (limit if app.db.path else limit / 5)
