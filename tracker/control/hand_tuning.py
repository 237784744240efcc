"""What an operator has tuned by hand in one contact, which all of a station's radios follow."""

import math
import threading
import time
from dataclasses import replace

from tracker.control.sky_track import SkyTrack
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import is_linear

_MARGIN_HZ = 100_000  # A dial that lands further than this from the passband has changed band.
_SETTLE_S = 0.8


class HandTuning:
    """How far the downlink has been moved, and the uplink's trim. Any thread may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._contact: object = None
        self._shift_hz = 0
        self._uplink_offset_hz: int | None = None
        self._turned_s = -math.inf

    @property
    def is_turning(self) -> bool:
        """Whether a dial has moved so lately that a write would fight the operator's hand."""
        return time.monotonic() - self._turned_s < _SETTLE_S

    def follow(self, target: SkyTrack | None) -> None:
        """Start afresh if the contact is another, or its stored place in the passband is."""
        stored = target.transmitter if target else None
        contact = target and stored and (target.start_s, stored.id, stored.passband_offset_hz)
        with self._lock:
            # A radio may be in the midst of its last write for a contact that has just ended.
            if contact and contact != self._contact:
                self._shift_hz, self._uplink_offset_hz = 0, None
            self._contact = contact

    def applied(self, stored: StoredTransmitter) -> StoredTransmitter:
        """Return a transmitter as the operator has tuned it.

        The uplink follows only on a transponder, and stops at the edge of its passband.
        """
        with self._lock:
            shift_hz, uplink_offset_hz = self._shift_hz, self._uplink_offset_hz
        place_hz = stored.passband_offset_hz
        if is_linear(stored):
            half_hz = stored.published.width_hz // 2 or _MARGIN_HZ
            place_hz = min(max(place_hz + shift_hz, -half_hz), half_hz)
        beyond_hz = stored.passband_offset_hz + shift_hz - place_hz
        return replace(
            stored,
            passband_offset_hz=place_hz,
            downlink_offset_hz=stored.downlink_offset_hz + beyond_hz,
            uplink_offset_hz=stored.uplink_offset_hz
            if uplink_offset_hz is None
            else uplink_offset_hz,
        )

    def move(self, stored: StoredTransmitter, by_hz: int) -> bool:
        """Move the downlink, and say whether that was done. It is not if it would go too far."""
        with self._lock:
            shift_hz = self._shift_hz + by_hz
            if abs(stored.passband_offset_hz + shift_hz) > reach_hz(stored):
                return False
            self._shift_hz = shift_hz
        return True

    def turn(self, stored: StoredTransmitter, by_hz: int, at_s: float) -> bool:
        """Move the downlink as a dial was turned at a monotonic time. Say whether that was done."""
        self._turned_s = at_s
        return self.move(stored, by_hz)

    def trim(self, stored: StoredTransmitter, by_hz: int) -> None:
        """Move the uplink alone."""
        if stored.uplink_hz:
            self._uplink_offset_hz = self.applied(stored).uplink_offset_hz + by_hz

    def unkept_offset_hz(self, stored: StoredTransmitter) -> int | None:
        """Return the trimmed uplink offset while it differs from the stored one, or else None.

        Once they agree the stored one counts again, so that a change from elsewhere is followed.
        """
        if self._uplink_offset_hz == stored.uplink_offset_hz:
            self._uplink_offset_hz = None
        return self._uplink_offset_hz


def reach_hz(stored: StoredTransmitter) -> int:
    """Return how far from the middle of a downlink an operator can tune it."""
    return stored.published.width_hz // 2 + _MARGIN_HZ
