"""What a radio can work, and what to set it to."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple
from unicodedata import normalize

from tracker.astro.constants import SPEED_OF_LIGHT_KM_S
from tracker.hardware.transmitter import StoredTransmitter

# How a receiver must demodulate each of the modes that transmitters are listed with.
_FM = ("FM", "FMN", "AFSK", "FSK", "FFSK", "GFSK", "GMSK", "MSK", "SSTV", "APT", "DUV", "DOKA")
_BPSK = ("BPSK", "DBPSK")
_SIDEBAND = ("USB", "SSB", "PSK", "FT", "WSJT", *_BPSK)
_RADIO_MODES = {"LSB": "LSB", "CW": "CW", "AM": "AM", "WFM": "WFM"}
_RADIO_MODES |= dict.fromkeys(_FM, "FM") | dict.fromkeys(_SIDEBAND, "USB")
_OTHER_SIDEBAND = {"USB": "LSB", "LSB": "USB"}
_MORE_THAN_DOPPLER = 1e-4
# gr-satellites wants a BPSK carrier at these frequencies of audio, up to and above that rate.
_SLOW_BAUD, _SLOW_AUDIO_HZ, _FAST_AUDIO_HZ = 2400, 1500, 12_000


class Dial(NamedTuple):
    """What to set a radio to. A link that it does not work is None."""

    downlink_hz: int | None
    uplink_hz: int | None


@dataclass(frozen=True)
class Tuner:
    """What one radio can be tuned to.

    `bands_hz` are frequencies at the antenna, and no bands means any frequency. The dial shows the
    distance from there to the converter's local oscillator (LO). An LO above the signal mirrors
    the band, and is taken to be meant only where `bands_hz` has that band.
    """

    tunes: Literal["downlink", "uplink", "both"] = "downlink"
    bands_hz: Sequence[tuple[float, float]] = ()
    downlink_lo_hz: float = 0.0
    uplink_lo_hz: float = 0.0
    step_hz: int = 1
    bpsk_offset_hz: int | Literal["auto"] = 0

    def receives(self, transmitter: StoredTransmitter) -> bool:
        """Return whether this radio can work the transmitter's downlink."""
        return self.tunes != "uplink" and self._covers(transmitter.downlink_hz, self.downlink_lo_hz)

    def sends(self, transmitter: StoredTransmitter) -> bool:
        """Return whether this radio can work the transmitter's uplink."""
        return self.tunes != "downlink" and self._covers(transmitter.uplink_hz, self.uplink_lo_hz)

    def dial(self, transmitter: StoredTransmitter, range_rate_km_s: float) -> Dial:
        """Return what to set the radio to, corrected for Doppler to first order.

        Range rate is positive while the satellite recedes.
        """
        ratio = 1 - range_rate_km_s / SPEED_OF_LIGHT_KM_S
        down_hz = (transmitter.downlink_hz or 0) * ratio - self._audio_offset_hz(transmitter)
        up_hz = (transmitter.uplink_hz or 0) / ratio
        return Dial(
            self._step(down_hz - self.downlink_lo_hz) if self.receives(transmitter) else None,
            self._step(up_hz - self.uplink_lo_hz) if self.sends(transmitter) else None,
        )

    def mirrors(self, transmitter: StoredTransmitter) -> tuple[bool, bool]:
        """Return whether a converter turns the downlink over, and whether one turns the uplink."""
        down_hz, up_hz = transmitter.downlink_hz or math.inf, transmitter.uplink_hz or math.inf
        return self.downlink_lo_hz > down_hz, self.uplink_lo_hz > up_hz

    def modes(self, transmitter: StoredTransmitter) -> tuple[str | None, str | None]:
        """Return the radio's modes for the downlink and the uplink, behind its converters."""
        down, up = map(_turned_over_if, self.mirrors(transmitter), radio_modes(transmitter))
        return down, up

    def _audio_offset_hz(self, transmitter: StoredTransmitter) -> int:
        """Return how far below the carrier to listen, so that both its sides are in the audio."""
        published = transmitter.published
        if mode_family(published.mode) not in _BPSK:
            return 0
        if self.bpsk_offset_hz == "auto":
            return _FAST_AUDIO_HZ if (published.baud or 0) > _SLOW_BAUD else _SLOW_AUDIO_HZ
        return self.bpsk_offset_hz

    def _step(self, from_lo_hz: float) -> int:
        return round(abs(from_lo_hz) / self.step_hz) * self.step_hz

    def _covers(self, sky_hz: float | None, lo_hz: float) -> bool:
        # A signal must stay on one side of the LO.
        if sky_hz is None or abs(sky_hz - lo_hz) < sky_hz * _MORE_THAN_DOPPLER + self.step_hz:
            return False
        if not self.bands_hz:
            return sky_hz > lo_hz
        return any(low <= sky_hz <= high for low, high in self.bands_hz)


def radio_modes(transmitter: StoredTransmitter) -> tuple[str | None, str | None]:
    """Return the modes of the downlink and the uplink, as they are at the antenna.

    Each is FM, WFM, AM, USB, LSB or CW, or None if it is not known.
    """
    published = transmitter.published
    down = _RADIO_MODES.get(mode_family(published.mode))
    if published.uplink_mode:
        return down, _RADIO_MODES.get(mode_family(published.uplink_mode))
    return down, _turned_over_if(published.inverting, down)


def is_linear(transmitter: StoredTransmitter) -> bool:
    """Return whether it is a transponder, whose downlink moves when its uplink does.

    Some lists give a transponder as one matched pair of frequencies, with no passband.
    """
    published = transmitter.published
    modes = {mode_family(published.mode), mode_family(published.uplink_mode or published.mode)}
    is_sideband = modes <= {"USB", "LSB", "SSB", "CW"}
    has_both = bool(published.downlink_low_hz and published.uplink_low_hz)
    return has_both and (published.width_hz > 0 or published.inverting or is_sideband)


def _turned_over_if(is_turned: bool, mode: str | None) -> str | None:
    return _OTHER_SIDEBAND.get(mode or "", mode) if is_turned else mode


def mode_family(listed: str | None) -> str:
    """Return a listed mode's leading letters: AFSK for AFSK1k2, and FSK for "FSK AX.25"."""
    return re.split("[^A-Z]", normalize("NFKC", listed or "").upper())[0]
