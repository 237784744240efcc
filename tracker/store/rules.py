"""The stored rules of planning: each satellite's, and what stations can do and when."""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, update

from tracker.errors import TrackerError
from tracker.hardware.abilities import Abilities
from tracker.planning.rules import SatelliteRules
from tracker.store.engine.bulk import insert_rows
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.contacts import outages
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations

_RULES = [field.name for field in fields(SatelliteRules) if field.name in satellites.c]


@dataclass(frozen=True)
class Outage:
    """A time in which a station can take no contact."""

    id: int
    station: str
    start: datetime
    end: datetime
    reason: str | None


def satellite_rules(connection: Connection, ids: Collection[int]) -> dict[int, SatelliteRules]:
    """Return the stored rules of these satellites, by their ids."""
    names = {key: name for name, key in station_ids(connection).items()}
    query = select(*satellites.c["id", "station_ids", *_RULES])
    found = {}
    for batch in in_batches(sorted(ids)):
        for row in connection.execute(query.where(satellites.c.id.in_(batch))):
            rules = row._asdict()
            satellite_id, allowed = rules.pop("id"), rules.pop("station_ids")
            if allowed is not None:
                rules["stations"] = tuple(names[key] for key in allowed if key in names)
            found[satellite_id] = SatelliteRules(**rules)
    return found


def staffed_hours(connection: Connection) -> dict[str, str | None]:
    """Return each station's staffed hours as they were typed, or None if it is always staffed."""
    return dict(connection.execute(select(*stations.c["name", "staffed_hours"])).all())


def station_abilities(connection: Connection, name: str | None = None) -> dict[str, Abilities]:
    """Return what each station can hear and send, or just one station, by name."""
    query = select(stations.c.name, *stations.c[*(field.name for field in fields(Abilities))])
    found = {}
    for row in connection.execute(query.where(stations.c.name == name) if name else query):
        own_name, bands_mhz, *others = row
        bands = tuple((low, high) for low, high in bands_mhz or ())
        found[own_name] = Abilities(bands or None, *others)
    return found


def set_station_rules(connection: Connection, station_name: str, **columns: Any) -> None:
    """Store some of a station's columns, such as `staffed_hours` or its `Abilities`."""
    if columns:
        connection.execute(update(stations).where(stations.c.name == station_name).values(columns))


def list_outages(connection: Connection, after: datetime) -> list[Outage]:
    """Return the outages that end after this time, in order of start."""
    return _outages(connection, outages.c.end > after)


def _outages(connection: Connection, condition: ColumnElement[bool]) -> list[Outage]:
    query = select(outages.c.id, stations.c.name, *outages.c["start", "end", "reason"])
    query = query.join(stations).where(condition).order_by(*outages.c["start", "id"])
    return [Outage(*row) for row in connection.execute(query)]


def insert_outage(
    connection: Connection, station_name: str, start: datetime, end: datetime, reason: str | None
) -> int:
    """Store an outage, and return its id."""
    row = {"start": start, "end": end, "reason": reason}
    owner = {"station_id": station_ids(connection)[station_name]}
    return insert_rows(connection, outages, [row | owner])[0]


def delete_outage(connection: Connection, outage_id: int) -> Outage:
    """Delete an outage, and return it as it was."""
    if not (found := _outages(connection, outages.c.id == outage_id)):
        raise TrackerError(f"no outage has the id {outage_id}")
    connection.execute(delete(outages).where(outages.c.id == outage_id))
    return found[0]
