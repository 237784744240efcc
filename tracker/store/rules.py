"""The stored rules of planning: each satellite's, and when stations are staffed or out."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, select, update

from tracker.errors import TrackerError
from tracker.store.engine.bulk import insert_rows
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.contacts import outages
from tracker.store.tables.satellites import satellites
from tracker.store.tables.stations import stations

_RULES = (
    "min_contacts_per_day",
    "max_contacts_per_day",
    "max_gap_s",
    "min_peak_deg",
    "sunlit_only",
    "broadcasting",
    "data_rate_bit_s",
)


@dataclass(frozen=True)
class Outage:
    id: int
    station: str
    start: datetime
    end: datetime
    reason: str | None


def satellite_rules(connection: Connection, ids: Collection[int]) -> dict[int, dict[str, Any]]:
    """`stations` holds names, or is None if any station may serve the satellite."""
    names = {key: name for name, key in station_ids(connection).items()}
    query = select(*satellites.c["id", "station_ids", "priority", *_RULES])
    found = {}
    for batch in in_batches(sorted(ids)):
        for row in connection.execute(query.where(satellites.c.id.in_(batch))):
            rules = row._asdict()
            key, allowed = rules.pop("id"), rules.pop("station_ids")
            found[key] = rules | {"stations": allowed and [names[k] for k in allowed if k in names]}
    return found


def staffed_hours(connection: Connection) -> dict[str, str | None]:
    return dict(connection.execute(select(*stations.c["name", "staffed_hours"])).all())


def set_staffed_hours(connection: Connection, station_name: str, hours: str | None) -> None:
    change = update(stations).where(stations.c.name == station_name)
    connection.execute(change.values(staffed_hours=hours))


def list_outages(connection: Connection, after: datetime) -> list[Outage]:
    query = select(outages.c.id, stations.c.name, *outages.c["start", "end", "reason"])
    query = query.join(stations).where(outages.c.end > after).order_by(*outages.c["start", "id"])
    return [Outage(*row) for row in connection.execute(query)]


def insert_outage(
    connection: Connection, station_name: str, start: datetime, end: datetime, reason: str | None
) -> int:
    row = {"start": start, "end": end, "reason": reason}
    owner = {"station_id": station_ids(connection)[station_name]}
    return insert_rows(connection, outages, [row | owner])[0]


def delete_outage(connection: Connection, outage_id: int) -> None:
    if not connection.execute(delete(outages).where(outages.c.id == outage_id)).rowcount:
        raise TrackerError(f"no outage has the id {outage_id}")
