"""What a satellite is called, and what finds it."""

import pytest

from tests.support.inputs import omm_json
from tests.support.successive import after


def ingest(cli, *changes):
    cli("--now 2021-02-12 ingest -", input=omm_json(*changes))


def listed(cli, now="2021-02-12"):
    row = cli.json(f"--now {now} sat list")[0]
    return row["name"], row["epoch"][:10]


@pytest.mark.parametrize("order", [1, -1])
def test_name_and_age_are_those_of_the_set_in_force(cli, database, order):
    for change in [after(0, OBJECT_NAME="PRESENT"), after(300, OBJECT_NAME="FUTURE")][::order]:
        ingest(cli, change)
    cli("sat track 27848")
    assert listed(cli) == ("PRESENT", "2021-02-07")
    assert listed(cli, "2022-01-01") == ("FUTURE", "2021-12-04")
    (stale,) = cli.json("--now 2021-03-09T13:38 status", status=None)["stale_elements"]
    assert (stale["name"], stale["age_days"]) == ("PRESENT", 30)


def test_whole_words_win_over_part_of_one(cli, write):
    names = {1: "FIRSTSAT (XO-7)", 2: "SECONDSAT (XO-73)", 3: "MAXO-7"}
    sets = [{"NORAD_CAT_ID": number, "OBJECT_NAME": name} for number, name in names.items()]
    ingest(cli, *sets)
    passes = "passes --lat 80 --lon 0 --start 2021-02-08 --hours 3"
    for where in ([], ["--elements", write(omm_json(*sets))]):
        assert {row["norad_id"] for row in cli.json(passes, "xo-7", *where)} == {1}
        assert "could be any" in cli.error(passes, "o-7", *where)
    ingest(cli, after(1, NORAD_CAT_ID=1, OBJECT_NAME="RENAMED"))
    assert cli.json("sat show xo-7")[0]["norad_id"] == 1


def test_a_users_name_stays_until_it_is_lifted(cli, database):
    ingest(cli, after(0))
    cli("sat set 27848 --name 'OUR SAT'")
    ingest(cli, after(1, OBJECT_NAME="CO-57"))
    assert listed(cli) == ("OUR SAT", "2021-02-08")
    cli("sat set 'our sat' --name ''")
    assert listed(cli) == ("CO-57", "2021-02-08")


def test_a_renamed_satellite_with_no_number_still_gets_its_sets(cli):
    planned = {"NORAD_CAT_ID": None, "OBJECT_ID": "", "OBJECT_NAME": "PLANNED"}
    ingest(cli, after(0, **planned))
    cli("sat set planned --name OURS")
    ingest(cli, after(1, **planned))
    assert listed(cli) == ("OURS", "2021-02-08")


def test_a_name_that_could_not_find_its_satellite_is_refused(cli):
    ingest(cli, {}, {"NORAD_CAT_ID": 5, "OBJECT_NAME": "TAKEN"})
    for line, cause in [
        ("27848 --name taken", "TAKEN (5) already has"),
        ("27848 --name 5", "catalogue number"),
        ("27848 --name ' '", "empty"),
        ("--all --name OURS", "for one satellite"),
    ]:
        assert cause in cli.error(f"sat set {line}", status=None)
    assert [row["name"] for row in cli.json("sat list")] == ["TAKEN", "CUBESAT XI-IV (CO-57)"]
