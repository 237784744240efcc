"""How a recorder's programs are started, restarted and stopped, and their files removed."""

import json
import shutil
import subprocess
import time
from dataclasses import replace

import numpy as np
import pytest

from tests.support.dummies import until
from tests.support.inputs import XI_IV
from tests.support.modems import processes_in
from tests.support.recorder_work import TELL, python

pytestmark = pytest.mark.integration


def test_it_starts_just_before_the_contact_and_is_told_everything(station):
    words = "{frequency_hz} {mode}/{baud} {norad_id} {contact_id} {station} {remaining_s}"
    command = python(TELL, *words.split(), "{tle_file}", "{{end}} ${end} {end} {X}", "$(id); *")
    with station.running({"name": "tell", "command": command, "lead_s": 0.5}):
        station.begin(1.5, 60, frequency_hz=437_490_000, mode="AFSK", baud=1200.0, tle=XI_IV)
        time.sleep(0.5)
        assert not station.folder.exists() or time.time() > station.assignment.start_s - 0.5
        (*told, remaining_s, tle_file, braces, shell), variables = json.loads(
            station.file("tell.log")
        )
    assert told == ["437490000", "AFSK/1200", "27848", "1", "roof"] and 50 < int(remaining_s) <= 60
    assert (station.folder / tle_file).read_text() == XI_IV and shell == "$(id); *"
    assert braces == f"{{end}} ${{end}} {variables['TRACKER_END']} {{X}}"
    assert variables["TRACKER_FOLDER"] == str(station.folder)


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("ISS (ZARYA)", "ISS (ZARYA)"),
        ("--output=/etc/x", "_-output__etc_x"),
        ("../../x", "_.___x"),
        ("..", "_."),
        ("|rm; a\nb {folder}", "_rm_ a_b _folder_"),
    ],
)
def test_a_name_is_neither_an_option_nor_a_path(station, name, word):
    with station.running({"name": "tell", "command": python(TELL, "{name}", "{remaining_s}")}):
        station.begin(-500, 30, name=name)
        (told, remaining_s), variables = json.loads(station.file("tell.log"))
    assert told == variables["TRACKER_NAME"] == word and int(remaining_s) <= 30
    assert station.folder.parent == station.home / "recordings"


STUBBORN = """
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, lambda number, _: print(number, file=sys.stderr, flush=True))
if os.fork() == 0:
    os.setsid()
    os.close(2)
    if os.fork():
        os._exit(0)
else:
    print("ready", file=sys.stderr, flush=True)
while True:
    time.sleep(1)
"""


@pytest.mark.parametrize("how", ["end", "cancel", "shutdown"])
def test_it_is_stopped_politely_then_by_force_with_all_its_children(station, how):
    with station.running({"name": "x", "command": [python(STUBBORN), ["cat"]], "stop_s": 1}):
        station.begin()
        until(lambda: "ready" in station.file("x.log") and len(processes_in(station.home)) == 3)
        if how == "end":
            ending = replace(station.assignment, end_s=time.time())
            station.controller.follow(replace(station.controller.target, assignment=ending))
            until(lambda: not station.controller.aftercare.is_busy)
        elif how == "cancel":
            station.end()
    assert station.file("x.log").split()[:3] == ["ready", "2", "15"]
    assert not list((station.home / "running").iterdir())


def test_one_that_dies_is_restarted_ever_more_slowly_and_its_log_is_shown(station, monkeypatch):
    monkeypatch.setenv("MY_TOKEN", "swordfish")
    dies = 'open(sys.argv[1], "a").write(f"{time.monotonic()} "); sys.exit("No device. swordfish")'
    with station.running(
        {"name": "x", "command": [python(dies, "{folder}/starts"), ["cat"]]}
    ) as it:
        station.begin()
        until(lambda: len(station.file("starts").split()) >= 4)
        assert it.problem.endswith("exited with status 1. Its log ends: No device. ***")
        assert it.fault().endswith("exited with status 1")
    assert (np.diff(list(map(float, station.file("starts").split())))[:3] > [0.5, 1, 2]).all()
    account = station.account()
    assert account.restarts >= 3 and account.lost_s > 3 and "No device" in account.problem


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["true"], "true ended before the contact did"),
        (["echo", "{frequency_hz}"], "has no transmitter"),
        (["echo", "{tle_file}"], "cannot be written as a TLE"),
        (["./tracker.toml"], "see its permissions"),
    ],
)
def test_what_keeps_it_from_running_is_named(station, command, said):
    with station.running({"command": command}) as recorder:
        station.begin()
        until(lambda: said in (recorder.fault() or ""))


def test_a_missing_program_shows_before_any_contact(station, cli):
    with station.running({"command": [["rtl_absent"], ["cat"]], "after": ["./later"]}) as recorder:
        assert "rtl_absent is not installed" in until(lambda: recorder.problem)
    failed = [row["detail"] for row in cli.json("hardware check", status=1) if not row["ok"]]
    assert len(failed) == 2 and "rtl_absent" in failed[0] and "later does not exist" in failed[1]


def test_after_is_humble_has_a_limit_and_holds_up_no_contact(station):
    after = python("print(os.nice(0), sys.argv[1], flush=True); time.sleep(100)", "{remaining_s}")
    table = {"name": "x", "command": python(TELL), "after": after, "after_timeout_s": 2}
    with station.running(table):
        station.begin(0, 1)
        assert station.file("x.after.log") == "19 0\n"
        station.begin(contact_id=2)
        station.file("x.log")
        assert "after_timeout_s" in until(station.controller.revive)[0]
    assert "after: stopped at after_timeout_s" in station.account().problem


def test_an_after_that_a_shutdown_put_off_is_run_by_the_next_start(station):
    table = {"name": "x", "command": python(TELL), "after": ["touch", "{folder}/decoded"]}
    with station.running(table):
        station.begin(0, 2)
        station.file("x.log")
    assert not (station.folder / "decoded").exists()
    until(lambda: time.time() > station.assignment.end_s)
    with station.running(table):
        until((station.folder / "decoded").exists)


def test_a_second_recorder_waits_until_the_first_has_let_go_of_the_receiver(station):
    holds = 'open("sdr", "x"); print("ok", flush=True)\ntry: time.sleep(100)\n'
    holds += 'except KeyboardInterrupt: time.sleep(0.5); os.remove("sdr")'
    with station.running(*({"name": name, "command": python(holds)} for name in "ab")):
        station.begin(recorders=["a"])
        station.file("a.log")
        station.begin(contact_id=2, recorders=["b"])
        assert station.file("b.log") == "ok\n"


@pytest.mark.parametrize("limit", [{"max_mb": 2.5}, {"min_free_mb": 1e12}], ids=["cap", "floor"])
def test_the_oldest_recordings_go_first_and_nothing_else(station, write, limit):
    outside, theirs = write("mine", "outside/keep"), write("mine", "home/recordings/1990/keep")
    fills = f'os.chdir(sys.argv[1]); os.symlink("{outside.parent}", "link"); open("f.kiss", "w")\n'
    fills += 'open("iq", "wb").write(bytes(10**6)); print(flush=True); time.sleep(100)'
    folders = []
    with station.running({"name": "x", "command": python(fills, "{folder}")}, **limit):
        for number in (1, 2, 3):
            station.begin(number - 10, contact_id=number)
            station.file("x.log")
            folders.append(station.folder)
        until(lambda: not (folders[0] / "iq").exists())
        if "min_free_mb" in limit:
            until(lambda: "min_free_mb" in (station.controller.aftercare.problem or ""))
            until(lambda: not (folders[1] / "iq").exists())
    assert [(folder / "iq").exists() for folder in folders] == [False, "max_mb" in limit, True]
    assert [path.name for path in folders[0].iterdir()] == ["f.kiss"]
    assert outside.exists() and theirs.exists()


def test_a_copy_of_a_folder_and_a_kiss_file_of_any_name_outlast_the_cap(station):
    table = {"name": "x", "command": python(TELL), "kiss_file": "{folder}/{norad_id}.bin"}
    with station.running(table):
        station.begin()
        station.file("x.log")
        (station.folder / "27848.bin").touch()
        station.end()
    copy = shutil.copytree(station.folder, station.folder.with_name("0-best"))
    with station.running({"name": "another", "command": ["true"]}, min_free_mb=1e12):
        until(lambda: "min_free_mb" in (station.controller.aftercare.problem or ""))
    assert [path.name for path in station.folder.iterdir()] == ["27848.bin"]
    assert (copy / "x.log").exists()


DEAF = "for s in 2, 15: signal.signal(s, signal.SIG_IGN)\nprint(flush=True); time.sleep(100)"


def test_the_wait_for_the_last_contacts_program_is_lost_time(station):
    with station.running({"name": "x", "command": python(DEAF), "stop_s": 2}) as recorder:
        station.begin(contact_id=2)
        station.file("x.log")
        station.begin()
        assert "still ending its last contact" in recorder.fault()
        station.file("x.log")
    assert station.account().lost_s > 1.5


def test_a_shutdown_cuts_a_long_stop_short(station):
    with station.running({"name": "x", "command": python(DEAF), "stop_s": 300}):
        station.begin()
        station.file("x.log")
        station.controller.follow(None)
        time.sleep(0.5)
        began_s = time.monotonic()
    assert time.monotonic() - began_s < 60 and processes_in(station.home) == []


def test_a_process_that_exits_with_no_stop_leaves_no_program(station):
    code = "from pathlib import Path\nfrom tracker.control.recording.pipeline import Pipeline\n"
    code += 'Pipeline([["sleep", "100"]], {}, Path.cwd(), Path("log"), Path("running"))'
    subprocess.run(python(code), cwd=station.home, check=True)
    assert processes_in(station.home) == []


def test_each_program_of_a_pipeline_that_failed_is_named(station):
    first = python("time.sleep(0.2); sys.exit(3)")
    with station.running({"command": [first, ["sh", "-c", "cat; kill -9 $$"]]}) as recorder:
        station.begin()
        assert "exited with status 3 and sh died of signal 9" in until(lambda: recorder.problem)
