"""The `tracker` command: its global options, its subcommands, and how failures are shown."""

import logging
import os
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from tracker.app import App
from tracker.cli.options import TIME, Number
from tracker.cli.output import StderrHandler
from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.files.identifiers import printable

# Each command is the attribute `command` of the module of its name, imported only when used.
_SECTIONS = {
    "Start": ("demo", "init"),
    "Elements and stations": ("fetch", "ingest", "sat", "group", "station"),
    "Predict": ("passes", "look", "ephemeris", "compare", "plot"),
    "Plan": ("plan", "contact", "outage"),
    "Run": ("daemon", "status", "events"),
    "Antenna and radio": ("transmitter", "pointing", "follow", "import-gpredict"),
    "After launch": ("identify", "fit", "lifetime"),
    "Design": ("orbit",),
    "Maintain": ("db", "plugins"),
}
_BUILT_IN = [name for names in _SECTIONS.values() for name in names]


class _Tracker(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(dict.fromkeys([*_BUILT_IN, *_plugin_commands(ctx)]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _BUILT_IN:
            return _plugin_commands(ctx).get(cmd_name)
        command: click.Command = import_module(f"tracker.cli.{cmd_name.replace('-', '_')}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        others = [name for name in self.list_commands(ctx) if name not in _BUILT_IN]
        for title, names in {**_SECTIONS, "From plugins": others}.items():
            commands = {name: self.get_command(ctx, name) for name in names}
            rows = [(f"{n:15}", c.get_short_help_str(90)) for n, c in commands.items() if c]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        logger, handler = logging.getLogger(), StderrHandler(logging.WARNING)
        logger.addHandler(handler)
        try:
            return super().invoke(ctx)
        except TrackerError as error:
            raise click.ClickException(printable(str(error), keep="\n")) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{where}{error.strerror or error}")) from error
        finally:
            logger.removeHandler(handler)


def _application(ctx: click.Context) -> App:
    """Made on first need, since a plugin's command is looked up before the group's callback."""
    if ctx.obj is None:
        options = ctx.params
        clock = Clock(options.get("now"), options.get("speed") or 1.0)
        # --help is handled before click has read the environment.
        home = options.get("home") or os.environ.get("TRACKER_HOME")
        ctx.obj = App(Path(home) if home else None, options.get("db"), clock)
        ctx.call_on_close(ctx.obj.close)
    app: App = ctx.obj
    return app


def _plugin_commands(ctx: click.Context) -> dict[str, click.Command]:
    return _application(ctx).registry.named("register_commands", click.Command)


@click.group(cls=_Tracker, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--home",
    envvar="TRACKER_HOME",
    show_envvar=True,
    is_eager=True,  # So that --help lists the commands of this home's plugins.
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of tracker.toml, tracker.db and plugins/.",
)
@click.option(
    "--db", envvar="TRACKER_DB", show_envvar=True, metavar="URL", help="Another database."
)
@click.option(
    "--now", envvar="TRACKER_NOW", show_envvar=True, type=TIME, help="Start the clock at this time."
)
@click.option(
    "--speed",
    type=Number(0.001, 1e6),
    default=1.0,
    metavar="N",
    help="Run the clock N times as fast.",
)
@click.version_option(package_name="groundstation-tracker")
@click.pass_context
def main(
    ctx: click.Context, home: Path | None, db: str | None, now: datetime | None, speed: float
) -> None:
    """Orbital elements in, exact passes out. New here? Run: tracker demo"""
    _application(ctx)
