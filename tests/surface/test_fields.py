"""The fields that commands print stay as they are. Each command is run, on a full database."""

import json
import re
import shlex
from contextlib import closing

import pytest

from tests.releases.stored import releases, unpack
from tests.releases.write import NOW, TRANSPONDER
from tests.support.curves import CARRIER_HZ, SITES, TRUTH, record, strf
from tests.support.dummies import Dummy
from tests.support.frames import beacon, store_frames
from tests.support.inputs import XI_IV
from tests.support.iq import Flyby, steady, write_sigmf
from tests.support.orbit_examples import examples
from tests.support.satnogs import TOKEN, TRANSMITTER, Network, listed
from tests.support.state_files import opm
from tests.surface.pinning import check, commands, value_paths
from tracker.app import App
from tracker.files.element_text import as_tle
from tracker.kit import parse_time
from tracker.store.curves import store_curve
from tracker.store.frames import FrameOrigin

RUNS = [
    "demo",
    "fetch",
    "ingest ours.tle",
    "sat history 27848",
    "sat list",
    "sat orbits 27848",
    "sat orbits TEST",
    "sat show 60001",
    "sat export 27848",
    "group list",
    "station import sites.csv",
    "station list",
    "passes --link",
    "passes --visible --hours 240",
    "passes --mutual --station tokyo --station 0042 --horizon -30",
    "watch",
    "look 27848 --link",
    "ephemeris 27848 --hours 0.1",
    "ephemeris 27848 --hours 0.1 --frame geodetic",
    "eclipses --all",
    "timeline 27848",
    "compare 27848 --propagators sgp4,j2 --station tokyo --hours 1",
    "plan",
    "contact why 60001 --station tokyo",
    "contact book 60001 --station tokyo --at +12h",
    "contact cancel 60001 --station tokyo --at +12h",
    "contact release 60001 --station tokyo --at +12h",
    "contact list --start -1h",
    "contact note 1 Strong",
    "contact show 1",
    *(f"report --start -1h --hours 25 --by {by}" for by in ("satellite", "station", "day")),
    "report --start -1h --hours 25 --by elements",
    "contact summary",
    "contact summary --by station",
    "contact summary --by satellite",
    "outage list",
    "status",
    "events",
    "events test",
    "transmitter import transmitters.json",
    "transmitter list",
    "pointing 27848 --station tokyo",
    "follow sun --station tokyo --hours 0.0002 --live",
    "hardware check",
    "frames",
    "import-gpredict gpredict",
    "doppler pass.sigmf-meta --sat 7 --station 0042",
    "identify curve.dat",
    "fit curve.dat --sat 7",
    "fit state.opm --hours 3",
    "lifetime 60001",
    "plugins",
    "station import --satnogs satnogs.json",
    "plan 27848 --station site-1 --commit",
    "satnogs book --commit",
    "--now 2021-02-11 satnogs sync",
]


def name_of(line, known):
    line = re.sub(r"^--now \S+ ", "", line)
    return max((name for name in known if f"{line} ".startswith(f"{name} ")), key=len)


def field_lines(name, printed):
    """An event's data depends on its kind."""
    if name == "events":
        return [one for row in printed for one in value_paths(row, f"events {row['kind']} ")]
    return value_paths(printed, f"{name} ")


@pytest.fixture
def full_home(home, write, providers, tmp_path, monkeypatch):
    unpack(releases()[-1], "tracker.db", home)
    monkeypatch.setenv("TRACKER_NOW", NOW)
    monkeypatch.chdir(tmp_path)
    with closing(App(home)) as app:
        store_frames(app, [beacon(parse_time(NOW).timestamp() - 60)])
    write(as_tle(TRUTH), "ours.tle")
    write(opm(), "state.opm")
    write("name,lat,lon\n0042,52.0,4.4\n", "sites.csv")
    write(strf(record("0042")), "curve.dat")
    flyby = Flyby.all_of(as_tle(TRUTH), SITES["0042"], CARRIER_HZ)[0].middle(40)
    write_sigmf(tmp_path / "pass", flyby, 12_000, signal=steady)
    with closing(App(home)) as app, app.db.write() as connection:
        span = parse_time(NOW), parse_time(NOW)
        store_curve(connection, FrameOrigin(1, 1, 1, "iq"), span, [], "No curve")
    write(json.dumps([TRANSPONDER, TRANSMITTER]), "transmitters.json")
    write("[QTH]\nLAT=52\nLON=4\nALT=0\n", "gpredict/garden.qth")
    write(json.dumps([listed(1)]), "satnogs.json")
    network = Network(providers)
    network.now = parse_time(NOW)
    providers.answer = lambda r: (200, XI_IV) if r.path == "/ours.tle" else network.answer(r)
    monkeypatch.setenv("TRACKER_SATNOGS_TOKEN", TOKEN)
    with Dummy("rotctld") as rotator:
        settings = f"""
            sources = [{{kind = "url", url = "{providers.url}/ours.tle"}}]
            notifiers = [{{kind = "command", command = ["true"]}}]
            rotators = [{{station = "tokyo", port = {rotator.port}, park = false}}]
            satnogs = {{base_url = "{providers.url}"}}
        """
        write(settings, "home/tracker.toml")
        yield


def test_every_command_that_prints_data_is_run_here():
    known = commands()
    printing = {
        name
        for name, command in known.items()
        if any("--format" in option.opts for option in command.params)
    }
    run = {name_of(line, known) for line in RUNS}
    assert {name for name in printing if not name.startswith("orbit ")} == run


def test_fields(cli, full_home):
    known, lines = commands(), []
    for line in RUNS:
        # The status of some tells how the station is doing, which is not the point here.
        result = cli(line, "--format", "json", status=None)
        assert result.stdout, result.stderr
        found = list(field_lines(name_of(line, known), json.loads(result.stdout)))
        assert found, line
        lines += found
    check("fields", lines)


def test_fields_of_the_orbit_toolkit(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("station add tokyo --lat 35.71 --lon 139.76")
    lines = []
    for name in commands()["orbit"].commands:
        for example in examples(name):
            words = shlex.split(example)
            if "--plot" in words:
                del words[words.index("--plot") : words.index("--plot") + 2]
            lines += value_paths(cli.json("", *words), f"orbit {name} ")
    check("orbit-fields", lines)
