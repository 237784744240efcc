"""The `tracker` command: its global options, its subcommands, and how failures are shown."""

import logging
import os
from datetime import datetime
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from tracker.app import App
from tracker.cli.commands import BUILT_IN, SECTIONS, module_of, network_summary
from tracker.cli.commands.completion.shells import VARIABLE, register_shells
from tracker.cli.commands.completion.values import attach_completers
from tracker.cli.options.types import TIME, Number
from tracker.cli.render.output import StderrHandler
from tracker.clock import Clock
from tracker.errors import TrackerError
from tracker.text import printable

_PLUGINS = "From plugins"


class _Tracker(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        if VARIABLE in os.environ:
            register_shells()
            attach_completers(self)
        return super().main(*args, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        networks = _application(ctx).registry.networks
        return list(dict.fromkeys([*BUILT_IN, *_plugin_commands(ctx), *networks]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None
        if cmd_name in BUILT_IN:
            command = module_of(cmd_name).command
        else:
            command = _plugin_commands(ctx).get(cmd_name) or _network_command(ctx, cmd_name)
        if isinstance(command, click.Group):
            for member in command.commands.values():
                member.short_help = _summary(member)  # click wraps a given one, and cuts its own.
        if command and ctx.resilient_parsing:
            attach_completers(command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        try:
            return super().resolve_command(ctx, args)
        except click.NoSuchCommand as error:
            # click suggests only the commands that were added to a group, and ours are looked up.
            name, known = error.command_name, self.list_commands(ctx)
            raise click.NoSuchCommand(name, possibilities=known, ctx=ctx) from None

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        """Offer bare names, since their summaries would take importing every command."""
        if incomplete.startswith("-"):
            return super().shell_complete(ctx, incomplete)
        names = self.list_commands(ctx)
        return [CompletionItem(name) for name in names if name.startswith(incomplete.lower())]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = {title: dict(SECTIONS.get(title, {})) for title in [*SECTIONS, _PLUGINS]}
        for name, summary in _plugin_summaries(ctx).items():
            if name not in BUILT_IN:
                # The web plugin brings serve.
                sections["Run" if name == "serve" else _PLUGINS][name] = summary
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl([(f"{name:15}", summary) for name, summary in rows.items()])

    def invoke(self, ctx: click.Context) -> Any:
        logger, handler = logging.getLogger(), StderrHandler(logging.WARNING)
        logger.addHandler(handler)
        try:
            return super().invoke(ctx)
        except TrackerError as error:
            raise click.ClickException(printable(str(error), keep="\n")) from error
        except click.NoSuchOption as error:
            if not any(error.option_name in option.opts for option in self.params):
                raise
            where = f"{error.option_name} goes before the command: tracker {error.option_name} ..."
            raise click.UsageError(where, error.ctx) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{where}{error.strerror or error}")) from error
        finally:
            logger.removeHandler(handler)


def _plugin_summaries(ctx: click.Context) -> dict[str, str]:
    """Return the line in the help of each command and network that a plugin brings."""
    summaries = {name: _summary(command) for name, command in _plugin_commands(ctx).items()}
    for name, network in _application(ctx).registry.networks.items():
        summaries.setdefault(name, network_summary(network.title))
    return summaries


def _summary(command: click.Command) -> str:
    return command.get_short_help_str(limit=200)


def _application(ctx: click.Context) -> App:
    """Return the app, and make it on first need: a plugin's command is looked up very early."""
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


def _network_command(ctx: click.Context, name: str) -> click.Command | None:
    if not (network := _application(ctx).registry.networks.get(name)):
        return None
    from tracker.cli.networks import network_command

    return network_command(network)


@click.group(cls=_Tracker, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--home",
    envvar="TRACKER_HOME",
    show_envvar=True,
    is_eager=True,  # So that --help lists the commands of this home's plugins.
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of tracker.toml, tracker.db and plugins/.",
)
@click.option(
    "--db",
    envvar="TRACKER_DB",
    show_envvar=True,
    metavar="URL",
    help="Another database: a URL or an SQLite file.",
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
