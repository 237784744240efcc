"""Models of radios behind Hamlib's real back ends, on the steepest Doppler slope of a high pass.

The peer is a plain loop that writes both links in every cycle.
"""

import socket
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import describe_machine
from tests.support.dummies import until
from tests.support.models.radios import Ft817, Ft847, Ic9700, Ts2000
from tests.support.radio_work import LINEAR, track
from tracker.app import App
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.settings.hardware import RadioSettings

_DRIFT_PER_S = 2e-7  # 87 Hz a second on 70 cm.
_SETTLE_S, _WATCH_S = 4, 20
_TURN_HZ, _TURNS = 10_000, 20


def doppler_ratio(start_s):
    return 1 - 1e-5 - _DRIFT_PER_S * (time.time() - start_s)


def wanted_hz(start_s, place_hz=0):
    ratio = doppler_ratio(start_s)
    return np.array(
        [(LINEAR.downlink_hz + place_hz) * ratio, (LINEAR.uplink_hz - place_hz) / ratio]
    )


@contextmanager
def tracker(app, radio, start_s, follow_dial=False):
    table = RadioSettings(station="roof", port=radio.port, tunes="both", follow_dial=follow_dial)
    target = track(LINEAR, _DRIFT_PER_S, length_s=400)
    with controller_for(app, Equipment(None, [table])) as controller:
        controller.follow(replace(target, time_s=target.time_s - 1000 + start_s))
        until(lambda: not controller.radios[0].fault())
        yield


def follow_dial(app, radio, start_s):
    return tracker(app, radio, start_s, follow_dial=True)


@contextmanager
def plain_loop(_, radio, start_s):
    stop = threading.Event()
    with socket.create_connection(("127.0.0.1", radio.port)) as link, link.makefile("rw") as stream:

        def send(*commands):
            for command in commands:
                print(command, file=stream, flush=True)
                stream.readline()

        def loop():
            while not stop.wait(0.1):
                down_hz, up_hz = wanted_hz(start_s)
                send(f"F {down_hz:.0f}", f"I {up_hz:.0f}")

        send(*(["U SATMODE 1", "S 1 Sub", "V Main"] if isinstance(radio, Ic9700) else ["S 1 VFOB"]))
        thread = threading.Thread(target=loop)
        thread.start()
        yield
        stop.set()
        thread.join()


def links_of(radio):
    """Returns the VFOs of the downlink and the uplink, whichever is selected just now."""
    return radio.vfos if isinstance(radio, Ft817) else (radio.receiver, radio.sender)


def watch(app, model, driver):
    with model() as radio:
        start_s = time.time()
        with driver(app, radio, start_s):
            set_up_s = time.time() - start_s
            time.sleep(_SETTLE_S)
            switches, rows, end_s = radio.switches, [], time.time() + _WATCH_S
            while time.time() < end_s:
                down, up = links_of(radio)
                rows.append([*np.abs([down.hz, up.hz] - wanted_hz(start_s)), radio.receiver is up])
                time.sleep(0.01)
            rate = (radio.switches - switches) / _WATCH_S
    down_hz, up_hz, is_wrong = np.array(rows).T
    set_up = f"{'-':>7}" if driver is plain_loop else f"{set_up_s:7.1f}"
    return f"{set_up} {down_hz.max():9.0f} {up_hz.max():7.0f} {rate:11.1f} {is_wrong.mean():10.0%}"


def turns(app, model):
    """Returns how long the uplink took to follow each turn of the dial that held."""
    delays_s, place_hz, moments = [], 0, np.random.default_rng(1)
    with model() as radio, follow_dial(app, radio, start_s := time.time()):
        down, up = links_of(radio)
        for _ in range(_TURNS):
            time.sleep(moments.uniform(1, 10))  # Long enough for Doppler steps to come between.
            with radio.lock:
                down.hz += -_TURN_HZ if place_hz > _TURN_HZ / 2 else _TURN_HZ
                # An operator tunes by ear, so the place is where the dial lands, whatever Doppler
                # step was still to come.
                landed_hz = down.hz / doppler_ratio(start_s) - LINEAR.downlink_hz
            turned_s = time.monotonic()
            while time.monotonic() < turned_s + 5:
                if np.abs([down.hz, up.hz] - wanted_hz(start_s, landed_hz)).max() < 1000:
                    delays_s.append(time.monotonic() - turned_s)
                    place_hz = landed_hz
                    break
                time.sleep(0.01)
    return delays_s


def main():
    describe_machine()
    models = Ic9700, Ft847, Ft817, Ts2000
    with TemporaryDirectory() as folder, closing(App(Path(folder))) as app:
        print(f"{'':19} set-up s  down Hz   up Hz  switches/s  wrong VFO")
        for model in models:
            for driver in (plain_loop, tracker, follow_dial):
                print(f"{model.__name__:8} {driver.__name__:11} {watch(app, model, driver)}")
        print(f"Turns of the dial by {_TURN_HZ} Hz, each in an instant")
        for model in models:
            delays_s = turns(app, model)
            held = f"{len(delays_s)} of {_TURNS} held"
            print(
                f"{model.__name__:8} {held}, the uplink following in at most {max(delays_s):.1f} s"
            )


if __name__ == "__main__":
    main()
