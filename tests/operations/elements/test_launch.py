"""Nothing is predicted or planned before separation, and a slip moves it all."""

from datetime import timedelta

import numpy as np
import pytest

from tests.support.inputs import element_set
from tests.support.log import Log
from tests.support.state_files import START, oem, oem_segment, opm, sheet
from tracker.clock import Clock
from tracker.files.element_text import as_tle
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.sky.earth.time import parse_time
from tracker.store.passes import passes_where
from tracker.text import format_time

SEPARATION = format_time(START)
BURN = """MASS = 12
MAN_EPOCH_IGNITION = 2021-02-08T01:00:00
MAN_DURATION = 0
MAN_DELTA_MASS = 0
MAN_REF_FRAME = EME2000
MAN_DV_1 = 0.02
MAN_DV_2 = 0.01
MAN_DV_3 = 0
"""
ORBITS = {
    "sheet": sheet("TEST"),
    "state with a burn": opm(epoch="2021-02-08T00:00:00") + BURN,
    "elements": as_tle(element_set(norad_id=99999, name="TEST", bstar_per_earth_radius=3e-4)),
    "ephemeris": oem(oem_segment(range(0, 43_201, 60)), oem_segment(range(43_200, 86_401, 60))),
}


@pytest.fixture(autouse=True)
def _the_day_before(app, cli, monkeypatch, request):
    if "team" not in request.fixturenames:  # That has its own day and station.
        monkeypatch.setenv("TRACKER_NOW", "2021-02-07T12:00")
        cli("station add delft --lat 52 --lon 4.4")


def times_s(rows, *keys):
    return np.array([[parse_time(row[key]).timestamp() for key in keys] for row in rows])


def test_no_pass_contact_or_position_comes_before_separation(database, cli, write):
    cli("ingest", write(ORBITS["elements"]))
    early = cli("plan --commit")
    assert "predicted from before its first state, at 2021-02-08T00:00" in early.stderr
    first = cli.json("contact list")[0]
    assert first["end"] < SEPARATION
    cli(f"contact book TEST --at {first['start']}")
    later = [row for row in cli.json("passes") if row["aos"] > SEPARATION]

    assert "was booked, and is taken away" in cli(f"sat set TEST --not-before {SEPARATION}").stderr
    assert [row["aos"] for row in cli.json("contact list")] == [row["aos"] for row in later]
    assert times_s(cli.json("passes"), "aos") == pytest.approx(times_s(later, "aos"), abs=0.01)
    assert not cli("passes").stderr
    assert f"not separated until {SEPARATION}" in cli("passes --hours 1").stderr
    assert f"it separates at {SEPARATION}" in cli.error("look TEST")
    assert "no position" not in cli("status", status=None).output
    assert cli.json("contact book TEST")[0]["aos"] == later[0]["aos"]

    cli("sat set TEST --not-before ''")
    assert cli.json("passes")[0]["los"] < SEPARATION


def test_a_pass_in_progress_at_separation_starts_then(cli, write):
    cli("ingest", write(ORBITS["elements"]))
    whole = cli.json(f"plan --commit --start {SEPARATION}")["contacts"][0]
    middle = format_time(parse_time(whole["start"]) + timedelta(seconds=100))
    cli(f"sat set TEST --not-before {middle}")
    cut = cli.json("contact list")[0]
    assert (cut["id"], cut["start"]) == (whole["id"], middle)
    assert times_s([cut], "end") == pytest.approx(times_s([whole], "end"), abs=0.01)
    track = cli.json("pointing TEST")
    assert times_s(track[:1], "time") == pytest.approx(times_s([cut], "start"), abs=1)
    assert "no position" not in cli("pointing TEST").stderr


def test_a_catalogued_set_is_used_before_its_epoch_without_a_word(cli, write):
    cli("ingest", write(as_tle(element_set())))
    assert not cli("passes").stderr


def test_a_sheet_that_is_not_stored_has_no_earlier_pass(cli, write):
    rows = cli.json("passes --elements", write(ORBITS["sheet"]))
    assert rows and rows[0]["aos"] >= SEPARATION


def test_the_daemons_passes_follow(app, cli, write):
    cli("ingest", write(ORBITS["elements"]))
    cli("sat track TEST")
    app.clock = Clock(parse_time("2021-02-07T12:00"))

    def first_aos():
        refresh_passes(app)
        with app.db.read() as connection:
            times = (stored.details.aos for stored in passes_where(connection))
            return min(time for time in times if time > app.clock.now())

    assert first_aos() < START
    cli(f"sat set TEST --not-before {SEPARATION}")
    assert first_aos() >= START


@pytest.mark.parametrize(("by", "by_s"), [("1d37m", 88_620), ("-90s", -90), ("3w12h", 1_857_600)])
@pytest.mark.parametrize("kind", ORBITS)
def test_each_pass_moves_by_the_slip(cli, write, kind, by, by_s):
    cli("ingest", write(ORBITS[kind]))
    cli(f"sat set TEST --not-before {SEPARATION}")
    before = cli.json(f"passes --start {SEPARATION} --hours 23")
    cli("sat slip TEST --by", by)
    separation = format_time(START + timedelta(seconds=by_s))
    after = cli.json(f"passes --start {separation} --hours 23")
    assert len(before) > 2
    assert times_s(after, "aos", "los") - by_s == pytest.approx(
        times_s(before, "aos", "los"), abs=1
    )
    peaks_deg = [[row["max_elevation_deg"] for row in rows] for rows in (after, before)]
    assert peaks_deg[0] == pytest.approx(peaks_deg[1], abs=0.1)
    assert cli.json("sat show TEST")[0]["not_before"] == separation
    enabled = [row["epoch"] for row in cli.json("sat orbits TEST") if row["enabled"]]
    assert enabled == [separation]


@pytest.mark.parametrize("kind", ORBITS)
def test_a_slip_is_undone_by_its_opposite_and_keeps_a_pin(database, cli, write, kind):
    cli("ingest --source provider", write(ORBITS[kind]))
    cli("sat set TEST --source provider")
    before = cli.json(f"passes --start {SEPARATION} --hours 12")
    cli("sat slip TEST --by 5h")
    cli("ingest --source provider", write(ORBITS[kind]))  # A folder gives the old file again.
    assert cli.json("sat show TEST")[0]["epoch"] == "2021-02-08T05:00:00.000Z"
    cli("sat slip TEST --by -5h")
    after = cli.json(f"passes --start {SEPARATION} --hours 12")
    assert times_s(after, "los") == pytest.approx(times_s(before, "los"), abs=0.01)


def test_a_scrub_takes_the_contacts_but_not_their_history(app, team, cli, monkeypatch):
    log = Log(app, cli, monkeypatch)
    worked, unworked, under_way, *_ = log.ones
    log.work(worked)
    log.work(under_way, 30, is_killed=True)
    log.change("book", log.ones[-1])
    log.go_to(under_way.start, 30)
    assert f"{len(log.ones) - 1} contacts removed" in cli("sat slip 1 --by 1d37m").stderr
    left = log.listed("--hours 49")
    assert set(left) == {worked.id, under_way.id, *(contact.id for contact in log.twos)}
    assert left[under_way.id]["state"] == "cancelled" and unworked.id not in left


def test_a_short_hold_keeps_bookings(cli, write):
    cli("ingest", write(ORBITS["sheet"]))
    cli("plan --commit")
    cli("contact book TEST")
    before = cli.json("contact list")
    cli("sat slip TEST --by 4m")
    after = cli.json("contact list --hours 25")
    assert [(row["id"], row["state"]) for row in after] == [(r["id"], r["state"]) for r in before]
    assert times_s(after, "start") - 240 == pytest.approx(times_s(before, "start"), abs=1)


def test_a_new_sheet_replaces_the_last_even_with_an_earlier_time(cli, write):
    cli("ingest", write(sheet("TEST")))
    cli("plan --commit")
    cli("ingest", write(sheet("TEST", epoch=START + timedelta(days=2))))
    assert cli.json("contact list") == []
    cli("ingest", write(sheet("TEST", epoch=START + timedelta(days=1))))
    assert [row["enabled"] for row in cli.json("sat orbits TEST")] == [False, True, False]
    assert cli.json("sat show TEST")[0]["not_before"] == "2021-02-09T00:00:00.000Z"


def test_a_slip_is_of_all_that_are_named_or_of_none(cli, write):
    cli("ingest --group ride", write(sheet("ONE", "TWO")))
    history = [element_set(epoch=START - timedelta(seconds=k)) for k in range(21)]
    cli("ingest", write("".join(map(as_tle, history))))
    assert "it is up already" in cli.error("sat slip ONE 1 --by 1d")
    assert "not a duration" in cli.error("sat slip ONE --by 90", status=2)
    assert "name a satellite" in cli.error("sat slip --by 1d", status=2)
    cli("sat slip --group ride --by 1d")
    epochs = [row["epoch"] for row in cli.json("sat list --group ride")]
    assert epochs == ["2021-02-09T00:00:00.000Z", "2021-02-09T00:00:20.000Z"]


def test_a_satellite_slips_with_the_one_that_lends_it_its_orbits(cli, write):
    cli("ingest", write(sheet("STACK", "TEST")))
    cli("sat set TEST --elements-of STACK")
    cli("plan TEST --start", SEPARATION, "--commit")
    before = times_s(cli.json("passes TEST --start", SEPARATION), "aos", "los")
    assert "slip that instead" in cli.error("sat slip TEST --by 1d")
    cli("sat slip STACK --by 1d")
    assert cli.json("contact list") == []
    after = times_s(cli.json("passes TEST --hours 48 --start", SEPARATION), "aos", "los")
    assert after - before == pytest.approx(86_400, abs=1)


def test_a_state_as_flown_replaces_the_sheet_though_it_is_earlier(cli, write):
    flown = write(opm(epoch="2021-02-07T23:59:57"), "flown.opm")
    cli("ingest", write(sheet("TEST")))
    assert "takes over" not in cli("ingest --sat TEST", flown).stderr
    line = f"passes --start {SEPARATION}"
    assert [row["element_epoch"] for row in cli.json(line, "TEST")][-1].endswith("23:59:57.000Z")
    assert cli.json("sat show TEST")[0]["not_before"] == "2021-02-07T23:59:57.000Z"


def test_a_new_state_that_an_older_orbit_outranks_is_warned_of(cli, write):
    cli("ingest", write(ORBITS["elements"]))
    said = cli("ingest --sat TEST", write(opm(epoch="2021-02-07T23:59:57"))).stderr
    assert "takes over at 2021-02-08T00:00:00.000Z. If it is outdated, disable 1" in said
    cli("fit --sat TEST --store --hours 2", write(opm(epoch="2021-02-08T01:00:00")))
    said = cli("ingest --sat TEST", write(opm(epoch="2021-02-08T04:00:00"))).stderr
    assert "pinned to the source 'fit', so this state is not used" in said
    cli("ingest", write(as_tle(element_set(norad_id=60001, name="OBJECT A"))))
    assert "stays pinned to the source 'fit'" in cli("sat merge TEST 60001").stderr
