"""The replies, for the OpenAPI description. Rows come from the operations, and may hold more."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel


class _AboutSatellite(BaseModel):
    satellite_id: int
    norad_id: int | None


class Satellite(_AboutSatellite):
    name: str | None
    cospar_id: str | None
    epoch: datetime | None
    tracked: bool
    priority: float
    propagator: str | None
    source: str | None


class Transmitter(_AboutSatellite):
    id: int
    name: str
    downlink_hz: int | None
    uplink_hz: int | None
    mode: str | None
    active: bool
    chosen: bool


class Station(BaseModel):
    name: str
    lat_deg: float
    lon_deg: float
    alt_m: float
    horizon_deg: float
    mask: list[tuple[float, float]] | None
    refraction: bool
    timezone: str
    turnaround_s: float
    widen_s: float
    staffed_hours: str | None


class Pass(_AboutSatellite):
    id: int | None = None
    name: str | None
    station: str
    aos: datetime | None
    tca: datetime
    los: datetime | None
    duration_s: float | None
    max_elevation_deg: float
    aos_azimuth_deg: float | None
    tca_azimuth_deg: float
    los_azimuth_deg: float | None
    element_epoch: datetime
    propagator: str
    timing_error_s: float | None
    transmitter: str | None = None
    frequency_hz: int | None = None
    doppler_max_hz: int | None = None
    doppler_min_hz: int | None = None
    path_loss_min_db: float | None = None
    path_loss_max_db: float | None = None


class Look(_AboutSatellite):
    station: str
    time: datetime
    azimuth_deg: float
    elevation_deg: float
    range_km: float
    range_rate_km_s: float
    doppler_hz: float | None
    sunlit: bool
    frequency_hz: int | None = None
    path_loss_db: float | None = None


class Place(BaseModel):
    lat_deg: float
    lon_deg: float


class Point(Place):
    time: datetime
    alt_km: float


class GroundTrack(_AboutSatellite):
    name: str | None
    points: list[Point]


class Map(BaseModel):
    time: datetime
    sun: Place
    tracks: list[GroundTrack]


class Contact(_AboutSatellite):
    id: int | None
    name: str | None
    station: str
    start: datetime
    end: datetime
    duration_s: float
    aos: datetime | None
    los: datetime | None
    max_elevation_deg: float
    state: str


class Booking(Contact):
    warnings: list[str]


class Reason(BaseModel):
    cause: str
    message: str
    contact: Contact | None


class Verdict(_AboutSatellite):
    name: str | None
    station: str
    aos: datetime | None
    los: datetime | None
    max_elevation_deg: float
    taken: bool
    contact: Contact | None
    reasons: list[Reason]


class Plan(BaseModel):
    status: str
    objective: float
    bound: float
    committed: bool
    contacts: list[Contact]
    shortfalls: list[dict[str, Any]]


class Event(BaseModel):
    id: int
    kind: str
    time: datetime
    data: dict[str, Any]
    status: str


class Status(BaseModel):
    healthy: bool
    problems: list[str]
    warnings: list[str]
    daemons: list[dict[str, Any]]
    sources: list[dict[str, Any]]
    tracked: int
    stale_elements: list[dict[str, Any]]
    receivers: list[dict[str, Any]]
    services: list[dict[str, Any]]
    clock_synchronised: bool | None
    next_pass: Pass | None


class Session(BaseModel):
    can_read: bool
    can_change: bool
    calendar: str | None = None
    revision: int | None = None
    time: datetime | None = None
    speed: float | None = None
    satellites: int | None = None
    tracked: int | None = None
    stale_days: float | None = None
