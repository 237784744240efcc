"""The [[rotators]] and [[radios]] of tracker.toml."""

from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from tracker.hardware.mount import Mount
from tracker.hardware.tuning import Tuner
from tracker.settings.base import SettingsTable
from tracker.text import fold


def _rising(ends: list[float]) -> list[float]:
    if ends[0] > ends[1]:
        raise ValueError("the lower end must come first")
    return ends


def _in_brackets(bands: object) -> object:
    if isinstance(bands, list) and not all(isinstance(band, list) for band in bands):
        raise ValueError("each band needs its own brackets, as in [[430, 440]]")
    return bands


def _for_every_mode(passband: object) -> object:
    return dict.fromkeys(get_args(_Mode), passband) if isinstance(passband, int) else passband


def _audio_offset(offset: object) -> object:
    if offset != "auto" and not (type(offset) is int and 0 <= offset <= _HIGHEST_AUDIO_HZ):
        raise ValueError(f'it must be "auto", or whole hertz from 0 to {_HIGHEST_AUDIO_HZ}')
    return offset


_HIGHEST_AUDIO_HZ = 100_000
_PAIR = Field(min_length=2, max_length=2)
_Azimuths = Annotated[
    list[Annotated[float, Field(ge=-360, le=720)]], _PAIR, AfterValidator(_rising)
]
_Tilts = Annotated[list[Annotated[float, Field(ge=-90, le=210)]], _PAIR, AfterValidator(_rising)]
_Band = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], _PAIR, AfterValidator(_rising)]
_Vfo = Literal["VFOA", "VFOB", "Main", "Sub"]
_Mode = Literal["FM", "WFM", "AM", "USB", "LSB", "CW"]
_Width = Annotated[int, Field(ge=50, le=10_000_000)]


class DeviceSettings(SettingsTable):
    """The keys that rotators and radios share. Any other key belongs to the table's driver."""

    model_config = ConfigDict(extra="allow")

    station: str = Field(min_length=1, description="The name of its station.")
    name: str | None = Field(
        default=None,
        min_length=1,
        description="What messages call it. By default that is its address.",
    )
    enabled: bool = Field(
        default=True, description="If false, it is not connected to, and the planner ignores it."
    )
    driver: str = Field(
        default="hamlib",
        description="The driver. One from a plugin may take further keys in this table.",
    )
    host: str = Field(
        default="127.0.0.1", min_length=1, description="Where rotctld or rigctld runs."
    )
    port: int = Field(ge=1, le=65535)
    timeout_s: float = Field(
        default=3.0, ge=0.05, le=30, description="How long to wait for an answer."
    )
    cycle_s: float = Field(ge=0.02, le=10)

    @property
    def label(self) -> str:
        """What messages call the device: its name, its address, or else its driver."""
        has_an_address = not self.model_extra or self.model_fields_set & {"host", "port"}
        return self.name or (f"{self.host}:{self.port}" if has_an_address else self.driver)


class RotatorSettings(DeviceSettings):
    """One `[[rotators]]` table."""

    port: int = Field(default=4533, ge=1, le=65535, description="The port of rotctld.")
    cycle_s: float = Field(
        default=0.5, ge=0.02, le=10, description="The time from one update to the next."
    )
    azimuth_deg: _Azimuths = Field(
        default=[0, 360],
        description="The range from stop to stop, as commanded, like [-180, 180] or [0, 450].",
    )
    elevation_deg: _Tilts = Field(
        default=[0, 90],
        description="The range of elevation. [0, 180] can flip, and equal ends mean azimuth only.",
    )
    azimuth_speed_deg_s: float = Field(
        default=6.0,
        ge=0.05,
        le=360,
        description="Time a full turn to find it. Too low is safer than too high.",
    )
    elevation_speed_deg_s: float = Field(
        default=2.7, ge=0.05, le=360, description="The same, for elevation."
    )
    azimuth_offset_deg: float = Field(
        default=0.0, ge=-360, le=360, description="Added to the true azimuth to give the command."
    )
    elevation_offset_deg: float = Field(
        default=0.0, ge=-90, le=90, description="Added to the true elevation to give the command."
    )
    dead_band_deg: float = Field(
        default=1.0,
        ge=0,
        le=45,
        description="No command is sent until an axis has to move further than this.",
    )
    tolerance_deg: float = Field(
        default=10.0,
        gt=0,
        le=180,
        description="Time spent further off than this counts as lost. Use half your beam's width.",
    )
    stall_s: float = Field(
        default=10.0,
        ge=0.1,
        le=3600,
        description="How long an axis may stand still while it is over half the tolerance from "
        "its goal.",
    )
    park: bool = Field(default=True, description="Whether to park after a contact.")
    park_deg: Annotated[list[float], _PAIR] | None = Field(
        default=None,
        description="Where to park. By default it is as near to [0, 0] as the ranges allow.",
    )
    feedback: bool = Field(
        default=True,
        description="If false, its position is never read: no stall is noticed, and a contact "
        "ends as unchecked.",
    )

    @property
    def mount(self) -> Mount:
        """The rotator's ranges, speeds and offsets."""
        return Mount(
            (self.azimuth_deg[0], self.azimuth_deg[1]),
            (self.elevation_deg[0], self.elevation_deg[1]),
            self.azimuth_speed_deg_s,
            self.elevation_speed_deg_s,
            self.azimuth_offset_deg,
            self.elevation_offset_deg,
        )

    @property
    def rest_deg(self) -> tuple[float, float]:
        """The position at which it parks: by default as near to 0, 0 as its ranges allow."""
        azimuth_deg, elevation_deg = self.park_deg or (
            min(max(0.0, low), high) for low, high in (self.azimuth_deg, self.elevation_deg)
        )
        return azimuth_deg, elevation_deg

    @model_validator(mode="after")
    def _can_move(self) -> Self:
        if self.azimuth_deg[0] == self.azimuth_deg[1]:
            raise ValueError("azimuth_deg must have two different ends")
        if not self.mount.allows(*self.rest_deg):
            raise ValueError("park_deg is outside azimuth_deg or elevation_deg")
        return self


class RadioSettings(DeviceSettings):
    """One `[[radios]]` table."""

    port: int = Field(default=4532, ge=1, le=65535, description="The port of rigctld.")
    cycle_s: float = Field(
        default=0.1, ge=0.02, le=10, description="The time from one update to the next."
    )
    tunes: Literal["downlink", "uplink", "both"] = Field(
        default="downlink", description="Which links it is tuned for. With both, it works split."
    )
    bands_mhz: Annotated[list[_Band], BeforeValidator(_in_brackets)] = Field(
        default=[],
        description="What it can work, at the antenna, like [[430, 440]]. By default, anything.",
    )
    downlink_lo_hz: float = Field(
        default=0.0,
        ge=-1e12,
        le=1e12,
        description="A converter's oscillator: the dial is the sky's frequency less this. It may "
        "lie above a band that is in `bands_mhz`.",
    )
    uplink_lo_hz: float = Field(
        default=0.0, ge=-1e12, le=1e12, description="The same, for the uplink."
    )
    step_hz: int = Field(
        default=1,
        ge=1,
        le=1_000_000,
        description="The radio's smallest step, to which the dial is rounded.",
    )
    set_mode: bool = Field(
        default=True,
        description="Set FM, USB, LSB, CW or AM, where the transmitter's mode implies one.",
    )
    tune_while_transmitting: bool = Field(
        default=False,
        description="Set it for a full-duplex radio, or one that takes Doppler steps on the air.",
    )
    vfo: _Vfo | None = Field(
        default=None, description="The VFO to tune. By default it is the current one."
    )
    split_vfo: _Vfo = Field(
        default="VFOB",
        description="The VFO that gets the uplink when it works split, outside satellite mode.",
    )
    follow_dial: bool = Field(
        default=False,
        description="Where you turn the receiver's dial to holds, and the uplink follows.",
    )
    feedback: bool = Field(
        default=True,
        description="If false, nothing but the PTT is read back, and outcomes are `unchecked`.",
    )
    passband_hz: Annotated[dict[_Mode, _Width], BeforeValidator(_for_every_mode)] = Field(
        default={},
        description="The receiver's passband by mode, like { FM = 20000 }, or one number for all.",
    )
    bpsk_offset_hz: Annotated[int | Literal["auto"], BeforeValidator(_audio_offset)] = Field(
        default=0,
        description="Where in the audio a BPSK carrier is put. `auto` suits gr-satellites.",
    )

    @property
    def tuner(self) -> Tuner:
        """The radio's links, bands and converters."""
        bands_hz = tuple((low * 1e6, high * 1e6) for low, high in self.bands_mhz)
        los_hz = self.downlink_lo_hz, self.uplink_lo_hz
        return Tuner(self.tunes, bands_hz, *los_hz, self.step_hz, self.bpsk_offset_hz)

    @model_validator(mode="after")
    def _two_vfos(self) -> Self:
        if self.tunes == "both" and self.vfo == self.split_vfo:
            raise ValueError("vfo and split_vfo must differ")
        return self

    @model_validator(mode="after")
    def _has_a_dial_to_read(self) -> Self:
        if self.follow_dial and (self.tunes == "uplink" or not self.feedback):
            raise ValueError("follow_dial is for a radio that has the downlink, and feedback")
        return self


def _one_each(rotators: list[RotatorSettings]) -> list[RotatorSettings]:
    """Refuse two enabled rotators at one station, since they would fight over the mast."""
    enabled = [rotator for rotator in rotators if rotator.enabled]
    for number, rotator in enumerate(enabled):
        for other in enabled[:number]:
            if fold(other.station) == fold(rotator.station):
                raise ValueError(f"the station {rotator.station} has two enabled rotators")
    return rotators


Rotators = Annotated[list[RotatorSettings], AfterValidator(_one_each)]
Radios = list[RadioSettings]
