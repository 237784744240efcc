"""What a launch provider's state of separation does to its satellite, once it is stored."""

from datetime import timedelta

from sqlalchemy import Connection, select, update

from tracker.sky.orbits.kinds import StateVector
from tracker.store.satellites import update_satellites
from tracker.store.tables.satellites import orbits

_AS_FLOWN = timedelta(minutes=20)


def adopt_separation(
    connection: Connection, satellite_id: int, orbit_id: int, state: StateVector
) -> bool:
    """Make a new state the one separation and its epoch the `not_before`, and say if it was one.

    It is one if it comes from a sheet, or if it is a little earlier than a sheet's, as the state
    as flown may be. The older sheet's state is disabled, or else it could take over.
    """
    states = orbits.c.satellite_id == satellite_id, orbits.c.kind == StateVector.kind
    query = select(*orbits.c["id", "parameters"]).where(*states, orbits.c.id < orbit_id)
    if not state.is_separation:
        is_just_after = orbits.c.epoch.between(state.epoch, state.epoch + _AS_FLOWN)
        query = query.where(is_just_after, orbits.c.enabled)
    former = [key for key, stored in connection.execute(query) if stored.get("is_separation")]
    if not (former or state.is_separation):
        return False
    connection.execute(update(orbits).where(orbits.c.id.in_(former)).values(enabled=False))
    update_satellites(connection, [satellite_id], not_before=state.epoch)
    return True
