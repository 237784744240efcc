"""What each parameter completes to. It is told from its name, so a new command needs nothing."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import click
from click.shell_completion import CompletionItem

from tracker.app import App

Completer = Callable[[click.Context, str], list[CompletionItem]]


def attach_completers(command: click.Command) -> None:
    """Give completers to a command's parameters and to those of its subcommands.

    A parameter with choices, or with a plugin's own completer, keeps that.
    """
    for param in command.params:
        if completer := completer_of(param):
            param.shell_complete = partial(_complete, param, completer)  # type: ignore[method-assign]
    for subcommand in getattr(command, "commands", {}).values():
        attach_completers(subcommand)


def completer_of(param: click.Parameter) -> Completer | None:
    """Return the completer for a parameter, if there is one."""
    is_option = isinstance(param, click.Option)
    shown = param.metavar or (param.type.name if is_option else param.name) or ""
    return _COMPLETERS.get(param.opts[0]) or _COMPLETERS.get(shown.upper().strip("[]."))


def _complete(
    param: click.Parameter, completer: Completer, ctx: click.Context, incomplete: str
) -> list[CompletionItem]:
    return type(param).shell_complete(param, ctx, incomplete) or completer(ctx, incomplete)


def _matching(names: Iterable[str], incomplete: str) -> list[CompletionItem]:
    start = incomplete.lower()
    found = (name for name in names if name.lower().startswith(start) and name.isprintable())
    return [CompletionItem(name) for name in sorted(found, key=str.lower)]


def _app(ctx: click.Context) -> App:
    """Open the home, expanding `--home $HOME/club`, which the shell hands over as typed."""
    given = ctx.find_root().params
    home, db_url = (given[key] and os.path.expandvars(given[key]) for key in ("home", "db"))
    return App(Path(home) if home else None, db_url)


def _stored(table: str, column: str, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    from tracker.store.names import stored_names

    return _matching(stored_names(_app(ctx).db_url, table, column), incomplete)


def _propagators(ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    """Complete the last propagator of a list with commas."""
    before, comma, _ = incomplete.rpartition(",")
    return _matching((before + comma + name for name in _app(ctx).registry.propagators), incomplete)


def _zones(ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    from zoneinfo import available_timezones

    return _matching(available_timezones(), incomplete)


def _paths(kind: str, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    return [CompletionItem(incomplete, type=kind)]


satellite_names = partial(_stored, "satellites", "name")
station_names = partial(_stored, "stations", "name")
group_names = partial(_stored, "group_members", "group_name")
files = partial(_paths, "file")

# By an option's flag, or else by what help shows for the value.
_COMPLETERS: dict[str, Completer] = {
    **dict.fromkeys(["--sat", "SAT", "TEMPORARY", "FINAL"], satellite_names),
    **dict.fromkeys(["--station", "STATION"], station_names),
    **dict.fromkeys(["--group", "GROUP"], group_names),
    **dict.fromkeys(["--propagator", "--propagators"], _propagators),
    **dict.fromkeys(["--db", "FILE"], files),
    "DIR": partial(_paths, "dir"),
    "--timezone": _zones,
}
