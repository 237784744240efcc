"""The loop that keeps one device at work, whatever the device does."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Generic, TypeVar

from tracker.clock import Clock
from tracker.control.devices import Radio, RefusedError, Rotator
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.settings.hardware import DeviceSettings
from tracker.text import printable

log = logging.getLogger(__name__)

RETRY_S = 1.0

Device = TypeVar("Device", Rotator, Radio)


class Control(ABC, Generic[Device]):
    """Keeps one device on its target, in a thread of its own so that it holds up no other.

    Another thread sets `target` and reads the rest. `problem` says what is wrong with the device.
    """

    kind: str

    def __init__(self, table: DeviceSettings, connect: Callable[[], Device], clock: Clock) -> None:
        self.label = f"{self.kind} {table.label}"
        self.target: SkyTrack | None = None
        self.problem: str | None = None
        self._cycle_s, self._clock = table.cycle_s, clock
        self._connect: Callable[[], Device] = connect
        self._device: Device | None = None

    @property
    def connected(self) -> bool:
        """Whether the connection to the device is open."""
        return self._device is not None

    def run(self, stop: threading.Event) -> None:
        """Repeat the cycle until `stop` is set, and then make the device safe."""
        pause_s = 0.0
        try:
            while not stop.wait(pause_s):
                began_s = time.monotonic()
                self.cycle()
                pause_s = began_s + self._cycle_s - time.monotonic()
                if self.problem and not self.connected:
                    pause_s = RETRY_S
        finally:
            self._make_safe()
            self._disconnect()

    def cycle(self) -> None:
        """Do one round of work. A failure becomes `problem`, and is not raised."""
        try:
            self._step(self.target)
        except Exception as error:
            if not isinstance(error, RefusedError):
                self._disconnect()
            if not isinstance(error, TrackerError | OSError):
                log.debug("%s failed", self.label, exc_info=True)
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            self.problem = printable(f"{self.label}: {cause}")
        else:
            self.problem = None

    @abstractmethod
    def fault(self) -> str | None:
        """Say why the device is not doing its part just now, or return None if it is."""

    @abstractmethod
    def state(self) -> dict[str, Any]:
        """Return what a display shows of the device."""

    @abstractmethod
    def _step(self, target: SkyTrack | None) -> None: ...

    @abstractmethod
    def _forget(self) -> None:
        """Drop what is known of the device, which may come back restarted."""

    @abstractmethod
    def _make_safe(self) -> None: ...

    def _now_s(self) -> float:
        return self._clock.now().timestamp()

    def _open(self) -> Device:
        if self._device is None:
            self._device = self._connect()
        return self._device

    def _disconnect(self) -> None:
        device, self._device = self._device, None
        self._forget()
        if device:
            with suppress(Exception):
                device.close()
