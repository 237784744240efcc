"""The parameters that describe a station."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, blaming
from tracker.files.numbers import parse_degrees
from tracker.files.reading import single_mask
from tracker.operations.requests import File, Request
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.site.station import Station

# The field of `Station` that each parameter sets.
_FIELDS = {
    "lat": "lat_deg",
    "lon": "lon_deg",
    "alt": "alt_m",
    "horizon": "horizon_deg",
    "timezone": "timezone",
    "refraction": "refraction",
    "turnaround": "turnaround_s",
    "widen": "widen_s",
}


def _degrees(what: str, hemispheres: str = "") -> Callable[[str], float]:
    return lambda text: parse_degrees(text, what, hemispheres)


def _locator(text: str) -> tuple[float, float] | None:
    return locator_centre_deg(text) if text else None


class Place(Request):
    """Where a station is, and what it can see."""

    lat: Annotated[
        float | None, About("Latitude, north-positive.", "DEG", parse=_degrees("latitude", "NS"))
    ] = None
    lon: Annotated[
        float | None, About("Longitude, east-positive.", "DEG", parse=_degrees("longitude", "EW"))
    ] = None
    locator: Annotated[
        tuple[float, float] | None, About("Or a Maidenhead locator.", "SQUARE", parse=_locator)
    ] = None
    alt: Annotated[float | None, About("Metres above WGS84.", "M")] = None
    horizon: Annotated[
        float | None, About("The elevation of AOS and LOS.", "DEG", parse=_degrees("horizon"))
    ] = None
    mask: Annotated[
        File | None,
        About("The skyline, as azimuths and elevations.", "FILE", local=True, liftable=True),
    ] = None
    timezone: Annotated[str | None, About("For tables, like Europe/Amsterdam.", "ZONE")] = None
    refraction: Annotated[bool | None, About("Use apparent elevation.")] = None

    def check(self, now: datetime) -> None:
        """Refuse a locator together with a latitude or a longitude."""
        super().check(now)
        if self.locator and (self.lat, self.lon) != (None, None):
            raise BadCombinationError("locator", "give `locator` or `lat` and `lon`, not both")

    @property
    def place_given(self) -> set[str]:
        """The names of those of these parameters that have a value."""
        return {name for name, value in self.given_of(Place).items() if value is not None}

    def require_position(self) -> None:
        """Refuse a place that lacks its latitude or its longitude."""
        for name in ("lat", "lon"):
            if getattr(self, name) is None and not self.locator:
                raise BadCombinationError(name, "give both `lat` and `lon`, or `locator`")

    def applied_to(self, app: App, station: Station) -> Station:
        """Return the station with the values that the user gave, each checked under its name."""
        if self.locator:
            lat_deg, lon_deg = self.locator
            station = replace(station, lat_deg=lat_deg, lon_deg=lon_deg)
        for name, field_name in _FIELDS.items():
            if name in self.given:
                with blaming(name):
                    station = replace(station, **{field_name: getattr(self, name)})
        if "mask" in self.given:
            with blaming("mask"):
                mask = single_mask(self.mask.load(), app.registry.readers) if self.mask else None
            station = replace(station, mask=mask)
        return station
