"""Which satellites and stations a request is about."""

from collections.abc import Iterable, Sequence
from typing import Annotated

from sqlalchemy import Connection

from tracker.about import About
from tracker.app import App
from tracker.errors import BadCombinationError, RequestError, TrackerError, blaming
from tracker.files.identifiers import satellite_keys
from tracker.operations.requests import Request
from tracker.sky.site.station import Station
from tracker.store.groups import group_satellites
from tracker.store.satellites import (
    Satellite,
    find_satellite,
    list_satellites,
    numbered_satellites,
    tracked_satellites,
)
from tracker.store.stations import find_stations, list_stations

Names = tuple[str, ...]


class Selection(Request):
    """Some satellites. Naming none means the tracked ones, or all of them if none is tracked."""

    sat: Annotated[Names, About("A catalogue number, COSPAR id, name or id:N.", "SAT")] = ()
    group: Annotated[Names, About("The satellites of this group.", "NAME")] = ()
    all: Annotated[bool, About("Every stored satellite.")] = False

    @property
    def is_explicit(self) -> bool:
        """Whether the user said which satellites are meant."""
        return bool(self.sat or self.group or self.all)

    def require_explicit(self) -> None:
        """Refuse the default, where a change to every tracked satellite would be a surprise."""
        if not self.is_explicit:
            raise BadCombinationError("sat", "name a satellite, or give `group` or `all`")

    def resolve(self, connection: Connection) -> list[Satellite]:
        """Return the satellites that are meant, each once. There is always at least one."""
        with blaming("sat"):
            chosen = [find_satellite(connection, name) for name in self.sat]
        with blaming("group"):
            for group in self.group:
                if not (members := group_satellites(connection, group)):
                    reason = f"no member of {group} has elements yet: run tracker fetch"
                    raise RequestError("group", reason)
                chosen += members
        if self.all:
            chosen = list_satellites(connection)
        elif not self.is_explicit:
            chosen = tracked_satellites(connection) or list_satellites(connection)
        if not chosen:
            reason = "no satellite is stored yet: run tracker fetch, or tracker ingest FILE"
            raise RequestError("sat", reason)
        return list(dict.fromkeys(chosen))


class OneSatellite(Request):
    """Exactly one satellite."""

    sat: Annotated[str, About("A catalogue number, COSPAR id, name or id:N.", "SAT")]

    @property
    def selection(self) -> Selection:
        """The same satellite, for a function that takes any number."""
        return Selection(sat=(self.sat,), max_integrated_days=self.max_integrated_days)

    def satellite(self, connection: Connection) -> Satellite:
        """Return the stored satellite that is meant."""
        with blaming("sat"):
            return find_satellite(connection, self.sat)


def select_stations(app: App, names: Sequence[str] = ()) -> list[Station]:
    """Return the stored stations with these names, or all of them if no name is given."""
    with app.db.read() as connection, blaming("station"):
        return find_stations(connection, names)


def stations_if_any(connection: Connection, names: Sequence[str]) -> list[Station]:
    """Return the stations with these names, or else all of them, in a home that may have none."""
    with blaming("station"):
        return find_stations(connection, names) if names else list_stations(connection)


def satellites_named(
    connection: Connection, names: Iterable[str | int]
) -> tuple[list[int], list[str]]:
    """Return the ids that a setting's names or numbers mean, and a message for each that fails."""
    ids, messages = [], []
    for name in names:
        try:
            # A newcomer under a placeholder number must not displace the satellite that had it.
            numbered = numbered_satellites(connection, satellite_keys(str(name))[1])
            ids += [found.id for found in numbered or [find_satellite(connection, str(name))]]
        except TrackerError as error:
            messages.append(str(error))
    return ids, messages
