"""What all commands have in common: their help, and what they say to a slip of the hand."""

import pkgutil
import subprocess
import sys

import pytest

from tests.support.inputs import XI_IV
from tracker.cli import commands


@pytest.mark.parametrize("group", ["", "sat", "station", "contact", "plot", "orbit"])
def test_no_line_of_a_list_of_commands_is_cut(cli, group):
    _usage, *lines = cli(f"{group} --help").stdout.splitlines()
    assert len(lines) > 8
    assert [line for line in lines if line.endswith("...")] == []


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("pases", "Did you mean one of: 'eclipses', 'passes'?"),
        ("passes --home there", "--home goes before the command"),
        ("sat list --now +1h", "--now goes before the command"),
        ("passes --start tomorrow", "an offset like +6h"),
        ("passes --hours -1", "it must be at least 0"),
        ("passes --hours nan", "not a finite number"),
        ("look 1 --step 1e10", "at least 0.001 and at most 1,000,000,000"),
        ("look 1 --frequency 145.8", "give a unit"),
        ("sat orbits 1 --disable 1.5", "not a valid integer"),
        ("sat orbits 1 --disable " + "9" * 400, "at most 2,147,483,647"),
    ],
    ids=lambda text: text[:24],
)
def test_a_slip_is_wrong_usage_and_gets_a_hint(cli, line, hint):
    assert hint in cli.error(line, status=2)


def test_a_frequency_may_have_a_unit(cli):
    cli("ingest -", input=XI_IV)
    cli("station add club --locator JO22")
    look = "look xi-iv --start 2021-02-08 --frequency"
    assert cli.json(look, "437.8 MHz") == cli.json(look, "437800000") != cli.json(look, "437.8k")


def test_the_help_lists_every_command_with_its_own_first_line():
    modules = {module.name.replace("_", "-") for module in pkgutil.iter_modules(commands.__path__)}
    listed = {name: line for rows in commands.SECTIONS.values() for name, line in rows.items()}
    assert listed == {
        name: commands.module_of(name).command.get_short_help_str(200) for name in modules
    }


@pytest.mark.integration
def test_the_help_imports_no_command_and_no_database():
    command = [sys.executable, "-X", "importtime", "-m", "tracker", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(f"\n  {name} " in done.stdout for name in ("passes", "serve", "satnogs"))
    assert "tracker.registry" in done.stderr
    assert "sqlalchemy" not in done.stderr and "tracker.operations.prediction" not in done.stderr
