"""Which transmitter a station's radios can work, and what to set them to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple
from unicodedata import normalize

from tracker.astro.constants import SPEED_OF_LIGHT_KM_S
from tracker.hardware.transmitter import StoredTransmitter

# How a receiver must demodulate each of the modes that transmitters are listed with.
_FM = ("FM", "FMN", "AFSK", "FSK", "FFSK", "GFSK", "GMSK", "MSK", "SSTV", "APT", "DUV", "DOKA")
_SIDEBAND = ("USB", "SSB", "BPSK", "DBPSK", "PSK", "FT", "WSJT")
_RADIO_MODES = {"LSB": "LSB", "CW": "CW", "AM": "AM", "WFM": "WFM"}
_RADIO_MODES |= dict.fromkeys(_FM, "FM") | dict.fromkeys(_SIDEBAND, "USB")
_OTHER_SIDEBAND = {"USB": "LSB", "LSB": "USB"}


class Dial(NamedTuple):
    """What to set a radio to. A link that it does not work is None."""

    downlink_hz: int | None
    uplink_hz: int | None


@dataclass(frozen=True)
class Tuner:
    """What one radio can be tuned to.

    `bands_hz` are frequencies at the antenna, and no bands means any frequency. The dial shows the
    frequency at the antenna less that of the converter's local oscillator (LO).
    """

    tunes: Literal["downlink", "uplink", "both"] = "downlink"
    bands_hz: Sequence[tuple[float, float]] = ()
    downlink_lo_hz: float = 0.0
    uplink_lo_hz: float = 0.0
    step_hz: int = 1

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
        down_hz, up_hz = transmitter.downlink_hz or 0, transmitter.uplink_hz or 0
        return Dial(
            self._step(down_hz * ratio - self.downlink_lo_hz)
            if self.receives(transmitter)
            else None,
            self._step(up_hz / ratio - self.uplink_lo_hz) if self.sends(transmitter) else None,
        )

    def _step(self, frequency_hz: float) -> int:
        return round(frequency_hz / self.step_hz) * self.step_hz

    def _covers(self, sky_hz: float | None, lo_hz: float) -> bool:
        # The margin is more than any Doppler shift, so the dial stays above zero.
        if sky_hz is None or sky_hz * 0.9999 - max(lo_hz, 0) < self.step_hz:
            return False
        return not self.bands_hz or any(low <= sky_hz <= high for low, high in self.bands_hz)


def radio_modes(transmitter: StoredTransmitter) -> tuple[str | None, str | None]:
    """Return the radio's modes for the downlink and the uplink.

    Each is FM, WFM, AM, USB, LSB or CW, or None if it is not known.
    """
    published = transmitter.published
    down = _radio_mode(published.mode)
    if published.uplink_mode:
        return down, _radio_mode(published.uplink_mode)
    return down, _OTHER_SIDEBAND.get(down or "", down) if published.inverting else down


def _radio_mode(listed: str | None) -> str | None:
    """Look up a listed mode by its leading letters: AFSK1k2 and "FSK AX.25" are both FM."""
    return _RADIO_MODES.get(re.split("[^A-Z]", normalize("NFKC", listed or "").upper())[0])
