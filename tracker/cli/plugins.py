"""tracker plugins"""

import click

from tracker import hookspecs
from tracker.app import App
from tracker.cli import options
from tracker.cli.output import print_rows


@click.command("plugins")
@options.format_option()
@click.pass_obj
def command(app: App, format_: str) -> None:
    """List the plugins, where each is from, and what it provides."""
    registry = app.registry
    _ = registry.readers, registry.propagators  # Checking their types may skip a plugin.
    provides: dict[str, list[str]] = {name: [] for name in registry.plugins}
    for hook in (name for name, spec in vars(hookspecs).items() if hasattr(spec, "tracker_spec")):
        if not hook.startswith("register_"):
            for implementation in registry.implementations(hook):
                provides[implementation.plugin_name].append(f"hook {hook}")
            continue
        for plugin, item in registry.provided(hook):
            name = item[0] if isinstance(item, tuple) else getattr(item, "name", item)
            provides[plugin].append(f"{hook.removeprefix('register_').removesuffix('s')} {name}")
    rows = [
        {"name": name, "origin": plugin.origin, "provides": provides[name], "error": plugin.error}
        for name, plugin in registry.plugins.items()
    ]
    failed = any(row["error"] for row in rows)
    print_rows(rows, format_, ["name", "origin", "provides", *["error"] * failed])
