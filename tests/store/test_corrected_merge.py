"""A second merge corrects the first, and gives the first object back."""

import pytest
from sqlalchemy import update

from tests.support.inputs import omm_json
from tests.support.successive import after
from tracker.store.tables.satellites import orbits, satellites

OURS = {"NORAD_CAT_ID": 98001, "OBJECT_NAME": "OURS", "OBJECT_ID": ""}
WRONG = {"NORAD_CAT_ID": 60001, "OBJECT_NAME": "NEIGHBOUR", "OBJECT_ID": "2021-998A"}
RIGHT = {"NORAD_CAT_ID": 60002, "OBJECT_NAME": "OBJECT B", "OBJECT_ID": "2021-998B"}
ANOMALIES_DEG = {98001: 10, 60001: 20, 60002: 30}
TYPED = "sat add OURS --epoch 2021-02-06 --a 7200 --inclination 98.7 --raan 48"


def ingest(cli, days, *objects):
    sets = (after(days, **o) | {"MEAN_ANOMALY": ANOMALIES_DEG[o["NORAD_CAT_ID"]]} for o in objects)
    cli("ingest -", input=omm_json(*sets))


def anomalies_deg(cli, sat):
    return [row["mean_anomaly_deg"] for row in cli.json(f"sat orbits {sat}")]


def identities(cli):
    return [(row["norad_id"], row["name"], row["cospar_id"]) for row in cli.json("sat list")]


def forget_what_schema_0009_added(app):
    with app.db.write() as connection:
        connection.execute(update(satellites).values(merged=None))
        connection.execute(update(orbits).values(norad_id=None, name=None, cospar_id=None))


@pytest.mark.parametrize("noted", [True, False], ids=["noted", "older"])
@pytest.mark.parametrize("typed", [True, False], ids=["typed", "numbered"])
def test_each_object_ends_with_its_own_identity_and_sets(app, cli, database, noted, typed):
    if typed:
        cli(TYPED)
    else:
        ingest(cli, 0, OURS)
    ingest(cli, 1, WRONG, RIGHT)
    cli("sat track OURS")
    cli("sat merge OURS 60001")
    ingest(cli, 2, WRONG, RIGHT)
    if not noted:
        forget_what_schema_0009_added(app)

    assert "NEIGHBOUR (60001) is a satellite of its own" in cli("sat merge OURS 60002").stderr
    ingest(cli, 3, WRONG, RIGHT)
    assert identities(cli) == [(60001, "NEIGHBOUR", "2021-998A"), (60002, "OURS", "2021-998B")]
    assert anomalies_deg(cli, "neighbour") == [20, 20, 20]
    assert anomalies_deg(cli, "ours") == [None if typed else 10, 30, 30, 30]
    (ours,) = cli.json("sat list --tracked")
    assert (ours["satellite_id"], ours["norad_id"]) == (1, 60002)
    assert cli.json("sat show ours")[0]["other_norad_ids"] == ([] if typed else [98001])


def test_the_first_object_is_as_it_was_and_a_correction_can_be_corrected(cli):
    ingest(cli, 0, OURS, WRONG, RIGHT)
    cli(TYPED.replace("OURS", "60001"))
    cli("sat set 60001 --priority 3 --name THEIRS")
    cli("sat set OURS --name MINE")
    cli("group add neighbours 60001")
    before = [cli.json(f"sat {what} {n}") for what in ("show", "orbits") for n in (60001, 60002)]

    cli("sat merge MINE 60001")
    cli("sat merge MINE 60002")
    assert [cli.json(f"sat {what} theirs") for what in ("show", "orbits")] == before[::2]
    (ours,) = cli.json("sat show 60002")
    assert (ours["name"], ours["groups"]) == ("MINE", [])
    cli("sat merge MINE 60001")
    assert [cli.json(f"sat {what} 60002") for what in ("show", "orbits")] == before[1::2]


def test_a_slip_to_another_launch_is_corrected_without_force(cli):
    ingest(cli, 0, OURS, WRONG | {"OBJECT_ID": "1998-067A"}, RIGHT)
    cli("sat merge OURS 60001")
    cli("sat merge OURS 60002")
    assert identities(cli) == [(60001, "NEIGHBOUR", "1998-067A"), (60002, "OURS", "2021-998B")]


def test_a_temporary_number_on_the_way_is_no_mistake(cli):
    cli(TYPED.replace("OURS", "PLAN"))
    ingest(cli, 0, OURS, RIGHT)
    cli("sat merge PLAN 98001")
    cli("sat merge PLAN 60002")
    assert anomalies_deg(cli, 60002) == [None, 10, 30]
