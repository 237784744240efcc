"""The daemon with Debian's Direwolf, on audio that a real receiver gave."""

import fcntl
import json
import shutil
import signal
import socket
import struct
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.conftest import Cli
from tests.support.dummies import until
from tests.support.live_station import LiveStation
from tests.support.modems import Modem, processes_in
from tests.support.pointing import angle_deg
from tests.support.project import ROOT, missing
from tests.support.recorder_work import python
from tracker.reception.kiss import as_kiss

pytestmark = pytest.mark.integration

DIREWOLF_CONF = """\
ADEVICE stdin null
ARATE 48000
CHANNEL 0
MYCALL N0CALL
MODEM 9600
AGWPORT 0
KISSPORT 8001
"""
# It stands in for rtl_fm: once the port has a client, it plays the audio and then stays silent.
RECEIVER = """
import sys, time, wave
while not any(":1F41 " in row and row.split()[3] == "01" for row in open("/proc/net/tcp")):
    time.sleep(0.05)
time.sleep(0.5)
audio = wave.open(sys.argv[1])
sys.stdout.buffer.write(audio.readframes(audio.getnframes()) + bytes(96000))
sys.stdout.flush()
time.sleep(1000)
"""


def raise_loopback():
    set_flags, is_up_and_running = 0x8914, 0x41
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, set_flags, struct.pack("16sH22x", b"lo", is_up_and_running))


def hear_tigrisat(home, samples):
    raise_loopback()
    cli, saved = Cli(), (samples / "tigrisat.direwolf.kiss").read_bytes()
    escaped = [piece[1:] for piece in saved.split(b"\xc0") if piece]
    four = [f.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for f in escaped]
    command = [
        [sys.executable, "-c", RECEIVER, str(samples / "tigrisat.wav")],
        ["direwolf", "-c", "direwolf.conf", "-t", "0", "-r", "48000", "-"],
    ]
    mission_control = socket.socket(type=socket.SOCK_DGRAM)
    mission_control.bind(("127.0.0.1", 0))
    mission_control.settimeout(60)
    settings = f"""
        [[notifiers]]
        kind = "udp"
        host = "127.0.0.1"
        port = {mission_control.getsockname()[1]}
        [[recorders]]
        station = "roof"
        command = {json.dumps(command)}
        kiss = "127.0.0.1:8001"
        after = ["cp", "{{tle_file}}", "{{folder}}/copy"]
    """

    def heard():
        return [bytes.fromhex(row["hex"]) for row in cli.json("frames --contact 1")]

    with LiveStation(home, settings, aside_deg=10) as station:
        (home / "direwolf.conf").write_text(DIREWOLF_CONF)
        contact = station.book(0, 240)
        station.start()
        until(lambda: len(heard()) >= 4)
        assert len(four) == 4 and heard() == four == [mission_control.recv(999) for _ in four]
        first = cli.json("frames --contact 1")[0]
        truth_deg = station.truth(datetime.fromisoformat(first["time"]).timestamp())[:2]
        assert angle_deg((first["azimuth_deg"], first["elevation_deg"]), truth_deg) < 0.05

        next(p for p in processes_in(home) if p.name() == "direwolf").kill()
        until(lambda: len(heard()) >= 8)
        assert heard() == 2 * four and len(left := processes_in(home)) == 2

        # The account is stored only every two seconds.
        until(lambda: "died of signal 9" in (cli.json("contact show 1")["reason"] or ""))
        station.kill()
        assert all(process.is_running() for process in left) and heard() == 2 * four
        station.start()
        until(lambda: len(heard()) >= 12)
        assert heard() == 3 * four and not set(left) & set(processes_in(home))

        # With under 2 s of work in all, the contact would count as missed.
        ran_s = cli.json("contact show 1")["recorders"][0]["ran_s"]
        until(lambda: cli.json("contact show 1")["recorders"][0]["ran_s"] > ran_s + 3)
        station.change(contact, end=datetime.now(UTC))
        shown = until(
            lambda: (row := cli.json("contact show 1"))["outcome"] != "in progress" and row
        )
        until((Path(shown["folder"]) / "copy").exists)
        until(lambda: not processes_in(home))
        assert (shown["reception"], shown["frames"], shown["outcome"]) == (
            "heard",
            12,
            "partly done",
        )
        assert "direwolf died of signal 9" in shown["reason"]
        events = {event["kind"]: event["data"] for event in cli.json("events")}
        assert "Its log ends" in events["recorder.failed"]["problem"]
        link = [events["contact.start"][key] for key in ("transmitter", "frequency_hz", "mode")]
        assert link == ["beacon", 437_000_000, "CW"]


def test_tigrisat_is_heard_through_the_death_of_the_decoder_and_of_the_daemon(home, data):
    """Direwolf listens on every interface, so this runs where there is only loopback."""
    inside = ["unshare", "--map-root-user", "--net"]
    if not shutil.which("direwolf"):
        missing("direwolf")
    if not shutil.which("unshare") or subprocess.run([*inside, "true"]).returncode:
        missing("unshare, and the right to make a user namespace")
    script = "from tests.daemon.test_reception import *\nhear_tigrisat(*map(Path, sys.argv[1:]))"
    command = [*inside, sys.executable, "-c", script, home, data / "reception"]
    assert subprocess.run(command, cwd=ROOT).returncode == 0


def test_a_missing_program_is_unhealthy_and_its_contact_has_failed(cli, home):
    settings = (
        'recorders = [{station = "roof", command = ["rtl_absent"], kiss_file = "{folder}/f"}]'
    )
    with LiveStation(home, settings, aside_deg=10) as station:
        station.start()
        until(lambda: "rtl_absent is not installed" in cli("status", status=None).stdout)
        cli("status", status=1)
        station.book(1, 5)
        until(lambda: cli.json("contact show 1")["outcome"] == "missed")
        until(lambda: cli.json("contact show 1")["reception"] == "failed")


def test_silence_is_announced_and_only_matching_contacts_are_recorded(cli, home):
    with Modem() as modem:
        settings = f"""
            reception.silent_after_contacts = 1
            recorders = [
              {{station = "roof", kiss = "{modem.address}", modes = ["cw"], satellites = [27848]}},
              {{station = "roof", name = "a", command = ["touch", "a"], modes = ["AFSK"]}},
              {{station = "roof", name = "b", command = ["touch", "b"], satellites = [25544]}},
            ]
        """
        with LiveStation(home, settings, aside_deg=10) as station:
            first = station.book(0, 240)
            station.start()
            modem.send(as_kiss(b"hello"))
            until(lambda: cli.json("contact show 1")["reception"] == "heard")
            station.change(first, end=datetime.now(UTC))
            station.book(3, 7)
            (event,) = until(lambda: cli.json("events --kind satellite.silent"))
            assert cli.json("contact show 2")["reception"] == "silent"
            assert not cli.json("events --kind frame.received")
    assert event["data"]["norad_id"] == 27848
    assert not (home / "a").exists() and not (home / "b").exists()


def test_follow_records_too_and_waits_for_after(cli, home):
    frame = "".join(f"\\{byte:o}" for byte in as_kiss(b"hello"))
    command = ["sh", "-c", f"printf '{frame}' > \"$TRACKER_FOLDER/f\"; exec sleep 100"]
    table = f'command = {json.dumps(command)}, kiss_file = "{{folder}}/f", after = ["touch", "z"]'
    with LiveStation(home, f'recorders = [{{station = "roof", {table}}}]', aside_deg=10):
        assert cli.json("follow 27848 --hours 0.0008")["outcome"] != "missed"
    (row,) = cli.json("frames")
    assert (row["hex"], row["contact_id"]) == (b"hello".hex(), None)
    assert (home / "z").exists() and not processes_in(home)


def test_a_recorder_gets_its_sigint_when_a_script_runs_follow_in_the_background(cli, home):
    flushes = f'try: time.sleep(100)\nfinally: open(sys.argv[1], "wb").write({as_kiss(b"last")})'
    table = f'command = {json.dumps(python(flushes, "{folder}/f"))}, kiss_file = "{{folder}}/f"'
    with LiveStation(home, f'recorders = [{{station = "roof", {table}}}]', aside_deg=10) as station:
        follow = station.command("follow", "27848", "--hours", "0.001")
        # A shell starts a background job with SIGINT ignored, and children inherit that.
        subprocess.run(["sh", "-c", '"$@" & wait', "sh", *follow], timeout=60, check=True)
    assert [row["hex"] for row in cli.json("frames")] == [b"last".hex()]


def test_a_stored_contact_that_follow_has_worked_is_not_missed(cli, home):
    settings = 'recorders = [{station = "roof", command = ["sleep", "100"]}]'
    with LiveStation(home, settings, aside_deg=10) as station:
        station.book(-20, 6)
        cli.json("follow 27848 --hours 0.002")
    row = cli.json("--now +1h contact show 1")
    assert row["outcome"] == "partly done" and "was not working this station (2" in row["reason"]


def test_a_program_that_is_installed_late_has_recovered(cli, home):
    settings = 'recorders = [{station = "roof", command = ["./decode"]}]'
    with LiveStation(home, settings, aside_deg=10) as station:
        station.start()
        until(lambda: cli.json("events --kind recorder.failed"))
        (home / "decode").symlink_to(shutil.which("cat"))
        until(lambda: cli.json("events --kind recorder.recovered"))


def test_frames_that_wait_for_a_locked_database_outlast_a_reload(cli, home):
    with Modem() as modem:
        settings = f'[[recorders]]\nstation = "roof"\nkiss = "{modem.address}"\n'
        with LiveStation(home, settings, aside_deg=10) as station:
            station.book(0, 240)
            station.start()
            first = until(lambda: modem.client)
            with station.app.db.write():
                for number in range(5):
                    modem.send(as_kiss(b"%d" % number))
                    time.sleep(0.1)
                (home / "tracker.toml").write_text(f"{settings}lead_s = 1")
                station.daemon.send_signal(signal.SIGHUP)
                until(lambda: modem.client not in (first, None))
            until(lambda: len(cli.json("frames")) == 5)


def test_a_leftover_is_ended_though_its_recorder_is_gone_from_the_settings(home):
    settings = 'recorders = [{station = "roof", command = ["sleep", "1000"]}]'
    with LiveStation(home, settings, aside_deg=10) as station:
        station.book(0, 240)
        station.start()
        until(lambda: processes_in(home))
        station.kill()
        (home / "tracker.toml").write_text("")
        station.start()
        until(lambda: not processes_in(home))
