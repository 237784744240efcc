"""The docs list what is public, so everything public must be in them."""

import re
from importlib import import_module
from pathlib import Path

import click
import pytest

import tracker
from tests.support import XI_IV
from tracker import hookspecs, kit
from tracker.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DOCS = "\n".join(page.read_text() for page in PAGES)


def commands(group, context, prefix=""):
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield prefix + name, command
        if isinstance(command, click.Group):
            yield from commands(command, context, f"{prefix}{name} ")


def test_every_command_and_option_is_documented(home):
    with main.make_context("tracker", ["--home", str(home), "demo"]) as context:
        found = dict(commands(main, context))
    options = {
        o for c in [main, *found.values()] for p in c.params for o in p.opts if o[:2] == "--"
    }
    assert not [name for name in found if not re.search(rf"(`|tracker ){name}\b", DOCS)]
    assert not [option for option in options if not re.search(rf"{option}(?![\w-])", DOCS)]


def test_every_public_name_and_hook_is_documented():
    modules = [
        kit,
        *(import_module(f"tracker.kit.{p.stem}") for p in ROOT.glob("tracker/kit/[!_]*.py")),
    ]
    hooks = [name for name, value in vars(hookspecs).items() if hasattr(value, "tracker_spec")]
    names = [*tracker.__all__, *hooks, *(name for module in modules for name in module.__all__)]
    assert not [name for name in names if not re.search(rf"`@?{name}\b", DOCS)]
    assert all(hasattr(tracker, name) for name in tracker.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    (tmp_path / "amateur.tle").write_text(XI_IV)
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)[1], {})
    assert "XI-IV" in capsys.readouterr().out
