"""Which satellite a set belongs to, and which set is used."""

import json

import pytest

from tests.support.inputs import XI_IV, omm_json

pytestmark = pytest.mark.usefixtures("database")


@pytest.fixture
def ingest(cli):
    return lambda *changes, source="test": cli.json(
        f"ingest - --source {source}", input=omm_json(*changes)
    )


def on(day, **changes):
    return {"EPOCH": f"2021-02-{day:02}T00:00:00"} | changes


def day_used(cli, day):
    rows = cli.json(f"passes 27848 --lat 80 --lon 0 --start 2021-02-{day:02}T03:00 --hours 6")
    (epoch,) = {row["element_epoch"] for row in rows}
    return int(epoch[8:10])


def test_the_same_set_from_two_formats_is_one_set(cli, ingest):
    cli("ingest -", input=XI_IV)
    finer = {
        "ECCENTRICITY": 0.00108119,
        "BSTAR": 0.45308421e-4,
        "EPOCH": "2021-02-07T13:37:47.5156",
    }
    assert ingest(finer, finer) == {"added": 0, "unchanged": 2, "rejected": 0}
    (orbit,) = cli.json("sat orbits 27848")
    assert (orbit["source"], orbit["original"]) == ("stdin, test", XI_IV.strip())
    assert ingest({"BSTAR": "4.53E-05"})["added"] == 0
    assert ingest({"MEAN_ANOMALY": 253.8162})["added"] == 1


def test_real_sets_in_several_formats_are_stored_once(cli, data):
    assert cli.json("ingest", *data.glob("omm/same-epoch/*")) == {
        "added": 27,
        "unchanged": 54,
        "rejected": 0,
    }
    cli("ingest", data / "celestrak" / "satnogs.tle")
    assert cli.json("ingest", data / "celestrak" / "satnogs.json")["added"] == 0


def test_each_time_uses_the_latest_set_not_after_it_whatever_the_order_stored(cli, ingest):
    for day in (20, 5, 10):
        ingest(on(day))
    assert [day_used(cli, day) for day in (1, 5, 9, 10, 19, 25)] == [5, 5, 5, 10, 10, 20]


def test_of_equal_epochs_the_one_stored_last_wins(cli, ingest):
    def z_km():
        return cli.json("ephemeris 27848 --start 2021-02-08 --hours 1")[9]["z_km"]

    ingest({})
    first_km = z_km()
    ingest({"MEAN_ANOMALY": 253.8161 - 180})  # On the far side of an orbit that is nearly round.
    assert abs(first_km) > 1000
    assert z_km() == pytest.approx(-first_km, abs=50)


def test_a_set_can_be_disabled_and_stays_so_when_it_comes_again(cli, ingest):
    ingest(on(5), on(10))
    wrong = cli.json("sat orbits 27848")[1]["id"]
    cli(f"sat orbits 27848 --disable {wrong}")
    ingest(on(10))
    assert day_used(cli, 15) == 5
    cli(f"sat orbits 27848 --enable {wrong}")
    assert day_used(cli, 15) == 10
    assert "no orbit with the id 99" in cli.error("sat orbits 27848 --disable 99")


def test_a_pinned_satellite_uses_only_its_source(cli, ingest):
    ingest(on(5), on(8), on(10), source="public")
    ingest(on(3), on(8), source="ours")
    cli("sat set 27848 --source ours")
    assert [day_used(cli, day) for day in (6, 15)] == [3, 8]
    assert "ours, public" in cli("sat set 27848 --source typo").stderr
    assert "pinned source" in cli.error("passes 27848 --lat 0 --lon 0")
    cli('sat set 27848 --source ""')
    assert day_used(cli, 15) == 10


def test_merging_keeps_the_id_settings_groups_and_history(cli, ingest):
    temporary = {"NORAD_CAT_ID": 98000, "OBJECT_NAME": "OURSAT", "OBJECT_ID": ""}
    ingest(on(3, **temporary), on(5, **temporary), on(5), on(10))
    for line in ("sat set 98000 --priority 4", "sat track 98000", "sat set 27848 --propagator j2"):
        cli(line)
    cli("group add both 98000 27848")
    own_id = cli.json("sat show oursat")[0]["satellite_id"]
    cli("sat merge 98000 27848")

    ingest(on(12, **temporary))
    (merged,) = cli.json("sat list")
    expected = {"satellite_id": own_id, "norad_id": 27848, "name": "CUBESAT XI-IV (CO-57)"}
    assert (
        merged.items() >= (expected | {"priority": 4, "tracked": True, "propagator": "j2"}).items()
    )
    assert [row["epoch"][8:10] for row in cli.json("sat orbits 98000")] == ["03", "05", "10", "12"]
    assert cli.json("sat show oursat")[0]["groups"] == ["both"]

    ingest(temporary | {"EPOCH": "2023-01-01T00:00:00"})  # The number has gone to another object.
    assert len(cli.json("sat list")) == 2


def test_a_merge_keeps_a_real_name_over_a_placeholder(cli, ingest):
    ingest({"NORAD_CAT_ID": 98000, "OBJECT_NAME": "OURSAT"}, on(9, OBJECT_NAME="OBJECT J"))
    cli("sat merge 98000 27848")
    ingest(on(10, OBJECT_NAME="OBJECT J"))
    assert [(row["norad_id"], row["name"]) for row in cli.json("sat list")] == [(27848, "OURSAT")]


def test_objects_of_different_launches_are_not_merged_by_a_slip(cli, ingest):
    ingest({}, {"NORAD_CAT_ID": 25544, "OBJECT_ID": "1998-067A"})
    assert "different launches" in cli.error("sat merge 25544 27848")
    assert len(cli.json("sat list 25544")) == 1
    cli("sat merge 25544 27848 --force")
    assert len(cli.json("sat list")) == 1


def test_a_satellite_needs_no_number(cli, ingest):
    planned = {"NORAD_CAT_ID": None, "OBJECT_ID": "UNKNOWN", "OBJECT_NAME": "Planned"}
    ingest(on(3, **planned))
    ingest(on(4, **planned), {"NORAD_CAT_ID": 799_000_001})
    assert [row["norad_id"] for row in cli.json("sat list")] == [799_000_001, None]
    assert len(cli.json("sat orbits planned")) == 2
    assert cli.json("passes 799000001 --lat 80 --lon 0 --start 2021-02-08")


def test_a_satnogs_temporary_number_finds_the_object_that_it_follows(cli):
    _, line_1, line_2 = XI_IV.splitlines()
    cli(
        "ingest -",
        input=json.dumps([{"tle0": "", "tle1": line_1, "tle2": line_2, "norad_cat_id": 98494}]),
    )
    assert cli.json("sat show 98494")[0]["norad_id"] == 27848


def test_the_newest_real_name_is_shown_and_older_ones_still_work(cli, ingest):
    for day, given, shown in [
        (5, "OBJECT J", "OBJECT J"),
        (4, "XI-IV", "XI-IV"),
        (9, "TBA - TO BE ASSIGNED", "XI-IV"),
        (10, "CO-57", "CO-57"),
        (6, "STALE", "CO-57"),
        (20, "XI [Segment 01]", "CO-57"),
    ]:
        ingest(on(day, OBJECT_NAME=given))
        assert cli.json("sat show xi-iv" if day != 5 else "sat show 27848")[0]["name"] == shown


def test_naming_a_satellite(cli, ingest):
    names = {1: "ISS", 2: "ISS DEB", 100001: "Ørsted 50%", 4: "STARLINK-77"}
    ingest(
        *(
            {"NORAD_CAT_ID": n, "OBJECT_NAME": name, "OBJECT_ID": f"1998-067{'AB'[n > 1]}"}
            for n, name in names.items()
        )
    )
    for text, number in [
        ("iss", 1),
        ("deb", 2),
        ("a0001", 100001),
        ("øRSTED", 100001),
        ("%", 100001),
        ("00004", 4),
        ("98067A", 1),
    ]:
        assert cli.json("sat show", text)[0]["norad_id"] == number
    assert "ISS DEB (2)" in cli.error("sat show is")
    assert "STARLINK-77 (4)" in cli.error("sat show 1998-067B")
    assert "no satellite matches" in cli.error("sat show 77")
    assert "Did you mean STARLINK-77?" in cli.error("sat show starlnk-77")


def test_removal_asks_first_and_an_id_is_never_used_again(cli, ingest):
    ingest()
    cli("sat remove 27848", input="n\n", status=1)
    (before,) = cli.json("sat list")
    cli("sat remove 27848", input="y\n")
    assert ingest()["added"] == 1
    assert cli.json("sat list")[0]["satellite_id"] != before["satellite_id"]
