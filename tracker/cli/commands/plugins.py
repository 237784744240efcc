"""tracker plugins"""

from collections import defaultdict

import click

from tracker.app import App
from tracker.cli.main import BUILT_IN
from tracker.cli.options import common as options
from tracker.cli.render.output import note, print_rows
from tracker.control.devices import Driver
from tracker.events import Notifier
from tracker.files.reading import Reader
from tracker.services import Service
from tracker.sky.orbits.propagation import Force, Propagator
from tracker.sources.feeds import Source

_KINDS = (Reader, Propagator, Force, Source, Notifier, Driver, Service, click.Command)


@click.command("plugins")
@options.format_option()
@click.pass_obj
def command(app: App, format_: str) -> None:
    """List the plugins, where each is from, and what it provides."""
    registry, provides = app.registry, defaultdict(list)
    for kind in _KINDS:
        word = kind.__name__.lower()
        for name, item in registry.provided(f"register_{word}s", kind):
            if kind is click.Command and item.name in BUILT_IN:
                note(f"Warning: plugin {name}: the name {item.name!r} is taken, so it is skipped")
            else:
                provides[name].append(f"{word} {item.name}")
    for name, (table, _) in registry.provided("register_settings", tuple):
        provides[name].append(f"setting {table}")
    for implementation in registry.implementations("on_event"):
        provides[implementation.plugin_name].append("hook on_event")
    rows = [
        {
            "name": name,
            "origin": plugin.origin,
            "provides": [] if plugin.error else provides[name],
            "error": plugin.error,
        }
        for name, plugin in registry.plugins.items()
    ]
    hidden = format_ == "table" and not any(row["error"] for row in rows)
    print_rows(rows, format_, ["name", "origin", "provides", *["error"] * (not hidden)])
