"""A small network whose search is cut into several chunks, and a cluster to run it on."""

from contextlib import closing

import pytest

from tests.support.clusters import Cluster
from tests.support.inputs import EPOCH, omm_json
from tracker.sky.passes.search import chunks
from tracker.text import format_time

# It flies as sgp4 does, `late_s` behind. Files beside it tell it to misbehave, once.
PLUGIN = """
import logging, os, signal
from pathlib import Path
from tracker import hookimpl
from tracker.kit import Propagator, installed_propagator

home = Path(__file__).parents[1]

@hookimpl
def register_settings():
    return {"propagators.late": dict[str, float]}

@hookimpl
def register_propagators(settings):
    def load(orbits):
        with (home / "pids").open("a") as file:
            print(os.getpid(), file=file)
        logging.getLogger("late").warning("running late")
        if orbits[0].norad_id > 6 and (home / "die").exists():
            try:
                (home / "die").rename(home / "died")
                os.kill(os.getpid(), signal.SIGKILL)
            except FileNotFoundError:
                pass
        motion = installed_propagator("sgp4").load(orbits)
        late_s = settings["propagators.late"]["late_s"]
        return lambda index, time_s: motion(index, time_s - late_s)

    return [Propagator("late", load)]
"""


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "_MAX_SATELLITES", 3)
    monkeypatch.setattr(chunks, "_MAX_STATIONS", 2)


@pytest.fixture
def network(cli, home, write, monkeypatch, small_chunks):
    """Twelve satellites, one geostationary and one decayed, over three stations: eight chunks."""
    monkeypatch.setenv("TRACKER_NOW", format_time(EPOCH))
    sets = [{"RA_OF_ASC_NODE": 30.0 * k, "OBJECT_NAME": f"SAT {k}"} for k in range(10)]
    sets += [
        {"MEAN_MOTION": 1.0027, "INCLINATION": 0.1, "OBJECT_NAME": "STILL"},
        {"MEAN_MOTION": 16.4, "BSTAR": 0.02, "OBJECT_NAME": "FALLEN"},
    ]
    sets = [one | {"NORAD_CAT_ID": k, "OBJECT_ID": ""} for k, one in enumerate(sets, 1)]
    cli("ingest", write(omm_json(*sets), "sets.json"))
    for name, lon_deg in (("east", 120), ("=west", -120), ("Zürich", 8.5)):
        cli("station add --lat 47 --lon", lon_deg, name)
    write(PLUGIN, "home/plugins/late.py")
    write("[propagators.late]\nlate_s = 30.0", "home/tracker.toml")
    return home


@pytest.fixture
def cluster(tmp_path):
    with closing(Cluster(tmp_path)) as cluster:
        yield cluster
