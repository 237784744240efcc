"""The loop that keeps one device at work, whatever the device does."""

import copy
import logging
import threading
import time
from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, Self, TypeVar

from tracker.clock import Clock
from tracker.control.devices import Radio, RefusedError, Rotator, cause_of
from tracker.control.part import Part
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.settings.hardware import DeviceSettings
from tracker.text import printable

log = logging.getLogger(__name__)

RETRY_S = 1.0
_SLACK_S = 1.0

Device = TypeVar("Device", Rotator, Radio)


class Control(Part, Generic[Device]):
    """Keeps one device on its target, through its driver."""

    def __init__(self, table: DeviceSettings, connect: Callable[[], Device], clock: Clock) -> None:
        super().__init__(f"{self.kind} {table.label}")
        self._cycle_s, self._clock = table.cycle_s, clock
        self._connect: Callable[[], Device] = connect
        self._device: Device | None = None
        self._timeout_s = table.timeout_s
        self._called_s: float | None = None  # When the call in hand was made to the driver.
        self._replaced = False

    @property
    def connected(self) -> bool:
        """Whether the connection to the device is open."""
        return self._device is not None

    @property
    def has_recovered(self) -> bool:
        """Whether the device has answered since its last problem."""
        return self.connected

    @property
    def is_hung(self) -> bool:
        """Whether a call to the driver has taken so long that it is not expected to return."""
        return self._waited_s() > 2 * self._timeout_s + 3 * _SLACK_S

    def successor(self) -> Self:
        """Return a control to carry on with a new connection. This one sends nothing more."""
        successor = copy.copy(self)
        self._replaced = True
        successor._device = successor._called_s = None
        successor._forget()
        return successor

    def run(self, stop: threading.Event) -> None:
        """Repeat the cycle until `stop` is set, and then make the device safe."""
        pause_s = 0.0
        try:
            while not (stop.wait(pause_s) or self._replaced):
                began_s = time.monotonic()
                self.cycle()
                pause_s = began_s + self._cycle_s - time.monotonic()
                if self.problem and not self.connected:
                    pause_s = RETRY_S
        finally:
            if not self._replaced:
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
            self.problem = printable(f"{self.label}: {cause_of(error)}")
        else:
            self.problem = None
        self._called_s = None

    def fault(self) -> str | None:
        """Say why the device is not doing its part just now, or return None if it is."""
        if not self.problem and self._waited_s() > self._timeout_s + _SLACK_S:
            return f"{self.label}: its driver does not answer"
        return self.problem or self._fault_at_work()

    @abstractmethod
    def _fault_at_work(self) -> str | None:
        """Say why a device that answers is not yet doing its part."""

    @abstractmethod
    def _step(self, target: SkyTrack | None) -> None: ...

    @abstractmethod
    def _forget(self) -> None:
        """Drop what is known of the device, which may come back restarted."""

    @abstractmethod
    def _make_safe(self) -> None: ...

    def _now_s(self) -> float:
        return self._clock.now().timestamp()

    def _waited_s(self) -> float:
        called_s = self._called_s
        return 0.0 if called_s is None else time.monotonic() - called_s

    def _open(self) -> Device:
        """Return the device for one call, which is timed from now."""
        if self._device is None and not self._replaced:
            self._called_s = time.monotonic()
            self._device = self._connect()
        if self._device is None or self._replaced:
            raise TrackerError("another connection has taken over")
        self._called_s = time.monotonic()
        return self._device

    def _disconnect(self) -> None:
        device, self._device = self._device, None
        self._forget()
        if device:
            self._called_s = time.monotonic()
            with suppress(Exception):
                device.close()
