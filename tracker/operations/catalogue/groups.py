"""Named groups of satellites."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import RequestError, blaming
from tracker.feedback import warn
from tracker.operations.catalogue.satellites import SatelliteRow, satellite_rows
from tracker.operations.requests import Request, use_case
from tracker.operations.selection import Names, Selection
from tracker.store import groups as store


class GroupAddition(Selection):
    """Satellites for a group."""

    name: Annotated[str, About("The group, which is created if it is new.", "GROUP")]

    def check(self, now: datetime) -> None:
        """Refuse a request that names no satellite."""
        super().check(now)
        self.require_explicit()


class GroupRemoval(Request):
    """Members of a group."""

    name: Annotated[str, About("The group.", "GROUP")]
    sat: Annotated[Names, About("The members to take out. Default: all of them.", "SAT")] = ()


@dataclass(frozen=True)
class GroupRow:
    """A group, and how many satellites it has."""

    name: str
    satellites: int


@use_case
def groups(app: App, request: Request, now: datetime) -> list[GroupRow]:
    """List the groups."""
    with app.db.read() as connection:
        warn_of_awaited(connection)
        return [GroupRow(name, size) for name, size in store.group_sizes(connection).items()]


@use_case
def add_to_group(app: App, request: GroupAddition, now: datetime) -> list[SatelliteRow]:
    """Add satellites to a group, and return them."""
    with app.db.write() as connection:
        chosen = request.resolve(connection)
        with blaming("name"):
            store.add_to_group(connection, request.name, [satellite.id for satellite in chosen])
        return satellite_rows(connection, chosen, now)


def warn_of_awaited(connection: Connection) -> None:
    """Name the imported members of each group that have no elements yet."""
    for name, numbers in store.awaited_numbers(connection).items():
        warn(
            f"the group {name} waits for {', '.join(map(str, numbers))}: "
            "each joins when a fetch or an ingest brings its elements"
        )


@use_case
def remove_from_group(app: App, request: GroupRemoval, now: datetime) -> list[SatelliteRow]:
    """Take satellites out of a group, or dissolve it, and return them. They stay stored."""
    with app.db.write() as connection:
        with blaming("name"):
            members = store.group_satellites(connection, request.name)
        chosen = Selection(sat=request.sat).resolve(connection) if request.sat else members
        if outsiders := [
            satellite for satellite in chosen if request.sat and satellite not in members
        ]:
            raise RequestError("sat", f"{outsiders[0].label} is not in the group {request.name}")
        if not request.sat:
            store.stop_awaiting(connection, request.name)
        store.remove_from_group(connection, request.name, [satellite.id for satellite in chosen])
        return satellite_rows(connection, chosen, now)
