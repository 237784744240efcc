import re
import sqlite3
from contextlib import closing

import click
import pytest
from click.testing import CliRunner

from tests.support.inputs import omm_json
from tests.support.shells import Shell
from tracker.cli.commands.completion import values
from tracker.cli.main import main

SYNTAX = """X $(touch a) `touch b`; it's "q" \\ !! * a,b:c=d & <e> #~{1,2}"""
NAMES = ["ISS (NAUKA)", "ISS (ZARYA)", "DEMO A", "Demo B", "'Q'", SYNTAX]
PLUGIN = """
import click
from tracker import hookimpl

print("loading")

@click.command()
@click.argument("sat")
@click.option("--station", shell_complete=lambda ctx, param, incomplete: ["its own"])
def hail(sat, station): ...

@hookimpl
def register_commands():
    return [hail]
"""


@pytest.fixture
def stock(cli, write):
    def stock():
        sets = ({"OBJECT_NAME": name, "NORAD_CAT_ID": k} for k, name in enumerate(NAMES, 1))
        cli("ingest --group 'my club'", write(omm_json(*sets), "my sets.json"))
        cli("station add 'Den Haag' --locator JO22")

    return stock


def ask(**variables):
    variables["_TRACKER_COMPLETE"] = "bash_complete"
    result = CliRunner().invoke(main, prog_name="tracker", env=variables, catch_exceptions=False)
    assert (result.exit_code, result.stderr) == (0, "")
    return [line.removeprefix("plain,") for line in result.stdout.splitlines() if line]


def offered(line):
    return ask(COMP_LINE=f"tracker {line}")


def test_names_complete_in_any_case(database, stock):
    stock()
    assert offered("passes is") == NAMES[:2]
    assert offered("sat merge 1 'iss (z") == ["ISS (ZARYA)"]
    assert offered("look 1 --station ") == offered("station set dE") == ["Den Haag"]
    assert offered("plan --group M") == offered("group remove ") == ["my club"]
    assert offered("station add ") == []
    assert ask(COMP_WORDS="tracker look is --link", COMP_CWORD="2") == NAMES[:2]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("pas", ["passes"]),
        ("ser", ["serve"]),
        ("sat un", ["untrack"]),
        ("look --fre", ["--frequency"]),
        ("--now never ephemeris --start +1h --frame G", ["gcrf", "geodetic"]),
        ("compare 1 --propagators sgp4,nu", ["sgp4,numerical"]),
        ("init --timezone europe/ams", ["Europe/Amsterdam"]),
        ("ingest a b", ["file,b"]),
        ("--db a", ["file,a"]),
        ("--home a", ["dir,a"]),
        ("passes ", []),
    ],
)
def test_the_rest_completes_without_a_home(home, line, expected):
    assert offered(line) == expected
    assert not home.exists()


def test_the_options_beat_the_variables(cli, stock, home, tmp_path, monkeypatch):
    stock()
    other = tmp_path / "other ?#%"
    cli("--home", other, "station", "add", "Oslo", "--locator", "JO59")
    monkeypatch.setenv("OTHER", str(other))
    assert offered("--home $OTHER outage add ") == ["Oslo"]
    monkeypatch.setenv("TRACKER_DB", str(other / "tracker.db"))
    assert offered("outage add ") == ["Oslo"]
    assert offered(f"--db sqlite:///{home}/tracker.db outage add ") == ["Den Haag"]
    assert [path.name for path in other.iterdir()] == ["tracker.db"]


def test_a_plugin_gets_names_and_keeps_its_own_completer(stock, write):
    stock()
    write(PLUGIN, "home/plugins/hail.py")
    write("raise SystemExit('broken')", "home/plugins/broken.py")
    assert offered("hai") == ["hail"]
    assert offered("hail is") == NAMES[:2]
    assert offered("hail --station ") == ["its own"]


@pytest.mark.parametrize("content", [b"", b"not a database" * 100], ids=["empty", "damaged"])
def test_an_unusable_file_is_left_alone(write, content):
    file = write(content, "home/tracker.db")
    assert offered("passes ") == []
    assert [path.read_bytes() for path in file.parent.iterdir()] == [content]


def test_a_writer_is_no_obstacle_and_a_lock_is_not_waited_for(stock, home):
    stock()
    with closing(sqlite3.connect(home / "tracker.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        assert offered("passes is") == NAMES[:2]
        other.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
        assert offered("passes is") == []


def test_a_locked_table_of_postgresql_is_not_waited_for(postgres_database, stock, app):
    stock()
    with app.db.write() as connection:
        connection.exec_driver_sql("LOCK TABLE satellites")
        assert offered("passes is") == []


def parameters(command, context):
    yield from ((command, param) for param in command.params)
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        yield from parameters(command.get_command(context, name), context)


@pytest.mark.parametrize(
    ("pattern", "completer", "fewest"),
    [
        (r"\bsat(ellite)?s?\b", values.satellite_names, 30),
        (r"\bstations?(\b|_name)", values.station_names, 20),
        (r"\bgroups?\b", values.group_names, 12),
        (r"\bfiles?\b", values.files, 20),
    ],
    ids=["satellite", "station", "group", "file"],
)
def test_no_parameter_lacks_its_completer(pattern, completer, fewest):
    with main.make_context("tracker", ["demo"]) as context:
        found = [
            (command.name, param.name, values.completer_of(param))
            for command, param in parameters(main, context)
            if not isinstance(param.type, click.Choice | click.Path)
            and not getattr(param, "is_flag", False)
            and re.search(
                pattern, str([param.opts, param.name, param.metavar, param.type.name]), re.I
            )
        ]
    assert len(found) >= fewest
    assert [one for one in found if one[2] is not completer] == []


@pytest.mark.integration
def test_a_real_bash_gets_each_name_whole_and_as_text(stock, tmp_path):
    stock()
    with closing(Shell("bash", tmp_path)) as bash:
        for keys, expected in [
            ("passes is\tz\t", ["passes", "ISS (ZARYA)"]),
            ('look "iss (n\t--station=d\t', ["look", "ISS (NAUKA)", "--station=Den Haag"]),
            ("passes x\t\"x\t'x\t", ["passes", SYNTAX, SYNTAX, SYNTAX]),
            ("passes \"'\t", ["passes", "'Q'"]),
            ("passes demo\tb\t", ["passes", "Demo B"]),
            ("ingest my\t", ["ingest", "my sets.json"]),
        ]:
            assert bash.run(f"tracker {keys}") == expected, bash.screen
    assert not {"a", "b"} & {path.name for path in tmp_path.iterdir()}
