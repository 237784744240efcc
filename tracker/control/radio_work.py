"""One radio's work on one transmitter, over one connection: setting it up, and keeping it tuned."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

from tracker.clock import Clock
from tracker.control.devices import (
    Radio,
    RefusedError,
    Transceiver,
    arrange,
    frequency_of,
)
from tracker.control.hand_tuning import HandTuning, reach_hz
from tracker.control.radio_link import SHARED_VFO, RadioLink
from tracker.control.sky_track import SkyTrack
from tracker.hardware.transmitter import StoredTransmitter
from tracker.settings.hardware import RadioSettings

log = logging.getLogger(__name__)

_FIRST_RETRY_S = 2.0  # A set-up that fails is tried again after this, and then ever more rarely.
_SAME_TONE_HZ = 0.05


class KeyedError(Exception):
    """The radio is transmitting, so the rest of this cycle must wait."""


class RadioWork:
    """Tunes a radio's links. `radio` returns the device for one call."""

    def __init__(
        self,
        table: RadioSettings,
        radio: Callable[[], Radio],
        clock: Clock,
        hand: HandTuning,
        stored: StoredTransmitter,
    ) -> None:
        self._table, self._tuner, self._radio = table, table.tuner, radio
        self._clock, self._hand, self._stored = clock, hand, stored
        is_worked = self._tuner.receives(stored), self._tuner.sends(stored)
        self.links = [
            RadioLink(table, is_uplink, self._tuner.modes(stored)[is_uplink])
            for is_uplink in (False, True)
            if is_worked[is_uplink]
        ]
        self.is_set_up = False
        self.lacks: str | None = None  # What it has refused, though it can be tuned.
        self._usable = self.links
        self._set_up_faults: list[str] = []
        self._retry_at_s, self._retry_s = -math.inf, _FIRST_RETRY_S

    @property
    def problems(self) -> list[str]:
        """What is wrong with the radio. One reading that disagrees may be a knocked dial."""
        missed = (link.fault for link in self.links if link.fault and link.misses > 1)
        return list(dict.fromkeys([*self._set_up_faults, *missed]))

    def cycle(self, target: SkyTrack, stored: StoredTransmitter, notes: dict[str, Any]) -> None:
        """Do what is due, setting the radio up first if need be. It may raise `KeyedError`."""
        self._stored = stored
        if not self.is_set_up or (self.problems and time.monotonic() > self._retry_at_s):
            self._set_up(target, notes)
        # An uplink that is to follow the dial does not wait for a slow radio's Doppler step.
        for link in sorted(self._usable, key=lambda x: not x.has_jumped(self._satellite_hz(x))):
            if self.is_set_up:
                self._keep(link, target)

    def _set_up(self, target: SkyTrack, notes: dict[str, Any]) -> None:
        """Tune before setting the modes, since a change of band can exchange a radio's sides."""
        self._require_unkeyed()
        self.is_set_up = False
        refusal = self._arrange(target, notes)
        # The downlink is tuned even on a radio that refuses the rest.
        self._usable = [link for link in self.links if not (refusal and link.is_uplink)]
        for link in self._usable:
            if link.split:
                self._require_unkeyed()
            self._write(link, target, reads_back=False)
        faults = [refusal]
        for link in self._usable:
            if link.split:
                self._require_unkeyed()
            faults += self._set_mode(link), self._set_tone(link)
        faults.append(self._confirm(target))
        self._set_up_faults, self.is_set_up = list(filter(None, faults)), True
        self._retry_at_s = time.monotonic() + self._retry_s
        self._retry_s *= 2 if self.problems else 1

    def _confirm(self, target: SkyTrack) -> str | None:
        """Read each link, and tune it again if need be: a change of mode can shift the dial."""
        for link in self._usable:
            if link.set_hz:
                self._check(link, target, follows_write=True)
            is_shared = link.fault and link.read_hz and self._reads_as_uplink(link, link.read_hz)
            if link.fault or not link.is_readable:
                self._require_unkeyed()
                self._write(link, target)
            if is_shared:
                self._usable = [link]
                return SHARED_VFO
        return None

    def _reads_as_uplink(self, link: RadioLink, read_hz: int) -> bool:
        """Whether a reading of the downlink is where the uplink was set."""
        return not link.split and any(other.split and other.agrees(read_hz) for other in self.links)

    def _arrange(self, target: SkyTrack, notes: dict[str, Any]) -> str | None:
        """Give each link its VFO, and return the radio's refusal if there is one."""
        dial_hz = {link.split: self._dial_hz(link, target) for link in self.links}
        try:
            arrange(self._radio(), dial_hz.get(False), dial_hz.get(True), notes)
        except RefusedError as error:
            return str(error)
        return None

    def _set_mode(self, link: RadioLink) -> str | None:
        """Set a link's mode, and return the fault if it then reads as another."""
        if not (link.mode and self._table.set_mode):
            return None
        try:
            mode = self._radio().set_mode(link.mode, link.split)
        except RefusedError as error:
            log.warning("radio %s keeps its mode: %s", self._table.label, error)
            self.lacks = "its mode (set_mode = false accepts that)"
            return None
        if not isinstance(mode, str) or mode == link.mode:
            return None
        return f"its {link.name} is in {mode}, not {link.mode} (set_mode = false accepts that)"

    def _set_tone(self, link: RadioLink) -> str | None:
        """Set the uplink's tone, and return the fault if it then reads as another."""
        wanted_hz = self._stored.tone_hz
        if not (wanted_hz and link.is_uplink and link.mode in ("FM", None)):
            return None
        try:
            if not isinstance(radio := self._radio(), Transceiver):
                raise RefusedError("its driver has no tones")
            tone_hz = radio.set_tone(wanted_hz, link.split)
        except RefusedError as error:
            log.warning("radio %s sends no %g Hz tone: %s", self._table.label, wanted_hz, error)
            self.lacks = "the uplink's tone"
            return None
        if tone_hz is None or abs(tone_hz - wanted_hz) < _SAME_TONE_HZ:
            return None
        found = f"{tone_hz:g} Hz" if tone_hz else "off"
        return f"its uplink's tone is {found}, not {wanted_hz:g} Hz"

    def _keep(self, link: RadioLink, target: SkyTrack) -> None:
        if self._hand.is_turning and not link.follows_dial:
            return
        dial_hz, satellite_hz = self._dial_hz(link, target), self._satellite_hz(link)
        is_due = dial_hz and not self._hand.is_turning and link.needs_write(dial_hz, satellite_hz)
        # Reading the second VFO switches the radio over too, so that is done now and then in place
        # of a Doppler step.
        is_step = link.split and not (link.fault or link.has_jumped(satellite_hz))
        if is_step and link.needs_reading():
            is_due = False
        elif not (is_due or link.needs_reading()):
            return
        if is_due or link.split:
            self._require_unkeyed()
        # If the other VFO has been selected by hand, a write would land on the uplink.
        is_guarded = len(self._usable) > 1 and not link.split and link.is_quick
        if link.follows_dial or is_guarded or not is_due:
            self._check(link, target)
        if is_due and self.is_set_up and not self._hand.is_turning:
            self._write(link, target, reads_back=not is_step)
        if link.split and self.links[0].follows_dial:
            self._check(self.links[0], target)  # On a slow radio, a turn has waited long enough.

    def _write(self, link: RadioLink, target: SkyTrack, reads_back: bool = True) -> None:
        satellite_hz, began_s = self._satellite_hz(link), time.monotonic()
        if not (dial_hz := self._dial_hz(link, target, link.lead_s)):
            return
        try:
            self._radio().tune(dial_hz, link.split)
        except RefusedError as error:
            link.refused(str(error))
            return
        link.wrote(dial_hz, satellite_hz, time.monotonic() - began_s)
        if reads_back:
            self._check(link, target, follows_write=True)

    def _check(self, link: RadioLink, target: SkyTrack, follows_write: bool = False) -> None:
        """Read a link, and take that as agreement, as a turn of the dial, or as a fault."""
        asked_s = time.monotonic()
        try:
            read_hz = frequency_of(self._radio(), link.split) if link.is_readable else None
        except RefusedError as error:
            return link.refused(str(error))
        if read_hz is None:
            return link.saw(None)
        is_turned = self.is_set_up and link.follows_dial and link.has_moved(read_hz)
        if link.agrees(read_hz) and (follows_write or not is_turned):
            return link.saw(read_hz)
        is_far = abs(read_hz - (link.set_hz or 0)) > 2 * reach_hz(self._stored)
        if (is_far or self._reads_as_uplink(link, read_hz)) and self._radio().transmitting():
            # A keyed half-duplex radio gives the frequency on which it sends.
            return self._require_unkeyed()
        is_swapped = not link.split and any(x.split and x.is_set_to(read_hz) for x in self.links)
        if (is_far or is_swapped) and self._table.tunes == "both" and not follows_write:
            self.is_set_up = False  # Its other VFO may have been selected.
        elif is_turned and not is_far:
            self._follow_dial(link, target, read_hz, asked_s)
        return link.saw(read_hz)

    def _follow_dial(self, link: RadioLink, target: SkyTrack, read_hz: int, at_s: float) -> None:
        by_hz = read_hz - (self._dial_hz(link, target) or read_hz)
        is_mirrored, _ = self._tuner.mirrors(self._stored)
        if self._hand.turn(self._stored, -by_hz if is_mirrored else by_hz, at_s):
            link.turned_to(read_hz, self._satellite_hz(link))

    def _require_unkeyed(self) -> None:
        """Raise `KeyedError` if the radio is keyed, unless it may be tuned on the air.

        Many radios would then put either link's frequency on the VFO that is sending.
        """
        if not self._table.tune_while_transmitting and self._radio().transmitting():
            raise KeyedError

    def _satellite_hz(self, link: RadioLink) -> float | None:
        tuned = self._hand.applied(self._stored)
        return tuned.uplink_hz if link.is_uplink else tuned.downlink_hz

    def _dial_hz(self, link: RadioLink, target: SkyTrack, ahead_s: float = 0.0) -> int | None:
        """Return where a link should be, or None if it has been moved out of the radio's bands."""
        time_s = self._clock.now().timestamp() + ahead_s * self._clock.speed
        range_rate_km_s = target.at(time_s).range_rate_km_s.item()
        return self._tuner.dial(self._hand.applied(self._stored), range_rate_km_s)[link.is_uplink]
