"""SpaceX's separation sheet."""

import numpy as np
import pytest
from skyfield.api import load

from tests.support.state_files import SEPARATING, START, sheet

NOW = "--now 2021-02-07"


def position_km(cli, sat, at, frame="gcrf"):
    row = cli.json(f"{NOW} ephemeris {sat} --start {at} --hours 0.001 --frame {frame}")[0]
    return np.array([row["x_km"], row["y_km"], row["z_km"]])


def test_the_state_is_earth_fixed_in_metres(cli, write):
    cli(f"{NOW} ingest", write(sheet("OURS")))
    later = load.timescale().from_datetime(START) + 600 / 86400
    # An inertial velocity would be 200 km off by now.
    assert position_km(cli, "OURS", "2021-02-08T00:10") == pytest.approx(
        SEPARATING.at(later).xyz.km, abs=0.1
    )
    assert cli.json("sat show OURS")[0]["not_before"] == "2021-02-08T00:00:00.000Z"
    assert cli.json("sat orbits OURS")[0]["original"].startswith("name: OURS\ndate: 2021")


def test_the_real_layout(cli, data):
    assert cli.json("ingest", data / "formats/spacex-opm_1.yaml")["added"] == 2
    assert position_km(cli, "satellite_b", "2020-01-02T14:34:56.789", "itrf") == pytest.approx(
        [699.863059, 6875.647517, -123.777595], abs=1e-6
    )


def test_its_ballistic_coefficient_is_mass_over_cd_and_area(cli, write):
    cli(f"{NOW} ingest", write(sheet("OURS")))
    by_sheet = position_km(cli, "OURS", "2021-02-09")
    cli("sat set OURS --mass 11")  # A mass without an area changes nothing.
    assert position_km(cli, "OURS", "2021-02-09") == pytest.approx(by_sheet, abs=1e-4)
    cli("sat set OURS --drag-area 0.1 --drag-coefficient 2.2")
    assert position_km(cli, "OURS", "2021-02-09") == pytest.approx(by_sheet, abs=1e-4)
    cli("sat set OURS --drag-area 0")
    assert np.linalg.norm(position_km(cli, "OURS", "2021-02-09") - by_sheet) > 0.3


def test_one_payload_of_a_rideshare_is_picked_by_name(cli, write):
    path = write(sheet("THEIRS", "OURS", "007"))
    assert "THEIRS, OURS, 007" in cli.error("ingest --sat 99999", path)
    cli("ingest --sat ours", path)
    (row,) = cli.json("sat list")
    assert (row["name"], row["epoch"]) == ("OURS", "2021-02-08T00:00:20.000Z")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("r_ecef_m", "r_eci_m", ":7: the deployment has no r_ecef_m"),
        ("r_ecef_m: [", "r_ecef_m: [1, ", "r_ecef_m must be a list of three numbers"),
        ("r_ecef_m: [", "r_ecef_m: [7000, 0, 0]\n  was: [", "inside the Earth"),
        ("50.0", "-50", "impossible ballistic coefficient"),
        ("date: 2021-02-08", "date: 8/2/2021", "is not an ISO 8601 time"),
        ("  date:", "  name: X\n  date:", "name is given twice"),
        ("]\n  ball", "\n  ball", "not sound YAML at line"),
        ("deployments:", "deployments: []\nothers:", "holds no element set"),
        ("# Made up", "#" * 500_000, "over the limit"),
    ],
    ids=range(9),
)
def test_a_bad_sheet_names_its_fault(cli, write, old, new, message):
    text = sheet("OURS").replace(old, new)
    if len(new) > 1000:
        text = sheet("OURS") + new
    assert message in cli.error("ingest", write(text))
    assert cli.json("sat list") == []


def test_a_sheet_cut_anywhere_is_refused_or_warned_of_or_whole(cli, write):
    text = sheet("OURS")
    for end in range(text.index("r_ecef_m"), text.index("  ballistic") - 1, 7):
        cli("ingest", write(text[:end]), status=1)
    assert "check that it is whole" in cli("ingest", write(text[:-4])).stderr
