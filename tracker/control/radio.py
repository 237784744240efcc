"""Keeps a radio at work through each contact, and leaves it as it was found."""

import logging
import time
from collections.abc import Callable
from typing import Any

from tracker.clock import Clock
from tracker.control.devices import Radio, RefusedError, Transceiver, cause_of
from tracker.control.hand_tuning import HandTuning
from tracker.control.loop import Control
from tracker.control.radio_link import RadioLink
from tracker.control.radio_work import KeyedError, RadioWork
from tracker.control.sky_track import SkyTrack
from tracker.errors import TrackerError
from tracker.hardware.activity import Readings
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Dial
from tracker.settings.hardware import RadioSettings

log = logging.getLogger(__name__)

_EARLY_S = 15.0
_LONGEST_OVER_S = 20.0
_NOT_TRIED = "not tried between contacts"


class RadioControl(Control[Radio]):
    """Tunes one radio. Between targets it hangs up, since some programs take only one client.

    At the start, and after a lost connection, it also connects without a target until the server
    answers. So a server that is not running shows long before a contact.
    """

    kind = "radio"

    def __init__(
        self, table: RadioSettings, connect: Callable[[], Radio], clock: Clock, hand: HandTuning
    ) -> None:
        super().__init__(table, connect, clock)
        self.transmitting = False
        self._table, self._tuner, self._hand = table, table.tuner, hand
        self._free_s = time.monotonic()  # When it was last not held up by transmitting.
        self._work: RadioWork | None = None
        self._purpose: object = None  # All that the radio's set-up depends on.
        self._notes: dict[str, Any] = {}  # The driver's, of what it has changed.
        self._was_reached = False  # Its server has answered, and no connection was lost since.
        self._could_not_connect = False  # Its last failure was one of connecting.

    @property
    def has_recovered(self) -> bool:
        """Whether it was seen to get over its last problem.

        Between contacts it only connects, which proves nothing unless connecting was the problem.
        """
        return self.connected or self._could_not_connect

    @property
    def dial(self) -> Dial:
        """The frequencies that it is on. None is known until its set-up has been read back."""
        work = self._work
        hz = {link.name: link.known_hz for link in work.links} if work and work.is_set_up else {}
        return Dial(hz.get("downlink"), hz.get("uplink"))

    def has_work(self, target: SkyTrack | None) -> bool:
        """Whether this radio can hear, or send to, the target's transmitter."""
        transmitter = target.transmitter if target else None
        return transmitter is not None and (
            self._tuner.receives(transmitter) or self._tuner.sends(transmitter)
        )

    def state(self) -> dict[str, Any]:
        """Return the frequencies that it is on, or say why it is idle unless `problem` does."""
        if self._purpose:
            return self.dial._asdict()
        if self.problem:
            return {}
        is_of_no_use = self.target and not self.has_work(self.target)
        return {self.label: "has nothing to tune to" if is_of_no_use else _NOT_TRIED}

    def readings(self) -> Readings:
        """Return the frequencies that were last read from it."""
        hz = {link.name: link.read_hz for link in self._links}
        return Readings(downlink_hz=hz.get("downlink"), uplink_hz=hz.get("uplink"))

    def unchecked(self) -> str | None:
        """Say what keeps the radio from being seen to do all of its part."""
        if names := [link.name for link in self._links if not link.is_readable]:
            return f"the {' and '.join(names)} of {self.label} cannot be read"
        if self.transmitting and time.monotonic() - self._free_s > _LONGEST_OVER_S:
            return f"{self.label} transmitted for over {_LONGEST_OVER_S:g} s, and was not tuned"
        if names := [link.name for link in self._links if link.was_astray]:
            return f"the {names[0]} of {self.label} was found astray, some seconds after a reading"
        if (work := self._work) and work.lacks:
            return f"{self.label} does not take {work.lacks}"
        return None

    @property
    def _links(self) -> list[RadioLink]:
        work = self._work
        return work.links if work else []

    def _fault_at_work(self) -> str | None:
        if (work := self._work) and work.is_set_up:
            if fault := next((link.fault for link in work.links if link.fault), None):
                return f"{self.label}: {fault}"
            if all(link.read_hz is not None for link in work.links if link.is_readable):
                return None
        return f"{self.label}: {'transmitting, so ' if self.transmitting else ''}not yet tuned"

    def _step(self, target: SkyTrack | None) -> None:
        try:
            self._tune(target)
            self.transmitting, self._free_s = False, time.monotonic()
        except KeyedError:
            self.transmitting = True
            for link in self._links:
                link.make_due()
        except Exception as error:
            self._was_reached &= isinstance(error, RefusedError)
            self._could_not_connect = not self.connected
            raise
        self._was_reached = True
        if self._work and self._work.problems:
            self._could_not_connect = False
            raise RefusedError("; ".join(self._work.problems))

    def _tune(self, target: SkyTrack | None) -> None:
        stored = self._due_transmitter(target)
        purpose = stored and (
            (stored.id, stored.tone_hz, self._tuner.modes(stored)),
            (self._tuner.receives(stored), self._tuner.sends(stored)),
        )
        if purpose != self._purpose:
            self._work = None
            self._put_back()
            self._purpose = purpose
        if not (target and stored):
            if not self._was_reached:
                self._open()
            return self._disconnect()
        if self._work is None:
            self._work = RadioWork(self._table, self._open, self._clock, self._hand, stored)
        return self._work.cycle(target, stored, self._notes)

    def _due_transmitter(self, target: SkyTrack | None) -> StoredTransmitter | None:
        if not (target and self.has_work(target)):
            return None
        is_due = target.start_s - _EARLY_S * self._clock.speed <= self._now_s() <= target.end_s
        return target.transmitter if is_due else None

    def _put_back(self) -> None:
        """Undo what was turned on. A keyed radio taken out of split would send on the downlink."""
        if not self._notes:
            return
        # The connection may have died unnoticed.
        for _ in range(1 + self.connected):
            try:
                if self._open().transmitting():
                    raise KeyedError
                if isinstance(radio := self._open(), Transceiver):
                    radio.restore(self._notes)
                self._notes = {}
                return
            except KeyedError:
                raise
            except Exception as error:
                cause = cause_of(error)
                self._disconnect()
        self._notes = {}
        raise TrackerError(f"it may be left in split or satellite mode, or with a tone: {cause}")

    def _forget(self) -> None:
        self._work, self.transmitting = None, False

    def _make_safe(self) -> None:
        try:
            self._put_back()
        except KeyedError:
            log.warning("%s is transmitting, so it is left as it is", self.label)
        except Exception as error:
            log.warning("%s: %s", self.label, error)
