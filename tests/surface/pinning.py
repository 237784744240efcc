"""Compares what the product offers with the lists in pins/, which hold an item a line."""

import json
import os
from pathlib import Path

import click
import pytest

from tracker.cli.main import main

PINS = Path(__file__).parent / "pins"


def complaint(name, pinned, found):
    parts = []
    if gone := sorted(pinned - found):
        parts += ["Removing or changing these would break users, so put them back:", *gone]
    if new := sorted(found - pinned):
        parts += [f"These are new. To promise them for ever, add them to pins/{name}.txt:", *new]
    return "\n".join(parts)


def check(name, lines):
    """`make pins` sets the variable, and so accepts whatever is offered."""
    path, found = PINS / f"{name}.txt", set(lines)
    if os.environ.get("TRACKER_REWRITE_PINS"):
        path.write_text("".join(f"{line}\n" for line in sorted(found)), "utf-8")
    if message := complaint(name, set(path.read_text("utf-8").splitlines()), found):
        pytest.fail(message, pytrace=False)


def commands():
    """Every command and group, by the words that call it."""

    def below(group, prefix):
        for name in group.list_commands(context):
            command = group.get_command(context, name)
            yield prefix + name, command
            if isinstance(command, click.Group):
                yield from below(command, f"{prefix}{name} ")

    with main.make_context("tracker", ["demo"]) as context:
        return dict(below(main, ""))


def value_paths(value, path):
    """The way to each field of some JSON, like `plan .contacts[].start`."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from value_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from value_paths(inner, f"{path}[]")


def schema_lines(schema, path, root):
    """The same for a JSON schema, with a line for each type, choice, default and demand."""
    if "$ref" in schema:
        target = root
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        yield from schema_lines(target, path, root)
    for branch in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from schema_lines(branch, path, root)
    choices = [schema["const"]] if "const" in schema else schema.get("enum", ())
    yield from (f"{path} may be {json.dumps(choice)}" for choice in choices)
    if not choices and schema.get("type") not in (None, "null", "array"):
        yield f"{path} {schema['type']}"
    if schema.get("default") not in (None, [], {}):
        yield f"{path} defaults to {json.dumps(schema['default'])}"
    yield from (f"{path}.{key} is required" for key in schema.get("required", ()))
    for key, inner in schema.get("properties", {}).items():
        yield from list(schema_lines(inner, f"{path}.{key}", root)) or [f"{path}.{key}"]
    for inner in (*schema.get("prefixItems", ()), *filter(None, [schema.get("items")])):
        yield from schema_lines(inner, f"{path}[]", root)
    if isinstance(inner := schema.get("additionalProperties"), dict):
        yield from schema_lines(inner, f"{path}.*", root)
