"""Named groups of satellites."""

from collections.abc import Sequence
from typing import Any

from tracker.app import App
from tracker.errors import TrackerError
from tracker.operations.selection import Selection
from tracker.store import groups
from tracker.store.satellites import Satellite


def group_rows(app: App) -> list[dict[str, Any]]:
    with app.db.read() as connection:
        return [
            {"name": name, "satellites": n} for name, n in groups.group_sizes(connection).items()
        ]


def add_to_group(app: App, group: str, selection: Selection) -> list[Satellite]:
    with app.db.write() as connection:
        chosen = selection.resolve(connection)
        groups.add_to_group(connection, group, [satellite.id for satellite in chosen])
    return chosen


def remove_from_group(app: App, group: str, names: Sequence[str]) -> list[Satellite]:
    """With no names, the whole group goes."""
    with app.db.write() as connection:
        members = groups.group_satellites(connection, group)
        chosen = Selection(names).resolve(connection) if names else members
        for satellite in set(chosen).difference(members):
            raise TrackerError(f"{satellite.label} is not in the group {group}")
        groups.remove_from_group(connection, group, [satellite.id for satellite in chosen])
    return chosen
