"""A satellite's beacon, transceiver or transponder, and the frequencies that it is worked on."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated

from tracker.errors import TrackerError
from tracker.hardware.tones import described_tone_hz
from tracker.records import HIDDEN, INLINE, LATE

MAX_FREQUENCY_HZ = 10**12
MAX_DRIFT_PPB = 10**7
TYPED = "typed"  # The origin of a transmitter that the user typed in.

_SAME_CHANNEL_HZ = 6000  # A calibration moves a frequency by less, and the next channel is further.


@dataclass(frozen=True)
class Transmitter:
    """A satellite's beacon, transceiver or transponder, as its publisher describes it.

    Frequencies are those at the satellite. A `_high_hz` makes that link a passband. `key` is the
    publisher's id for it, by which an update finds it again. It belongs to the satellite numbered
    `norad_id`, or to `follows_norad_id` while no satellite has that number. With neither, it
    belongs to the one stored satellite that is called `satellite_name`.

    `preference` is for a list that the user keeps in order: the lowest is worked by default.
    """

    name: str
    downlink_low_hz: int | None = None
    downlink_high_hz: int | None = None
    uplink_low_hz: int | None = None
    uplink_high_hz: int | None = None
    _: KW_ONLY
    inverting: bool = False
    mode: str | None = None
    uplink_mode: str | None = None
    baud: float | None = None
    downlink_drift_ppb: float = 0.0
    uplink_drift_ppb: float = 0.0
    active: bool = True
    key: str | None = None
    norad_id: Annotated[int | None, HIDDEN] = None
    follows_norad_id: Annotated[int | None, HIDDEN] = None
    satellite_name: Annotated[str | None, HIDDEN] = None
    preference: Annotated[int | None, HIDDEN] = None

    def __post_init__(self) -> None:
        if self.downlink_low_hz is None and self.uplink_low_hz is None:
            raise TrackerError("a transmitter needs a downlink or an uplink frequency")
        for link, low_hz, high_hz, drift_ppb in (
            ("downlink", self.downlink_low_hz, self.downlink_high_hz, self.downlink_drift_ppb),
            ("uplink", self.uplink_low_hz, self.uplink_high_hz, self.uplink_drift_ppb),
        ):
            for hz in (low_hz, high_hz):
                if hz is not None and not 0 < hz <= MAX_FREQUENCY_HZ:
                    raise TrackerError(f"impossible {link} frequency {hz:g} Hz")
            if high_hz is not None and (low_hz is None or high_hz < low_hz):
                raise TrackerError(f"the {link} passband must run from low to high")
            if not abs(drift_ppb) <= MAX_DRIFT_PPB:
                raise TrackerError(f"impossible {link} drift of {drift_ppb:g} parts per billion")

    @property
    def width_hz(self) -> int:
        """The width of the downlink's passband, or 0 for a single frequency."""
        if self.downlink_low_hz and self.downlink_high_hz:
            return self.downlink_high_hz - self.downlink_low_hz
        return 0


@dataclass(frozen=True)
class StoredTransmitter:
    """A stored transmitter with what the user has set on it, which no update touches.

    The offsets correct one link each. `passband_offset_hz` is where to work in a transponder, up
    from the middle of its downlink; the uplink follows. `own_tone_hz` is a typed CTCSS tone, or 0
    for none whatever the description says. `shared_tone_hz` is that of others on the same uplink.
    The last three are for the downlink's link budget.
    """

    id: Annotated[int, HIDDEN]
    published: Annotated[Transmitter, INLINE]
    origin: str
    chosen: bool = False
    downlink_offset_hz: int = 0
    uplink_offset_hz: int = 0
    passband_offset_hz: int = 0
    own_tone_hz: Annotated[float | None, HIDDEN] = None
    shared_tone_hz: Annotated[float | None, HIDDEN] = None
    eirp_dbw: Annotated[float | None, LATE] = None
    bit_rate_bit_s: Annotated[float | None, LATE] = None
    required_ebn0_db: Annotated[float | None, LATE] = None

    @property
    def tone_hz(self) -> float | None:
        """The uplink's CTCSS tone: the user's own, or else one that a description gives."""
        if self.published.uplink_low_hz is None:
            return None
        if self.own_tone_hz is None:
            return described_tone_hz(self.published.name) or self.shared_tone_hz
        return self.own_tone_hz or None

    @property
    def downlink_hz(self) -> float | None:
        """The frequency that the satellite sends on, with the drift and the user's offsets."""
        transmitter = self.published
        middle_hz = _middle_hz(
            transmitter.downlink_low_hz,
            transmitter.downlink_high_hz,
            transmitter.downlink_drift_ppb,
        )
        return middle_hz and middle_hz + self.passband_offset_hz + self.downlink_offset_hz

    @property
    def uplink_hz(self) -> float | None:
        """The frequency that must reach the satellite, with the drift and the user's offsets."""
        transmitter = self.published
        middle_hz = _middle_hz(
            transmitter.uplink_low_hz, transmitter.uplink_high_hz, transmitter.uplink_drift_ppb
        )
        along_hz = -self.passband_offset_hz if transmitter.inverting else self.passband_offset_hz
        return middle_hz and middle_hz + along_hz + self.uplink_offset_hz


def sharing_tones(own: Sequence[StoredTransmitter]) -> list[StoredTransmitter]:
    """Return a satellite's transmitters, with a CTCSS tone for those from a list like Doppler.sqf.

    Such a list has no place for tones, so a repeater would not open. Each of its lines gets the
    tone of the other transmitters on the same uplink, if they agree on one.
    """

    def shared(line: StoredTransmitter) -> StoredTransmitter:
        uplink_hz = line.published.uplink_low_hz
        if line.published.preference is None or not uplink_hz:
            return line
        tones_hz = {
            other.tone_hz
            for other in own
            if other.published.preference is None
            and abs((other.published.uplink_low_hz or 0) - uplink_hz) <= _SAME_CHANNEL_HZ
        } - {None}
        return replace(line, shared_tone_hz=tones_hz.pop()) if len(tones_hz) == 1 else line

    return list(map(shared, own))


def _middle_hz(low_hz: int | None, high_hz: int | None, drift_ppb: float) -> float | None:
    return low_hz and (low_hz + (high_hz or low_hz)) / 2 * (1 + drift_ppb / 1e9)
