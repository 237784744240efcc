"""Puts an event into words for a notifier with a template, in the time of the event's station."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Annotated

from pydantic import Field, field_validator

from tracker.app import App
from tracker.errors import TrackerError
from tracker.events import Event
from tracker.operations.monitoring.templates import check_template, fill_template
from tracker.records import HIDDEN
from tracker.settings import SettingsTable
from tracker.store.stations import list_stations
from tracker.text import fold

_ZONES_KEPT_S = 60.0


class TemplateSettings(SettingsTable):
    """A base for the settings of a notifier that can send `Event.text` in place of JSON."""

    template: str | None = Field(
        default=None,
        min_length=1,
        description="Send this text in place of JSON, with times in the station's zone: "
        "`{summary}`, or fields like `{name} rises at {aos:%H:%M}`.",
    )

    @field_validator("template")
    @classmethod
    def _can_be_filled(cls, template: str | None) -> str | None:
        check_template(template or "")
        return template


@dataclass(frozen=True)
class _WordedEvent(Event):
    words: Annotated[str, HIDDEN]

    @property
    def text(self) -> str:
        return self.words


def worded(event: Event, template: str, zone: tzinfo) -> Event:
    """Return the same event, with the filled template as its `text`."""
    words = fill_template(template, event, zone)
    return _WordedEvent(event.id, event.kind, event.time, event.data, words)


class StationZones:
    """The stations' time zones, which it reads at most once a minute."""

    def __init__(self, app: App) -> None:
        self._app = app
        self._zones: dict[str, tzinfo] = {}
        self._fresh_until_s = 0.0

    def of(self, event: Event) -> tzinfo:
        """Return the zone of an event's station, or else one that all stations share, or UTC."""
        if time.monotonic() >= self._fresh_until_s:
            # A message in the last known zone is better than none.
            with suppress(TrackerError), self._app.db.read() as connection:
                self._zones = {fold(each.name): each.zone for each in list_stations(connection)}
            self._fresh_until_s = time.monotonic() + _ZONES_KEPT_S
        if zone := self._zones.get(fold(str(event.data.get("station")))):
            return zone
        zones = set(self._zones.values())
        return zones.pop() if len(zones) == 1 else UTC
