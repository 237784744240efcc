"""States and ephemerides as a user meets them: stored, chosen, written and compared."""

from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support.inputs import omm_json
from tests.support.state_files import conic, oem, oem_segment, opm, sp3
from tracker import read_elements
from tracker.operations.selection import Selection
from tracker.operations.timelines import select_timeline

TEST = {"NORAD_CAT_ID": 90001, "OBJECT_ID": "2021-999A", "OBJECT_NAME": "TEST"}
EVERYWHERE = "station add s --lat 0 --lon 0"
BURN = """MAN_EPOCH_IGNITION = 2021-02-08T00:30:30
MAN_DURATION = 0
MAN_DELTA_MASS = -1
MAN_REF_FRAME = RTN
MAN_DV_1 = 0
MAN_DV_2 = 0.1
MAN_DV_3 = 0
"""


def hours(first, last, kick_km_s=0.0):
    return oem_segment(range(first * 3600, last * 3600 + 1, 120), kick_km_s)


def at(hour):
    return datetime(2021, 2, 8, hour, tzinfo=UTC)


def legs(app, propagator=None):
    """The id of the orbit in force at half past each hour."""
    timeline = select_timeline(app, Selection(sat=("TEST",)), at(0), at(10), propagator)
    time_s = at(0).timestamp() + 1800 + 3600 * np.arange(10)
    return [timeline.orbits[k].orbit_id for k in timeline.leg_at(np.zeros(10, int), time_s)]


def positions_km(rows):
    return np.array([[row["x_km"], row["y_km"], row["z_km"]] for row in rows])


@pytest.fixture
def mixed(cli, write):
    """Elements (1), an ephemeris with a gap (2), a state (3) and a newer ephemeris (4)."""
    files = [
        omm_json(TEST),
        oem(hours(1, 3), hours(5, 8)),
        opm(epoch="2021-02-08T04:00:00"),
        oem(hours(2, 3, 0.01), hours(5, 6, 0.01)),
    ]
    paths = [write(text, f"{number}.txt") for number, text in enumerate(files, start=1)]
    assert cli.json("ingest", *paths)["added"] == 4
    return paths


def test_an_ephemeris_wins_where_it_reaches(app, cli, mixed):
    assert legs(app) == [1, 2, 4, 1, 3, 4, 2, 2, 3, 3]
    assert cli.json("ingest", *mixed) == {"added": 0, "unchanged": 4, "rejected": 0}
    cli("sat orbits TEST --disable 4")
    assert legs(app) == [1, 2, 2, 1, 3, 2, 2, 2, 3, 3]
    cli("sat set TEST --source 3.txt")
    assert legs(app) == [3] * 10


def test_a_propagator_uses_the_kinds_that_it_takes(app, cli, mixed):
    assert legs(app, "sgp4") == [1] * 10
    assert legs(app, "two-body") == [1] * 4 + [3] * 6
    cli(EVERYWHERE)
    cli("sat set TEST --propagator sgp4")
    later = cli.json("passes --start 2021-02-12")
    assert {(row["propagator"], row["element_epoch"][:10]) for row in later} == {
        ("sgp4", "2021-02-07")
    }


def test_one_that_takes_none_of_its_orbits_stops_no_other_satellite(cli, write):
    cli("ingest", write(omm_json()), write(oem(hours(0, 2)), "e.oem"))
    cli(EVERYWHERE)
    result = cli("passes --start 2021-02-08 --propagator sgp4")
    assert "takes elements, but its orbits are of the kind ephemeris" in result.stderr
    assert "XI-IV" in result.stdout


def test_outside_an_ephemeris_there_is_a_reason_and_no_position(cli, write):
    cli("ingest", write(oem(hours(0, 2))))
    cli(EVERYWHERE)
    assert len(cli.json("ephemeris TEST --start 2021-02-07T23:00 --hours 4")) == 121
    assert "without a position" in cli("passes --start 2021-02-08T03:00").stderr
    assert "does not reach this window" in cli.error("passes --start 2021-03-01")


def test_hidden_ephemerides_are_not_loaded(app, cli, write):
    for number in range(3):
        cli("ingest", write(oem(hours(0, 2, number / 100))))
    assert {o.orbit_id for o in select_timeline(app, Selection(), at(0), at(1)).orbits} == {3}


def test_an_unnumbered_satellite_gains_its_number(cli, write):
    cli("ingest", write(opm()))
    assert cli.json("sat list")[0]["norad_id"] is None
    cli("ingest", write(omm_json(TEST)))
    assert [(row["satellite_id"], row["norad_id"]) for row in cli.json("sat list")] == [(1, 90001)]


def test_a_shared_cospar_id_needs_sat(cli, write):
    cli("ingest", write(omm_json(TEST, TEST | {"NORAD_CAT_ID": 90002})))
    assert "--sat" in cli.error("ingest", write(opm()))
    assert "no satellite matches" in cli.error("ingest --sat TSET", write(opm()))
    assert "G01, E12" in cli.error("ingest --sat 90002", write(sp3()))
    cli("ingest --sat 90002", write(opm()))
    assert [row["kind"] for row in cli.json("sat orbits 90002")] == ["state", "elements"]


def test_sat_can_give_a_new_number(cli, write):
    cli("ingest --sat 41335", write(opm()))
    assert cli.json("sat show TEST")[0]["norad_id"] == 41335


def test_typed_elements_are_vallados_example_2_6(cli):
    a_km = 11067.790 / (1 - 0.83285**2)
    cli(
        f"sat add V --epoch 2021-02-08 --a {a_km} --e 0.83285 --inclination 87.87 --raan 227.89 "
        "--argp 53.38 --true-anomaly 92.335"
    )
    rows = cli.json("ephemeris V --start 2021-02-08 --hours 0.01 --frame gcrf")
    assert positions_km(rows)[0] == pytest.approx([6525.368, 6861.532, 6449.119], abs=2e-3)


def test_an_alpha_5_number_starts_a_numbered_satellite(cli):
    for number in ("A0005", "100005"):
        cli(f"sat add {number} --epoch 2021-02-08 --a 7000 --inclination 50")
    assert [(row["norad_id"], row["name"]) for row in cli.json("sat list")] == [(100005, None)]


def test_an_orbit_that_ends_as_the_window_starts_is_not_called_stale(cli):
    for epoch in ("2021-02-08", "2021-06-01"):
        cli(f"sat add X --epoch {epoch} --a 7000 --inclination 50")
    look = "ephemeris X --propagator two-body --hours 1 --start"
    assert "stale" in cli(f"{look} 2021-05-31T23:30").stderr
    cli(EVERYWHERE)
    assert not cli("passes X --propagator two-body --start 2021-06-01").stderr


def test_a_typed_state_joins_only_an_exact_name(cli):
    state = "--epoch 2021-02-08 --frame itrf --r 7000 -10 0 --v 0 -5 5"
    for name in ("SAT-1", "sat-1", "SAT"):
        cli(f"sat add {name} {state}")
    assert [row["name"] for row in cli.json("sat list")] == ["SAT-1", "SAT"]
    rows = cli.json("ephemeris SAT --start 2021-02-08 --hours 0.01 --frame itrf")
    assert (rows[0]["y_km"], rows[0]["vy_km_s"]) == pytest.approx((-10, -5), abs=1e-6)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--r 7000 0 0", 2, "--r and --v"),
        ("--r 7000 0 0 --v 0 7 0 --e 0", 2, "either"),
        ("--a 500 --inclination 50", 1, "not a height"),
        ("--a 7000 --e 1.2 --inclination 50", 1, "negative"),
        ("--r 7e6 0 0 --v 0 7500 0", 1, "m/s"),
        ("--a 7000 --inclination 50 --mass 0", 1, "impossible mass"),
    ],
)
def test_a_bad_typed_state_stores_nothing(cli, options, status, cause):
    assert cause in cli.error(f"sat add X --epoch 2021-02-08 {options}", status=status)
    assert cli.json("sat list") == []


def test_set_values_override_the_opms_and_survive_a_merge(app, cli, write):
    cli("ingest", write(opm() + "MASS = 10\nDRAG_AREA = 2"), write(omm_json(), "o.json"))
    cli("sat set TEST --mass 20 --radiation-area 3")
    cli("sat set TEST --radiation-area ''")
    cli("sat merge 27848 TEST")
    craft = select_timeline(app, Selection(), *[datetime(2004, 5, 1, tzinfo=UTC)] * 2).orbits[0]
    craft = craft.spacecraft
    assert (craft.mass_kg, craft.drag_area_m2, craft.radiation_area_m2) == (20, 2, None)


def test_a_stored_burn_ends_a_segment_of_the_oem_which_reads_back(cli, write):
    from oem import OrbitEphemerisMessage

    cli("ingest", write(opm(epoch="2021-02-08T00:00:00") + BURN))
    window = "TEST --start 2021-02-08 --hours 1 --frame gcrf"
    path = write(cli(f"ephemeris {window} --format oem").stdout, "out.oem")
    before, after = (list(segment.states) for segment in OrbitEphemerisMessage.open(path))
    assert after[0].position == pytest.approx(before[-1].position, abs=1e-5)
    assert np.linalg.norm(after[0].velocity - before[-1].velocity) == pytest.approx(0.1, abs=1e-6)
    theirs_km = [state.position for state in before[:-1] + after[1:]]
    assert theirs_km == pytest.approx(positions_km(cli.json(f"ephemeris {window}")), abs=1e-5)

    true_km = positions_km(cli.json(f"ephemeris {window} --step 7"))
    cli("ingest", path)
    assert positions_km(cli.json(f"ephemeris {window} --step 7 --propagator ephemeris")) == (
        pytest.approx(true_km, abs=1e-4)
    )


@pytest.mark.parametrize("frame", ["teme", "gcrf", "itrf"])
def test_an_oem_has_a_segment_for_each_turn(cli, write, mixed, frame):
    text = cli(f"ephemeris TEST --start 2021-02-08 --hours 4 --frame {frame} --format oem").stdout
    (ephemeris,) = read_elements(write(text), strict=True)
    spans_h = [(one.end_s - one.start_s) / 3600 for one in ephemeris.segments]
    assert spans_h == pytest.approx([1, 1, 1, 1])
    assert {one.frame for one in ephemeris.segments} == {frame}


def test_compare_shows_a_known_lag(cli, write):
    # The state is where the ephemeris was two seconds earlier, so it trails by that much.
    r_km, v_km_s = (" ".join(map(str, x[0])) for x in conic(np.array([-2.0])))
    cli("ingest", write(oem(hours(-1, 14))))
    cli(f"sat add TEST --epoch 2021-02-08 --r {r_km} --v {v_km_s}")
    cli(EVERYWHERE)
    rows = cli.json("compare TEST --propagators ephemeris,two-body --start 2021-02-08 --hours 12")
    assert {row["event"] for row in rows} == {"step", "aos"}
    for row in rows:
        assert row["along_track_km"] == pytest.approx(-2 * 7.5, abs=0.3)
        assert abs(row["radial_km"]) < 0.2 and abs(row["cross_track_km"]) < 1e-3
        assert row["event"] == "step" or row["aos_shift_s"] == pytest.approx(2, abs=0.5)
    assert "two or more" in cli.error("compare TEST --propagators sgp4", status=2)
    assert "no propagator is named" in cli.error("compare TEST --propagators j3,sgp4")
