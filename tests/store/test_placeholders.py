"""Satellites that share a placeholder number stay apart."""

import pytest

from tests.support.inputs import omm_json
from tests.support.state_files import opm
from tests.support.successive import OTHER_ORBIT, after

PLACE = "--lat 52 --lon 4 --start 2021-02-10"


def under(name, days, number=99999, **changes):
    return after(days, **{"NORAD_CAT_ID": number, "OBJECT_NAME": name, "OBJECT_ID": ""} | changes)


def ingest(cli, *changes):
    return cli("ingest -", input=omm_json(*changes)).stderr


def counts(cli):
    """Each satellite's name, and how many of its orbits are in use."""
    return [
        (row["name"], sum(o["enabled"] for o in cli.json(f"sat orbits id:{row['satellite_id']}")))
        for row in cli.json("sat list")
    ]


@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize(
    ("second", "changes"),
    [
        ("TWO", OTHER_ORBIT),
        ("TWO", {"MEAN_ANOMALY": 200}),
        ("ONE", OTHER_ORBIT | {"OBJECT_ID": "2021-999B"}),
        (None, OTHER_ORBIT | {"OBJECT_ID": ""}),
    ],
)
def test_another_label_in_another_orbit_is_another_satellite(cli, second, changes, together):
    sets = [under("ONE", days, OBJECT_ID="2021-999A") for days in (0, 2)]
    sets += [under(second, days, **changes) for days in (1, 3)]
    for lot in [sets] if together else [[sets[k]] for k in (0, 2, 1, 3)]:
        ingest(cli, *lot)
    ingest(cli, *sets)
    assert counts(cli) == [("ONE", 2), (second, 2)]


@pytest.mark.parametrize("number", [72000, 90001, 799_000_001])
def test_a_shared_number_is_ambiguous_and_names_are_not(cli, database, write, number):
    first, second = under("ONE", 0, number), under("TWO", 1, number, **OTHER_ORBIT)
    ingest(cli, first)
    alone = cli.json(f"passes ONE {PLACE}")
    assert "stored apart" in ingest(cli, second)
    assert cli.json(f"passes ONE {PLACE}") == alone
    assert f"TWO ({number}), id:2" in cli.error(f"sat show {number}")
    assert len(cli.json(f"sat list {number}")) == 2
    assert cli.json("transmitter list") == []

    both = write(omm_json(first, second))
    from_file = cli.json(f"passes {PLACE} --elements", both)
    assert [row["aos"] for row in from_file if row["name"] == "ONE"] == [r["aos"] for r in alone]
    assert "a file of one object" in cli.error("ingest --sat ONE", both)


def test_one_set_given_to_a_whole_launch_makes_a_satellite_of_each_name(cli):
    ingest(cli, under("ONE", 0))
    ingest(cli, under("TWO", 1), under("ONE", 1))
    assert counts(cli) == [("ONE", 2), ("TWO", 1)]


def test_successive_sets_join_through_a_new_name_or_none(cli):
    for days, name in enumerate(["OBJECT A", "ONE", None, "UNO"]):
        assert not ingest(cli, under(name, 3 * days))
    assert counts(cli) == [("UNO", 4)]
    assert "held" in ingest(cli, under("UNO", 10, **OTHER_ORBIT))
    assert counts(cli) == [("UNO", 4)]


def test_a_merged_number_does_not_bring_in_the_next_launch(cli):
    ingest(cli, under("ONE", 0), after(1))
    cli("sat merge ONE 27848")
    ingest(cli, under("ONE", 2), under("TWO", 3, **OTHER_ORBIT))
    assert counts(cli) == [("CUBESAT XI-IV (CO-57)", 3), ("TWO", 1)]


def test_the_fits_of_two_objects_with_no_number_stay_apart(cli, write, tmp_path):
    for name, frame in (("ONE", "GCRF"), ("TWO", "ITRF-93"), ("ONE", "GCRF")):
        state = opm(frame, epoch="2021-02-08T00:00:00").replace("TEST", name)
        output = tmp_path / "fit.tle"
        cli("fit --propagator two-body --hours 3 --output", output, write(state))
        cli("ingest", output)
    assert counts(cli) == [("ONE", 1), ("TWO", 1)]
