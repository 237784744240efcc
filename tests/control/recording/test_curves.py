"""Recorders that write IQ, and the curves that are kept with their contacts."""

import json
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from tests.support.dummies import until
from tests.support.inputs import XI_IV
from tests.support.iq import Flyby, iso, steady, write_sigmf
from tests.support.live_station import DOWNLINK_HZ, LiveStation
from tests.support.recorder_work import python
from tracker.app import App
from tracker.control.recording.folders import Folders
from tracker.operations.determination.curve_job import make_curve
from tracker.reception.records import Assignment
from tracker.settings.reception import ReceptionSettings, RecorderSettings
from tracker.store.tables.reception import curves

PASSES = [flyby.middle(60) for flyby in Flyby.all_of(XI_IV, (52.0, 4.4), 437_001_500)]
SIGMF = {"name": "iq", "command": ["true"], "iq_file": "{folder}/*.sigmf-meta"}
WINDOW = f"--start {iso(PASSES[0].start_s)} --hours 24"

# It stands in for rtl_sdr: it is slow to start, and then writes a block whenever one is full.
RECEIVER = """
import numpy as np
time_s, heard_hz = json.load(open("truth.json"))
time.sleep(1.5)
start_s, rate_hz, turns, rng = time.time(), 16000, [0], np.random.default_rng(1)
with open(sys.argv[1], "wb", buffering=0) as file:
    for first in range(0, 10**9, 4000):
        taken_s = start_s + np.arange(first, first + 4000) / rate_hz
        hz = np.interp(taken_s, time_s, heard_hz) - float(sys.argv[2])
        turns = turns[-1] + np.cumsum(hz) / rate_hz
        parts = 5 * np.exp(2j * np.pi * turns).view(float) + rng.normal(127.5, 10, 8000)
        time.sleep(max(0, taken_s[-1] - time.time()))
        file.write(parts.round().astype("u1").tobytes())
"""


def record(app, flyby, contact_id=None, satellite_id=1, **options):
    """Leave a recording as a daemon does that is stopped before it has made the curve."""
    span_s = flyby.start_s, flyby.start_s + flyby.length_s
    known = Assignment(contact_id, satellite_id, 27848, "XI-IV", 1, "roof", *span_s, ["iq"])
    assignment = replace(known, frequency_hz=437_000_000)
    folders = Folders(app.home, ReceptionSettings())
    folder = folders.of(assignment)
    folders.begin(folder, assignment, "iq", None)
    options = {"signal": steady, "cn0_db_hz": 30, "centre_hz": 437_000_000} | options
    write_sigmf(folder / "pass", flyby, 10_000, **options)
    return RecorderSettings(station="roof", **SIGMF), assignment, folder


@pytest.fixture
def without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)


@pytest.mark.integration
def test_the_daemon_makes_the_curve_of_raw_iq_at_the_time_it_was_seen_to_begin(cli, home):
    command = python(RECEIVER, "{folder}/iq-{remaining_s}.cu8", "{frequency_hz}")
    settings = f"""
        [[recorders]]
        station = "roof"
        name = "sdr"
        command = {json.dumps(command)}
        iq_file = "{{folder}}/iq-{{remaining_s}}.cu8"
        iq_datatype = "cu8"
        iq_rate_hz = 16000
    """
    with LiveStation(home, settings, aside_deg=2, peak_in_s=10) as station:
        time_s = time.time() + np.arange(-1, 60.0)
        heard_hz = [station.truth(moment_s)[2] for moment_s in time_s]
        (home / "truth.json").write_text(json.dumps([time_s.tolist(), heard_hz]))
        contact = station.book(0, 240)
        station.start()
        until(lambda: any(path.stat().st_size > 13 * 32_000 for path in home.glob("*/*/*.cu8")))
        station.change(contact, end=datetime.now(contact.end.tzinfo))
        (curve,) = until(lambda: cli.json("contact show 1")["curves"])
    shown = cli.json("contact show 1")
    assert curve["samples"] >= 10, curve["remark"]
    assert (Path(shown["folder"]) / "sdr.doppler.png").read_bytes().startswith(b"\x89PNG")
    # The frequency falls by 150 Hz a second, so the time of the command would be 250 Hz off.
    (match,) = cli.json("identify --hours 1")
    assert match["frequency_hz"] == pytest.approx(DOWNLINK_HZ, abs=20) and match["rms_hz"] < 5
    assert len(cli.json("sat orbits 27848")) == 1


@pytest.mark.integration
def test_a_curve_that_is_owed_is_made_after_a_restart_and_only_once(station, app, cli):
    *_, folder = record(app, PASSES[0], contact_id=1)
    after = python("os.remove(sys.argv[1]); time.sleep(100)", "{folder}/pass.sigmf-data")
    with station.running(SIGMF | {"after": after}):
        until(lambda: not (folder / "pass.sigmf-data").exists())
    with station.running(SIGMF | {"after": ["touch", "{folder}/again"]}):
        until((folder / "again").exists)
    (curve,) = cli.json("contact show 1")["curves"]
    assert curve["samples"] > 40 and "The carrier is +1," in cli("contact show 1").stdout


@pytest.mark.integration
def test_a_curve_that_takes_too_long_is_stopped_and_reported(station, app):
    record(app, PASSES[0], contact_id=1)
    with station.running(SIGMF | {"after_timeout_s": 0.01}):
        (incident,) = until(lambda: list(station.controller.aftercare.incidents))
        station.end()
    assert "its Doppler curve: stopped at after_timeout_s" in incident
    assert station.account().problem in incident


def test_a_contact_tells_why_it_has_no_curve_or_no_picture(station, app, cli, without_matplotlib):
    table, assignment, folder = record(app, PASSES[0], contact_id=1, signal=None, spurs=0)
    make_curve(app, table, assignment, folder)
    assert "No curve: no signal follows the pass" in cli("contact show 1").stdout
    assert "no curve is stored" in cli.error(f"identify {WINDOW}")
    make_curve(app, table.model_copy(update={"iq_file": "{folder}/*.bin"}), assignment, folder)
    assert "No curve: the recorder wrote no *.bin" in cli("contact show 1").stdout
    make_curve(app, *record(app, PASSES[0], contact_id=1))
    (curve,) = cli.json("contact show 1")["curves"]
    assert curve["samples"] > 40 and "need the plot extra" in curve["remark"]


def test_stored_curves_stand_in_for_files(database, station, app, cli, without_matplotlib):
    for flyby in PASSES[:3]:
        make_curve(app, *record(app, replace(flyby, early_s=4)))
    files = sorted(app.home.glob("recordings/*/iq.doppler.csv"))
    assert cli.json(f"identify {WINDOW}") == cli.json("identify", *files)
    fitted = cli.json(f"fit --sat 27848 {WINDOW}")
    assert fitted["passes"] == 3 and fitted["rms_after_hz"] < 5 < 20 < fitted["rms_before_hz"]
    assert len(cli.json("sat orbits 27848")) == 1
    assert cli.json(f"fit --sat 27848 --end {iso(PASSES[1].start_s + 9)}")["passes"] == 2
    assert "give FILE, or a window" in cli.error("identify", status=2)
    assert "not both" in cli.error("identify --start -1d", *files, status=2)


def test_stored_curves_follow_a_merge_a_backup_and_a_removal(
    station, app, cli, tmp_path, without_matplotlib
):
    cli(
        "ingest - --ignore-checksum",
        input=XI_IV.replace("27848", "99999").replace("03031J", "21001A"),
    )
    for satellite_id, flyby in enumerate(PASSES[:2], 1):
        make_curve(app, *record(app, flyby, satellite_id=satellite_id))
    assert "choose with --curves-of" in cli.error(f"identify {WINDOW}")
    assert cli.json(f"fit --sat 27848 {WINDOW}")["passes"] == 1
    assert cli.json(f"fit --sat 27848 --curves-of 27848 --curves-of 99999 {WINDOW}")["passes"] == 2
    cli("sat merge 99999 27848")
    assert cli.json(f"fit --sat 27848 {WINDOW}")["passes"] == 2
    cli("db backup", tmp_path / "copy.db")
    cli("sat remove 27848 --yes")
    for db_url, left in ((None, 0), (str(tmp_path / "copy.db"), 2)):
        with closing(App(app.home, db_url)) as opened, opened.db.read() as connection:
            assert len(connection.execute(curves.select()).all()) == left


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"iq_file": "{folder}/iq.cu8"}, "raw IQ needs iq_datatype and iq_rate_hz"),
        ({"iq_file": "/tmp/a.sigmf-meta"}, "give a file in the folder"),
        ({"iq_file": "{folder}/../a.sigmf-meta"}, "give a file in the folder"),
        ({"iq_file": None, "iq_rate_hz": 48000}, "say where the IQ is written"),
        ({"iq_datatype": "bytes", "iq_rate_hz": 48000}, "not a datatype like cu8"),
        ({"command": [], "kiss": "8001"}, "needs a command"),
    ],
)
def test_iq_that_is_badly_declared_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        RecorderSettings(station="roof", **SIGMF | keys)
