"""Stored passes and contacts follow the plugins, settings and files behind their propagator."""

import os
import subprocess
import sys
from contextlib import closing

import pytest
from sqlalchemy import select

from tests.support.inputs import EPOCH, omm_json
from tracker.app import App
from tracker.clock import Clock
from tracker.kit import parse_time
from tracker.kit.operations import Operations
from tracker.operations.prediction.outside_inputs import outside_inputs_digest, propagator_digests
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.store.tables.daemon import passes

SETTINGS = """
[daemon]
days_ahead = 1
[propagators.numerical]
gravity_degree = 2
space_weather = "weather.csv"
"""
# Its checked table has a set, and an object whose repr holds an address.
BRAKE = """
from typing import Annotated
from pydantic import AfterValidator
from tracker import hookimpl, kit
from tracker.kit.settings import SettingsTable
from tracker.kit.sources import HomePath

class Table(SettingsTable):
    file: HomePath
    gain: float = 1.0
    tags: Annotated[list[str], AfterValidator(lambda tags: ({*tags}, object()))]

@hookimpl
def register_settings():
    return {"odd.name": Table}

@hookimpl
def register_forces(settings):
    table = settings["odd.name"]
    per_s = 1e-11 * table.gain * float(table.file.read_text())
    return [kit.Force("brake", lambda flight: -per_s * flight.v_gcrf_km_s)]
"""
BRAKE_TABLE = '[odd.name]\nfile = "brake.txt"\ntags = ["a", "b", "c"]\n'


def weather(flux_sfu):
    rows = (f"2021-02-{day:02},10,{flux_sfu},{flux_sfu}\n" for day in range(1, 20))
    return "DATE,AP_AVG,F10.7_OBS,F10.7_OBS_CENTER81\n" + "".join(rows)


@pytest.fixture
def station(site, app):
    """An app that tracks one satellite with SGP4, and a low one numerically."""
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 5, "MEAN_MOTION": 15.6, "BSTAR": 3e-4}))
    site.cli("sat track 5")
    site.cli("sat set 5 --propagator numerical")
    (site.home / "weather.csv").write_text(weather(100))
    (site.home / "brake.txt").write_text("1")
    site.settings(SETTINGS)
    app.clock = Clock(EPOCH)
    return app


def last_aos_s(app):
    with app.db.read() as connection:
        query = select(passes.c.aos).where(passes.c.propagator == "numerical")
        return max(connection.scalars(query)).timestamp()


def test_new_space_weather_moves_passes_and_contacts_with_no_reload(site, station):
    last = site.json("passes 5 --hours 40")[-1]
    site.cli(f"contact book 5 --at {last['tca']}")
    operations, path = Operations(station), site.home / "weather.csv"
    assert refresh_passes(station) == 2
    before_s, digest = last_aos_s(station), outside_inputs_digest(station)
    (booked,) = operations.contacts()

    path.write_text(weather(100))
    assert (refresh_passes(station), outside_inputs_digest(station)) == (0, digest)

    status = path.stat()
    path.write_text(weather(300))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert outside_inputs_digest(station) != digest
    (moved,) = operations.contacts()
    assert refresh_passes(station) == 1
    # Denser air lowers the orbit, which brings the satellite round sooner.
    assert last_aos_s(station) < before_s - 1
    afresh = site.json("passes 5 --hours 40")[-1]
    assert abs(parse_time(moved["aos"]) - parse_time(afresh["aos"])).total_seconds() < 0.01
    assert moved["aos"] < booked["aos"]


def test_each_change_of_a_force_predicts_only_the_satellite_that_feels_it(site, station):
    assert refresh_passes(station) == 2
    unbraked_s = last_aos_s(station)

    def gain_s(plugin, table):
        site.plugin("brake", plugin)
        site.settings(SETTINGS + table)
        assert (refresh_passes(station.reloaded()), refresh_passes(station.reloaded())) == (1, 0)
        return unbraked_s - last_aos_s(station)

    # A small push moves a pass in proportion to its strength.
    unit_s = gain_s(BRAKE, BRAKE_TABLE)
    assert unit_s > 0.1
    stronger = BRAKE.replace("1e-11", "2e-11")
    assert gain_s(stronger, BRAKE_TABLE) == pytest.approx(2 * unit_s, rel=0.05)
    assert gain_s(stronger, BRAKE_TABLE + "gain = 2.0") == pytest.approx(4 * unit_s, rel=0.05)

    running = station.reloaded()
    assert refresh_passes(running) == 0
    for text, strength in (("2", 8), ("damaged", 0), ("3", 12)):
        (site.home / "brake.txt").write_text(text)
        assert refresh_passes(running) == 1
        assert unbraked_s - last_aos_s(station) == pytest.approx(strength * unit_s, 0.05, 0.01)
        assert bool(running.registry.plugins["brake"].error) == (text == "damaged")
    assert gain_s("", "") == pytest.approx(0, abs=0.01)


def test_the_digest_is_the_same_in_another_process_and_after_unrelated_changes(site, station):
    site.plugin("brake", BRAKE)
    site.settings(SETTINGS + BRAKE_TABLE)
    digest = outside_inputs_digest(station.reloaded())
    site.plugin("other", "# It provides nothing.")
    site.settings(f"{BRAKE_TABLE}# Reordered.\n[elements]\nstale_days = 3.0\n{SETTINGS}")
    script = (
        "import sys, pathlib, tracker.app, tracker.operations.prediction.outside_inputs as inputs;"
        "print(inputs.outside_inputs_digest(tracker.app.App(pathlib.Path(sys.argv[1]))))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script, site.home]).decode().strip()
        == digest
    )


def test_a_gravity_model_is_followed_as_it_comes_and_goes(site):
    site.settings('[propagators.numerical]\ngravity_model = "earth.gfc"')
    with closing(App(site.home)) as app:
        digests = [outside_inputs_digest(app)]
        for text in ("first", "other"):
            (site.home / "earth.gfc").write_text(text)
            digests.append(outside_inputs_digest(app))
    assert len(set(digests)) == 3


def test_the_web_server_forgets_the_passes_of_an_old_file(site, station, serve):
    web = serve()
    query = {"sat": "5", "start": "2021-02-09T00:00", "hours": 24}
    before = web.get("passes", **query)[-1]["aos"]
    (site.home / "weather.csv").write_text(weather(300))
    afresh = site.json("passes 5 --start 2021-02-09T00:00 --hours 24")[-1]["aos"]
    assert before > afresh == web.get("passes", **query)[-1]["aos"]


def test_an_installed_plugin_counts_by_its_version_and_its_files(home, write, monkeypatch):
    plugin = (
        "from tracker import hookimpl, kit\n"
        "@hookimpl\n"
        "def register_forces():\n"
        "    return [kit.Force('push', abs)]\n"
    )
    folder = write(plugin, "site/pushing/__init__.py").parents[1]
    write("[tracker]\npushing = pushing", "site/pushing-1.dist-info/entry_points.txt")
    monkeypatch.syspath_prepend(folder)
    seen = []
    for version, helper in (("1", "a = 1"), ("2", "a = 1"), ("2", "a = 2")):
        write(f"Name: pushing\nVersion: {version}", "site/pushing-1.dist-info/METADATA")
        write(helper, "site/pushing/helper.py")
        seen.append(propagator_digests(App(home)))
    assert [len({each[name] for each in seen}) for name in ("numerical", "sgp4")] == [3, 1]
