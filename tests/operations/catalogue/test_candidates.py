"""Our satellite is flown on the elements of one candidate after another."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.support.curves import TRUTH, record, strf
from tests.support.inputs import EPOCH, element_set
from tests.support.log import Log
from tracker.files.element_text import as_tle

CANDIDATES = [
    element_set(norad_id=60001, name="OBJECT A", mean_anomaly_deg=6),
    element_set(norad_id=60002, name="OBJECT B", mean_anomaly_deg=2),
]


@pytest.fixture
def ours(cli, write, monkeypatch):
    monkeypatch.setenv("TRACKER_NOW", "2021-02-08T00:00")
    cli("station add delft --lat 52 --lon 4.4")
    cli("ingest", write(as_tle(element_set(norad_id=1, name="OURS"))))
    cli("ingest --group candidates", write("".join(map(as_tle, CANDIDATES))))
    cli("sat track OURS")


def rises(cli, sat):
    return [row["aos"] for row in cli.json(f"passes {sat}")]


def test_it_has_the_candidates_passes_and_its_own_identity(database, ours, cli, write):
    own = rises(cli, "OURS")
    cli("transmitter add OURS beacon --downlink 437.15MHz")
    cli("sat set OURS --elements-of 'object a'")
    assert rises(cli, "OURS") == rises(cli, 60001) != own
    both = cli.json("passes OURS 60001")
    assert [row["name"] for row in both].count("OURS") == len(both) / 2
    assert cli.json("look OURS --link")[0]["frequency_hz"] == 437_150_000
    assert cli.json("sat show OURS")[0]["elements_of"] == "60001"

    newer = element_set(norad_id=60001, epoch=EPOCH + timedelta(seconds=30), mean_anomaly_deg=6)
    cli("ingest", write(as_tle(newer)))
    assert rises(cli, "OURS") == rises(cli, 60001)
    assert cli.json("--now 2021-02-09 sat show OURS")[0]["epoch"] == "2021-02-08T00:00:30.000Z"

    cli("sat set OURS --elements-of ''")
    assert rises(cli, "OURS") == own and len(cli.json("sat orbits OURS")) == 1


def test_the_report_shows_on_which_it_was_heard(database, ours, app, cli, monkeypatch):
    log = Log(app, cli, monkeypatch)
    on_own, on_a, on_b, *coming = log.ones
    log.record(on_own)
    log.go_to(on_own.start, 5)  # A contact that has begun keeps its track.
    cli("sat set OURS --elements-of 60001")
    assert log.listed()[on_a.id]["start"] == rises(cli, 60001)[1]
    log.record(on_a)
    log.go_to(on_a.end, 600)
    cli("sat set OURS --elements-of 60002")
    log.record(on_b)
    log.hear(on_b, 3)
    log.go_to(on_b.end, 600)
    assert cli.json("contact book OURS --at +3d")[0]["elements_of"] == "60002"
    assert "Elements of  60002" in cli(f"contact show {on_b.id}").stdout

    assert not cli("sat merge OURS 60002").stderr.startswith("Warning")
    cli("sat remove 60001 --yes")
    marks = [row["elements_of"] for row in log.listed("--hours 49").values()]
    assert marks == [None, "60001", "60002", *[None] * len(coming)]
    rows = cli.json("report --by elements")
    counts = [(row["elements_of"], row["silent"], row["heard"], row["frames"]) for row in rows]
    assert counts == [(None, 1, 0, 0), ("60001", 1, 0, 0), ("60002", 0, 1, 3)]
    assert cli.json("report")[0]["heard_on"] == ["60002"]
    assert "Heard on" in cli("report").stdout and "on 60001" in cli("report --by elements").stdout
    assert cli("report --by elements --format csv").stdout.startswith(
        "satellite_id,norad_id,name,elements_of,planned"
    )


def test_a_lender_that_is_merged_or_removed(ours, cli, write):
    cli("ingest", write(as_tle(element_set(norad_id=99001, name="THEIRS", mean_anomaly_deg=6))))
    cli("sat set OURS --elements-of 60001")
    borrowed = rises(cli, "OURS")
    cli("sat merge THEIRS 60001")
    assert rises(cli, "OURS") == borrowed
    assert "OURS (1): no longer flown on" in cli("sat remove 60001 --yes").stderr
    assert rises(cli, "OURS") != borrowed


def test_a_merge_with_another_candidate_ends_the_borrowing(ours, cli):
    cli("sat set OURS --elements-of 60001")
    theirs = rises(cli, 60002)
    assert "no longer flown on the elements of OBJECT A" in cli("sat merge OURS 60002").stderr
    assert rises(cli, "OURS") == theirs


def test_what_cannot_be_borrowed(ours, cli):
    assert "is the satellite itself" in cli.error("sat set OURS --elements-of 1")
    assert "no satellite matches" in cli.error("sat set OURS --priority 9 --elements-of 7")
    assert cli.json("sat show OURS")[0]["priority"] == 1
    own, theirs = rises(cli, "OURS"), rises(cli, 60001)
    cli("sat set OURS --elements-of 60001")
    assert "lends its own orbits" in cli("sat set 60001 --elements-of OURS").stderr
    assert (rises(cli, "OURS"), rises(cli, 60001)) == (theirs, own)
    cli("sat set 60001 --elements-of ''")
    assert "slip that instead" in cli.error("sat slip OURS --by 1d")


def test_a_group_gets_one_transmitter_each_or_none(ours, cli):
    cli("transmitter add 60002 beacon --downlink 145.9MHz")
    adding = "transmitter add --group candidates {} --downlink 437.15MHz"
    assert "already has a transmitter" in cli.error(adding.format("beacon"))
    cli(adding.format("telemetry"))
    rows = cli.json("transmitter list --all")
    assert sorted((row["norad_id"], row["name"]) for row in rows) == [
        (60001, "telemetry"),
        (60002, "beacon"),
        (60002, "telemetry"),
    ]
    cli("transmitter add OURS telemetry --downlink 437.15MHz")
    cli("sat merge OURS 60002")
    assert [row["name"] for row in cli.json("transmitter list OURS")] == ["beacon", "telemetry"]
    assert "in quotes" in cli.error("transmitter add OURS object b --downlink 437MHz", status=2)
    assert "name a satellite" in cli.error("transmitter add beacon --downlink 437MHz", status=2)


def test_curves_rank_only_own_orbits_and_a_fit_starts_from_the_lender(cli, write):
    near = replace(TRUTH, norad_id=60001, name="OBJECT A", mean_anomaly_deg=1, cospar_id=None)
    ours = element_set(norad_id=1, name="OURS", inclination_deg=51.6)
    cli("station add 0042 --lat 52 --lon 4.4")
    cli("ingest", write(as_tle(near) + as_tle(ours)))
    cli("sat set OURS --elements-of 60001")
    curves = write(strf(record("0042")), "curves.dat")
    first, second = cli.json("identify", curves)
    assert (first["norad_id"], second["norad_id"], second["contender"]) == (60001, 1, False)

    assert "no longer flown on" in cli("fit --sat OURS --store", curves).stderr
    assert cli.json("sat show OURS")[0]["elements_of"] is None
    first, second = cli.json("identify", curves)
    assert first["norad_id"] == 1 and first["rms_hz"] < 25 < second["rms_hz"]
    assert len(cli.json("sat orbits 60001")) == 1
