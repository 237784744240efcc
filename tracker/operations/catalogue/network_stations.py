"""Takes in a network's list of its stations, and keeps what the user has set on them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.files.document import Document
from tracker.files.reading import Reader, Reading, read_document
from tracker.hardware.abilities import Abilities
from tracker.networks import Network, NetworkStation
from tracker.operations.catalogue.imported import Imported
from tracker.operations.contacts.networks.session import network_named
from tracker.operations.equipment import equipment_of
from tracker.records import plain
from tracker.sky.site.station import MAX_NAME_LENGTH, Station
from tracker.store import stations as store
from tracker.store.members import Membership, last_listed, memberships
from tracker.store.rules import set_station_rules, station_abilities
from tracker.text import fold

_SAME_PLACE_KM = 20.0  # Owners blur their position, and some lists are rounded to a tenth degree.
_OF_STATION = ("lat_deg", "lon_deg", "alt_m", "horizon_deg")
_OF_ABILITIES = ("bands_mhz", "min_peak_deg")


def distance_km(station: Station, other: Station) -> float:
    """Return the distance between two stations, along a sphere through the first."""
    a_km, b_km = station.r_itrf_km, other.r_itrf_km
    angle_rad = np.arctan2(np.linalg.norm(np.cross(a_km, b_km)), a_km @ b_km)
    return float(angle_rad * np.linalg.norm(a_km))


def read_network_stations(network: Network, document: Document) -> Reading:
    """Read a network's list. Its records are `NetworkStation`s, with the last one of each id."""
    reader = Reader(network.name, "stations", lambda _: True, network.read_stations)
    reading = read_document(document, [reader], "stations")
    reading.records = list({record.id: record for record in reading.records}.values())
    return reading


def refresh_stations(app: App, connection: Connection, name: str, document: Document) -> Imported:
    """Bring a network's stored stations up to date. One that it no longer lists is offline."""
    network = network_named(app, name)
    reading = read_network_stations(network, document)
    if not reading.records:
        raise TrackerError(reading.messages()[0])
    members, ids = memberships(connection, name), {record.id for record in reading.records}
    gone = [n for n, own in members.items() if own.network_id not in ids]
    gone = [n for n in gone if members[n].network_status != "offline"]
    for station_name in gone:
        set_station_rules(connection, station_name, network_status="offline")
    stored_ids = {own.network_id for own in members.values()}
    known = [record for record in reading.records if record.id in stored_ids]
    counts = store_listed(app, connection, network, known)
    return Imported(0, counts["updated"] + len(gone), counts["unchanged"], 0)


def store_listed(
    app: App,
    connection: Connection,
    network: Network,
    records: Sequence[NetworkStation],
    prefix: str = "",
    overrule: bool = False,
) -> Counter[str]:
    """Add or update these stations, and count those that are added, updated and unchanged.

    A stored station is known by its id, or else by its name and place. It keeps each setting that
    the user has changed, unless the list may `overrule` that.
    """
    stored = {fold(station.name): station for station in store.list_stations(connection)}
    members, abilities = memberships(connection), station_abilities(connection)
    before = last_listed(connection, network.name)
    names = {own.network_id: n for n, own in members.items() if own.network == network.name}
    counts = Counter(added=0, updated=0, unchanged=0)
    for record in records:
        wanted = (prefix + record.station.name)[:MAX_NAME_LENGTH]
        old = stored.get(fold(names.get(record.id, wanted)))
        columns: dict[str, Any] = {"network_status": record.status}
        if record.id not in names:
            columns |= {"network": network.name, "network_id": record.id, "receive_only": True}
            if not (old and old.name not in members and _is_same(app, old, record.station)):
                old = replace(record.station, name=_free_name(wanted, record.id, stored))
                store.insert_stations(connection, [old])
                stored[fold(old.name)] = old
            members[old.name] = Membership(network.name, record.id)
        assert old
        own = _settings(old, abilities.get(old.name, Abilities()))
        listed = _settings(record.station, record)
        last = before.get(old.name) or {}
        for key, value in listed.items():
            is_users = own[key] != last.get(key) and not overrule
            # A list with no antennas says nothing of the bands.
            if value is not None and value != own[key] and not is_users:
                columns[key] = value
        listed = last | {key: value for key, value in listed.items() if value is not None}
        if columns == {"network_status": members[old.name].network_status} and listed == last:
            counts["unchanged"] += 1
        else:
            set_station_rules(connection, old.name, **columns, listed=listed)
            counts["updated" if old.name in abilities else "added"] += 1
    return counts


def _settings(station: Station, able: Abilities | NetworkStation) -> dict[str, Any]:
    values = {name: getattr(station, name) for name in _OF_STATION}
    return values | {name: plain(getattr(able, name)) for name in _OF_ABILITIES}


def _is_same(app: App, stored: Station, listed: Station) -> bool:
    """Whether a stored namesake is the listed station: it lies there, and has no hardware here."""
    return distance_km(stored, listed) < _SAME_PLACE_KM and not equipment_of(app, stored.name)


def _free_name(wanted: str, network_id: str, stored: dict[str, Station]) -> str:
    """Return the wanted name, or else that with the id, since a network's names are not unique."""
    for name in (wanted, f"{wanted[: MAX_NAME_LENGTH - len(network_id) - 3]} ({network_id})"):
        if fold(name) not in stored:
            return name
    raise TrackerError(f"a station named {name} is stored already: give `prefix`")
