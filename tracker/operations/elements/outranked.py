"""Warns when a state that has just come is of no use, since an older orbit outranks it."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from sqlalchemy import Connection

from tracker.feedback import warn
from tracker.sky.orbits.ephemeris import Ephemeris
from tracker.store.orbits import orbit_history
from tracker.store.satellites import satellites_with_ids
from tracker.text import format_time

_SOON = timedelta(hours=1)


def warn_if_outranked(connection: Connection, new_states: Mapping[int, int], now: datetime) -> None:
    """Check the new state of each of some satellites. Both are given by id.

    An orbit that takes over much later, and already has, is only the satellite's history.
    """
    for satellite in satellites_with_ids(connection, list(new_states)):
        history, key = orbit_history(connection, satellite), new_states[satellite.id]
        new = next(record for record in history if record.orbit.orbit_id == key)
        later = [
            record.orbit
            for record in history
            if record.enabled
            and (record.orbit.orbit_id or 0) < key
            and not isinstance(record.orbit, Ephemeris)
            and record.orbit.epoch > new.orbit.epoch
        ]
        if satellite.source not in (None, *new.sources):
            warn(
                f"{satellite.label} is pinned to the source {satellite.source!r}, so this state is "
                "not used: lift that with tracker sat set"
            )
        elif later and not new.orbit.epoch + _SOON < later[0].epoch <= now:
            ids = ", ".join(str(orbit.orbit_id) for orbit in later[:10])
            warn(
                f"{satellite.label}: an orbit that was stored before has a later epoch, and takes "
                f"over at {format_time(later[0].epoch)}. If it is outdated, disable {ids} with "
                "tracker sat orbits"
            )
