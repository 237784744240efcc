"""The daemon's plan, and the events of its contacts."""

from contextlib import closing
from datetime import datetime

import pytest

from tests.support.daemons import shifted, site  # noqa: F401
from tracker.app import App
from tracker.clock import Clock
from tracker.daemon.jobs.contacts import keep_plan
from tracker.hardware.outcome import ContactOutcome
from tracker.records import header_of
from tracker.store.contacts import Contact
from tracker.store.outcomes import save_outcome

NO_TRANSMITTER = dict.fromkeys(("transmitter", "frequency_hz", "uplink_hz", "mode", "baud"))


@pytest.fixture
def replan(team, home):
    """Runs the daemon's job at a time, and tells whether it wrote."""

    def run(now="2021-02-08T00:00:00Z", partial=False):
        (home / "tracker.toml").write_text(
            f"[plan]\nrolling = true\nhours = 23\npartial = {str(partial).lower()}\n"
        )
        with closing(App(home, clock=Clock(datetime.fromisoformat(now)))) as app:
            before = app.db.revision()
            keep_plan(app)
            return app.db.revision() != before

    return run


@pytest.mark.parametrize("partial", [False, True])
def test_the_plan_rolls_on_and_writes_only_news(team, replan, partial):
    assert replan(partial=partial)
    before = team.contacts()
    assert not replan("2021-02-08T00:20:00Z", partial)
    replan(shifted(before[1]["start"], 100), partial)
    replan("2021-02-08T12:00:00Z", partial)
    assert team.contacts()[: len(before)] == before
    assert len(team.contacts()) > len(before)
    team.assert_no_double_booking()


@pytest.mark.parametrize("partial", [False, True])
def test_a_first_plan_joins_a_pass_in_progress(cli, team, replan, partial):
    one = cli.json("passes 1 --min-peak 30")[0]
    replan(one["tca"], partial)
    first = team.contacts()[0]
    assert 0 <= team.seconds(one["tca"], first["start"]) < 60
    assert abs(team.seconds(one["los"], first["end"])) < 0.01
    assert not replan(shifted(one["los"], 70), partial)


def test_the_plan_changes_only_for_a_real_gain(cli, team, replan):
    replan()
    before = team.contacts()
    cli("sat set 2 --priority 5")
    gain = cli.json("plan")["changes"]
    assert gain["removed"]
    replan()
    kept = [row for row in before if row in team.contacts()]
    assert len(before) - len(kept) < gain["removed"]
    cli("sat set 2 --priority 50")
    replan()
    assert len(team.contacts("2")) == len(cli.json("passes 2"))
    cli("sat untrack --all")
    replan()
    assert team.contacts() == []


@pytest.mark.integration
def test_a_daemon_plans_and_announces_a_contact(database, site):  # noqa: F811
    first = site.passes[0]
    site.settings("[plan]\nrolling = true\nupcoming_lead_s = 90\n")
    daemon = site.start()
    changed = daemon.until(lambda: site.heard("plan."))[0]
    daemon.stop()
    contacts = [{key: row[key] for key in header_of(Contact)} for row in site.json("contact list")]
    assert changed["data"]["added"] == [row["id"] for row in contacts]

    for step, now in (("start", shifted(first["aos"], 5)), ("end", shifted(first["los"], 500))):
        daemon = site.start(now=now)
        daemon.until(lambda step=step: site.heard(f"contact.{step}"))
        daemon.stop()
    heard = {event["id"]: event for event in site.heard("contact.")}.values()
    data = contacts[0] | NO_TRANSMITTER
    assert [(event["kind"], event["time"], event["data"]) for event in heard] == [
        ("contact.upcoming", shifted(data["start"], -90), data),
        ("contact.start", data["start"], data),
        ("contact.end", data["end"], data),
    ]


@pytest.mark.integration
def test_a_running_contact_that_is_cancelled_ends_at_once(cli, site):  # noqa: F811
    missed, one = site.passes[:2]
    site.cli("plan --commit")
    daemon = site.start(now=shifted(one["aos"], 20))
    daemon.until(lambda: site.heard("contact.start"))
    (cancelled,) = cli.json(f"--now {shifted(one['aos'], 20)} contact cancel 27848")
    (end,) = daemon.until(lambda: site.heard("contact.end"))
    assert end["time"] == cancelled["end"]
    assert end["data"].items() <= (cancelled | NO_TRANSMITTER).items()
    assert missed["los"] < cancelled["start"] < cancelled["end"] < one["tca"]


def test_a_clock_that_is_behind_drops_no_contact_that_was_worked(app, cli, team, replan):
    replan()
    worked = team.contacts()[1]
    with app.db.write() as connection:
        save_outcome(connection, worked["id"], ContactOutcome(0, worked_s=60, outcome="done"))
    cli("sat untrack --all")
    replan()
    assert team.contacts() == [worked]


def test_what_was_planned_on_a_clock_that_was_months_ahead_is_dropped(cli, replan):
    far = "contact list --start 2021-05-01 --hours 100"
    replan("2021-05-01T00:00:00Z")
    assert cli.json(far)
    replan()
    assert cli.json(far) == []
