"""The mistakes of a plugin's author are named, and none passes for success."""

import pytest

from tests.support.inputs import XI_IV
from tests.support.project import code_in

HEAD = """
from pathlib import Path
from tracker import hookimpl, kit
from tracker.kit import daemon, hardware, settings, sources
"""


@pytest.fixture
def plugin(write):
    def install(source, toml=""):
        write(toml, "home/tracker.toml")
        return write(HEAD + source, "home/plugins/mine.py")

    return install


def returning(hook, result):
    return f"\n@hookimpl\ndef {hook}(): return {result}\n"


def test_a_notifier_that_is_async_is_awaited(cli, plugin):
    source = "async def send(own, event): Path(__file__).with_suffix('.txt').write_text(event.kind)"
    source += returning(
        "register_notifiers", "[daemon.Notifier('n', settings.SettingsTable, send)]"
    )
    path = plugin(source, "[[notifiers]]\nkind = 'n'")
    cli("events test")
    assert "." in path.with_suffix(".txt").read_text()


DEVICE = """
class Device:
    def __init__(self, table): pass
    def point(self, *angles): pass
    def position(self): return 1.0, 2.0
    def stop(self): pass
    def close(self): pass
""" + returning("register_drivers", "[hardware.Driver('d', rotator=Device, radio=Device)]")


@pytest.mark.parametrize(
    ("kind", "mistake", "said"),
    [
        ("rotators", ("point", "piont"), "its driver has no method point"),
        ("rotators", ("1.0, 2.0", "'1', '2'"), "position() must give two numbers"),
        ("rotators", ("1.0, 2.0", "iter([1.0, 2.0])"), "position() must give two numbers"),
        ("rotators", ("1.0, 2.0", "(1.0,)"), "position() must give two numbers"),
        ("rotators", ("self, table", "self"), "takes 1 positional argument"),
        ("radios", ("", ""), "its driver has no method tune"),
    ],
)
def test_the_hardware_check_fails_a_driver_that_cannot_work(cli, plugin, kind, mistake, said):
    cli("station add home --locator JO22")
    plugin(DEVICE.replace(*mistake), f"[[{kind}]]\nstation = 'home'\ndriver = 'd'")
    printed = cli("hardware check", status=1).stdout
    assert said in printed and "its own server" not in printed


def test_a_radios_driver_needs_set_mode_only_if_the_mode_is_set(cli, plugin):
    cli("station add home --locator JO22")
    source = DEVICE.replace("point", "tune").replace("stop", "transmitting")
    plugin(source, table := "[[radios]]\nstation = 'home'\ndriver = 'd'")
    assert "no method set_mode" in cli("hardware check", status=1).stdout
    plugin(source, f"{table}\nset_mode = false")
    cli("hardware check")


def test_settings_that_cannot_be_checked_are_named(cli, plugin):
    plugin("class Plain: pass" + returning("register_settings", "{'x': Plain}"), "[x]")
    assert "x: its plugin checks it against Plain" in cli.error("plugins")


@pytest.mark.parametrize(
    ("build", "said"),
    [
        ("None", "must return a Feed, not NoneType"),
        (
            "sources.Feed('f', list, sources.Provider('p', 3600))",
            "repeat_after must be a time",
        ),
    ],
)
def test_a_source_that_is_built_wrongly_is_named(cli, plugin, build, said):
    source = f"[sources.Source('s', sources.SourceSettings, lambda _: {build})]"
    plugin(returning("register_sources", source), "[[sources]]\nkind = 's'")
    assert said in cli.error("fetch")


def test_a_sources_settings_of_the_wrong_class_are_blamed_on_its_plugin(cli, plugin):
    source = "[sources.Source('s', settings.SettingsTable, list)]"
    plugin(returning("register_sources", source), "[[sources]]\nkind = 's'")
    assert "must extend SourceSettings" in cli.error("fetch")


def test_a_reader_of_the_wrong_things_is_named(cli, plugin):
    readers = "[kit.Reader(n, n, lambda _: True, lambda _: [{}]) for n in ('orbits', 'elements')]"
    plugin(returning("register_readers", readers))
    assert "it yields a dict, not a record" in cli.error("ingest -", input="mine")
    assert "the reader elements is never used" in cli("plugins").stderr


def test_one_kind_of_orbit_may_be_given_as_text(app, plugin):
    plugin(returning("register_propagators", "[kit.Propagator('p', list, kinds='elements')]"))
    assert app.registry.propagator("p").kinds == ("elements",)


def test_a_wrong_argument_is_told_the_right_ones(cli, plugin):
    plugin("@hookimpl\ndef on_event(evt): pass")
    assert "on_event has no argument evt: it may take event, settings" in cli("plugins").stderr


def test_a_plugin_that_only_weighs_passes_is_listed(cli, plugin):
    plugin(returning("weigh_pass", "None"))
    assert cli.json("plugins")[-1]["provides"] == ["hook weigh_pass"]


@pytest.mark.parametrize(
    ("method", "said"), [("withdraw", "stays on the club"), ("widraw", "is not withdrawn yet")]
)
def test_a_booking_that_a_client_fails_to_withdraw_still_stands(
    cli, plugin, monkeypatch, method, said
):
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08")
    plugin(code_in("extending/networks.md")[0].replace("def withdraw", f"def {method}"))
    cli("ingest -", input=XI_IV)
    cli("transmitter add 27848 beacon --downlink 436.8MHz")
    cli("station import --club -", input="hut PM95")
    first, *_ = cli.json("plan 27848 --commit")["contacts"]
    cli("club book --commit")
    assert said in cli(f"contact cancel 27848 --at {first['start']}").stderr
