"""What has happened stays in the history, as it happened."""

import pytest

from tracker.hardware.outcome import AWAY
from tracker.operations.contacts.changes import Changes, store_changes

TWO_DAYS = "--start 2021-02-08 --hours 49"
TRACES = ["work", "hear", "record"]


def test_a_summary_leaves_out_what_was_missed_and_what_was_lost(log, cli):
    done, partly, *missed = log.ones
    log.work(done)
    log.work(partly, 60)
    for contact in missed:
        log.work(contact, 0)
    log.go_to_the_end()
    (row,) = cli.json(f"contact summary 1 {TWO_DAYS}")
    worked_s = done.duration_s + 60
    assert row["contacts"] == 2
    assert row["contact_minutes"] == pytest.approx(worked_s / 60, abs=0.01)
    assert row["data_mb"] == pytest.approx(worked_s * 1200 / 1e6, abs=0.001)
    assert row["longest_gap_s"] > 24 * 3600
    (station,) = cli.json(f"contact summary 1 {TWO_DAYS} --by station")
    assert (station["contacts"], station["contact_minutes"]) == (2, row["contact_minutes"])


def test_what_no_daemon_worked_is_missed_only_where_there_is_hardware(log, cli):
    log.go_to(log.ones[1].end, 60)
    assert cli.json(f"contact summary 1 {TWO_DAYS}")[0]["contacts"] == len(log.ones)
    log.add_hardware()
    assert cli.json(f"contact summary 1 {TWO_DAYS}")[0]["contacts"] == len(log.ones) - 2
    assert [row["outcome"] for row in log.listed("1").values()][:3] == ["missed", "missed", None]


@pytest.mark.parametrize("trace", TRACES)
def test_a_contact_that_was_worked_and_then_cancelled_stays(database, log, cli, trace):
    worked, untouched = log.ones[:2]
    getattr(log, trace)(worked)
    log.go_to(worked.start, 100)
    log.change("cancel", worked)
    log.change("cancel", untouched)
    log.go_to_the_end()
    listed = log.listed("1")
    assert listed[worked.id]["state"] == "cancelled" and untouched.id not in listed
    assert cli.json(f"contact summary 1 {TWO_DAYS}")[0]["contacts"] == len(log.ones) - 1
    assert cli.json("report 1")[0]["worked"] == 1

    log.change("book", worked)
    assert log.listed()[worked.id]["duration_s"] == pytest.approx(100, abs=5)


def test_no_contact_stays_in_progress_after_its_end(log, cli):
    contact = log.ones[0]
    log.work(contact, 100, is_killed=True)
    log.go_to(contact.end, 1)
    assert log.listed()[contact.id]["outcome"] == "in progress"  # A daemon may be about to write.
    log.go_to(contact.end, 30)
    row = log.listed()[contact.id]
    assert row["outcome"] == "partly done"
    assert row["reason"] == f"{AWAY} ({contact.duration_s - 100:.0f} s)"
    assert "was partly done" in str(cli.json("status", status=1)["warnings"])


@pytest.mark.parametrize("trace", [*TRACES, "miss", "note"])
def test_booking_a_past_pass_deletes_no_history(log, cli, trace):
    loser = cli.json("passes 2 --min-peak 30")[0]
    rival = next(c for c in log.ones if c.end.isoformat() > loser["aos"])
    log.go_to_the_end()
    if trace == "note":
        cli(f"contact note {rival.id} windy")
    elif trace == "miss":
        log.work(rival, 0)
    else:
        getattr(log, trace)(rival)
    assert "Cancel that contact first" in cli.error(f"contact book 2 --at {loser['tca']}")
    assert rival.id in log.listed()


@pytest.mark.parametrize("trace", TRACES)
def test_a_clock_that_is_set_back_deletes_no_history(log, cli, team, trace):
    planned, cancelled = log.ones[1:3]
    for contact in (planned, cancelled):
        getattr(log, trace)(contact)
    log.change("cancel", cancelled)
    assert "has begun" in log.change("release", cancelled, status=1).stderr
    cli("sat untrack 1")
    cli("plan --commit --hours 48")
    team.update((180, 180))
    with log.app.db.write() as connection:  # As the daemon drops a plan from a fast clock.
        store_changes(log.app, connection, Changes(removed=[planned]), "plan")
    assert list(log.listed("1 --cancelled")) == [planned.id, cancelled.id]


def test_a_note_on_a_contact_that_a_plan_drops_is_not_lost_in_silence(log, cli):
    contact = log.ones[2]
    assert "book it" in cli(f"contact note {contact.id} 'try the new preamp'").stderr
    cli("sat untrack 1")
    assert "try the new preamp" in cli("plan --commit --hours 48").stderr
    events = cli.json("events --kind plan.changed")
    (note,) = [note for event in events for note in event["data"].get("notes", [])]
    assert (note["contact_id"], note["text"]) == (contact.id, "try the new preamp")
