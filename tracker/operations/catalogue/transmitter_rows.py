"""Transmitters as users see them, with the one that would be worked marked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from tracker.app import App
from tracker.hardware.preference import transmitter_for
from tracker.hardware.transmitter import StoredTransmitter
from tracker.hardware.tuning import Tuner
from tracker.records import HIDDEN, INLINE
from tracker.store.satellites import Satellite


@dataclass(frozen=True)
class TransmitterRow:
    """A stored transmitter. `downlink_hz` and `uplink_hz` are where it is worked, with offsets.

    `worked` marks the one of a satellite's transmitters that the radios would be tuned to.
    """

    id: int
    satellite_id: int
    norad_id: int | None
    satellite: str | None
    downlink_hz: int | None
    uplink_hz: int | None
    stored: Annotated[StoredTransmitter, INLINE]
    satellite_label: Annotated[str, HIDDEN]
    tone_hz: float | None
    worked: bool

    @classmethod
    def of(cls, satellite: Satellite, stored: StoredTransmitter, worked: bool) -> "TransmitterRow":
        """Describe one of a satellite's transmitters."""
        down_hz, up_hz = (
            round(hz) if hz else None for hz in (stored.downlink_hz, stored.uplink_hz)
        )
        identity = satellite.id, satellite.norad_id, satellite.name
        label, tone_hz = satellite.label, stored.tone_hz
        return cls(stored.id, *identity, down_hz, up_hz, stored, label, tone_hz, worked)


def all_tuners(app: App) -> list[Tuner]:
    """Return what the enabled radios of all stations can tune to."""
    return [radio.tuner for radio in app.settings.core.radios if radio.enabled]


def transmitter_rows(
    satellite: Satellite, own: Sequence[StoredTransmitter], tuners: Sequence[Tuner]
) -> list[TransmitterRow]:
    """Describe all of a satellite's transmitters. With no radios, any band can be worked."""
    worked = transmitter_for(own, tuners)
    return [TransmitterRow.of(satellite, stored, stored is worked) for stored in own]
