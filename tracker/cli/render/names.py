"""Satellites and stations in the sentences that confirm a change."""

from collections.abc import Sequence

from tracker.operations.catalogue.satellites import SatelliteRow
from tracker.sky.site.station import Station
from tracker.text import summarise


def labels(satellites: Sequence[SatelliteRow]) -> str:
    """Name the first few of some satellites."""
    return summarise([satellite.label for satellite in satellites])


def describe_station(station: Station) -> str:
    """Describe a station with its hemispheres spelt out, so that a wrong sign is easy to see."""
    lat = f"{abs(station.lat_deg):.4f} {'S' if station.lat_deg < 0 else 'N'}"
    lon = f"{abs(station.lon_deg):.4f} {'W' if station.lon_deg < 0 else 'E'}"
    details = [f"{station.alt_m:g} m", f"horizon {station.horizon_deg:g}°", station.timezone]
    if station.mask:
        details.append("masked")
    if station.refraction:
        details.append("with refraction")
    return f"{station.name} at {lat}, {lon}, {', '.join(details)}"
