"""Every setting is in the docs, on a page that also names its table."""

import re
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from tracker.kit.daemon import Notifier
from tracker.kit.sources import Source
from tracker.settings import CoreSettings, load_settings

ROOT = Path(__file__).parents[1]
PAGES = [page.read_text() for page in ROOT.glob("docs/*.md")]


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


def is_documented(table, key):
    pages = [page for page in PAGES if re.search(rf"[\[`]{re.escape(table)}[\].]", page)]
    return any(re.search(rf"[`.]{key}[`\]]|\b{key} = ", page) for page in pages)


def test_no_setting_is_missing(app):
    settings = all_settings(app.registry)
    assert {("elements", "stale_days"), ("sources", "env"), ("notifiers", "qos")} <= settings
    assert not is_documented("elements", "qos")
    absent = sorted(f"{table}.{key}" for table, key in settings if not is_documented(table, key))
    assert not absent, ", ".join(absent)


def test_the_defaults_shown_in_a_new_file_are_the_real_ones(write):
    blocks = (ROOT / "config/tracker.toml").read_text().split("\n\n")
    tables = "\n".join(block for block in blocks if re.match(r"\[\w", block))  # Not the examples.
    shown = re.sub(r"^# (\w+ = \S+)$", r"\1", tables, flags=re.MULTILINE)
    assert "\nkeep_days" in shown
    assert load_settings(write(shown), {}).core.model_dump() == CoreSettings().model_dump()
