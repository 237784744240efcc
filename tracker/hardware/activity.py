"""What a station's devices are seen to do just now."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from tracker.records import Rounded


@dataclass(frozen=True)
class Readings:
    """What a device has told. Nothing here was only commanded.

    The angles are the true direction of the antenna, without the mount's offsets. The frequencies
    are those on the radio's dial. `frames` counts those of the contact in progress.
    """

    azimuth_deg: Annotated[float | None, Rounded(2, is_azimuth=True)] = None
    elevation_deg: Annotated[float | None, Rounded(2)] = None
    downlink_hz: int | None = None
    uplink_hz: int | None = None
    frames: int | None = None


@dataclass(frozen=True)
class DeviceActivity:
    """A rotator, a radio or a recorder. `detail` says why it is not simply idle or working."""

    kind: str
    label: str
    state: Literal["idle", "working", "unchecked", "not ready", "failing"]
    detail: str | None
    readings: Readings


@dataclass(frozen=True)
class StationActivity:
    """A station's devices, with the satellite and the transmitter that they are on, if any."""

    station: str
    satellite_id: int | None = None
    transmitter: str | None = None
    devices: list[DeviceActivity] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
