"""Who gets events: each plugin's `on_event`, and each `[[notifiers]]` table with its filters."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from pluggy import HookImpl
from pydantic import Field, field_validator
from sqlalchemy import Connection

from tracker.app import App
from tracker.errors import TrackerError
from tracker.events import Event, Notifier, is_named, is_selected, kind_mistake
from tracker.feedback import warn
from tracker.operations.monitoring.wording import StationZones, TemplateSettings, worded
from tracker.operations.selection import satellites_named
from tracker.settings import SettingsTable, check_table
from tracker.store.stations import find_stations
from tracker.text import fold


class NotifierSettings(SettingsTable):
    """The keys that every `[[notifiers]]` table has. An empty list is no filter."""

    kind: str = Field(description="One of the kinds below, or a plugin's.")
    name: str | None = Field(
        default=None,
        min_length=1,
        description="Shown by `tracker status`. Undelivered events are kept under it. By default "
        "it is the kind: webhook, webhook-2 and so on.",
    )
    events: list[str] = Field(
        default_factory=list,
        description='Only these kinds of event, or patterns like "contact.*". frame.received '
        "comes only if it is named.",
    )
    satellites: list[str | int] = Field(
        default_factory=list, description="Only the events of these satellites, by number or name."
    )
    stations: list[str] = Field(
        default_factory=list, description="Only the events of these stations."
    )
    min_peak_deg: float | None = Field(
        default=None, ge=-90, le=90, description="Only passes that reach this elevation."
    )

    @field_validator("events")
    @classmethod
    def _could_match(cls, patterns: list[str]) -> list[str]:
        for pattern in patterns:
            if mistake := kind_mistake(pattern):
                raise ValueError(mistake)
        return patterns


@dataclass(frozen=True)
class Subscriber:
    """A plugin or a notifier that is sent events.

    `own_timeout_s` is how long it may take before it gives up by itself. `opt_ins` is what a
    plugin's `wanted_events` returned, and `only_kinds` is a notifier's `kinds`.
    """

    kind: Literal["notifier", "plugin"]
    short_name: str
    send: Callable[[Event], object]
    filters: NotifierSettings | None = None
    own_timeout_s: float = 0.0
    opt_ins: Sequence[str] = ()
    only_kinds: Sequence[str] = ()
    at_most_once: bool = False

    @property
    def name(self) -> str:
        """The name under which the database knows what it is owed, like notifier webhook."""
        return f"{self.kind} {self.short_name}"

    def names(self, kind: str) -> bool:
        """Say whether it asks for a kind of event by name, as it must to get an opt-in kind."""
        return is_named(kind, self._patterns or self.opt_ins)

    def takes(self, kind: str) -> bool:
        """Say whether it gets events of a kind, so far as they pass its other filters."""
        if self.only_kinds and kind not in self.only_kinds:
            return False
        return is_selected(kind, self._patterns) or self.names(kind)

    @property
    def _patterns(self) -> Sequence[str]:
        return (self.filters.events if self.filters else ()) or self.only_kinds

    def wanted(self, connection: Connection, events: Sequence[Event]) -> list[Event]:
        """Return those of the events that pass its filters.

        A filter applies only to events that have what it looks at, such as a station.
        """
        kinds = set(filter(self.takes, {event.kind for event in events}))
        events = [event for event in events if event.kind in kinds]
        if not (filters := self.filters) or not events:
            return events
        satellite_ids = satellites_named(connection, filters.satellites)[0]
        stations = {fold(name) for name in filters.stations}

        def wants(event: Event) -> bool:
            satellite_id, station, peak_deg = map(
                event.data.get, ("satellite_id", "station", "max_elevation_deg")
            )
            if filters.satellites and satellite_id and satellite_id not in satellite_ids:
                return False
            if stations and station and fold(str(station)) not in stations:
                return False
            lowest_deg = filters.min_peak_deg
            if lowest_deg is None or not isinstance(peak_deg, int | float):
                return True
            return peak_deg >= lowest_deg

        return list(filter(wants, events))

    def unknown_names(self, connection: Connection) -> list[str]:
        """Return a message for each name in its filters that matches nothing."""
        if not self.filters:
            return []
        messages = satellites_named(connection, self.filters.satellites)[1]
        for name in self.filters.stations:
            try:
                find_stations(connection, [name])
            except TrackerError as error:
                messages.append(str(error))
        return [f"{self.name}: {' '.join(message.split())}" for message in messages]


def plugin_subscribers(app: App) -> list[Subscriber]:
    """Return a subscriber for each plugin that implements `on_event`."""
    opt_ins: dict[str, list[str]] = {}
    for plugin, pattern in app.registry.provided("wanted_events", str):
        if mistake := kind_mistake(pattern):
            warn(f"plugin {plugin}: wanted_events: {mistake}")
        opt_ins.setdefault(plugin, []).append(pattern)
    return [
        Subscriber(
            "plugin",
            hook.plugin_name,
            partial(_call, app, hook),
            opt_ins=opt_ins.get(hook.plugin_name, ()),
        )
        for hook in app.registry.implementations("on_event")
    ]


def _call(app: App, hook: HookImpl, event: Event) -> None:
    arguments = {"event": event, "settings": app.settings.plugins}
    _finish(hook.function(*(arguments[name] for name in hook.argnames)))


def _finish(result: object) -> None:
    """Run what an `async` function has returned, since calling it has done nothing yet."""
    if asyncio.iscoroutine(result):
        asyncio.run(result)


def notifier_subscribers(app: App) -> list[Subscriber]:
    """Check every `[[notifiers]]` table, and return a subscriber for each.

    The events that it is owed are stored under its name. A table with no name is called after its
    kind: webhook, webhook-2 and so on.
    """
    subscribers: dict[str, Subscriber] = {}
    unnamed: Counter[str] = Counter()
    zones = StationZones(app)
    for where, common, notifier, own in _checked_tables(app):
        if not (name := common.name):
            unnamed[common.kind] += 1
            number = unnamed[common.kind]
            name = f"{common.kind}-{number}" if number > 1 else common.kind
        if name in subscribers:
            raise TrackerError(f"{app.settings_path}: {where}.name: {name!r} is taken")
        timeout_s = getattr(own, "timeout_s", None) or 0.0
        subscribers[name] = Subscriber(
            "notifier",
            name,
            partial(_notify, notifier, own, zones),
            common,
            timeout_s,
            only_kinds=notifier.kinds,
            at_most_once=notifier.at_most_once,
        )
    return list(subscribers.values())


def wants_frames(app: App) -> bool:
    """Say whether any plugin or notifier asks for the event `frame.received`."""
    subscribers = *plugin_subscribers(app), *notifier_subscribers(app)
    return any(subscriber.names("frame.received") for subscriber in subscribers)


def _notify(notifier: Notifier, own: Any, zones: StationZones, event: Event) -> None:
    if isinstance(own, TemplateSettings) and own.template:
        event = worded(event, own.template, zones.of(event))
    _finish(notifier.send(own, event))


def _checked_tables(app: App) -> Iterator[tuple[str, NotifierSettings, Notifier, Any]]:
    path, kinds = app.settings_path, app.registry.named("register_notifiers", Notifier)
    for number, table in enumerate(app.settings.core.notifiers, start=1):
        where, own = f"notifiers[{number}]", dict(table)
        shared = {key: own.pop(key) for key in NotifierSettings.model_fields if key in own}
        common = check_table(path, where, NotifierSettings, shared)
        if not (notifier := kinds.get(common.kind)):
            raise TrackerError(f"{path}: {where}.kind must be one of {', '.join(kinds)}")
        for pattern in common.events if notifier.kinds else ():
            if not any(is_selected(kind, [pattern]) for kind in notifier.kinds):
                only = ", ".join(notifier.kinds)
                raise TrackerError(f"{path}: {where}.events: {common.kind} sends only {only}")
        yield where, common, notifier, check_table(path, where, notifier.settings, own)
