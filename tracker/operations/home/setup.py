"""Sets up a home."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Annotated

from tracker.about import About
from tracker.app import App
from tracker.errors import blaming
from tracker.operations.catalogue.stations import StationRow, store_station
from tracker.operations.place import Place
from tracker.operations.requests import use_case
from tracker.sky.site.station import Station


class InitRequest(Place):
    """A first station, if any of it is given."""

    name: Annotated[str, About("The first station's. Default: home.", "NAME")] = "home"

    def check(self, now: datetime) -> None:
        """Refuse a first station that has no position."""
        super().check(now)
        if self.place_given:
            self.require_position()


@dataclass(frozen=True)
class NewHome:
    """The settings file, whether it was written just now, and the station that was added."""

    settings: Path
    written: bool
    station: StationRow | None


@use_case
def init(app: App, request: InitRequest, now: datetime) -> NewHome:
    """Write a commented tracker.toml, unless there is one, and add a first station.

    A new file has the daemon plan by itself. The station gets this computer's time zone, unless
    `timezone` gives another.
    """
    station = None
    if request.place_given:
        with blaming("name"):
            blank = Station(request.name.strip(), 0, 0, timezone=_system_zone())
        station = request.applied_to(app, blank)
    written = write_default_settings(app, station_name=station.name if station else None)
    app.forget_settings()
    return NewHome(app.settings_path, written, store_station(app, station) if station else None)


def write_default_settings(
    app: App, source_lines: Sequence[str] = (), station_name: str | None = None
) -> bool:
    """Write the commented settings file. Return False if there is one, which is left alone.

    `source_lines` go at the end of its one source's table, and `station_name` into its examples
    of hardware.
    """
    text = (files("tracker_config") / "tracker.toml").read_text(encoding="utf-8")
    if station_name and station_name.isprintable():
        quoted = json.dumps(station_name, ensure_ascii=False)
        text = text.replace('station = "home"', f"station = {quoted}")
    end = text.index("\n\n", text.index("[[sources]]"))
    text = "\n".join([text[:end], *source_lines]) + text[end:]
    (app.home / "plugins").mkdir(parents=True, exist_ok=True)
    try:
        with app.settings_path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        return False
    return True


def _system_zone() -> str:
    from zoneinfo import ZoneInfo

    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC").key.replace("Etc/UTC", "UTC")
    except (LookupError, ValueError, OSError):
        return "UTC"
