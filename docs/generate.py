"""Writes the pages of docs/reference/ that come from the code. Run it with `make docs`."""

import inspect
import json
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, get_args

import click
from pydantic import BaseModel

from tracker.app import App
from tracker.cli.main import main
from tracker.events import Notifier
from tracker.operations.facade import Operations
from tracker.operations.monitoring.subscribers import NotifierSettings
from tracker.operations.requests.request import parameters_of
from tracker.settings import CoreSettings
from tracker.sources.feeds import Source
from tracker.sources.settings import SourceSettings

FOLDER = Path(__file__).parent / "reference"

_NOTE = "<!-- `make docs` writes this page from the code. Change it there. -->"
_COMMANDS = """# Commands

Every command and option, as `--help` gives them. [Input and output](output.md) explains SAT, TIME
and the fields that they print."""
_SETTINGS = """# Settings

Every key of `tracker.toml`, which lies in [the home](../guides/home.md). An unknown key or a wrong
type is an error that names the key, in any command that reads the settings. A relative path starts
at the home. A [credential](../guides/sources.md#credentials) is `{ env = "NAME" }` or
`{ file = "PATH" }`."""
_METHODS = """# Methods of Operations

[Writing a front end](../extending/front-ends.md) says how to call these. `help()` on a method
explains each of its keywords."""
_LIMITS = {
    "minimum": "from {:,.15g}",
    "exclusiveMinimum": "over {:,.15g}",
    "maximum": "up to {:,.15g}",
    "maxItems": "of up to {}",
}
_TYPES = {
    "boolean": "true or false",
    "integer": "whole number",
    "string": "text",
    "object": "table",
}


def pages() -> dict[str, str]:
    """Return the text of each generated page, by its file's name."""
    with TemporaryDirectory() as home, closing(App(Path(home))) as app:
        root = click.Context(main, info_name="tracker", obj=app)
        parts = {
            "commands.md": [_COMMANDS, *_commands(root)],
            "settings.md": [_SETTINGS, *_settings(app)],
            "methods.md": [_METHODS, _methods()],
        }
    return {name: "\n\n".join([_NOTE, *blocks]) + "\n" for name, blocks in parts.items()}


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _commands(ctx: click.Context) -> Iterator[str]:
    command, depth = ctx.command, ctx.command_path.count(" ")
    yield f"{'###' if depth > 1 else '##'} {ctx.command_path}"
    yield f"`{' '.join([ctx.command_path, *command.collect_usage_pieces(ctx)])}`"
    for paragraph in inspect.cleandoc(command.help or "").split("\n\n"):
        if paragraph.startswith("\b"):  # It is click's mark for lines that stay as they are.
            yield f"```\n{inspect.cleandoc(paragraph)[1:].strip(chr(10))}\n```"
        else:
            yield re.sub(r"^- ", "`-` ", paragraph)
    options = (param for param in command.params if isinstance(param, click.Option))
    records = filter(None, (option.get_help_record(ctx) for option in options))
    if rows := [[f"`{flags}`", meaning] for flags, meaning in records]:
        yield _table(["option", "meaning"], rows)
    if isinstance(command, click.Group):
        for name in sorted(command.list_commands(ctx)):
            member = command.get_command(ctx, name)
            assert member
            yield from _commands(click.Context(member, ctx, name))


def _settings(app: App) -> Iterator[str]:
    for name, field in CoreSettings.model_fields.items():
        (model,) = get_args(field.annotation) or [field.annotation]
        if isinstance(model, type) and issubclass(model, BaseModel):
            yield f"## `[[{name}]]`" if get_args(field.annotation) else f"## `[{name}]`"
            yield _keys(model)
    for _, (name, model) in app.registry.provided("register_settings", tuple):
        yield from (f"## `[{name}]`", _keys(model))
    kinds = [("sources", Source, SourceSettings), ("notifiers", Notifier, NotifierSettings)]
    for table, kind, common in kinds:
        yield from (f"## `[[{table}]]`", _keys(common))
        for name, provided in app.registry.named(f"register_{table}", kind).items():
            yield from (f"### {name}", _keys(provided.settings, without=common))


def _keys(model: Any, without: Any = BaseModel) -> str:
    schemas, rows = model.model_json_schema()["properties"], []
    shared = without.model_fields if without is not BaseModel else {}
    for name, field in model.model_fields.items():
        if name not in shared:
            assert field.description, f"{model.__name__}.{name} needs a description"
            default = "required" if field.is_required() else _default(schemas[name].get("default"))
            rows.append([f"`{name}`", _values(schemas[name]), default, field.description])
    return _table(["key", "takes", "default", "meaning"], rows)


def _default(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {json.dumps(item)}" for key, item in value.items() if item)
        return f"`{{ {', '.join(pairs)} }}`".replace("  ", "")
    if isinstance(value, float):
        return f"`{value:.15g}`"
    return "" if value in (None, []) else f"`{json.dumps(value)}`"


def _values(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return " or ".join(_values(form) for form in schema["anyOf"] if form.get("type") != "null")
    if "$ref" in schema:
        return "credential"
    if choices := [schema["const"]] if "const" in schema else schema.get("enum"):
        return ", ".join(f"`{json.dumps(choice)}`" for choice in choices)
    if schema["type"] == "array" and schema.get("minItems") == schema.get("maxItems") == 2:
        return "pair of numbers"
    limits = [words.format(schema[key]) for key, words in _LIMITS.items() if key in schema]
    noun = "list" if schema["type"] == "array" else _TYPES.get(schema["type"], schema["type"])
    return " ".join([noun, *limits])


def _methods() -> str:
    rows = []
    for name, method in vars(Operations).items():
        if use_case := getattr(method, "use_case", None):
            signature = inspect.signature(method).parameters.values()
            positional = [each.name for each in signature if each.kind != each.KEYWORD_ONLY][1:]
            keywords = [
                key for key in parameters_of(use_case.request_type) if key not in positional
            ]
            summary = " ".join(Operations.describe(name).summary.split())
            listed = ", ".join(f"`{key}`" for key in keywords)
            rows.append([f"`{name}({', '.join(positional)})`", summary, listed])
    return _table(["method", "does", "keywords"], rows)


if __name__ == "__main__":
    for file_name, text in pages().items():
        (FOLDER / file_name).write_text(text, encoding="utf-8")
