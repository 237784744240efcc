"""`tracker follow` on a terminal, with an operator at the keys."""

import os
import pty
import signal
import subprocess
import termios
import threading
import time
from contextlib import suppress

import pytest

from tests.support.dummies import Scripted, until
from tests.support.live_station import DOWNLINK_HZ, LiveStation
from tests.support.models.radios import Ft817
from tests.support.models.receivers import Gqrx

pytestmark = pytest.mark.integration


def test_keys_move_through_the_passband_and_the_trim_is_kept(cli, home):
    receiver, sender, screen = Gqrx(), Gqrx(), bytearray()
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)

    def read_screen():
        with suppress(OSError):
            while shown := os.read(ours, 4096):
                screen.extend(shown)

    with Scripted(receiver) as down, Scripted(sender) as up:
        tables = f'{{station = "roof", port = {down.port}}}'
        tables += f', {{station = "roof", port = {up.port}, tunes = "uplink"}}'
        with LiveStation(home, f"radios = [{tables}]", aside_deg=15) as station:
            links = "--downlink 436.95-437.05MHz --uplink 145.85-145.95MHz --inverting --mode USB"
            cli(f"transmitter add 27848 linear {links}")
            cli("transmitter set 27848 linear --uplink-offset 1000")

            def is_at(place_hz, trim_hz):
                ratio = station.truth()[2] / DOWNLINK_HZ
                wanted_hz = (437e6 + place_hz) * ratio, (145.9e6 - place_hz + trim_hz) / ratio
                return (receiver.hz, sender.hz) == pytest.approx(wanted_hz, abs=15)

            command = station.command("follow", "27848", "--transmitter", "linear")
            terminal = {"env": os.environ | {"TERM": "xterm", "COLUMNS": "120"}}
            station.daemon = subprocess.Popen(command, stdin=theirs, stderr=theirs, **terminal)
            reader = threading.Thread(target=read_screen, daemon=True)
            reader.start()
            until(lambda: is_at(0, 1000))
            os.write(ours, b">>>\x1b[D\x1b[Ax\x1b[A\x1b[5~--")
            until(lambda: is_at(2900, 820) and b"+2.90 kHz in the passband" in screen)
            os.write(ours, b"\x1bOB")
            until(lambda: b"trimmed +810 Hz" in screen)
            station.daemon.send_signal(signal.SIGINT)
            station.daemon.wait(60)
    assert termios.tcgetattr(theirs) == before
    os.close(theirs)
    reader.join()
    os.close(ours)
    row = cli.json("transmitter list")[1]
    assert (row["uplink_offset_hz"], row["passband_offset_hz"]) == (810, 0)


def test_a_radio_that_is_keyed_at_the_end_is_put_back_when_it_stops(cli, home):
    with Ft817() as radio:
        table = f'radios = [{{station = "roof", port = {radio.port}, tunes = "both"}}]'
        with LiveStation(home, table, aside_deg=15) as station:
            cli("transmitter add 27848 fm --downlink 437MHz --uplink 145.9MHz --mode FM")
            command = station.command("follow", "27848", "--transmitter", "fm", "--hours", "0.002")
            station.daemon = subprocess.Popen(command)
            until(lambda: radio.is_split and radio.sender.mode == "FM")
            radio.is_keyed = True
            time.sleep(9)
            assert radio.is_split
            radio.is_keyed = False
            station.daemon.wait(60)
        assert radio.is_plain
