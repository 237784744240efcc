"""The [[rotators]] and [[radios]] of tracker.toml."""

from typing import Annotated, Literal, Self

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


_PAIR = Field(min_length=2, max_length=2)
_Azimuths = Annotated[
    list[Annotated[float, Field(ge=-360, le=720)]], _PAIR, AfterValidator(_rising)
]
_Tilts = Annotated[list[Annotated[float, Field(ge=-90, le=210)]], _PAIR, AfterValidator(_rising)]
_Band = Annotated[list[Annotated[float, Field(gt=0, le=1e6)]], _PAIR, AfterValidator(_rising)]
_Vfo = Literal["VFOA", "VFOB", "Main", "Sub"]


class DeviceSettings(SettingsTable):
    """The keys that rotators and radios share. Any other key belongs to the table's driver."""

    model_config = ConfigDict(extra="allow")

    station: str = Field(min_length=1)
    name: str | None = Field(default=None, min_length=1)
    enabled: bool = True
    driver: str = "hamlib"
    host: str = Field(default="127.0.0.1", min_length=1)
    port: int = Field(ge=1, le=65535)
    timeout_s: float = Field(default=3.0, ge=0.05, le=30)
    cycle_s: float = Field(ge=0.02, le=10)

    @property
    def label(self) -> str:
        """What messages call the device: its name, its address, or else its driver."""
        has_an_address = not self.model_extra or self.model_fields_set & {"host", "port"}
        return self.name or (f"{self.host}:{self.port}" if has_an_address else self.driver)


class RotatorSettings(DeviceSettings):
    """One `[[rotators]]` table."""

    port: int = Field(default=4533, ge=1, le=65535)
    cycle_s: float = Field(default=0.5, ge=0.02, le=10)
    azimuth_deg: _Azimuths = Field(default=[0, 360])
    elevation_deg: _Tilts = Field(default=[0, 90])
    azimuth_speed_deg_s: float = Field(default=6.0, ge=0.05, le=360)
    elevation_speed_deg_s: float = Field(default=2.7, ge=0.05, le=360)
    azimuth_offset_deg: float = Field(default=0.0, ge=-360, le=360)
    elevation_offset_deg: float = Field(default=0.0, ge=-90, le=90)
    dead_band_deg: float = Field(default=1.0, ge=0, le=45)
    tolerance_deg: float = Field(default=10.0, gt=0, le=180)
    stall_s: float = Field(default=10.0, ge=0.1, le=3600)
    park: bool = True
    park_deg: Annotated[list[float], _PAIR] | None = None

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

    port: int = Field(default=4532, ge=1, le=65535)
    cycle_s: float = Field(default=0.1, ge=0.02, le=10)
    tunes: Literal["downlink", "uplink", "both"] = "downlink"
    bands_mhz: Annotated[list[_Band], BeforeValidator(_in_brackets)] = Field(default=[])
    downlink_lo_hz: float = Field(default=0.0, ge=-1e12, le=1e12)
    uplink_lo_hz: float = Field(default=0.0, ge=-1e12, le=1e12)
    step_hz: int = Field(default=1, ge=1, le=1_000_000)
    set_mode: bool = True
    tune_while_transmitting: bool = False
    vfo: _Vfo | None = None
    split_vfo: _Vfo = "VFOB"

    @property
    def tuner(self) -> Tuner:
        """The radio's links, bands and converters."""
        bands_hz = tuple((low * 1e6, high * 1e6) for low, high in self.bands_mhz)
        return Tuner(self.tunes, bands_hz, self.downlink_lo_hz, self.uplink_lo_hz, self.step_hz)

    @model_validator(mode="after")
    def _two_vfos(self) -> Self:
        if self.tunes == "both" and self.vfo == self.split_vfo:
            raise ValueError("vfo and split_vfo must differ")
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
