"""A set that is far from the one in force, or absurd, is stored but held."""

from datetime import timedelta

import pytest

from tests.support.inputs import EPOCH, element_set, omm_json
from tests.support.state_files import opm
from tests.support.successive import OTHER_ORBIT, after
from tracker import read_elements
from tracker.determination.vetting import Verdict, vet
from tracker.files.reading import Reading
from tracker.operations.elements.ingest import prepare_first, store_readings
from tracker.store.pruning import prune_orbits

NOW = "--now 2021-02-12"
PASSES = f"{NOW} passes 27848 --lat 52 --lon 4"
WRONG = OTHER_ORBIT | {"OBJECT_NAME": "IMPOSTOR", "OBJECT_ID": "1998-067A"}


@pytest.fixture
def ingest(cli):
    return lambda *changes, source="test": (
        cli(f"{NOW} ingest - --source {source}", input=omm_json(*changes)).stderr
    )


def held(cli):
    rows = cli.json("sat orbits 27848")
    assert all(row["held"] is None for row in rows if row["enabled"])
    return [row["held"] is not None for row in rows]


def status_lines(cli):
    return [line for line in cli.json(f"{NOW} status", status=None)["warnings"] if "held" in line]


def test_a_cross_tagged_set_is_announced_and_changes_nothing(cli, ingest, database):
    ingest(after(0), after(1))
    cli("sat track 27848")
    passes, listed = cli.json(PASSES), cli.json(f"{NOW} sat list")

    assert "enable orbit 3" in ingest(after(2, **WRONG))
    assert not ingest(after(2, **WRONG))
    assert not ingest(after(2, **WRONG), source="mirror")
    ingest(after(2.0001, **WRONG), source="reissued")

    assert held(cli) == [False, False, True, True]
    assert (cli.json(PASSES), cli.json(f"{NOW} sat list")) == (passes, listed)
    assert "no satellite matches" in cli.error("sat show impostor")
    told = [event["data"] for event in cli.json("events --kind elements.suspect")]
    assert sorted((data["norad_id"], data["orbit_id"], data["source"]) for data in told) == [
        (27848, 3, "test"),
        (27848, 4, "reissued"),
    ]
    assert len(cli.json("events --kind elements.updated")) == 1
    (line,) = status_lines(cli)
    assert "27848" in line and "its plane is" in line

    ingest(after(3))
    assert not status_lines(cli)
    ingest(after(4, **WRONG))  # A good set lies between, so the same slip again confirms nothing.
    assert held(cli) == [False, False, True, True, False, True]


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"RA_OF_ASC_NODE": 53}, "plane"),
        ({"INCLINATION": 96}, "plane"),
        ({"MEAN_MOTION": 13}, "mean motion"),
        ({"ECCENTRICITY": 0.08}, "eccentricity"),
    ],
)
def test_a_real_change_gets_through_once_a_second_set_confirms_it(cli, ingest, change, word):
    ingest(after(0))
    assert word in ingest(after(1, **change))
    assert not ingest(after(1.5, **change))
    assert held(cli) == [False, False, False]
    assert cli.json(PASSES)[0]["element_epoch"].startswith("2021-02-09T01:37")


def test_one_file_is_vetted_in_order_of_epoch(cli, ingest):
    ingest(after(4, **OTHER_ORBIT), after(1, INCLINATION=20), after(3, **OTHER_ORBIT), after(0))
    assert held(cli) == [False, True, False, False]


@pytest.mark.parametrize(
    "change",
    [
        {"BSTAR": -8},
        {"MEAN_MOTION": 16.95},
        {"ECCENTRICITY": 0.5},
        {"INCLINATION": 180, "MEAN_MOTION": 1},
    ],
)
def test_an_absurd_set_is_held_even_with_nothing_before_it(cli, ingest, change):
    ingest(after(1, **change, OBJECT_NAME="NOISE"))
    ingest(after(2, **change))
    assert "no orbit" in cli.error(PASSES)
    ingest(after(0))
    assert held(cli) == [False, True, True]
    assert cli.json("sat list")[0]["name"] == "CUBESAT XI-IV (CO-57)"


def test_the_user_can_release_or_dismiss_a_held_set(cli, ingest, database):
    ingest(after(0), after(1, **WRONG))
    assert status_lines(cli)
    cli("sat orbits 27848 --enable 2")
    assert held(cli) == [False, False]
    assert cli.json(PASSES)[0]["name"] == "IMPOSTOR"

    cli("sat orbits 27848 --disable 2")
    (row,) = cli.json("sat list")
    assert (row["name"], row["cospar_id"]) == ("CUBESAT XI-IV (CO-57)", "2003-031J")
    assert not status_lines(cli)
    ingest(after(2, **WRONG))
    assert [row["enabled"] for row in cli.json("sat orbits 27848")] == [True, False, False]


def test_a_held_set_neither_freshens_nor_prunes_the_good_one(app, cli, ingest):
    ingest(after(-30), after(1, **WRONG))
    cli("sat track 27848")
    (stale,) = cli.json(f"{NOW} status", status=None)["stale_elements"]
    assert stale["age_days"] == pytest.approx(34.43, abs=0.01)
    assert prune_orbits(app.db, EPOCH + timedelta(100)) == 0


def test_what_the_user_fitted_is_never_held(cli, ingest, write):
    ingest(after(0))
    state = write(opm(epoch="2021-02-08T00:00:00"))
    cli("fit --sat 27848 --store --propagator two-body --hours 3", state)
    assert held(cli) == [False, False]
    assert not ingest(after(1))  # Nor does a wild fit put the catalogue under suspicion.
    assert "held" in ingest(after(0.9, **OTHER_ORBIT))


def test_a_pinned_source_is_not_judged_by_the_others(cli, ingest, database):
    ingest(after(0, **OTHER_ORBIT), source="public")
    cli("sat set 27848 --source ours")
    assert not ingest(after(1), source="ours")
    assert "held" in ingest(after(2, **OTHER_ORBIT), source="ours")


def test_what_was_worked_out_before_the_write_is_dropped_if_another_wrote(app, cli, ingest):
    readings = [("slow", Reading("slow", records=[element_set(norad_id=27848)]))]
    prepared = prepare_first(app, readings)
    ingest(after(0))
    with app.db.write() as connection:
        store_readings(app, connection, readings, prepared=prepared)
    assert held(cli) == [False, True]


def test_no_real_set_is_held_in_any_order(data):
    for path in data.glob("history/*"):
        sets = sorted(read_elements(path), key=lambda elements: elements.epoch)
        vet([], verdicts := [Verdict(elements) for elements in sets])
        for step in (1, 30):
            for earlier, later in zip(sets, sets[step:], strict=False):
                vet([Verdict(earlier)], [forwards := Verdict(later)])
                vet([Verdict(later)], [backwards := Verdict(earlier)])
                verdicts += [forwards, backwards]
        assert [verdict for verdict in verdicts if verdict.held] == [], path.name
