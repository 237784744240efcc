"""What a station's controller needs of anything that it runs."""

import threading
from abc import ABC, abstractmethod
from functools import partial
from typing import Any, Self

from tracker.control.sky_track import SkyTrack
from tracker.hardware.activity import DeviceActivity, Readings


class Part(ABC):
    """A part of a station, with a thread of its own so that it holds up no other.

    Another thread sets `target` and reads the rest. `problem` says what is wrong with the part.
    """

    kind: str

    def __init__(self, label: str) -> None:
        self.label = label
        self.target: SkyTrack | None = None
        self.problem: str | None = None

    @property
    def has_recovered(self) -> bool:
        """Whether its last problem was seen to end. One may also just lapse with its contact."""
        return True

    @property
    def is_hung(self) -> bool:
        """Whether its thread is in a call that is not expected to return."""
        return False

    def successor(self) -> Self:
        """Return the part that is to carry on in a new thread."""
        return self

    @abstractmethod
    def run(self, stop: threading.Event) -> None:
        """Work until `stop` is set, and then leave things safe."""

    def has_work(self, target: SkyTrack | None) -> bool:
        """Whether it counts towards this target's outcome."""
        return True

    def fault(self) -> str | None:
        """Say why it is not doing its part just now, or return None if it is."""
        return self.problem

    def unchecked(self) -> str | None:
        """Say what cannot be read back while it is at work, if anything."""
        return None

    def state(self) -> dict[str, Any]:
        """Return what a display shows of it."""
        return {}

    def readings(self) -> Readings:
        """Return what the device itself has last told."""
        return Readings()

    def activity(self) -> DeviceActivity:
        """Say what it is doing, by the same tests that make a contact's outcome."""
        as_state = partial(DeviceActivity, self.kind, self.label, readings=self.readings())
        if problem := self.problem:
            return as_state("failing", problem)
        if not ((target := self.target) and self.has_work(target)):
            return as_state("idle", None)
        if fault := self.fault():
            return as_state("not ready", fault)
        unchecked = self.unchecked()
        return as_state("unchecked" if unchecked else "working", unchecked)
