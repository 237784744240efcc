"""All the devices of one station, at work together."""

import threading
from collections.abc import Sequence
from typing import Any, Self

from tracker.control.loop import Control
from tracker.control.radio import RadioControl
from tracker.control.rotator import RotatorControl
from tracker.control.target import Target


class Crew:
    """Its threads run inside `with`. Leaving that stops the rotator."""

    def __init__(self, rotator: RotatorControl | None, radios: Sequence[RadioControl]) -> None:
        self.rotator, self.radios = rotator, radios
        self.controls: list[Control[Any]] = [*filter(None, [rotator]), *radios]
        self.target: Target | None = None
        self._stop = threading.Event()
        self._threads = [
            threading.Thread(target=one.run, args=[self._stop], name=one.label, daemon=True)
            for one in self.controls
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def follow(self, target: Target | None) -> None:
        """With None the rotator parks, if it has moved."""
        self.target = target
        for control in self.controls:
            control.target = target

    def shortfalls(self) -> list[str | None]:
        """One for each device with a part to play: None if it is playing it, or else why not."""
        tuning = [radio.shortfall() for radio in self.radios if radio.has_work(self.target)]
        if self.rotator:
            return [self.rotator.shortfall(), *tuning]
        return tuning or ["the satellite has no transmitter that a radio here can tune"]
