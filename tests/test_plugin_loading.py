import re
from pathlib import Path

import pytest

from tests.support import XI_IV

EXAMPLE = re.search(
    r"```python\n(.*?)```", (Path(__file__).parents[1] / "docs/plugins.md").read_text(), re.S
)[1]
PASSES = "passes --lat 52 --lon 4 --start 2021-02-08"


def test_the_example_in_the_docs_works(cli, write):
    write(EXAMPLE, "home/plugins/example.py")
    write("[propagators.late]\ndelay_s = 30", "home/tracker.toml")
    cli("ingest -", input=XI_IV)
    on_time, late = cli.json(PASSES), cli.json(f"{PASSES} --propagator late")
    assert {row["propagator"] for row in late} == {"late"}
    assert all(a["aos"] < b["aos"] < a["tca"] for a, b in zip(on_time, late, strict=True))

    assert cli.json("station import -", input="SITES\nroof JO22\nshed ZZ99")["rejected"] == 1
    assert cli.json("station list")[0]["lat_deg"] == 52.5
    assert cli("hello").stdout == "Hello from a plugin.\n"
    assert "hello" in cli("--help").stdout
    provides = {"reader sites", "propagator late", "command hello", "setting propagators.late"}
    assert set(cli.json("plugins")[-1]["provides"]) == provides

    write("[propagators.late]\ndelay = 30", "home/tracker.toml")
    assert "unknown setting propagators.late.delay" in cli.error(PASSES)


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
    ],
)
def test_a_broken_plugin_is_named_and_skipped(cli, write, source):
    write(f"from tracker import hookimpl\n{source}", "home/plugins/broken.py")
    result = cli(f"{PASSES} --elements -", input=XI_IV)
    assert "plugin broken is skipped" in result.stderr
    assert "XI-IV" in result.stdout
    assert [row["name"] for row in cli.json("plugins") if row["error"]] == ["broken"]


def test_a_satellite_whose_propagator_has_gone_does_not_stop_the_rest(cli, write):
    plugin = write(EXAMPLE, "home/plugins/example.py")
    cli("ingest - --ignore-checksum", input=XI_IV + XI_IV.replace("27848", "27849"))
    cli("sat set 27849 --propagator late")
    plugin.unlink()
    assert "late propagator is not loaded" in cli(PASSES).stderr
    assert {row["norad_id"] for row in cli.json(PASSES)} == {27848}
