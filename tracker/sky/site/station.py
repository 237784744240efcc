"""A ground station: where it is and what it can see."""

from dataclasses import KW_ONLY, dataclass
from datetime import UTC, tzinfo
from functools import cached_property
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from tracker.astro.arrays import Floats
from tracker.astro.constants import EARTH_FLATTENING, EARTH_RADIUS_KM
from tracker.errors import TrackerError
from tracker.records import WrittenAs, plain
from tracker.sky.site.mask import Mask
from tracker.sky.site.refraction import apparent_elevation_deg, geometric_elevation_deg

MAX_NAME_LENGTH = 200
_AS_POINTS = WrittenAs(list[tuple[float, float]], lambda mask: plain(mask.points))


@dataclass(frozen=True)
class Station:
    """A ground station: its place, what it can see, and its needs between contacts.

    Latitude is north-positive, longitude is east-positive, and altitude is above WGS84. A satellite
    is in view above both `horizon_deg` and the `mask`. With `refraction`, elevations are apparent
    ones. `turnaround_s` is the least time between two contacts.
    """

    name: str
    lat_deg: float
    lon_deg: float
    alt_m: float = 0.0
    horizon_deg: float = 0.0
    _: KW_ONLY
    mask: Annotated[Mask | None, _AS_POINTS] = None
    refraction: bool = False
    timezone: str = "UTC"
    turnaround_s: float = 60.0
    widen_s: float = 0.0  # The most by which a pass's timing error may widen each end of a contact.

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and 0 < len(self.name.strip()) <= MAX_NAME_LENGTH):
            raise TrackerError(f"a station needs a name of 1 to {MAX_NAME_LENGTH} characters")
        for what, value, low, high, unit in (
            ("latitude", self.lat_deg, -90, 90, "degrees"),
            ("longitude", self.lon_deg, -180, 360, "degrees"),
            ("altitude", self.alt_m, -500, 20_000, "m"),
            ("horizon", self.horizon_deg, -90, 90, "degrees"),
            ("turnaround", self.turnaround_s, 0, 86_400, "s"),
            ("widening", self.widen_s, 0, 600, "s"),
        ):
            if not hasattr(value, "__float__"):
                raise TrackerError(f"the {what} must be a number, not {type(value).__name__}")
            if not low <= value <= high:
                raise TrackerError(
                    f"impossible {what} {value:g}: it must be {low} to {high} {unit}"
                )
        if not isinstance(self.mask, Mask | None):
            raise TrackerError(f"the mask must be a Mask, not {type(self.mask).__name__}")
        if self.lon_deg > 180:
            object.__setattr__(self, "lon_deg", round(self.lon_deg - 360, 12))
        parse_zone(self.timezone)

    @property
    def zone(self) -> tzinfo:
        """The station's time zone."""
        return parse_zone(self.timezone)

    @cached_property
    def sez_from_itrf(self) -> Floats:
        """The rotation from the ITRF to the station's frame: rows point south, east and up."""
        lat_rad, lon_rad = np.radians([self.lat_deg, self.lon_deg])
        outward = np.array([np.cos(lon_rad), np.sin(lon_rad), 0])
        pole = np.array([0, 0, 1])
        return np.array(
            [
                np.sin(lat_rad) * outward - np.cos(lat_rad) * pole,
                [-outward[1], outward[0], 0],
                np.cos(lat_rad) * outward + np.sin(lat_rad) * pole,
            ]
        )

    @cached_property
    def r_itrf_km(self) -> Floats:
        """The station's Earth-fixed position."""
        up = self.sez_from_itrf[2]
        e2 = EARTH_FLATTENING * (2 - EARTH_FLATTENING)
        normal_km = EARTH_RADIUS_KM / np.sqrt(1 - e2 * up[2] ** 2)
        r_km: Floats = (normal_km * np.array([1, 1, 1 - e2]) + self.alt_m / 1000) * up
        return r_km

    @cached_property
    def floor_deg(self) -> float:
        """The geometric elevation below which nothing is in view, at any azimuth."""
        lowest_deg = max(self.horizon_deg, self.mask.lowest_deg if self.mask else -90)
        if self.refraction:
            return float(geometric_elevation_deg(np.array(lowest_deg)))
        return lowest_deg

    def seen_elevation_deg(self, geometric_deg: Floats) -> Floats:
        """Return elevations as the station sees them: refracted only if it asks for that."""
        return apparent_elevation_deg(geometric_deg) if self.refraction else geometric_deg


def azimuth_deg(sez_km: Floats) -> Floats:
    """Return the azimuth, from north through east, of SEZ vectors along the first axis."""
    angle_deg = 180.0 - np.degrees(np.arctan2(sez_km[1], sez_km[0]))
    return np.where(angle_deg == 360, 0.0, angle_deg)


def elevation_deg(sez_km: Floats) -> Floats:
    """Return the geometric elevation of SEZ vectors along the first axis."""
    south_km, east_km, up_km = sez_km
    angle_deg: Floats = np.degrees(np.arctan2(up_km, np.sqrt(south_km**2 + east_km**2)))
    return angle_deg


def parse_zone(name: str) -> tzinfo:
    """Return the time zone of this name."""
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, AttributeError):
        raise TrackerError(
            f"unknown time zone {name!r}: use a name like Europe/Amsterdam"
        ) from None
