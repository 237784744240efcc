"""A stored satellite's mass and areas."""

from dataclasses import fields
from typing import Any

from sqlalchemy import Connection

from tracker.sky.spacecraft import Spacecraft
from tracker.store.satellites import Satellite
from tracker.store.spacecraft import spacecraft_by_satellite, update_spacecraft


def set_spacecraft(
    connection: Connection, chosen: list[Satellite], settings: dict[str, Any]
) -> None:
    """Applies those settings that are a spacecraft's, and takes them out of `settings`."""
    names = [field.name for field in fields(Spacecraft) if field.name in settings]
    if changes := {name: settings.pop(name) for name in names}:
        update_spacecraft(connection, [satellite.id for satellite in chosen], changes)


def describe_spacecraft(connection: Connection, satellite: Satellite) -> dict[str, float | None]:
    return dict(vars(spacecraft_by_satellite(connection).get(satellite.id, Spacecraft())))
