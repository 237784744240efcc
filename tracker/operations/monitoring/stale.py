"""Finds the satellites whose elements need renewing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.app import App
from tracker.operations.prediction.timing_errors import timing_errors_at
from tracker.operations.requests import use_case
from tracker.operations.selection import Selection
from tracker.records import Rounded
from tracker.sky.earth.time import DAY_S
from tracker.store.orbits import covered_by_ephemeris, epochs_in_force
from tracker.store.satellites import Satellite


@dataclass(frozen=True)
class StaleElements:
    """A satellite whose orbit in force is too old or too far off, or is missing."""

    satellite_id: int
    norad_id: int | None
    name: str | None
    epoch: datetime | None
    age_days: Annotated[float | None, Rounded(2)]
    timing_error_s: float | None


@use_case
def stale_satellites(app: App, request: Selection, now: datetime) -> list[StaleElements]:
    """List the selected satellites whose elements are stale, by the same test as in `status`."""
    with app.db.read() as connection:
        return stale_elements(app, connection, now, request.resolve(connection))


def stale_elements(
    app: App, connection: Connection, now: datetime, chosen: Sequence[Satellite]
) -> list[StaleElements]:
    """Judge each satellite by its timing error if that is set and known, or else by age."""
    covered = covered_by_ephemeris(connection, now)
    judged = [satellite for satellite in chosen if satellite.id not in covered]
    epochs = epochs_in_force(connection, [satellite.id for satellite in judged], now)
    limits, rows = app.settings.core.elements, []
    errors_s = timing_errors_at(connection, judged, now) if limits.stale_error_s else {}
    for satellite in judged:
        epoch, error_s = epochs[satellite.id], errors_s.get(satellite.id)
        age_days = (now - epoch).total_seconds() / DAY_S if epoch else None
        if limits.stale_error_s and error_s is not None:
            is_stale = error_s > limits.stale_error_s
        else:
            is_stale = age_days is None or age_days > limits.stale_days
        if is_stale:
            identity = satellite.id, satellite.norad_id, satellite.name
            rows.append(StaleElements(*identity, epoch, age_days, error_s))
    return rows
