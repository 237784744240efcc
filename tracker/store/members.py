"""The stations that are booked through a network, and what others have booked on them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Annotated, Any

from sqlalchemy import Connection, delete, insert, select, update

from tracker.networks import Observation, Order
from tracker.records import HIDDEN
from tracker.store.engine.database import in_batches
from tracker.store.stations import station_ids
from tracker.store.tables.networks import network_bookings, others_bookings
from tracker.store.tables.stations import stations


@dataclass(frozen=True)
class Membership:
    """A station's place in a network. Every field is None for a station of our own.

    `checked_at` is when the network last said what is booked there, by the system's clock.
    """

    network: str | None = None
    network_id: str | None = None
    network_status: str | None = None
    checked_at: Annotated[datetime | None, HIDDEN] = None


def memberships(connection: Connection, network: str | None = None) -> dict[str, Membership]:
    """Return the membership of each station of a network, or of any, by the station's name."""
    query = select(stations.c.name, *stations.c[*(field.name for field in fields(Membership))])
    is_member = stations.c.network == network if network else stations.c.network.is_not(None)
    return {name: Membership(*more) for name, *more in connection.execute(query.where(is_member))}


def networks_in_use(connection: Connection, now: datetime) -> list[str]:
    """Name the networks that have a stored station, or a booking that is not over."""
    coming = select(network_bookings.c.network).where(network_bookings.c.end > now)
    return sorted(filter(None, connection.scalars(coming.union(select(stations.c.network)))))


def last_listed(connection: Connection, network: str) -> dict[str, dict[str, Any] | None]:
    """Return the settings that a network last listed for each of its stations, by name."""
    query = select(stations.c.name, stations.c.listed).where(stations.c.network == network)
    return dict(connection.execute(query).all())


def set_membership(connection: Connection, name: str, membership: Membership) -> None:
    """Put a station in a network or take it out, and forget what any network has said of it."""
    values = vars(membership) | {"listed": None}
    connection.execute(update(stations).where(stations.c.name == name).values(values))
    key = select(stations.c.id).where(stations.c.name == name).scalar_subquery()
    connection.execute(delete(others_bookings).where(others_bookings.c.station_id == key))


def booked_by_others(connection: Connection, after: datetime) -> dict[str, list[Observation]]:
    """Return others' observations that end after a time, by station, in order of start."""
    columns = others_bookings.c["observation_id", "start", "end", "norad_id", "transmitter_key"]
    query = select(stations.c.name, stations.c.network_id, *columns).join(others_bookings)
    query = query.where(columns.end > after).order_by(columns.start, columns.observation_id)
    found = defaultdict(list)
    for name, network_id, key, *more in connection.execute(query):
        found[name].append(Observation(key, Order(network_id, *more)))
    return dict(found)


def replace_others_bookings(
    connection: Connection, by_station: Mapping[str, Sequence[Observation]]
) -> None:
    """Make these the whole of what others have booked at these stations."""
    ids = station_ids(connection)
    for batch in in_batches([ids[name] for name in by_station]):
        connection.execute(delete(others_bookings).where(others_bookings.c.station_id.in_(batch)))
    rows = [
        vars(observation.order) | {"station_id": ids[name], "observation_id": observation.id}
        for name, observations in by_station.items()
        for observation in observations
    ]
    if rows:
        connection.execute(insert(others_bookings), rows)


def mark_checked(connection: Connection, names: Collection[str], time: datetime) -> None:
    """Note when the network said what is booked at these stations."""
    for batch in in_batches(list(names)):
        change = update(stations).where(stations.c.name.in_(batch))
        connection.execute(change.values(checked_at=time))
