"""Imports stations from a file."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields, replace
from datetime import datetime
from typing import Annotated, Any

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.feedback import warn
from tracker.files.document import Rejected
from tracker.files.numbers import parse_degrees, parse_number
from tracker.files.reading import Reading, read_document
from tracker.operations.catalogue.imported import Imported
from tracker.operations.catalogue.network_stations import (
    distance_km,
    read_network_stations,
    store_listed,
)
from tracker.operations.catalogue.stations import parse_bands_mhz
from tracker.operations.contacts.networks.session import network_named
from tracker.operations.requests import File, Request, use_case
from tracker.operations.scope import Encoding, Strict
from tracker.sky.earth.geodesy import locator_centre_deg
from tracker.sky.site.station import Station
from tracker.store import stations as store
from tracker.text import count, fold

_NEAR_KM = 500


def _band_mhz(text: str) -> tuple[float, float]:
    """Read one band like 435-438, or one frequency in MHz."""
    if not {"-", "\N{EN DASH}"} & set(text):
        mhz = parse_number(text.lower().removesuffix("mhz").strip(), "the frequency in MHz")
        return mhz, mhz
    bands = parse_bands_mhz(text) or ()
    if len(bands) != 1:
        raise TrackerError("give one band, like 435-438")
    return bands[0]


def _place(text: str) -> Station:
    """Read a place like 52.0,4.4 or JO22ea."""
    match text.split(","):
        case [locator]:
            return Station("near", *locator_centre_deg(locator))
        case [lat, lon]:
            lat_deg = parse_degrees(lat, "latitude", "NS")
            return Station("near", lat_deg, parse_degrees(lon, "longitude", "EW"))
    raise TrackerError("give a latitude and a longitude like 52.0,4.4, or a locator")


class StationImport(Request):
    """A file of stations, and which of them to take."""

    file: Annotated[File, About("GeoJSON, CSV, a .qth file or a SatNOGS list.", "FILE", local=True)]
    prefix: Annotated[str, About("Put this before each name.", "TEXT")] = ""
    update: Annotated[bool, About("Let the file change stations that are stored.")] = False
    strict: Strict = False
    encoding: Encoding = None
    network: Annotated[
        str | None, About("The file is this network's list of its stations.", "NETWORK")
    ] = None
    online: Annotated[bool, About("Only those that the network lists as online.")] = False
    band: Annotated[
        tuple[float, float] | None,
        About("Only a network's that cover all of this, like 435-438.", "MHZ", parse=_band_mhz),
    ] = None
    near: Annotated[
        Station | None, About("Only those near LAT,LON or a locator.", "PLACE", parse=_place)
    ] = None
    within: Annotated[float | None, About(f"How near. Default: {_NEAR_KM}.", "KM", 0)] = None

    def check(self, now: datetime) -> None:
        """Refuse a choice that nothing in the file could meet."""
        super().check(now)
        if self.within is not None and not self.near:
            raise BadCombinationError("within", "`within` needs `near`")
        for name in ("online", "band"):
            if getattr(self, name) and not self.network:
                raise BadCombinationError(name, f"`{name}` needs `network`")

    def picked(self, records: Sequence[Any]) -> list[Any]:
        """Return the chosen ones of a file's records, or fail with the choice that leaves none."""
        reach_km = _NEAR_KM if self.within is None else self.within
        low, high = self.band or (0, 0)

        def is_near(record: Any) -> bool:
            station = record.station if self.network else record
            return bool(self.near and distance_km(self.near, station) <= reach_km)

        tests: dict[str, Callable[[Any], bool]] = {
            "online": lambda record: record.status == "online",
            "band": lambda record: any(a <= low <= high <= b for a, b in record.bands_mhz or ()),
            "near": is_near,
        }
        for name, test in tests.items():
            if records and getattr(self, name):
                before, records = records, list(filter(test, records))
                if not records and name == "band" and not any(r.bands_mhz for r in before):
                    raise RequestError(name, "the file lists no antennas, so it cannot tell `band`")
                if not records:
                    left = count(len(before), "station")
                    raise RequestError(name, f"`{name}` picks none of {left}")
        return list(records)


@use_case
def import_stations(app: App, request: StationImport, now: datetime) -> Imported:
    """Add the stations in a file.

    A stored station changes only with `update`, and keeps whatever the file does not give. A
    `network`'s list also changes those of its stations' settings that the user has left alone.
    """
    network = network_named(app, request.network) if request.network else None
    with blaming("file"):
        document = request.file.load(encoding=request.encoding)
        if network:
            reading = read_network_stations(network, document)
        else:
            reading = read_document(document, app.registry.readers, "stations")
    reading.records = records = request.picked(reading.records)
    with app.db.write() as connection:
        if network:
            counts = store_listed(app, connection, network, records, request.prefix, request.update)
        else:
            counts = _store_own(connection, request, reading)
        for message in _messages(request, reading):
            warn(message)
        if not any(counts.values()) or (request.strict and reading.rejected):
            raise RequestError(
                "file", f"nothing was stored from {document.name}, because of its bad records"
            )
    return Imported(**counts, rejected=len(reading.rejected))


def _messages(request: StationImport, reading: Reading) -> list[str]:
    """Return the warnings about a file. With `near`, a network's bad records are only counted.

    A bad record has no place to go by, and in a worldwide list nearly all are of far stations.
    """
    is_excerpt = request.network and request.near and reading.records
    if request.strict or not (is_excerpt and reading.rejected):
        return reading.messages()
    bad = count(len(reading.rejected), "bad record")
    return [*reading.notes, f"{reading.name}: left out {bad}, near or far: `strict` names each"]


def _store_own(connection: Connection, request: StationImport, reading: Reading) -> Counter[str]:
    """Store stations and count them. One that clashes with a namesake joins the bad records."""
    counts = Counter(added=0, updated=0, unchanged=0)
    stored = {fold(station.name): station for station in store.list_stations(connection)}
    added: dict[str, Station] = {}
    for record in reading.records:
        station = replace(record, name=request.prefix + record.name)
        key = fold(station.name)
        old = stored.get(key) or added.get(key)
        if old is None:
            added[key] = station
            counts["added"] += 1
        elif (new := _overlaid(old, station)) == old:
            counts["unchanged"] += 1
        elif request.update and key in stored:
            store.replace_station(connection, old.name, new)
            counts["updated"] += 1
        else:
            cause = (
                "is stored already: give `update` or `prefix`" if key in stored else "came earlier"
            )
            reading.rejected.append(Rejected(None, f"a different station named {old.name} {cause}"))
    store.insert_stations(connection, list(added.values()))
    return counts


def _overlaid(old: Station, new: Station) -> Station:
    given: dict[str, Any] = {
        field.name: getattr(new, field.name)
        for field in fields(Station)
        if field.default is MISSING or getattr(new, field.name) != field.default
    }
    return replace(replace(old, **given), name=old.name)
