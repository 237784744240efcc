"""Keeps a radio on frequency."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

from tracker.clock import Clock
from tracker.control.devices import Radio, RefusedError
from tracker.control.loop import Control
from tracker.control.sky_track import SkyTrack
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Dial, radio_modes
from tracker.settings.hardware import RadioSettings

log = logging.getLogger(__name__)

_EARLY_S = 15.0
_REPEAT_S = 5.0  # Even with nothing to change, so that a lost connection comes to light.
_UNSET = Dial(None, None)


class RadioControl(Control[Radio]):
    """Tunes one radio. Between targets it hangs up, since some programs take only one client."""

    kind = "radio"

    def __init__(self, table: RadioSettings, connect: Callable[[], Radio], clock: Clock) -> None:
        super().__init__(table, connect, clock)
        self.dial = _UNSET
        self.transmitting = False
        self._table, self._tuner = table, table.tuner
        self._modes_set_for: int | None = None
        self._splits, self._is_split = table.tunes == "both", False
        self._repeated_s = self._delay_s = 0.0

    def has_work(self, target: SkyTrack | None) -> bool:
        """Whether this radio can hear, or send to, the target's transmitter."""
        transmitter = target.transmitter if target else None
        return transmitter is not None and (
            self._tuner.receives(transmitter) or self._tuner.sends(transmitter)
        )

    def state(self) -> dict[str, Any]:
        """Return the frequencies that were last set."""
        return self.dial._asdict()

    def _shortfall(self) -> str | None:
        if self.dial != _UNSET:
            return None
        if self.transmitting:
            return f"{self.label}: transmitting, so not yet tuned"
        return f"{self.label}: not yet tuned"

    def _step(self, target: SkyTrack | None) -> None:
        speed = self._clock.speed
        if not (target and target.transmitter and self.has_work(target)) or not (
            target.start_s - _EARLY_S * speed <= self._now_s() <= target.end_s
        ):
            return self._disconnect()
        self._open()
        before = self.dial
        if (began_s := time.monotonic()) - self._repeated_s > _REPEAT_S:
            before, self._repeated_s = _UNSET, began_s

        # A frequency holds from when the radio has taken it until the next: aim for the middle.
        ahead_s = (self._delay_s + max(self._cycle_s, self._delay_s)) / 2 * speed
        range_rate_km_s = target.at(self._now_s() + ahead_s).range_rate_km_s.item()
        dial = self._tuner.dial(target.transmitter, range_rate_km_s)
        needs_modes = self._table.set_mode and self._modes_set_for != target.transmitter.id
        if (dial != before or needs_modes) and self._may_change():
            self._tune(dial, before)
            self._delay_s = min(time.monotonic() - began_s, 1.0)
            if needs_modes:
                self._set_modes(target.transmitter)
        return None

    def _may_change(self) -> bool:
        """Whether the radio may be tuned now, which by default is not while it is keyed.

        Many radios would then put either link's frequency on the VFO that is sending.
        """
        self.transmitting = not self._table.tune_while_transmitting and bool(
            self._open().transmitting()
        )
        if self.transmitting:
            self._repeated_s = -math.inf  # Both links are sent again as soon as it stops.
        return not self.transmitting

    def _tune(self, dial: Dial, before: Dial) -> None:
        # The downlink goes first, so that it is tuned even on a radio that refuses the rest.
        if dial.downlink_hz and dial.downlink_hz != before.downlink_hz:
            self._open().tune(dial.downlink_hz, split=False)
        if dial.uplink_hz and dial.uplink_hz != before.uplink_hz:
            if self._splits and not self._is_split:
                self._open().start_split()
                self._is_split = True
            self._open().tune(dial.uplink_hz, self._splits)
        self.dial = dial

    def _set_modes(self, transmitter: StoredTransmitter) -> None:
        links = zip(radio_modes(transmitter), self.dial, (False, self._splits), strict=True)
        for mode, hz, on_split in links:
            try:
                if mode and hz:
                    self._open().set_mode(mode, on_split)
            except RefusedError as error:
                log.warning("%s keeps its mode: %s", self.label, error)
        # A change of mode shifts the dial of some radios, so the frequencies are sent again.
        self._modes_set_for, self._repeated_s = transmitter.id, -math.inf

    def _forget(self) -> None:
        self.dial, self._modes_set_for, self._is_split = _UNSET, None, False
        self.transmitting = False

    def _make_safe(self) -> None:
        """Do nothing: tracker never keys a radio."""
