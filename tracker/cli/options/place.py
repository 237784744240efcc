"""The options that describe a station."""

from typing import Any

import click

from tracker.app import App
from tracker.cli.options.common import Number, Parsed, degrees, stack
from tracker.files.document import load_document
from tracker.files.reading import single_mask
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.site.station import Station

place_options = stack(
    click.option(
        "--lat", "lat_deg", type=degrees("latitude", "NS"), help="Latitude, north-positive."
    ),
    click.option(
        "--lon", "lon_deg", type=degrees("longitude", "EW"), help="Longitude, east-positive."
    ),
    click.option(
        "--locator", type=Parsed("square", locator_centre_deg), help="Or a Maidenhead locator."
    ),
    click.option("--alt", "alt_m", type=Number(), metavar="M", help="Metres above WGS84."),
    click.option(
        "--horizon", "horizon_deg", type=degrees("horizon"), help="The elevation of AOS and LOS."
    ),
    click.option("--mask", metavar="FILE", help="The skyline, as azimuths and elevations."),
    click.option("--timezone", metavar="ZONE", help="For tables, like Europe/Amsterdam."),
    click.option("--refraction/--no-refraction", default=None, help="Use apparent elevation."),
)


def station_fields(app: App, options: dict[str, Any]) -> dict[str, Any]:
    """The fields of `Station` that the user gave."""
    given = {key: value for key, value in options.items() if value is not None}
    if "locator" in given:
        if "lat_deg" in given or "lon_deg" in given:
            raise click.UsageError("give --locator or --lat and --lon, not both")
        given["lat_deg"], given["lon_deg"] = given.pop("locator")
    if "name" in given:
        given["name"] = given["name"].strip()
    if "mask" in given:
        given["mask"] = single_mask(load_document(given["mask"]), app.registry.readers)
    return given


def new_station(name: str, fields: dict[str, Any]) -> Station:
    if "lat_deg" not in fields or "lon_deg" not in fields:
        raise click.UsageError("give both --lat and --lon, or --locator")
    return Station(name.strip(), **fields)


def describe(station: Station) -> str:
    """With hemispheres spelt out, so that a wrong sign is easy to see."""
    lat = f"{abs(station.lat_deg):.4f} {'S' if station.lat_deg < 0 else 'N'}"
    lon = f"{abs(station.lon_deg):.4f} {'W' if station.lon_deg < 0 else 'E'}"
    extras = [f"{station.alt_m:g} m", f"horizon {station.horizon_deg:g}°", station.timezone]
    extras += ["masked"] * bool(station.mask) + ["with refraction"] * station.refraction
    return f"{station.name} at {lat}, {lon}, {', '.join(extras)}"
