"""Every setting is in the docs, in a guide or a part of the reference that names its table."""

import re

from tests.support.project import ROOT
from tests.support.settings import all_settings
from tracker.settings import CoreSettings, load_settings

REFERENCE = (ROOT / "docs/reference/settings.md").read_text()
PAGES = [*REFERENCE.split("\n## "), *(page.read_text() for page in ROOT.glob("docs/guides/*.md"))]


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
    defaults = CoreSettings(plan={"rolling": True})  # A new home sets this one.
    assert load_settings(write(shown), {}).core.model_dump() == defaults.model_dump()
