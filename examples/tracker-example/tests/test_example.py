"""These need the plugin installed, and no network."""

import json
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from tracker import Station, find_passes, read_elements
from tracker.kit.checks import check_propagator
from tracker.kit.daemon import Event
from tracker_example import drag, logbook

XI_IV = """\
CO-57
1 27848U 03031J   21038.56791106  .00000056  00000-0  45308-4 0  9990
2 27848  98.6882  49.3064 0010811 106.4206 253.8161 14.21866761913357
"""
START = datetime(2021, 2, 14, tzinfo=UTC)


def tracker(home, settings, *arguments):
    (home / "tracker.toml").write_text(settings)
    command = [sys.executable, "-m", "tracker", "--home", home, "--db", home / "db", *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture
def amsat_url(tmp_path):
    """A stand-in for AMSAT's server."""
    (tmp_path / "tle/current").mkdir(parents=True)
    (tmp_path / "tle/current/nasabare.txt").write_text(XI_IV)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_the_propagator_passes_trackers_checks():
    check_propagator("sgp4-drag")


def test_more_drag_brings_a_pass_earlier(tmp_path):
    (tmp_path / "sets.tle").write_text(XI_IV)
    day = read_elements(tmp_path / "sets.tle"), [Station("delft", 52, 4.4)], START
    none, usual, more = (
        find_passes(*day, START + timedelta(days=1), propagator=propagator)[0].tca
        for propagator in (drag.propagator(0), "sgp4", drag.propagator(3))
    )
    assert none > usual > more


def test_the_source_stores_amsats_sets(tmp_path, amsat_url):
    settings = f'[[sources]]\nkind = "amsat"\nbase_url = "{amsat_url}"'
    (row,) = json.loads(tracker(tmp_path, settings, "fetch", "--format", "json"))
    assert row["added"] == 1


def test_the_logbook_counts_a_repeated_event_once(tmp_path):
    for number in (1, 2, 2):
        event = Event(number, "pass.los", START, {"name": "CO-57", "duration_s": 600})
        logbook.note(tmp_path / "log.jsonl", event)
    table = tracker(tmp_path, '[logbook]\npath = "log.jsonl"', "logbook")
    assert table.splitlines()[1].split() == ["CO-57", "2", "20"]


def test_a_storm_keeps_the_plan_off_a_station(tmp_path):
    (tmp_path / "sets.tle").write_text(XI_IV)
    tracker(tmp_path, "", "ingest", tmp_path / "sets.tle")
    tracker(tmp_path, "", "station", "add", "delft", "--lat", "52", "--lon", "4.4")
    why = ["--now", START.isoformat(), "contact", "why", "27848"]
    assert "there is a storm over delft" in tracker(tmp_path, '[worth]\nstormy = ["delft"]', *why)
