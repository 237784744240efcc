"""The examples in the docs run as they are printed."""

import doctest
import re
from pathlib import Path

import pytest

from tests.support.inputs import XI_IV
from tests.support.project import code_in
from tracker.control.drivers import connector
from tracker.kit.hardware import Driver


def run_session(cli, page):
    """Run a page's commands, and check the output that it shows. Return how many there were."""
    session = "".join(code_in(page, "console"))
    steps = re.findall(r"^\$ tracker (.*?)(?: > (\S+))?\n((?:[^$].*\n)*)", session, re.M)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    for line, file, shown in steps:
        printed = cli(line).stdout
        if file:
            Path(file).write_text(printed)
        assert doctest.OutputChecker().check_output(shown or "...", printed, flags), printed
    return len(steps)


def test_the_launch_guide_goes_from_the_sheet_to_the_number(cli, data, write, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2019-12-04")
    curves = sorted((data / "doppler").glob("2019-12-07*437.175_4171.dat"))
    write("".join(path.read_text() for path in curves), "curves.dat")
    write((data / "doppler/candidates-2019-12-07.tle").read_text(), "candidates.tle")
    monkeypatch.chdir(write(code_in("guides/launch.md", "yaml")[0], "separation.yaml").parent)
    assert run_session(cli, "guides/launch.md") >= 19
    assert cli.json("sat show OURSAT")[0]["norad_id"] == 44830
    assert Path("oursat.tle").read_text().startswith("OURSAT\n1 99999U")


def test_the_planning_guide_goes_from_two_stations_to_a_calendar(cli, data, write, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2026-04-28")
    monkeypatch.chdir(write((data / "celestrak/cubesat.tle").read_text(), "cubesat.tle").parent)
    assert run_session(cli, "guides/planning.md") >= 13
    assert Path("contacts.ics").read_text().count("BEGIN:VEVENT") == 86
    assert cli.json("plan --hours 168")["shortfalls"] == []
    cli("sat set 27848 --min-data-per-day 260")
    said = cli("plan --hours 168").stderr
    assert said.count("MB short") == 3 and "256.899 of its 260 MB on 2026-04-28: 3.101" in said


def test_the_python_example(tmp_path, monkeypatch, capsys):
    (tmp_path / "amateur.tle").write_text(XI_IV)
    monkeypatch.chdir(tmp_path)
    exec(code_in("reference/python.md")[0], {})
    assert "XI-IV" in capsys.readouterr().out


def test_the_python_guide(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec("\n".join(code_in("guides/python.md")), names := {})
    names["plt"].close("all")
    best, looks = names["best"], names["looks"]
    assert looks.elevation_deg[[0, -1]] == pytest.approx([5, 5], abs=1e-3)
    assert looks.elevation_deg.max() == pytest.approx(best.max_elevation_deg, abs=0.1)
    assert names["sky"].get_ylim() == (90, 0)
    assert Path("pass.png").read_bytes().startswith(b"\x89PNG")
    assert len(names["from_sgp4"]) == len(names["frame"]) <= len(names["from_skyfield"])
    assert f"{names['passes'][0].as_row()['aos'][:19]}" in capsys.readouterr().out


def test_the_walk_through_the_frames_has_the_right_numbers(cli, write, monkeypatch):
    """The steps by hand and the commands print what is shown, and agree with each other."""
    page = "guides/coordinates.md"
    monkeypatch.chdir(write(code_in(page, "tle")[0], "xi-iv.tle").parent)
    assert run_session(cli, page) >= 9
    by_hand = doctest.DocTestParser().get_doctest("".join(code_in(page, "pycon")), {}, page, "", 0)
    assert doctest.DocTestRunner().run(by_hand, clear_globs=False).failed == 0
    names, moment = by_hand.globs, "27848 --start 2021-02-07T21:00 --hours 0"
    for frame, r_km, tolerance_km in (
        ("teme", names["r_teme_km"], 1e-4),
        ("ecef", names["turn"] @ names["r_teme_km"], 0.015),  # That leaves out polar motion.
        ("ecef", names["r_ecef_km"], 1e-4),
        ("sez", names["sez_km"], 2e-4),
    ):
        (row,) = cli.json(f"ephemeris {moment} --frame {frame}")
        assert [row["x_km"], row["y_km"], row["z_km"]] == pytest.approx(r_km, abs=tolerance_km)
    (seen,) = cli.json(f"look {moment}")
    for key in ("azimuth_deg", "elevation_deg", "range_km"):
        assert seen[key] == pytest.approx(names[key], abs=2e-4)


@pytest.mark.parametrize("page", ["guides/eclipses.md", "guides/passes.md"])
def test_the_everyday_guides_print_what_they_show(cli, data, monkeypatch, page):
    monkeypatch.setenv("TRACKER_NOW", "2026-04-28")
    cli("ingest", data / "celestrak/amateur.tle")
    cli("station add delft --lat 52 --lon 4.4 --horizon 5 --timezone Europe/Amsterdam")
    assert run_session(cli, page) >= 3


def test_the_driver_gets_its_own_key(app, write):
    port = write("", "ttyUSB0")
    write(code_in("extending/drivers.md")[0], "home/plugins/serial_rotator.py")
    table = code_in("extending/drivers.md", "toml")[0].replace("/dev/ttyUSB0", str(port))
    path = write(table, "home/tracker.toml")
    drivers = app.registry.named("register_drivers", Driver)
    rotator = connector(drivers, "rotator", app.settings.core.rotators[0], path)()
    rotator.point(123.4, 5.0)
    rotator.close()
    assert port.read_bytes() == b"W123 005\r"


def test_the_route_answers(stocked, serve, write):
    (example,) = (code for code in code_in("extending/plugins.md") if "register_routes" in code)
    write(example, "home/plugins/club.py")
    web = serve()
    rows = web.client.get("/plugins/club/next?sat=27848").json()
    assert [row["aos"] for row in rows] == [row["aos"] for row in web.get("passes", sat=27848)[:3]]


def test_the_clubs_network_is_booked_through_the_same_commands(cli, write, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08")
    diary = write(code_in("extending/networks.md")[0], "home/plugins/club.py").with_name(
        "diary.txt"
    )
    cli("ingest -", input=XI_IV)
    cli("transmitter add 27848 beacon --downlink 436.8MHz")
    cli("station import --club -", input="hut PM95")
    planned = cli.json("plan 27848 --commit")["contacts"]
    assert [row["result"] for row in cli.json("club book --commit")] == ["booked"] * len(planned)
    assert len(cli.json("--now 2021-02-10 club sync")) == diary.read_text().count("hut") > 3
