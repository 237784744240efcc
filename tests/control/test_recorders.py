"""Recorders with real programs, through short contacts and without a daemon."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from tests.support.dummies import until
from tests.support.inputs import XI_IV
from tests.support.modems import Modem, processes_in
from tests.support.rotator_work import sweep
from tracker.control.recording import intake
from tracker.control.recording.harvest import Delivery
from tracker.operations.equipment import equipment_of
from tracker.operations.hardware import harvesting
from tracker.operations.hardware.controllers import controller_for
from tracker.operations.hardware.harvesting import Harvester
from tracker.reception.kiss import as_kiss
from tracker.reception.records import Assignment, ReceivedFrame
from tracker.store.frames import frames_where
from tracker.store.recordings import recordings_of

pytestmark = pytest.mark.integration

# N0CALL-7>CQ,ARISS*, as Direwolf sent it.
PACKET = bytes.fromhex("86a240404040e0 9c6086829898ee 82a492a6a640e1 03 f0") + b"hello"


def python(code, *arguments):
    return [sys.executable, "-c", f"import json, os, signal, sys, time\n{code}", *arguments]


class Station:
    """One station's recorders, and the stored contact 1, whose times the test gives."""

    def __init__(self, app):
        self.app, self.home = app, app.home

    @contextmanager
    def running(self, *tables, **reception):
        lines = ["[reception]", *(f"{key} = {value}" for key, value in reception.items())]
        for table in tables:
            lines += ["[[recorders]]", 'station = "roof"']
            lines += [f"{key} = {json.dumps(value)}" for key, value in table.items()]
        self.app.settings_path.write_text("\n".join(lines))
        self.app.forget_settings()
        harvester = Harvester(lambda: self.app)
        self.controller = controller_for(
            self.app, equipment_of(self.app, "roof"), harvester.harvest
        )
        with harvester.storing(), self.controller:
            yield self.controller.recorders[0]

    def begin(self, from_s=0, to_s=100, **changes):
        start_s = time.time() + from_s
        names = [table.label for table in self.app.settings.core.recorders]
        known = Assignment(1, 1, 27848, "XI-IV", 1, "roof", start_s, time.time() + to_s, names)
        self.assignment = replace(known, **changes)
        self.folder = self.controller.aftercare._studio.folders.of(self.assignment)
        self.controller.follow(replace(sweep(40, 140, start_s, 100), assignment=self.assignment))

    def end(self):
        self.controller.follow(None)
        until(lambda: not self.controller.aftercare.is_busy)

    def file(self, name):
        return until(lambda: (self.folder / name).exists() and (self.folder / name).read_text())

    def frames(self):
        with self.app.db.read() as connection:
            return frames_where(connection)

    def account(self):
        with self.app.db.read() as connection:
            return recordings_of(connection, [1])[1][0]


@pytest.fixture
def station(cli, app):
    cli("ingest -", input=XI_IV)
    cli("station add roof --lat 52 --lon 4.4")
    peak = cli.json("--now 2021-02-08 passes")[0]["tca"]
    cli(f"--now 2021-02-08 contact book 27848 --at {peak}")
    yield Station(app)
    assert processes_in(app.home) == []


TELL = "print(json.dumps([sys.argv[1:], dict(os.environ)]), flush=True); time.sleep(100)"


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


def test_frames_written_at_a_shutdown_are_stored(station):
    flushes = "try: print(flush=True); time.sleep(100)\n"
    flushes += f'finally: open(sys.argv[1], "wb").write({as_kiss(b"last")})'
    table = {"name": "x", "command": python(flushes, "{folder}/f"), "kiss_file": "{folder}/f"}
    with station.running(table):
        station.begin()
        station.file("x.log")
    assert [bytes.fromhex(row.hex) for row in station.frames()] == [b"last"]


@pytest.mark.parametrize(("program", "expected"), [("true", "done"), ("false", "failed")])
def test_decoding_by_after_is_pending_until_it_has_ended(station, program, expected):
    table = {"kiss_file": "{folder}/f", "after": [program]}
    with station.running(table):
        station.begin()
        until(station.folder.exists)
    assert station.account().decoding == "pending"
    with station.running(table) as recorder:
        station.begin(start_s=station.assignment.start_s)
        until(lambda: not recorder.fault())
        station.end()
    assert station.account().decoding == expected


def test_the_verdict_waits_for_a_file_and_says_if_it_never_came(station):
    table = {"command": python(TELL), "kiss_file": "{folder}/f"}
    with station.running(table) as recorder:
        station.begin(0, 3)
        until(lambda: not recorder.fault())
    assert station.account().decoding == "pending"
    until(lambda: time.time() > station.assignment.end_s)
    with station.running(table):
        until(lambda: station.account().decoding == "done")
    assert "never wrote its kiss_file" in station.account().problem


def test_the_decoding_of_a_recorder_that_is_gone_has_failed(station):
    with station.running({"name": "old", "kiss_file": "{folder}/f", "after": ["true"]}) as recorder:
        station.begin(0, 3)
        until(lambda: not recorder.fault())
    until(lambda: time.time() > station.assignment.end_s)
    with station.running({"name": "new", "command": ["true"]}):
        until(lambda: station.account().decoding == "failed")
    assert "gone from the settings" in station.account().problem


BINDS = """
import socket
try:
    socket.create_server(("127.0.0.1", int(sys.argv[1])))
except OSError as error:
    print(error, flush=True)
time.sleep(100)
"""


def test_a_decoder_whose_port_another_program_holds_is_in_trouble(station):
    with Modem() as other:
        command = python(BINDS, other.address.partition(":")[2])
        with station.running({"command": command, "kiss": other.address}) as recorder:
            station.begin()
            until(lambda: "another program holds its KISS port" in (recorder.fault() or ""))
        # A program may also feed a modem that always runs.
        with station.running({"name": "x", "command": python(TELL), "kiss": other.address}) as it:
            station.begin()
            station.file("x.log")
            until(lambda: not it.fault())


def test_a_port_that_speaks_no_kiss_is_trouble_until_a_frame_comes(station):
    with Modem() as modem, station.running({"kiss": modem.address}) as recorder:
        station.begin()
        modem.send(b"a modem's greeting")
        until(lambda: recorder.state()["kiss garbled"] and not recorder.fault())
        modem.send(b"HTTP/1.1 400 Bad Request\r\n" * 500)
        assert "is not KISS" in until(lambda: recorder.problem)
        modem.send(as_kiss(PACKET))
        until(lambda: not recorder.fault())


def test_each_program_of_a_pipeline_that_failed_is_named(station):
    first = python("time.sleep(0.2); sys.exit(3)")
    with station.running({"command": [first, ["sh", "-c", "cat; kill -9 $$"]]}) as recorder:
        station.begin()
        assert "exited with status 3 and sh died of signal 9" in until(lambda: recorder.problem)


def test_a_shared_file_belongs_to_the_contact_that_is_being_recorded(station, write):
    path = write(b"", "all.kiss")
    with station.running({"kiss_file": str(path), "after": ["sleep", "1"]}) as recorder:
        for key in (1, 2):
            station.begin(contact_id=key)
            until(lambda: not recorder.fault())
        path.write_bytes(as_kiss(b"second"))
        station.end()
    assert [row.contact_id for row in station.frames()] == [None]  # Contact 2 is not stored.


def test_a_modems_file_that_is_missing_is_a_fault(station, cli):
    with station.running({"kiss_file": "absent/all.kiss"}) as recorder:
        station.begin()
        assert "all.kiss does not exist" in until(lambda: recorder.problem)
    failed = [row["check"] for row in cli.json("hardware check", status=1) if not row["ok"]]
    assert failed == ["kiss_file"]


def test_a_decoder_has_its_whole_lead_to_open_its_port(station, monkeypatch):
    monkeypatch.setattr("tracker.control.recording.recorder._CONNECT_S", 0.1)
    with Modem() as closed:
        table = {"name": "x", "command": python(TELL), "kiss": closed.address, "lead_s": 30}
    with station.running(table) as recorder:
        station.begin(25)
        station.file("x.log")
        time.sleep(0.5)
        assert recorder.problem is None


def test_a_modem_is_listened_to_through_a_lost_connection(station):
    with Modem() as modem, station.running({"kiss": modem.address, "callsigns": ["n0call"]}) as it:
        station.begin(-50, 50)
        modem.send(b"noise" + as_kiss(PACKET)[:9])
        modem.send(as_kiss(PACKET)[9:] + as_kiss(b"\xc0\xdb not AX.25"))
        until(lambda: len(station.frames()) == 2)
        modem.hang_up()
        modem.send(as_kiss(b"stamped", station.assignment.start_s + 10) + as_kiss(b"old", 1e9))
        stamped, first, other, old = until(lambda: len(rows := station.frames()) == 4 and rows)
        until(lambda: not it.fault())
    assert (first.hex, first.source, first.destination) == (PACKET.hex(), "N0CALL-7", "CQ")
    assert (first.contact_id, first.from_satellite, other.from_satellite) == (1, True, False)
    assert bytes.fromhex(other.hex) == b"\xc0\xdb not AX.25" and other.source is None
    for row in (stamped, first, old):
        # The track turns by a degree a second.
        turned_deg = row.time.timestamp() - station.assignment.start_s
        assert (row.azimuth_deg, row.elevation_deg) == pytest.approx(
            (40 + turned_deg, 10), abs=0.01
        )
    assert stamped.azimuth_deg == pytest.approx(50, abs=0.01) and station.account().garbled == 1


def test_a_flood_and_an_endless_frame_are_counted_and_the_next_frame_is_kept(station, monkeypatch):
    monkeypatch.setattr(intake, "BURST_FRAMES", 1000)
    monkeypatch.setattr(intake, "FRAMES_PER_S", 10)
    with Modem() as modem, station.running({"kiss": modem.address}) as recorder:
        station.begin()
        modem.send(as_kiss(b"x") * 5000 + b"\xc0\x00" + bytes(3_000_000))
        until(lambda: recorder.state()["kiss garbled"])
        time.sleep(0.2)
        modem.send(as_kiss(PACKET))
        until(lambda: PACKET.hex() in [row.hex for row in station.frames()])
        station.end()
    account = station.account()
    assert account.dropped > 3000 and account.garbled == 1
    assert len(station.frames()) + account.dropped == 5001


def test_another_writer_gets_its_turns_while_a_backlog_of_frames_is_stored(station, monkeypatch):
    store = harvesting._store
    monkeypatch.setattr(harvesting, "_store", lambda *given: (store(*given), time.sleep(0.05)))
    harvester = Harvester(lambda: station.app)
    assignment = Assignment(1, 1, 27848, "XI-IV", 1, "roof", 0, 1, ["modem"])
    for _ in range(60):
        harvester.harvest.add(Delivery(assignment, "modem", [ReceivedFrame(1, b"x")] * 500))
    with harvester.storing():
        for _ in range(3):
            time.sleep(0.1)
            with station.app.db.write() as connection:
                meanwhile = len(frames_where(connection))
    assert 0 < meanwhile < len(station.frames()) == 30_000


def test_a_file_is_followed_without_repeats_through_restarts_and_after(station):
    def heard():
        return sorted(bytes.fromhex(row.hex) for row in station.frames())

    decodes = python(f'open(sys.argv[1], "ab").write({as_kiss(b"late")})', "{folder}/f")
    table = {"kiss_file": "{folder}/f", "after": decodes}
    with station.running(table):
        station.begin()
        until(station.folder.exists)
        (station.folder / "f").write_bytes(as_kiss(b"a") + as_kiss(b"bb")[:3])
        until(heard)
    with station.running(table):
        station.begin(start_s=station.assignment.start_s)
        with (station.folder / "f").open("ab") as file:
            file.write(as_kiss(b"bb")[3:])
        until(lambda: heard() == [b"a", b"bb"])
        (station.folder / "f").write_bytes(as_kiss(b"c, in a file that is written anew"))
        until(lambda: len(heard()) == 3)
        station.end()
    assert heard() == [b"a", b"bb", b"c, in a file that is written anew", b"late"]
    late = station.frames()[-1]
    assert late.azimuth_deg is None and late.time.timestamp() == pytest.approx(
        station.assignment.end_s
    )


def test_what_a_modems_own_file_held_before_the_contact_is_left_out(station, write):
    path = write(as_kiss(b"yesterday"), "modem.kiss")
    with station.running({"kiss_file": str(path)}) as recorder:
        station.begin()
        until(lambda: not recorder.fault())
        with path.open("ab") as file:
            file.write(as_kiss(b"today"))
        station.end()
    assert [bytes.fromhex(row.hex) for row in station.frames()] == [b"today"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('command = "rtl_fm -f 1"', "no shell is used"),
        ('command = ["rtl_fm", "|", "direwolf"]', "write a pipeline as"),
        ('command = ["rtl_fm", "-s", 48000]', "all in quotes"),
        ('command = ["rtl_fm", "{frequency}"]', "{frequency} is none of"),
        ('command = ["{name}"]', "no placeholder"),
        ('command = ["rtl_fm", "{Frequency-Hz}"]', "write {frequency_hz}"),
        ('command = ["rtl_fm", ">", "audio"]', "no shell is used"),
        ('kiss = "8001"\ncallsigns = ["RS0ISS, NA1SS"]', "its own quotes"),
        ('command = ["rtl_fm", "{frequency_hz:.0f}"]', "write {frequency_hz}"),
        ('command = ["rtl_fm", "{ folder }"]', "write {folder}"),
        ('command = ["rtl_fm -f {frequency_hz} -"]', "each argument its own quotes"),
        ('kiss = "8001"\nmodes = ["AFSK, FSK"]', "its own quotes"),
        ('kiss = "8001"\nmodes = "AFSK"', "in square brackets"),
        ('kiss = "8001"\ncallsigns = [""]', "its own quotes"),
        ("kiss = 8001", "in quotes"),
        ('kiss = "localhost"', "a host and a port"),
        ('kiss = "8001"\nkiss_file = "f"', "either kiss or kiss_file"),
        ('kiss = "8001"\nname = "../x"', "recorders[1].name: use up to 60 letters"),
        ('kiss = "1"\n[[recorders]]\nstation = "Roof"\nkiss = "2"', "give each a name"),
        ("", "it needs a command"),
    ],
)
def test_impossible_settings_are_named(cli, write, keys, said):
    write(f'[[recorders]]\nstation = "roof"\n{keys}', "home/tracker.toml")
    assert said in cli.error("hardware check")


def test_a_table_with_single_brackets_is_told_so(cli, write):
    write('[recorders]\nstation = "roof"\nkiss = "8001"', "home/tracker.toml")
    assert "write [[recorders]]" in cli.error("hardware check")
