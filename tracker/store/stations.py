"""Stored stations. Names are matched in any case."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from sqlalchemy import Connection, delete, select, update

from tracker.errors import TrackerError
from tracker.sky.site.mask import Mask
from tracker.sky.site.station import Station
from tracker.store.engine.bulk import insert_rows
from tracker.store.tables.stations import stations
from tracker.text import fold

_FIELDS = [field.name for field in fields(Station)]
_NAMES_SHOWN = 10
_MOST_LOOKED_UP = 100


def list_stations(connection: Connection, *conditions: Any) -> list[Station]:
    """Return the stations that meet the conditions, in the order in which they were added."""
    query = select(*stations.c[*_FIELDS]).where(*conditions).order_by(stations.c.id)
    rows = connection.execute(query).mappings()
    return [Station(**{**row, "mask": row["mask"] and Mask(row["mask"])}) for row in rows]


def station_ids(connection: Connection) -> dict[str, int]:
    """Return each station's id, by its name."""
    return dict(connection.execute(select(stations.c.name, stations.c.id)).all())


def find_stations(connection: Connection, names: Sequence[str]) -> list[Station]:
    """Return the stations with these names, or all if none is named.

    Raises TrackerError for an unknown name, and if there is no station at all.
    """
    if 0 < len(names) <= _MOST_LOOKED_UP:  # A network is slow to read, and names are mostly exact.
        exact = {
            station.name: station
            for station in list_stations(connection, stations.c.name.in_(names))
        }
        if exact.keys() == set(names):
            return [exact[name] for name in dict.fromkeys(names)]
    stored = {fold(station.name): station for station in list_stations(connection)}
    if not stored:
        raise TrackerError("there is no station yet: run tracker station add")
    for name in names:
        if fold(name) not in stored:
            known = [station.name for station in stored.values()]
            shown = ", ".join(known[:_NAMES_SHOWN])
            if len(known) > _NAMES_SHOWN:
                shown += ", ..."
            raise TrackerError(f"no station is named {name!r} (stations: {shown})")
    return [stored[key] for key in dict.fromkeys(map(fold, names)) or stored]


def insert_stations(connection: Connection, new: Sequence[Station]) -> None:
    """Store new stations."""
    insert_rows(connection, stations, [_row(station) for station in new])


def replace_station(connection: Connection, name: str, station: Station) -> None:
    """Give the station of this name new values. It keeps its id."""
    connection.execute(update(stations).where(stations.c.name == name).values(_row(station)))


def delete_station(connection: Connection, name: str) -> None:
    """Delete a station, with its passes, contacts and outages."""
    connection.execute(delete(stations).where(stations.c.name == name))


def _row(station: Station) -> dict[str, Any]:
    row = {name: getattr(station, name) for name in _FIELDS}
    return row | {"mask": station.mask and station.mask.points}
