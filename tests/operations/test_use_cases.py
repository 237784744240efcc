"""Every command that touches a home is a method of `Operations`, and has its headers declared."""

import ast
import inspect
import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import tracker
from tests.support.inputs import XI_IV
from tracker.app import App
from tracker.cli.commands import BUILT_IN, module_of
from tracker.clock import Clock
from tracker.kit import Document, TrackerError, parse_time
from tracker.kit.operations import Operations, RequestError
from tracker.operations.requests import UseCase

SOURCE = Path(tracker.__file__).parent
NOW = "2021-02-07T20:50:00Z"
OFFERED = {getattr(member, "use_case", None) for member in vars(Operations).values()} - {None}


@pytest.fixture
def operations(home, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", NOW)
    app = App(home, clock=Clock(parse_time(NOW), speed=0.001))
    yield Operations(app)
    app.close()


def modules_of(package):
    for path in sorted((SOURCE / package).rglob("*.py")):
        parts = path.relative_to(SOURCE.parent).with_suffix("").parts
        yield import_module(".".join(parts).removesuffix(".__init__"))


def use_cases_in(module):
    return {value for value in vars(module).values() if isinstance(value, UseCase)}


def test_every_use_case_is_a_method():
    assert set().union(*map(use_cases_in, modules_of("operations"))) == OFFERED


def test_every_command_goes_through_a_use_case():
    """These three run a process or print a script. The toolkit computes without a home."""
    without = [name for name in BUILT_IN if not use_cases_in(module_of(name))]
    assert without == ["completion", "daemon", "orbit"]
    for module in modules_of("cli"):
        assert not re.search(r"\.db\.(read|write)\(", inspect.getsource(module)), module


def test_nothing_below_the_command_line_names_a_flag():
    named = []
    for path in SOURCE.rglob("*.py"):
        if path.relative_to(SOURCE).parts[0] not in ("cli", "extras.py"):
            constants = (
                n for n in ast.walk(ast.parse(path.read_text())) if type(n) is ast.Constant
            )
            named += [n.value for n in constants if re.search(r"(?<![\w-])--[a-z]", str(n.value))]
    assert named == []


def test_help_tells_what_each_method_does_and_takes():
    text = inspect.getdoc(Operations.look)
    assert text.startswith("Show where a satellite is") and "`step`: Seconds between rows" in text
    assert str(inspect.signature(Operations.cancel)) == "(self, sat, *, station=None, at=None)"


def test_a_home_is_set_up_and_worked_from_python_alone(operations, cli, write, tmp_path):
    home = operations.init(lat=35.71, lon=139.76, name="tokyo", timezone="Asia/Tokyo")
    assert home["written"] and home["station"] == cli.json("station list")[0]
    assert operations.ingest(Document("typed", XI_IV), group="ours")["added"] == 1
    assert operations.ingest([write(XI_IV + XI_IV.replace("98.6882", "98.6883"))]).warnings
    assert operations.groups() == [{"name": "ours", "satellites": 1}] == cli.json("group list")

    operations.add_station("roof", locator="JO22", staffed="Mon-Fri  8-17", mask=write("0 5\n90 9"))
    changed = operations.set_station("roof", name="shed", mask=None, turnaround=30)
    assert (changed["mask"], changed["staffed_hours"]) == (None, "Mon-Fri 8-17")
    assert changed == cli.json("station list")[1] == operations.remove_station("shed")

    beacon = operations.add_transmitter(27848, "beacon", downlink=436.8475e6, mode="CW")
    shifted = operations.set_transmitter(27848, beacon["id"], downlink_offset_hz=-500)
    assert shifted["downlink_hz"] == 436_847_000 and [shifted] == cli.json("transmitter list")
    assert operations.choose_transmitters(27848, transmitter="bea")[0]["chosen"]

    outage = operations.add_outage("tokyo", start="2021-02-07T20:55Z", hours=1, reason="storm")
    assert [outage] == operations.outages() == cli.json("outage list")
    assert "storm" in operations.why(27848)["reasons"][0]["message"]
    assert operations.remove_outage(outage["id"]) == outage

    track = operations.pointing("xi-iv", start=NOW)
    assert track == cli.json("pointing xi-iv") and "default mount" in track.warnings[0]
    assert operations.oem(27848, hours=0.1).startswith(b"CCSDS_OEM_VERS")
    written = operations.export_passes(tmp_path / "passes.csv", start=NOW)
    assert Path(written["path"]).read_text() == cli("passes --format csv").stdout

    backup = operations.back_up_database()["path"]
    assert operations.remove_satellite(27848)["orbits"] == 1 and operations.satellites() == []
    assert operations.restore_database(backup)["kept"]
    assert [row["norad_id"] for row in operations.satellites()] == [27848]


def test_numpy_values_and_any_collection_are_taken(operations):
    operations.ingest(Document("typed", XI_IV))
    operations.add_station("tokyo", lat=np.float32(35.75), lon=np.int64(140))
    expected = operations.passes(sat="27848", start=NOW, hours=12, sunlit=True)
    for sat in (np.int64(27848), {27848}, iter(["xi-iv"]), np.array([27848])):
        given = {"sat": sat, "start": NOW, "hours": np.float64(12), "sunlit": np.True_}
        assert operations.passes(**given) == expected != []


def test_a_failure_carries_the_warnings_that_led_to_it(operations):
    operations.ingest(Document("typed", XI_IV))
    operations.add_station("tokyo", lat=35, lon=139)
    assert (
        "no orbit from 'nowhere'" in operations.set_satellite(27848, source="nowhere").warnings[0]
    )
    with pytest.raises(TrackerError, match="no orbit to predict from") as caught:
        operations.passes()
    assert "pinned source" in caught.value.__notes__[0]


def test_a_false_clock_keeps_the_hardware_off_for_python_too(operations, write):
    write("[[rotators]]\nstation = 'quito'\ndriver = 'absent'", "home/tracker.toml")
    operations.add_station("quito", lat=0, lon=-78)
    fast = App(operations._app.home, clock=Clock(parse_time(NOW), speed=1000))
    result = Operations(fast).follow("sun", hours=0.001)
    assert result["outcome"] is None and "the hardware is off" in result.warnings[0]
    with pytest.raises(TrackerError, match="unknown rotator driver 'absent'"):
        Operations(fast).follow("sun", hours=0.001, live=True)
    fast.close()


def test_a_missing_or_misplaced_argument_is_named(operations):
    with pytest.raises(RequestError, match="sat: it must have a value"):
        operations.look()
    with pytest.raises(TypeError, match="two values for 'sat'"):
        operations.look("a", sat="b")


@pytest.mark.parametrize(
    ("empty", "full"),
    [
        ("sat list nothing", "sat list"),
        ("sat history 27848 --manoeuvres", "sat history 27848"),
        ("transmitter list TEST", "transmitter list 27848"),
        ("passes --min-peak 90", "passes"),
        ("passes --min-peak 90 --link", "passes --link"),
        ("contact list --start +30d", "contact list"),
        ("plan --start -11h --hours 0.01", "plan"),
        ("events --kind radio.*", "events"),
        ("--now 2021-03-01 outage list", "outage list"),
        ("--db empty.db group list", "group list"),
        ("--db empty.db station list", "station list"),
        ("--db empty.db contact summary", "contact summary"),
        ("--db empty.db contact summary --by station", "contact summary --by station"),
        ("--home empty fetch", "fetch"),
    ],
)
def test_an_empty_csv_has_the_header_of_a_full_one(
    operations, cli, write, monkeypatch, empty, full
):
    monkeypatch.chdir(write("", "home/drop/.keep").parents[2])
    write("[[sources]]\nkind = 'folder'\npath = 'drop'", "home/tracker.toml")
    operations.ingest(Document("typed", XI_IV), group="ours")
    operations.add_design("TEST", a_km=7000, i_deg=98)
    operations.add_station("tokyo", lat=35, lon=139)
    operations.add_transmitter(27848, "beacon", downlink="436.8MHz")
    operations.add_outage("tokyo", start="+3d")
    operations.plan(commit=True)
    header, *rows = cli(f"{full} --format csv").stdout.splitlines()
    assert rows and cli(f"{empty} --format csv").stdout.splitlines() == [header]
