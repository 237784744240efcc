"""The daemon stores the same passes whoever finds them."""

import psutil
import pytest
from sqlalchemy import delete, select

from tests.support.daemons import wait_for
from tracker.store.tables.daemon import passes, predictions


def predicted(site, app, *options):
    """The daemon's log, and the passes that it stores afresh."""
    with app.db.write() as connection:
        connection.execute(delete(passes))
        connection.execute(delete(predictions))
    daemon = site.start(*options, speed=0.001).says("predicted passes")
    daemon.stop()
    with app.db.read() as connection:
        columns = passes.c["satellite_id", "station_id", "aos", "tca", "los", "max_elevation_deg"]
        rows = connection.execute(select(*columns).order_by(passes.c.id)).all()
    return daemon.log(), rows


def many_stations(site, write):
    """More than are stored at once, so that there are several tasks."""
    rows = "".join(f"s{k},{k - 30},{k}\n" for k in range(60))
    site.cli("station import", write("name,lat,lon\n" + rows, "stations.csv"))


def test_every_way_stores_the_same_and_a_dead_cluster_costs_no_pass(site, app, write, cluster):
    many_stations(site, write)
    site.settings("[daemon]\ndays_ahead = 1")
    _, alone = predicted(site, app)
    assert len({row.station_id for row in alone}) == 61

    cluster.add_workers(1)
    for options in (["--workers", "2"], ["--cluster", cluster.address]):
        log, rows = predicted(site, app, *options)
        assert rows == alone
        assert "this process does the work" not in log and "resource_tracker" not in log
    assert "Receive client connection" in cluster.log()

    cluster.close()
    log, rows = predicted(site, app, "--cluster", cluster.address)
    assert rows == alone
    assert "no Dask scheduler answers" in log and "this process does the work" in log


@pytest.mark.integration
def test_workers_end_with_a_daemon_that_is_killed(site, write):
    many_stations(site, write)
    site.plugin("stuck", STUCK)
    site.cli("sat set 27848 --propagator stuck")
    daemon = site.start("--workers", "2")
    daemon.until(lambda: len(list((site.home / "plugins").glob("*.pid"))) == 2)
    family = psutil.Process(daemon.pid).children(recursive=True)
    assert {int(path.stem) for path in (site.home / "plugins").glob("*.pid")} < {
        one.pid for one in family
    }
    daemon.kill()
    wait_for(lambda: not any(map(alive, family)))
    assert "resource_tracker" not in daemon.log()


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


STUCK = """
import os, time
from pathlib import Path
from tracker import hookimpl
from tracker.kit import Propagator

def load(orbits):
    Path(__file__).with_name(f"{os.getpid()}.pid").touch()
    time.sleep(600)

@hookimpl
def register_propagators():
    return [Propagator("stuck", load)]
"""
