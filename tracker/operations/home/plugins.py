"""The use case `plugins`."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import get_args

import click

from tracker.app import App
from tracker.control.devices import Driver
from tracker.events import Notifier
from tracker.feedback import warn
from tracker.files.reading import Content, Reader
from tracker.networks import Network
from tracker.operations.requests import Request, use_case
from tracker.services import Service
from tracker.sky.orbits.propagation import Force, Propagator
from tracker.sources.feeds import Source

_KINDS = {
    "reader": Reader,
    "propagator": Propagator,
    "force": Force,
    "source": Source,
    "notifier": Notifier,
    "network": Network,
    "driver": Driver,
    "service": Service,
    "command": click.Command,
}


class PluginsRequest(Request):
    """Asks for the plugins. A plugin's command may not have a name in `taken_commands`."""

    taken_commands: Collection[str] = ()


@dataclass(frozen=True)
class PluginRow:
    """A plugin. One with an `error` was skipped, and provides nothing."""

    name: str
    origin: str
    provides: list[str]
    error: str | None


@use_case
def plugins(app: App, request: PluginsRequest, now: datetime) -> list[PluginRow]:
    """List the plugins, where each is from, and what it provides."""
    registry, provides = app.registry, defaultdict(list)
    for word, kind in _KINDS.items():
        for name, item in registry.provided(f"register_{word}s", kind):
            if kind is click.Command and item.name in request.taken_commands:
                warn(f"plugin {name}: the name {item.name!r} is taken, so it is skipped")
            else:
                provides[name].append(f"{word} {item.name}")
    for name, (table, _) in registry.provided("register_settings", tuple):
        provides[name].append(f"setting {table}")
    for name, kind_of_event in registry.provided("wanted_events", str):
        provides[name].append(f"subscription {kind_of_event}")
    for reader in registry.readers:
        if reader.content not in get_args(Content):
            contents = ", ".join(get_args(Content))
            warn(f"the reader {reader.name} is never used: its content must be one of {contents}")
    # These are named without being called, since that takes an event, a server or a pass.
    for hook in ("on_event", "register_routes", "weigh_pass"):
        for implementation in registry.implementations(hook):
            provides[implementation.plugin_name].append(f"hook {hook}")
    return [
        PluginRow(name, plugin.origin, [] if plugin.error else provides[name], plugin.error)
        for name, plugin in registry.plugins.items()
    ]
