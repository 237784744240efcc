"""All the devices of one station, at work together."""

import threading
from collections.abc import Sequence
from typing import Any, Self

from tracker.control.loop import Control
from tracker.control.radio import RadioControl
from tracker.control.rotator import RotatorControl
from tracker.control.sky_track import SkyTrack
from tracker.hardware.outcome import ContactOutcome


class StationController:
    """A station's devices. Their threads run inside `with`, and leaving that stops the rotator."""

    def __init__(self, rotator: RotatorControl | None, radios: Sequence[RadioControl]) -> None:
        self.rotator, self.radios = rotator, radios
        self.controls: list[Control[Any]] = [*filter(None, [rotator]), *radios]
        self.target: SkyTrack | None = None
        self._stop = threading.Event()
        self._threads = [
            threading.Thread(target=control.run, args=[self._stop], name=control.label, daemon=True)
            for control in self.controls
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def follow(self, target: SkyTrack | None) -> None:
        """Set every device's target. With None the rotator parks, if it has moved."""
        self.target = target
        for control in self.controls:
            control.target = target

    def account(self, outcome: ContactOutcome, until_s: float) -> None:
        """Add to a contact's outcome how each device has done since the last count."""
        faults = [radio.fault() for radio in self.radios if radio.has_work(self.target)]
        if self.target and self.target.transmitter and faults:
            outcome.transmitter = self.target.transmitter.published.name
        if self.rotator:
            faults.append(self.rotator.fault())
        error_deg = self.rotator.error_deg if self.rotator else None
        outcome.count(until_s, faults or ["no radio here has a transmitter to tune to"], error_deg)
