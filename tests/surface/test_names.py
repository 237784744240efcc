"""What programs can name stays as it is: commands, options, settings, hooks, routes and imports."""

import inspect
import re

import click
from pydantic import TypeAdapter

from tests.support.settings import settings_tables
from tests.surface.pinning import check, commands, schema_lines
from tests.surface.python_names import python_lines
from tracker import hookspecs
from tracker.cli.main import main
from tracker.events import KINDS
from tracker.kit import Propagator
from tracker.kit.hardware import Driver
from tracker.kit.operations import Operations
from tracker_plugins.web.metrics import exposition
from tracker_plugins.web.server import make_api


def parameter_lines(name, parameter):
    yield name
    if not parameter.required:
        yield f"{name} is optional"
    if parameter.multiple or parameter.nargs == -1:
        yield f"{name} repeats"
    if getattr(parameter, "is_flag", False):
        yield f"{name} is a flag"
    elif isinstance(parameter.default, str | int | float):
        yield f"{name} defaults to {parameter.default}"
    if parameter.nargs > 1:
        yield f"{name} takes {parameter.nargs} values"
    if parameter.envvar:
        yield f"{name} reads ${parameter.envvar}"
    yield from (f"{name} may be {choice}" for choice in getattr(parameter.type, "choices", ()))


def test_commands_and_options():
    lines = []
    for path, command in {"tracker": main, **commands()}.items():
        lines.append(path)
        arguments = [one for one in command.params if isinstance(one, click.Argument)]
        for one in command.params:
            if one in arguments:
                lines += parameter_lines(f"{path} <{arguments.index(one) + 1}>", one)
            elif not one.hidden:
                lines += parameter_lines(f"{path} {max(one.opts, key=len)}", one)
                lines += [f"{path} {name}" for name in (*one.opts, *one.secondary_opts)]
    check("commands", lines)


def test_settings(app):
    lines = []
    for table, kind in settings_tables(app.registry):
        schema = TypeAdapter(kind).json_schema()
        lines += schema_lines(schema, f"[{table}] ", schema)
    check("settings", lines)


def test_hooks_and_what_the_built_in_plugins_register(app):
    lines = [f"event {kind}" for kind in KINDS]
    for hook in hookspecs.HOOKS:
        arguments = inspect.signature(getattr(hookspecs, hook)).parameters
        lines += [f"hook {hook}", *(f"hook {hook}({name})" for name in arguments)]
    for hook, kind in (("register_propagators", Propagator), ("register_drivers", Driver)):
        lines += [f"{kind.__name__.lower()} {name}" for name in app.registry.named(hook, kind)]
    check("plugins", lines)


def test_python_names():
    check("python", python_lines())


def test_routes_and_metrics(app):
    description = make_api(None).openapi()
    metrics = exposition(Operations(app)).decode()
    lines = [f"metric {name}" for name in re.findall(r"^# TYPE (\w+)", metrics, re.M)]
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            lines.append(route := f"{method.upper()} {path}")
            for one in operation.get("parameters", ()):
                name = f"{route} ?{one['name']}"
                lines += [name, *schema_lines(one["schema"], name, description)]
                lines += [f"{name} is optional"] * (not one.get("required"))
            parts = {"takes": operation.get("requestBody"), "gives": operation["responses"]["200"]}
            for verb, part in parts.items():
                for kind, content in (part or {}).get("content", {}).items():
                    lines.append(f"{route} {verb} {kind}")
                    schema = content.get("schema", {})
                    lines += schema_lines(schema, f"{route} {verb} ", description)
    check("routes", lines)
