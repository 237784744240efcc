import pytest

from tests.support.inputs import XI_IV
from tests.support.project import code_in
from tracker.hookspecs import HOOKS
from tracker.kit import Document
from tracker.kit.operations import Operations, RequestError

EXAMPLE = code_in("extending/plugins.md")[0]
PASSES = "passes --lat 52 --lon 4 --start 2021-02-08"
LATE = """
from tracker import hookimpl, kit
from tracker.kit.settings import SettingsTable

class Late(SettingsTable):
    delay_s: float = 10.0

@hookimpl
def register_settings():
    return {"propagators.late": Late}

@hookimpl
def register_propagators(settings):
    delay_s = settings.get("propagators.late", Late()).delay_s

    def load(sets):
        sgp4 = kit.installed_propagator("sgp4").load(sets)
        return lambda index, time_s: sgp4(index, time_s - delay_s)

    return [kit.Propagator("late", load)]
"""
AWAITED = """
import asyncio, json
from pathlib import Path
from tracker import hookimpl

tried = set()

@hookimpl
def register_settings():
    return {"awaited": dict}

@hookimpl
async def on_event(settings, event):
    await asyncio.sleep(0.01)
    if event.id not in tried:
        tried.add(event.id)
        raise OSError("not yet")
    with Path(__file__).with_suffix(".jsonl").open("a") as file:
        print(json.dumps(event.as_row() | settings["awaited"]), file=file)
"""


def test_the_example_in_the_docs_works(cli, write, home):
    write(EXAMPLE, "home/plugins/sites.py")
    assert cli.json("station import -", input="SITES\nroof JO22\nshed ZZ99")["rejected"] == 1
    assert cli.json("station list")[0]["lat_deg"] == 52.5
    assert cli("where").stdout == f"{home}\n"
    assert "Print the home." in cli("--help").stdout
    assert cli.json("plugins")[-1]["provides"] == ["reader sites", "command where"]


def test_a_plugins_table_is_checked_and_handed_to_it(cli, write):
    write(LATE, "home/plugins/late.py")
    write("[propagators.late]\ndelay_s = 30", "home/tracker.toml")
    cli("ingest -", input=XI_IV)
    on_time, late = cli.json(PASSES), cli.json(f"{PASSES} --propagator late")
    assert {row["propagator"] for row in late} == {"late"}
    assert all(a["aos"] < b["aos"] < a["tca"] for a, b in zip(on_time, late, strict=True))

    write("[propagators.late]\ndelay = 30", "home/tracker.toml")
    assert "unknown setting propagators.late.delay" in cli.error(PASSES)


def test_states_of_the_wrong_shape_are_named_and_not_used(cli, write):
    write(
        LATE.replace("sgp4(index, time_s - delay_s)", "[a.T for a in sgp4(index, time_s)]"),
        "home/plugins/late.py",
    )
    result = cli(f"{PASSES} --propagator late --elements -", input=XI_IV)
    assert "not (n, 3), (n, 3) and (n,)" in result.stderr
    assert "XI-IV" not in result.stdout


@pytest.mark.integration
def test_an_async_hook_is_awaited_in_the_daemon_and_tried_again_if_it_fails(site):
    site.plugin("awaited", AWAITED)
    site.settings('[awaited]\nword = "mine"')
    daemon = site.start(now=site.passes[0]["tca"])
    (heard,) = daemon.until(lambda: site.heard("pass.aos", "awaited"))
    assert (heard["data"]["norad_id"], heard["word"]) == (27848, "mine")
    daemon.says("not yet").stop()


@pytest.mark.parametrize(
    "source",
    [
        "import not_installed",
        "def (",
        "raise SystemExit",
        "@hookimpl\ndef register_propagator(): ...",
        "@hookimpl\ndef register_propagators(nonsense): ...",
        "@hookimpl\ndef register_propagators(): 1 / 0",
        "@hookimpl\ndef register_propagators(): return ['sgp5']",
        "def register_propagators(): return []",
    ],
)
def test_a_broken_plugin_is_named_and_skipped(cli, write, source):
    write(f"from tracker import hookimpl\n{source}", "home/plugins/broken.py")
    result = cli(f"{PASSES} --elements -", input=XI_IV)
    assert "plugin broken is skipped" in result.stderr
    assert "XI-IV" in result.stdout
    assert [row["name"] for row in cli.json("plugins") if row["error"]] == ["broken"]


def test_a_satellite_whose_propagator_has_gone_does_not_stop_the_rest(cli, write):
    plugin = write(LATE, "home/plugins/late.py")
    cli("ingest - --ignore-checksum", input=XI_IV + XI_IV.replace("27848", "27849"))
    cli("sat set 27849 --propagator late")
    plugin.unlink()
    assert "late propagator is not loaded" in cli(PASSES).stderr
    assert {row["norad_id"] for row in cli.json(PASSES)} == {27848}


@pytest.mark.parametrize("hook", sorted(set(HOOKS) - {"on_event", "register_routes", "weigh_pass"}))
@pytest.mark.parametrize("result", ["[42]", "object()", "'frame.received'"])
def test_a_hook_that_returns_the_wrong_thing_is_told_what_is_right(cli, write, hook, result):
    source = f"from tracker import hookimpl\n@hookimpl\ndef {hook}(): return {result}"
    write(source, "home/plugins/broken.py")
    assert f"{hook} must return a" in cli.json("plugins")[-1]["error"]


def test_a_misspelt_hook_is_told_the_real_ones(cli, write):
    source = "from tracker import hookimpl\n@hookimpl\ndef register_propagator(): ..."
    write(source, "home/plugins/broken.py")
    error = cli.json("plugins")[-1]["error"]
    assert "'register_propagator'" in error and all(hook in error for hook in HOOKS)


ORDERED = """
from tracker import hookimpl, kit

@hookimpl({mark})
def register_propagators():
    return [kit.Propagator(name, "{name}") for name in ("sgp4", "shared")]

@hookimpl({mark})
def register_readers():
    return [kit.Reader("{name}", "orbits", lambda document: False, list)]
"""


def test_tryfirst_and_trylast_work_as_in_pluggy(app, write):
    for name, mark in {"a": "trylast=True", "b": "", "c": "tryfirst=True", "d": ""}.items():
        write(ORDERED.format(name=name, mark=mark), f"home/plugins/{name}.py")
    order = [each.plugin_name for each in app.registry.implementations("register_propagators")]
    assert (order[0], order[-3:]) == ("c", ["b", "d", "a"])
    assert app.registry.propagators["sgp4"].load == "c"
    readers = [reader.name for reader in app.registry.readers]
    assert (readers[:3], readers[-1]) == (["c", "d", "b"], "a")


def test_the_core_asks_a_propagator_what_it_is(app, write):
    flagged = 'kit.Propagator("late", load), kit.Propagator("slow", load, integrates=True)'
    write(LATE.replace('kit.Propagator("late", load)', flagged), "home/plugins/late.py")
    operations = Operations(app, max_integrated_days=2)
    operations.ingest(Document("typed", XI_IV))
    search = {"lat": 52, "lon": 4, "start": "2021-02-12"}
    assert operations.passes(propagator="late", **search)
    with pytest.raises(RequestError, match="days to integrate"):
        operations.passes(propagator="slow", **search)


SERIAL = """
from pathlib import Path
from tracker import hookimpl
from tracker.kit.hardware import Driver
from tracker.kit.settings import SettingsTable

class Serial(SettingsTable):
    device: str
    baud: int = 9600

class Rotator:
    def __init__(self, table, own):
        self.path, self.at = Path(own.device), (0.0, 0.0)
        self.path.write_text(f"{table.station} at {own.baud}")

    def point(self, *angles): self.at = angles
    def position(self): return self.at
    def stop(self): pass
    def close(self): pass

@hookimpl
def register_drivers():
    return [Driver("serial", rotator=Rotator, settings=Serial)]
"""


def test_a_driver_has_its_own_settings(cli, write, tmp_path):
    write(SERIAL, "home/plugins/serial.py")
    cli("station add quito --lat 0 --lon -78")
    table = "[[rotators]]\nstation = 'quito'\npark = false\ncycle_s = 0.02\n"
    own = f"driver = 'serial'\ndevice = '{tmp_path / 'ttyUSB0'}'\n"
    follow = "--now 2021-02-07T17:00 follow sun --hours 0.0002 --live"

    write(table + own + "baud = 600", "home/tracker.toml")
    assert "rotator serial" in cli(follow, status=None).stderr
    assert (tmp_path / "ttyUSB0").read_text() == "quito at 600"
    for wrong, message in {
        own + "bald = 600": "unknown setting rotators[1].bald",
        own + "baud = 'fast'": "rotators[1].baud: Input should be a valid integer",
        "driver = 'serial'\ndevce = 'x'": "unknown setting rotators[1].devce",
        "driver = 'serial'": "rotators[1].device: Field required",
        "device = '/dev/ttyUSB0'": "unknown setting rotators[1].device",
    }.items():
        write(table + wrong, "home/tracker.toml")
        assert message in cli.error("pointing sun")
    write(table + "driver = 'hamlb'\nazimuth_dg = [0, 450]", "home/tracker.toml")
    assert "not understood: azimuth_dg" in cli("pointing sun", status=None).stderr
