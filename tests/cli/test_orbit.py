import doctest
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from pytest import approx

from tests.support.orbit_examples import examples
from tests.support.project import ROOT
from tracker import astro
from tracker.cli.commands.orbit import command
from tracker.cli.main import main

PAGE = ROOT / "docs/guides/orbit-toolkit.md"
LIBRARY_PAGE = ROOT / "docs/reference/astro.md"
SLOW = {"delta-vega", "halo", "lyapunov", "dro", "n-body", "three-body"}


@pytest.mark.parametrize("name", command.commands)
def test_the_example_in_the_help_runs_and_draws(cli, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *others, last = examples(name)
    draws = any(option.name == "plot" for option in command.commands[name].params)
    assert cli.json(last, *["--plot", "a.svg"] * draws)
    assert not draws or "</svg>" in Path("a.svg").read_text()
    for line in others if name in SLOW else [*others, last]:
        result = cli(line.replace("--plot regions.png", ""))
        assert len(result.stdout.split()) >= 2
        assert "Warning" not in result.stderr


@pytest.mark.parametrize("name", [name for name in command.commands if name not in SLOW])
def test_absurd_numbers_give_a_message_or_a_finite_answer(name):
    words = shlex.split(examples(name)[0].partition("--plot")[0].partition("--store")[0])
    for place in [k for k, word in enumerate(words) if re.fullmatch(r"-?[\d.e-]*\d", word)]:
        for value in ("0", "-1", "1e-300", "1e25", "1e300", "nan"):
            line = [*words[:place], value, *words[place + 1 :], "--format", "json"]
            result = CliRunner().invoke(main, line, catch_exceptions=False)
            if result.exit_code:
                assert "Error: " in result.stderr, line
                assert value == "nan" or not re.search(r"\bnan\b", result.stderr), line
            else:
                json.loads(result.stdout, parse_constant=pytest.fail)


def test_the_three_commands_that_scripts_rely_on(cli):
    """Curtis's examples 4.3 and 5.2, and the lecture's transfer to the geostationary orbit."""
    row = cli.json("orbit elements --r -6045 -3490 2500 --v -3.457 6.618 2.533")
    names = ["a_km", "e", "i_deg", "raan_deg", "argp_deg", "true_anomaly_deg"]
    assert [row[n] for n in names] == approx([8788, 0.1712, 153.2, 255.3, 20.07, 28.45], rel=4e-4)
    row = cli.json("orbit lambert --r1 5000 10000 2100 --r2 -14600 2500 7000 --time 3600")
    assert row["v1_km_s"] == approx([-5.9925, 1.9254, 3.2456], abs=1e-4)
    assert row["v2_km_s"] == approx([-3.3125, -4.1966, -0.38529], abs=1e-4)
    row = cli.json("orbit hohmann --from-radius 6578 --to-radius 42164")
    assert (row["delta_v_km_s"], row["time_s"] / 3600) == approx((3.93, 5.26), abs=0.005)


def test_what_a_conic_lacks_is_null(cli):
    row = cli.json("orbit elements --mu 1 --r 2 0 0 --v 0 1 0")
    assert (row["conic"], row["a_km"], row["period_s"]) == ("parabola", None, None)
    assert cli.json("orbit conic --a -20590 --e 1.3393")["c3_km2_s2"] == approx(19.36, abs=0.01)


def test_a_body_of_ones_own(cli):
    row = cli.json("orbit synchronous --mu 4.305e4 --body-radius 3397 --day 88560")
    assert row["a_km"] == approx(2.045e4, abs=5)
    assert "--body-radius" in cli.error("orbit coverage --mu 5 --altitude 1", status=2)


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("sun-synchronous --inclination 50", "inclined over 90°"),
        ("sun-synchronous --body venus --altitude 300", "too round"),
        ("sun-synchronous --body mars --altitude 300 --store X", "for the Earth"),
        ("sun-synchronous --altitude 500 --store 25544", "choose a name"),
        ("sun-synchronous --altitude 500 --store id:7", "choose a name"),
        ("synchronous --body moon", "outside the body's sphere of influence"),
        ("repeat-track --revolutions 18", "below the surface"),
        ("molniya --e 0.8", "below the surface"),
        ("launch --lat 45 --inclination 20", "45° to 135°"),
        ("hohmann --from-radius 400 --to-radius 42164", "counts from the centre"),
        ("phasing --radius 6778 --angle 90", "more revolutions"),
        ("rocket --isp 200 --mass 4 --propellant 5", "leaves nothing"),
        ("elements --r 7000 0 0 --v 1 0 0", "straight line"),
        ("state --a -9000 --e 2 --true-anomaly 150", "within ±120°"),
        ("flight-time --a 7000 --e 0.01 --to-radius 9000", "never 9000 km"),
        ("lambert --r1 7000 0 0 --r2 -8000 0 0 --time 3000", "in line with the centre"),
        ("lambert --r1 7000 0 0 --r2 0 8000 0 --time 3000 --revolutions 2", "at least"),
        ("gauss --a 6500 --acceleration 0 -1 0 --time 5000", "meets the surface"),
        ("gauss --a 7000 --time 1e9", "200 revolutions"),
        ("n-body --particle 1e20 0 0 0 0 0 0 --particle 1e20 9 0 0 0 0 0 --time 99", "collide"),
        ("planet --to moon", "not on two orbits"),
        ("moon --injection-speed 10 --arrival-angle 30", "too slow"),
        ("delta-vega --to mars", "direct transfer is cheaper"),
        ("delta-vega --to neptune", "allow more years"),
        ("three-body --r 9000 0 0 --v 0 0 0 --time 99999", "meets a surface"),
        ("halo --period 6.56", "in seconds"),
        ("lagrange --body sun", "orbits no other body"),
    ],
)
def test_an_impossible_request_says_why(cli, line, why):
    assert why in cli.error(f"orbit {line}")


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("rocket --isp 220 --mass 12 --delta-v 50", "50 m/s is 0.05"),
        ("elements --r 7000 0 0 --v 0 7546 0", "not m/s"),
        ("plane-change --angle 5 --from-speed 7546", "not m/s"),
        ("swing-by --body mars --v 0 21500 0 --planet-v 0 24100 0 --altitude 300", "not m/s"),
        ("moon --injection-speed 10930 --arrival-angle 35", "not m/s"),
        ("hill --radius 6778 --r 0 0 0 --v 0 1 0 --time 3000", "in km and km/s"),
        ("propagate --r 7000000 0 0 --v 0 7.5 0 --time 60", "not metres"),
        ("hohmann --from-radius 6578000 --to-radius 42164000", "not metres"),
        ("lambert --r1 7e6 0 0 --r2 0 8e6 0 --time 3000", "not metres"),
        ("conic --mu 3.986e14 --a 7000", "not m3/s2"),
        ("elements --r 550 0 0 --v 0 7.6 0", "from the centre"),
        ("flight-time --a 550 --to-anomaly 90", "from the centre"),
        ("conic --period 95", "in seconds"),
        ("hohmann --from-radius 6578 --to-radius 35786", "radius is 42164"),
    ],
)
def test_a_likely_slip_of_unit_is_pointed_out(cli, line, hint):
    assert hint in cli(f"orbit {line}").stderr


def track(cli, name, start, end, frame):
    """Positions every 30 s, from the stored satellite through SGP4."""
    rows = cli.json(f"ephemeris {name} --start {start} --end {end} --step 30 --frame {frame}")
    return np.array([[row[key] for key in ("x_km", "y_km", "z_km")] for row in rows])


def ascending_node(r_km):
    """The seconds from the first row, and the longitude in degrees."""
    k = np.flatnonzero((r_km[:-1, 2] < 0) & (r_km[1:, 2] >= 0))[0]
    share = r_km[k, 2] / (r_km[k, 2] - r_km[k + 1, 2])
    x, y, _ = r_km[k] + share * (r_km[k + 1] - r_km[k])
    return 30 * (k + share), np.degrees(np.arctan2(y, x))


@pytest.mark.parametrize("day", ["2025-03-01", "2025-09-01", "2026-03-01"])
def test_sgp4_holds_a_stored_orbits_local_time(cli, day):
    cli("orbit sun-synchronous --altitude 550 --ltan 10:30 --epoch 2025-03-01 --store OURS")
    time_s, lon_deg = ascending_node(track(cli, "OURS", day, f"{day}T02:00", "itrf"))
    assert (time_s + 240 * lon_deg) % 86400 == approx(10.5 * 3600, abs=2)


def test_sgp4_repeats_a_stored_ground_track(cli):
    row = cli.json("orbit repeat-track --revolutions 233 --days 16 --epoch 2025-03-01 --store L")
    assert row["stored_inclination_deg"] == approx(98.21, abs=0.02)  # Landsat 8's.
    first, later = (
        ascending_node(track(cli, "L", f"{day}T01:00", f"{day}T02:00", "itrf"))
        for day in ("2025-03-01", "2025-03-17")
    )
    assert later[1] == approx(first[1], abs=0.001)


@pytest.mark.parametrize("kind", ["synchronous", "molniya", "tundra", "quasi-zenith"])
def test_a_stored_high_orbit_comes_back_to_its_longitude(cli, kind):
    cli(f"orbit {kind} --lon 75W --epoch 2025-03-01 --store HIGH")
    row = cli.json(f"orbit {kind}")
    day_s = row["nodal_period_s"] * row["revolutions_per_day"]
    for days in (0, 10):
        start = f"+{days * day_s:.0f}s"
        line = f"--now 2025-03-01 ephemeris HIGH --start {start} --end {start} --frame itrf"
        (at,) = cli.json(line)
        assert np.degrees(np.arctan2(at["y_km"], at["x_km"])) == approx(-75, abs=0.3)


def test_contact_minutes_are_those_of_its_passes(cli):
    cli("station add delft --lat 52 --lon 4.4")
    row = cli.json(
        "orbit custom --periapsis-altitude 420 --inclination 51.6 --epoch 2027-03-01 --store A"
    )
    passes = cli.json("passes A --start 2027-03-01 --hours 168")
    assert {(p["satellite_id"], p["norad_id"]) for p in passes} == {(row["satellite_id"], None)}
    minutes = sum(p["duration_s"] for p in passes) / 60 / 7
    assert row["contacts"][0]["contact_minutes_per_day"] == approx(minutes, abs=0.06)
    again = cli.json("orbit custom --periapsis-altitude 500 --inclination 51.6 --store a")
    assert again["satellite_id"] == row["satellite_id"]


def test_the_commands_in_the_manual_print_what_it_shows():
    shown = re.findall(r"^\$ tracker (.*)\n((?:[^$`].*\n|\n)*)", PAGE.read_text(), re.M)
    assert len(shown) >= 5
    for line, expected in shown:
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == expected.startswith("Error")
        printed = result.stderr if result.exit_code else result.stdout
        assert doctest.OutputChecker().check_output(expected or "...", printed, doctest.ELLIPSIS)


def test_the_python_in_the_manual_runs_and_every_public_name_is_there():
    failed, attempted = doctest.testfile(str(LIBRARY_PAGE), module_relative=False, encoding="utf-8")
    assert attempted and not failed
    assert [name for name in astro.__all__ if f"`{name}`" not in LIBRARY_PAGE.read_text()] == []
    assert all(getattr(astro, name) is not None for name in astro.__all__)


@pytest.mark.integration
def test_the_toolkit_loads_nothing_heavy_until_it_is_needed():
    heavy = "{'scipy', 'numba', 'matplotlib'}"
    script = f"import sys, tracker.cli.commands.orbit; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
