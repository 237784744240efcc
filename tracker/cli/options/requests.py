"""Makes a command's options from a request, and the request from what the user typed."""

import re
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import click

from tracker.app import App
from tracker.cli.options.common import F, stack
from tracker.cli.render.output import with_flags
from tracker.errors import BadCombinationError, BadValueError, RequestError, TrackerError
from tracker.operations.requests import Change, File, Request, UseCase
from tracker.operations.requests.parameter import Parameter
from tracker.operations.requests.request import from_text, parameters_of
from tracker.operations.selection import Selection
from tracker.text import printable

Q = TypeVar("Q", bound=Request)
V = TypeVar("V")

# A flag is its parameter's name without the unit, which the value's placeholder shows instead.
_UNIT = re.compile(r"_(bit_s|db|db_k|dbw|deg|hz|kg|m2|mb|mhz|s)$")
_OTHER_FLAGS = {"stations": ["--station"], "output": ["--output", "-o"]}


def options_of(
    source: UseCase[Any, Any] | type[Request],
    *arguments: str,
    without: Collection[str] = (),
    optional: Collection[str] = (),
) -> Callable[[F], F]:
    """Give a command an option for each parameter of a request, but make `arguments` positional.

    `without` names parameters that the command leaves out or spells itself, and `optional` those
    that it does not always pass on.
    """
    kind = source.request_type if isinstance(source, UseCase) else source
    parameters = parameters_of(kind)
    decorators = [_argument(parameters[name]) for name in arguments]
    for name, parameter in parameters.items():
        if name not in (*arguments, *without):
            is_required = parameter.is_required and name not in optional
            is_setting = issubclass(kind, Change) and name not in parameters_of(Selection)
            decorators.append(_option(parameter, is_setting, is_required))
    return stack(*decorators)


def run(use_case: UseCase[Any, V], given: Mapping[str, Any], **own: Any) -> V:
    """Run a use case with those of a command's options that it takes, and return its value.

    Its warnings have been printed by then, since they are also logged.
    """
    app = current_app()
    request = request_of(use_case.request_type, given, **own)
    with naming_flags():
        return use_case(app, request, app.clock.started).value


def request_of(kind: type[Q], given: Mapping[str, Any], **own: Any) -> Q:
    """Make a request from a command's options, or fail with a usage error."""
    values = {}
    for name, parameter in parameters_of(kind).items():
        value = given.get(name)
        if value is not None and value != ():
            values[name] = _with_stdin(value) if parameter.kind is File else value
    with naming_flags():
        return kind.of(from_text(kind, values), current_app().clock.started, **own)


def current_app() -> App:
    """Return the app of the command that is running."""
    app = click.get_current_context().find_object(App)
    assert app
    return app


@contextmanager
def naming_flags() -> Iterator[None]:
    """Turn a refusal into click's own, with each parameter spelt as this command's flag."""
    ctx = click.get_current_context()
    try:
        yield
    except TrackerError as error:
        reason = error.reason if isinstance(error, RequestError) else str(error)
        reason = printable(with_flags(reason), keep="\n")
        if isinstance(error, BadCombinationError):
            raise click.UsageError(reason, ctx) from error
        if isinstance(error, BadValueError):
            hint = with_flags(f"'`{error.parameter}`'")
            raise click.BadParameter(reason, ctx, param_hint=hint) from error
        raise click.ClickException(reason) from error


def _argument(parameter: Parameter) -> Callable[[Any], Any]:
    shown = parameter.about.unit if parameter.is_required else f"[{parameter.about.unit}]"
    return click.argument(
        parameter.name,
        metavar=f"{shown}..." if parameter.is_list else shown,
        nargs=-1 if parameter.is_list else 1,
        required=parameter.is_required,
    )


def _option(parameter: Parameter, is_setting: bool, is_required: bool) -> Callable[[Any], Any]:
    about, name = parameter.about, parameter.name
    flags = _OTHER_FLAGS.get(name) or ["--" + _UNIT.sub("", name).replace("_", "-")]
    help_ = re.sub(r"`(\w+)`", lambda match: "--" + match[1].replace("_", "-"), about.help)
    if parameter.kind is bool:
        if is_setting or parameter.is_nullable:
            both = f"{flags[0]}/--no-{flags[0].removeprefix('--')}"
            return click.option(both, name, default=None, help=help_)
        return click.option(*flags, name, is_flag=True, help=help_)

    settings: dict[str, Any] = {"type": click.STRING, "metavar": about.unit}
    if parameter.choices:
        settings["type"] = click.Choice(parameter.choices, case_sensitive=False)
    if parameter.length:
        settings["nargs"] = parameter.length
    elif parameter.is_list:
        settings["multiple"], help_ = True, f"{help_} Repeatable."
    default = about.implied or parameter.default
    if isinstance(default, str | int | float) and not is_setting:
        settings["default"] = default
    return click.option(*flags, name, required=is_required, help=help_, **settings)


def _with_stdin(names: str | Sequence[str]) -> str | File | list[Any]:
    if not isinstance(names, str):
        return [_with_stdin(name) for name in names]
    return File("stdin", sys.stdin.buffer) if names == "-" else names
