"""Getting elements, stations and settings into a home."""

import csv
import io
import json
import re
import subprocess
import sys

import pytest

from tests.support.inputs import EPOCH, XI_IV, omm_json
from tracker.clock import Clock
from tracker.daemon.jobs.contacts import keep_plan
from tracker.operations.equipment import equipment_of

BAD = XI_IV.replace("913357", "913358")


def test_the_main_job_on_the_real_catalogue(cli, data):
    assert cli.json("ingest", data / "catalogs" / "celestrak-active-2026-03.tle")["added"] == 14869
    cli("station add delft --lat 52.0 --lon 4.4 --horizon 5")
    assert cli("passes 'ISS (ZARYA)' --start 2026-03-30").stdout.count("ISS (ZARYA)") == 5


def test_the_demo_leaves_the_home_alone(cli, home):
    rows = cli.json("demo")
    assert {row["name"].split(":")[0] for row in rows} == {"CUBESAT XI-IV (CO-57)", "Example"}
    assert rows[0]["aos"].startswith("2021-02-07")
    assert not home.exists()


def test_an_empty_home_says_what_to_do(cli):
    assert cli.json("sat list") == cli.json("station list") == cli.json("group list") == []
    assert "tracker ingest" in cli.error("passes")
    cli("ingest -", input=XI_IV)
    assert "tracker station add" in cli.error("passes")


def test_bad_records_are_named_and_strict_stores_nothing(cli, write):
    good, mixed = write(omm_json({"NORAD_CAT_ID": 5}), "good.json"), write(XI_IV + BAD, "mixed.tle")
    assert "mixed.tle:6:" in cli.error("ingest --strict", good, mixed)
    assert "nothing was stored: there is no file" in cli.error("ingest", good, "absent.tle")
    assert "no usable element set" in cli.error("ingest -", input=BAD)
    assert cli.json("sat list") == []
    assert cli.json("ingest", good, mixed) == {"added": 2, "unchanged": 0, "rejected": 1}
    assert cli.json("ingest --ignore-checksum", mixed)["rejected"] == 0


def test_unusable_files_among_several_are_named_and_passed_over(cli, write):
    unusable = [
        write("No GP data found", "reply"),
        write(BAD * 2, "bad"),
        write(b"\x1f\x8b", "cut"),
    ]
    good = write(XI_IV)
    assert "nothing was stored" in cli.error("ingest --strict", unusable[0], good)
    all_failed = cli.error("ingest", *unusable)
    assert cli.json("sat list") == []
    result = cli("ingest --format json", *unusable, good)
    assert json.loads(result.stdout) == {"added": 1, "unchanged": 0, "rejected": 4}
    for cause in (
        "first line is: No GP data found",
        "bad holds no usable",
        "cut is a damaged gzip",
    ):
        assert cause in result.stderr
        assert cause in all_failed


def test_names_stay_text(cli):
    cli("ingest -", input=omm_json({"OBJECT_NAME": '=HYPERLINK("x")\x1b[2J [red]'}))
    cli("station add --lat 80 --lon 0 --", "-a\x1b]0;b")
    assert "\x1b" not in cli("passes --start 2021-02-08").output + cli("station list").output
    (row, *_) = csv.DictReader(io.StringIO(cli("passes --start 2021-02-08 --format csv").stdout))
    assert (row["name"], row["station"]) == ('\'=HYPERLINK("x") [2J [red]', "'-a?]0;b")


def test_removing_a_satellite_asks_and_announces_its_lost_contacts(cli, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08")
    cli("ingest -", input=XI_IV)
    cli("station add club --locator JO22")
    booked = cli.json("contact book xi-iv")
    assert "(27848) with its 1 orbit and 1 coming contact?" in cli.error("sat remove xi", input="n")
    cli("sat remove xi -y")
    changes = [event["data"] for event in cli.json("events --kind plan.changed")]
    removed = {change["cause"]: change["removed"] for change in changes}
    assert removed == {"book": [], "satellite_removed": [booked[0]["id"]]}


def test_a_stations_life(cli, write):
    cli("station add Club --locator JO22 --mask", write("0 5\n180 10"))
    assert "exists" in cli.error("station add club --lat 1 --lon 2")
    assert "time zone" in cli.error("station set club --timezone Mars/Olympus")
    assert "turnaround 60 s" in cli("station set club --turnaround 60").stderr
    cli("station set club --horizon -1 --refraction --name ' roof '")
    (row,) = cli.json("station list")
    assert list(row.values())[:9] == ["roof", 52.5, 5, 0, -1, [[0, 5], [180, 10]], True, "UTC", 60]
    assert (row["widen_s"], row["staffed_hours"]) == (0, None)
    cli("station set roof --no-mask")
    assert cli.json("station list") == [row | {"mask": None}]
    cli("station remove ROOF")
    assert cli.json("station list") == []


def test_an_import_overwrites_no_station_unless_asked(cli, write):
    cli("station add a --lat 1 --lon 2 --timezone Asia/Tokyo")
    path = write("name,lat,lon\nA,5,2\nb,3,4\nc,99,4")
    assert "nothing was stored" in cli.error("station import --strict", path)
    assert cli.json("station import", path) == {
        "added": 1,
        "updated": 0,
        "unchanged": 0,
        "rejected": 2,
    }
    assert cli.json("station import --update", path) == {
        "added": 0,
        "updated": 1,
        "unchanged": 1,
        "rejected": 1,
    }
    assert cli.json("station list")[0].items() >= {"lat_deg": 5, "timezone": "Asia/Tokyo"}.items()


def test_init_keeps_settings_that_exist(cli, home):
    cli("init --locator JO22 --timezone Europe/Amsterdam")
    assert cli.json("station list")[0]["name"] == "home"
    (home / "tracker.toml").write_text("# mine")
    cli("init")
    assert (home / "tracker.toml").read_text() == "# mine"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[elements]\nstale_dais = 3", "unknown setting elements.stale_dais"),
        ("[elements]\nstale_days = '3'", "elements.stale_days: Input should be a valid number"),
        ("[propagators.magic]\nx = 1", "unknown setting propagators.magic.x"),
        ("[elements", "tracker.toml: Expected ']'"),
    ],
)
def test_bad_settings_name_the_key(cli, write, text, cause):
    write(text, "home/tracker.toml")
    assert cause in cli.error("passes --elements - --lat 0 --lon 0", input=XI_IV)


@pytest.mark.integration
def test_everyday_commands_do_not_import_heavy_libraries(cli):
    cli("init")
    cli("ingest -", input=XI_IV)
    command = [sys.executable, "-X", "importtime", "-m", "tracker", "passes", "--locator", "JO22"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "sqlalchemy" in imported
    heavy = {
        "alembic",
        "highspy",
        "httpx",
        "matplotlib",
        "numba",
        "pydantic",
        "scipy",
        "skyfield",
    }
    assert not imported & heavy


@pytest.mark.parametrize(("own", "is_planned"), [(None, True), ("[plan]\nhours = 24", False)])
def test_a_new_home_plans_by_itself_and_an_existing_one_does_not_begin_to(
    cli, app, write, own, is_planned
):
    if own:
        write(own, "home/tracker.toml")
    cli("init --lat 52 --lon 4.4")
    cli("ingest -", input=XI_IV)
    cli("sat track 27848")
    app.clock = Clock(EPOCH)
    keep_plan(app)
    assert bool(cli.json("contact list --start 2021-02-08")) == is_planned


@pytest.mark.parametrize("name", ["delft", 'The "old" mast \\ 🛰'])
def test_the_examples_of_hardware_need_only_be_uncommented(cli, app, name):
    cli("init --lat 52 --lon 4.4 --name", name)
    head, mark, rest = app.settings_path.read_text("utf-8").partition("# [[rotators]]")
    examples = re.sub(r"^# (?=\[|\w+ = )", "", (mark + rest).partition("\n\n")[0], flags=re.M)
    app.settings_path.write_text(head + examples, "utf-8")
    equipment = equipment_of(app, name)
    assert equipment.rotator and equipment.radios and equipment.recorders
