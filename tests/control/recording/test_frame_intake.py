"""Frames from a KISS port or file, on their way into the database."""

import time

import pytest

from tests.support.dummies import until
from tests.support.modems import Modem
from tests.support.recorder_work import TELL, python
from tracker.control.recording import intake
from tracker.control.recording.harvest import HarvestItem
from tracker.operations.hardware import harvesting
from tracker.operations.hardware.harvesting import Harvester
from tracker.reception.kiss import as_kiss
from tracker.reception.records import Assignment, ReceivedFrame
from tracker.store.frames import frames_where

pytestmark = pytest.mark.integration

# N0CALL-7>CQ,ARISS*, as Direwolf sent it.
PACKET = bytes.fromhex("86a240404040e0 9c6086829898ee 82a492a6a640e1 03 f0") + b"hello"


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
        harvester.harvest.add(HarvestItem(assignment, "modem", [ReceivedFrame(1, b"x")] * 500))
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
