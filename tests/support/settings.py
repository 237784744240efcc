"""Every table and key of the settings."""

from typing import get_args

from pydantic import BaseModel

from tracker.kit.daemon import Notifier
from tracker.kit.sources import Source
from tracker.settings import CoreSettings


def keys(kind):
    """Those of a model, or of the models within a list or a union, at any depth."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield field.alias or name
            yield from keys(field.annotation)
    for inner in get_args(kind):
        yield from keys(inner)


def settings_tables(registry):
    """Each table's name and type. Sources and notifiers add their kind, as in `sources url`."""
    yield from ((name, field.annotation) for name, field in CoreSettings.model_fields.items())
    yield from (table for _, table in registry.provided("register_settings", tuple))
    for name, base in (("sources", Source), ("notifiers", Notifier)):
        for _, one in registry.provided(f"register_{name}", base):
            yield f"{name} {one.name}", one.settings


def all_settings(registry):
    tables = settings_tables(registry)
    return {(table.split()[0], key) for table, kind in tables for key in keys(kind)}
