"""Radios worked a cycle at a time, for a satellite whose Doppler shift is known exactly."""

import numpy as np

from tests.support.rotator_work import SetClock
from tracker.control.hand_tuning import HandTuning
from tracker.control.radio import RadioControl
from tracker.control.sky_track import SkyTrack
from tracker.control.station_controller import StationController
from tracker.hardware.outcome import ContactOutcome
from tracker.hardware.transmitter import StoredTransmitter, Transmitter
from tracker.operations.equipment import Equipment
from tracker.operations.hardware.controllers import controller_for
from tracker.settings.hardware import RadioSettings
from tracker.sky.site.look import Look

LIGHT_KM_S = 299_792.458

BEACON = StoredTransmitter(1, Transmitter("beacon", 437_000_000, mode="GMSK"), "typed")
_EDGES_HZ = 435_800_000, 435_900_000, 145_900_000, 146_000_000
LINEAR = StoredTransmitter(
    2,
    Transmitter("linear", *_EDGES_HZ, inverting=True, mode="USB"),
    "typed",
    passband_offset_hz=10_000,
)
REPEATER = StoredTransmitter(
    3, Transmitter("repeater, CTCSS 67.0 Hz", 145_960_000, None, 435_250_000, mode="FM"), "typed"
)
SAME_BAND = StoredTransmitter(
    4, Transmitter("crew", 145_800_000, None, 145_200_000, mode="FM"), "typed", own_tone_hz=141.3
)
MORSE = StoredTransmitter(5, Transmitter("morse", 435_795_000, mode="CW"), "typed")

# The downlink and the uplink of each, at a satellite that recedes at a hundred-thousandth of c.
ON_THE_GROUND = {
    BEACON: ((436_995_630, "FM"), None),
    LINEAR: ((435_855_641, "USB"), (145_941_459, "LSB")),
    REPEATER: ((145_958_540, "FM"), (435_254_353, "FM")),
    SAME_BAND: ((145_798_542, "FM"), (145_201_452, "FM")),
    MORSE: ((435_790_642, "CW"), None),
}


def track(transmitter, drift_per_s=0.0, length_s=100):
    """From second 1000. It recedes at 1e-5 c at first, and faster by `drift_per_s` of c."""
    time_s, ones = 1000.0 + np.arange(length_s + 1), np.ones(length_s + 1)
    rate_km_s = (1e-5 + drift_per_s * (time_s - 1000)) * LIGHT_KM_S
    return SkyTrack(
        "test", time_s, Look(40 * ones, 10 * ones, 1000 * ones, rate_km_s), transmitter=transmitter
    )


class Bench(SetClock):
    """A station whose clocks, the monotonic one too, move only when the test moves them."""

    def __init__(self, app, monkeypatch):
        self._app, app.clock = app, self
        for module in ("hand_tuning", "radio", "radio_link", "radio_work"):
            monkeypatch.setattr(f"tracker.control.{module}.time", self)

    def connect(self, *tables):
        """Takes each radio's settings, and returns the first one's control."""
        tables = [RadioSettings(**{"station": "x", "timeout_s": 30.0} | table) for table in tables]
        self.controller = controller_for(self._app, Equipment(None, tables))
        return self.controller.radios[0]

    def plug_in(self, device, **table):
        """Returns the control of a radio that a plugin's driver would give."""
        hand, table = HandTuning(), RadioSettings(station="x", name="own", **table)
        control = RadioControl(table, lambda: device, self, hand)
        self.controller = StationController([control], hand)
        return control

    def outcome(self, seconds):
        """Works on for a while, and returns what would come of a contact that long."""
        outcome = ContactOutcome(self.time_s)
        for _ in range(seconds * 2):
            self.run(0.5, 0.5)
            self.controller.account(outcome, self.time_s)
        outcome.close()
        return outcome.summary()

    def work(self, transmitter, drift_per_s=0.0):
        """Starts a contact, or with None ends one, and runs the first cycle."""
        self.controller.follow(transmitter and track(transmitter, drift_per_s))
        self.run(0)

    def run(self, seconds, cycle_s=0.1):
        end_s = self.time_s + seconds
        while True:
            for radio in self.controller.radios:
                radio.cycle()
            if self.time_s >= end_s:
                return
            self.time_s += cycle_s
