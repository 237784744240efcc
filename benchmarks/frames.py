"""A daemon that is sent frames for a minute, while events fall due and a rotator is driven.

The peer is the same daemon with a modem that sends nothing.
"""

import json
import socket
import threading
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from benchmarks.common import describe_machine
from tests.support.dummies import InstantRotator, Scripted, until
from tests.support.live_station import LiveStation
from tests.support.modems import Modem
from tracker.kit.operations import Operations
from tracker.operations.selection import select_stations
from tracker.reception.kiss import as_kiss
from tracker.store.contacts import insert_contacts
from tracker.store.frames import frames_where
from tracker.store.recordings import recordings_of

_DURATION_S, _RATE_PER_S, _FRAME_BYTES = 60, 1000, 200
_PLUGIN = """
import time
from tracker import hookimpl

@hookimpl
def on_event(event):
    if event.kind == "contact.start" and event.data["station"] != "roof":
        with open({path!r}, "a") as file:
            print(time.time() - event.time.timestamp(), file=file)
"""


def nothing(_):
    time.sleep(_DURATION_S)
    return 0


def steady(modem):
    """Sends numbered frames, each with the time at which it left."""
    began_s, sent = time.monotonic(), 0
    while sent < _RATE_PER_S * _DURATION_S:
        while sent < (time.monotonic() - began_s) * _RATE_PER_S:
            modem.send(as_kiss(json.dumps([sent, time.time()]).encode().ljust(_FRAME_BYTES)))
            sent += 1
        time.sleep(0.002)
    return sent


def flood(modem):
    """Sends small frames and noise as fast as the daemon takes them."""
    noise = np.random.default_rng(1).bytes(20_000).replace(b"\xc0", b"")
    end_s, sent = time.monotonic() + _DURATION_S, 0
    modem.client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 16_384)
    while time.monotonic() < end_s:
        modem.send(as_kiss(b"x") * 1000 + b"\x0f" + noise)
        sent += 1000
    return sent


def mission_control(delays_s):
    """Returns a UDP port that notes how long after its sending each frame comes."""
    server = socket.socket(type=socket.SOCK_DGRAM)
    server.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4_000_000)
    server.bind(("127.0.0.1", 0))

    def listen():
        while data := server.recv(9999):
            if data.startswith(b"["):
                delays_s.append(time.time() - json.loads(data)[1])

    threading.Thread(target=listen, daemon=True).start()
    return server.getsockname()[1]


def run(send):
    mast, asked_s, delays_s = InstantRotator(), [], []
    with (
        TemporaryDirectory() as folder,
        Modem() as modem,
        Scripted(
            lambda line: (line == "p" and asked_s.append(time.time())) or mast(line)
        ) as rotator,
    ):
        home = Path(folder)
        settings = f"""
            daemon.log_level = "error"
            plan.rolling = false
            rotators = [{{station = "roof", port = {rotator.port}}}]
            recorders = [{{station = "roof", kiss = "{modem.address}"}}]
            notifiers = [{{kind = "udp", host = "127.0.0.1", port = {mission_control(delays_s)}}}]
        """
        (home / "plugins").mkdir()
        (home / "plugins/late.py").write_text(_PLUGIN.format(path=str(home / "late")))
        with LiveStation(home, settings, aside_deg=10, peak_in_s=60) as station:
            contact = station.book(0, 240)
            book_elsewhere(station, contact)
            station.start()
            until(lambda: modem.client)
            time.sleep(5)
            daemon, began_s = psutil.Process(station.daemon.pid), time.time()
            daemon.cpu_percent()
            sent = send(modem)
            cpu_percent, memory_mb, ended_s = (
                daemon.cpu_percent(),
                daemon.memory_info().rss / 1e6,
                time.time(),
            )
            time.sleep(30 if send is flood else 5)  # The sockets' buffers are still full.
            with station.app.db.read() as connection:
                stored, (account,) = (
                    len(frames_where(connection)),
                    recordings_of(connection, [1])[1],
                )
        late_s = np.loadtxt(home / "late")
    gap_s = np.diff([time_s for time_s in asked_s if began_s < time_s < ended_s]).max()
    print(
        f"{send.__name__:8} {sent:10,} {stored:8,} {account.dropped:10,} {len(late_s):7} "
        f"{late_s.max():7.3f} {gap_s:8.2f} {cpu_percent:5.0f} {memory_mb:5.0f}"
    )
    if delays_s:
        middle_s, worst_s = np.percentile(delays_s, [50, 100])
        print(f"  {len(delays_s):,} datagrams: median {middle_s:.3f} s, worst {worst_s:.3f} s")


def book_elsewhere(station, contact):
    """Books a contact for each second at a station with no hardware, for the sake of its events."""
    # It must see the same pass, or the daemon would move these contacts to a pass of its own.
    (roof,) = select_stations(station.app)
    Operations(station.app).add_station("other", lat=roof.lat_deg, lon=roof.lon_deg)
    starts = [contact.start + timedelta(seconds=10 + k) for k in range(_DURATION_S)]
    others = [
        replace(contact, id=None, station="other", start=start, end=start + timedelta(seconds=0.5))
        for start in starts
    ]
    with station.app.db.write() as connection:
        insert_contacts(connection, others)


def main():
    describe_machine()
    print("               sent   stored    dropped  events  late s  cycle s  CPU %    MB")
    for send in (nothing, steady, flood):
        run(send)


if __name__ == "__main__":
    main()
