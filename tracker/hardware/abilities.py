"""What a station can hear and send, whether or not tracker drives any of its radios.

A field here is also an option of `station set`, and a column of the table `stations`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Tuner

Bands = tuple[tuple[float, float], ...]

_DEAF = Tuner(bands_hz=((0, 0),))


@dataclass(frozen=True)
class Abilities:
    """A station's own bands, when it may send, and how well it hears.

    With no `bands_mhz` it has those of its radios, or else any. With no `uplink_hours` it may
    always send, unless it is `receive_only`. It takes no pass that peaks under `min_peak_deg`.
    """

    bands_mhz: Bands | None = None
    receive_only: bool = False
    uplink_hours: str | None = None
    g_over_t_db_k: float | None = None
    losses_db: float | None = None
    min_peak_deg: float | None = None

    def narrow(self, radios: Sequence[Tuner]) -> tuple[Tuner, ...]:
        """Return what the station can work with these radios, of which it may have none.

        The result is empty if nothing limits it.
        """
        if not (self.bands_mhz or self.receive_only):
            return tuple(radios)
        tuners = list(radios or [Tuner("both")])
        if self.receive_only:
            tuners = [replace(t, tunes="downlink") for t in tuners if t.tunes != "uplink"]
        if own := self._bands_hz:
            tuners = [replace(t, bands_hz=_common(own, t.bands_hz or own)) for t in tuners]
            tuners = [tuner for tuner in tuners if tuner.bands_hz]
        return tuple(tuners) or (_DEAF,)

    def reaches(self, transmitter: StoredTransmitter, radios: Sequence[Tuner]) -> bool:
        """Return whether a transmitter has an uplink in the station's bands."""
        bands_hz = self._bands_hz
        if not bands_hz and all(radio.bands_hz for radio in radios):
            bands_hz = tuple(band for radio in radios for band in radio.bands_hz)
        return Tuner("uplink", bands_hz).sends(transmitter)

    @property
    def _bands_hz(self) -> Bands:
        return tuple((low * 1e6, high * 1e6) for low, high in self.bands_mhz or ())


def _common(bands: Bands, others: Sequence[tuple[float, float]]) -> Bands:
    both = ((max(a, c), min(b, d)) for a, b in bands for c, d in others)
    return tuple((low, high) for low, high in both if low <= high)
