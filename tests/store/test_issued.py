"""Of two ephemerides that cover a moment, the one that was issued later is used."""

from contextlib import closing

import pytest

from tests.support.state_files import conic, oem, oem_segment
from tracker import read_elements
from tracker.sky.orbits.timeline import Timeline
from tracker.store.engine import migrate
from tracker.store.engine.database import Database

AT_S = 600


def issued(date, first_s, kick_km_s):
    return oem(f"CREATION_DATE = {date}\n", oem_segment(range(first_s, 1201, 60), kick_km_s))


OLD, NEW = issued("2021-02-07T10:00:00", 300, 0.0), issued("2021-038T11:00:00", 0, 0.1)


def assert_follows(cli, kick_km_s):
    row = cli.json("ephemeris TEST --start 2021-02-08T00:10 --hours 0.01 --frame gcrf")[0]
    assert row["y_km"] == pytest.approx(conic([AT_S], kick_km_s)[0][0, 1], abs=1e-3)


@pytest.mark.parametrize("order", [1, -1])
def test_the_later_issue_wins_though_it_starts_earlier(app, cli, database, write, order):
    for text in (OLD, NEW)[::order]:
        cli("ingest -", input=text)
    assert_follows(cli, 0.1)
    cli("ingest -", input=OLD)
    assert_follows(cli, 0.1)
    assert cli.json("ingest -", input=OLD.replace("T10:", "T12:"))["unchanged"] == 1
    assert_follows(cli, 0.0)

    old, new = (read_elements(write(text))[0] for text in (OLD, NEW))
    timeline = Timeline.of([old, new][::order], lambda _: app.registry.propagator("ephemeris"))
    assert old not in timeline.orbits


def test_an_upgrade_dates_stored_ephemerides_and_reuses_no_id(tmp_path):
    with closing(Database(str(tmp_path / "old.db"))) as database:
        migrate.upgrade(database, "0008")
        with database.write() as connection:
            run = connection.exec_driver_sql
            run("INSERT INTO satellites (id, tracked, priority) VALUES (1, 0, 1), (7, 0, 1)")
            run("DELETE FROM satellites WHERE id = 7")
            for header in (OLD, NEW, "<CREATION_DATE>2021-02-31T00:00:00</CREATION_DATE>"):
                run("INSERT INTO orbits VALUES (NULL, 1, 'ephemeris', 0, 1, 0, '{}', ?)", (header,))
        migrate.upgrade(database)
        with database.write() as connection:
            run = connection.exec_driver_sql
            dates = run("SELECT substr(issued_at, 1, 13) FROM orbits ORDER BY id").scalars().all()
            assert dates == ["2021-02-07 10", "2021-02-07 11", None]
            assert run("INSERT INTO satellites (tracked, priority) VALUES (0, 1)").lastrowid == 8
