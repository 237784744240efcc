"""The mass and areas that a user has set for satellites."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from sqlalchemy import Connection, delete, insert, select

from tracker.sky.orbits.spacecraft import Spacecraft
from tracker.store.tables.dynamics import spacecraft


def spacecraft_by_satellite(connection: Connection) -> dict[int, Spacecraft]:
    """Return what has been set for each satellite, by its id."""
    rows = (row._asdict() for row in connection.execute(select(spacecraft)))
    return {row.pop("satellite_id"): Spacecraft(**row) for row in rows}


def update_spacecraft(
    connection: Connection, satellite_ids: Iterable[int], changes: Mapping[str, float | None]
) -> None:
    """Change these satellites' mass or areas. A value of None takes the setting away."""
    before = spacecraft_by_satellite(connection)
    for key in satellite_ids:
        after = replace(before.get(key, Spacecraft()), **changes)
        connection.execute(delete(spacecraft).where(spacecraft.c.satellite_id == key))
        if after != Spacecraft():
            connection.execute(insert(spacecraft).values(satellite_id=key, **vars(after)))
