"""What a launch provider's state of separation does to its satellite, once it is stored."""

from datetime import datetime

from sqlalchemy import Connection, select, update

from tracker.sky.orbits.kinds import StateVector
from tracker.store.satellites import update_satellites
from tracker.store.tables.satellites import orbits


def adopt_separation(
    connection: Connection, satellite_id: int, orbit_id: int, epoch: datetime
) -> None:
    """Make a new state the satellite's one separation, and its epoch the `not_before`.

    An earlier sheet's state is disabled. If its epoch were the later one, it would take over.
    """
    states = orbits.c.satellite_id == satellite_id, orbits.c.kind == StateVector.kind
    query = select(*orbits.c["id", "parameters"]).where(*states, orbits.c.id != orbit_id)
    former = [key for key, stored in connection.execute(query) if stored.get("is_separation")]
    connection.execute(update(orbits).where(orbits.c.id.in_(former)).values(enabled=False))
    update_satellites(connection, [satellite_id], not_before=epoch)
