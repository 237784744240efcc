"""Stored passes and their events, on a clock that the test moves by hand."""

import threading
from collections import Counter
from datetime import timedelta

import pytest
from sqlalchemy import select

from tests.support.daemons import wait_for
from tests.support.inputs import EPOCH, XI_IV_OMM, omm_json
from tests.support.state_files import oem, oem_segment, opm, sp3
from tracker.clock import Clock
from tracker.daemon.delivery import DeliveryWorker
from tracker.daemon.dispatch import Dispatcher
from tracker.daemon.jobs import passes, upkeep
from tracker.errors import TrackerError
from tracker.events import PASS_KINDS, Event
from tracker.kit.operations import Operations
from tracker.operations.monitoring.subscribers import Subscriber, notifier_subscribers
from tracker.operations.prediction.stored_passes import refresh_passes
from tracker.sky.earth.time import parse_time
from tracker.store.deliveries import Remit
from tracker.store.tables.daemon import passes as passes_table

GEOSTATIONARY = {"NORAD_CAT_ID": 9, "MEAN_MOTION": 1.0027, "INCLINATION": 0, "MEAN_ANOMALY": 327}


class HandClock(Clock):
    def now(self):
        return self.started


class Bench:
    def __init__(self, app):
        self.app, app.clock = app, HandClock(EPOCH)
        self._dispatcher = Dispatcher(app, passes.TIMERS)
        self._dispatcher.step(app, Remit(), changed=True)

    def jump(self, time, seconds=0):
        time = parse_time(time) if isinstance(time, str) else time
        self.app.clock.started = time + timedelta(seconds=seconds)
        refresh_passes(self.app)
        self._dispatcher.step(self.app, Remit((1,), leading=True), changed=True)

    def stored(self):
        with self.app.db.read() as connection:
            return connection.execute(select(passes_table).order_by(passes_table.c.tca)).all()

    def fired(self):
        rows = Operations(self.app).events(kind="pass.*")
        return [(row["kind"], row["data"]["id"]) for row in rows if row["status"] != "missed"]


@pytest.fixture
def bench(site, app):
    return Bench(app)


def delay_by(site, seconds):
    """Replaces XI-IV's set with one that runs this much behind."""
    behind_deg = seconds / 86400 * XI_IV_OMM["MEAN_MOTION"] * 360
    site.cli("ingest -", input=omm_json({"MEAN_ANOMALY": XI_IV_OMM["MEAN_ANOMALY"] - behind_deg}))


def test_a_moved_pass_keeps_its_id_and_fires_once(site, bench, database):
    bench.jump(site.passes[0]["aos"], 1)
    before = bench.stored()
    assert before[-1].tca - EPOCH > timedelta(days=7)
    delay_by(site, 120)
    for time, seconds in (("aos", 2), ("aos", 125), ("los", 1)):
        bench.jump(site.passes[0][time], seconds)
    assert bench.fired() == [("pass.aos", before[0].id), ("pass.tca", before[0].id)]

    after = {row.id: row for row in bench.stored()}
    for was in (row for row in before if row.max_elevation_deg > 2):
        assert (after[was.id].tca - was.tca).total_seconds() == pytest.approx(120, abs=10)
        assert after[was.id].orbit_id != was.orbit_id
    bench.jump(after[before[0].id].los)
    delay_by(site, 240)
    bench.jump(after[before[0].id].los, 130)
    assert [kind for kind, _ in bench.fired()] == list(PASS_KINDS[1:])


def test_only_what_changed_is_predicted_again(site, bench):
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 5}, {"NORAD_CAT_ID": 6}))
    site.cli("sat track 5")
    site.cli("station add perth --lat -32 --lon 116")
    assert refresh_passes(bench.app) == 4
    for line, pairs in (
        ("station set perth --turnaround 5", 0),
        ("sat set 5 --priority 3", 0),
        ("station set perth --horizon 5", 2),
        ("sat set 5 --propagator j2", 2),
        ("sat orbits 27848 --disable 1", 2),
    ):
        site.cli(line)
        assert refresh_passes(bench.app) == pairs, line
    assert {row.propagator for row in bench.stored()} == {"j2"}


def test_jumps_of_the_clock_replay_and_repeat_nothing(site, bench):
    bench.jump(EPOCH)
    first, second = bench.stored()[:2]
    bench.jump(first.los, 10)
    assert bench.fired() == []
    bench.jump(second.aos, -100)
    bench.jump(second.aos)
    bench.jump(EPOCH)
    bench.jump(second.aos)
    assert bench.fired() == [("pass.upcoming", second.id), ("pass.aos", second.id)]


def test_a_pass_that_has_begun_ends_even_if_untracked(site, bench, database):
    site.cli("ingest -", input=omm_json(GEOSTATIONARY))
    site.cli("sat track 9")
    bench.jump(site.passes[0]["aos"], 1)
    site.cli("sat untrack --all")
    bench.jump(site.passes[0]["aos"], 2)
    bench.jump(site.passes[1]["tca"])
    for row in bench.stored():
        ends = [kind for kind, key in bench.fired() if key == row.id]
        assert ends == ["pass.aos", "pass.los"]
    assert len(bench.stored()) == 2


def test_a_satellite_that_is_always_up_rises_once(site, bench):
    site.cli("ingest -", input=omm_json(GEOSTATIONARY))
    site.cli("sat untrack 27848")
    site.cli("sat track 9")
    for day in (0, 1, 2, 20):
        bench.jump(EPOCH + timedelta(days=day))
    (only,) = bench.stored()
    assert bench.fired() == [("pass.aos", only.id)]
    assert site.json("passes")[0]["id"] == only.id


def test_merged_satellites_have_one_set_of_passes(site, bench):
    site.cli("ingest -", input=omm_json({"NORAD_CAT_ID": 99001, "MEAN_ANOMALY": 254}))
    site.cli("sat track 99001")
    bench.jump(EPOCH)
    both = len(bench.stored())
    site.cli("sat merge 99001 27848")
    bench.jump(EPOCH)
    assert len(bench.stored()) == both / 2


def test_passes_outlast_a_leader_that_lacks_their_propagator(bench):
    bench.jump(EPOCH)
    before = bench.stored()
    with bench.app.db.write() as connection:
        connection.exec_driver_sql("UPDATE satellites SET propagator = 'of another home'")
    bench.jump(EPOCH)
    assert before and bench.stored() == before


def test_pruning_spares_elements_unless_asked(site, bench, database):
    site.cli(
        "ingest -",
        input=omm_json(*({"EPOCH": f"2021-02-{day}T00:00:00.5"} for day in (10, 12, 25))),
    )
    bench.jump(EPOCH)
    bench.jump(now := EPOCH + timedelta(days=10))
    site.settings("[daemon]\nkeep_days = 5")
    upkeep.prune(bench.app.reloaded())
    for oldest in (bench.stored()[0].los, parse_time(site.json("events")[0]["time"])):
        assert timedelta(days=4.5) < now - oldest <= timedelta(days=5)
    assert len(site.json("sat orbits 27848")) == 4
    site.settings("[daemon]\nkeep_elements_days = 7")
    upkeep.prune(bench.app.reloaded())
    assert [row["epoch"][8:10] for row in site.json("sat orbits 27848")] == ["10", "12", "25"]


def test_stale_elements_are_announced_once(site, bench):
    for day in (6, 8, 9):
        bench.app.clock.started = EPOCH + timedelta(days=day)
        upkeep.announce_stale(bench.app)
        assert len(site.json("events --kind elements.stale")) == (day > 7)


def days(first, last):
    return oem(oem_segment(range(first * 86400, last * 86400 + 1, 1200)))


def test_an_ephemeris_is_pruned_once_it_is_both_over_and_replaced(site, bench, database):
    for span in ((0, 1), (1, 5), (2, 3), (3, 4)):
        site.cli("ingest -", input=days(*span))
    site.settings("[daemon]\nkeep_elements_days = 2")
    for day, left in ((6.5, ["09", "11"]), (30, ["11"])):
        bench.app.clock.started = EPOCH + timedelta(days=day)
        upkeep.prune(bench.app.reloaded())
        assert [row["epoch"][8:10] for row in site.json("sat orbits TEST")] == left


def test_an_ephemeris_is_not_stale_while_it_lasts(site, bench):
    site.cli("ingest - --sat 27848", input=days(0, 9))
    for day in (8.5, 9.5):
        bench.app.clock.started = EPOCH + timedelta(days=day)
        upkeep.announce_stale(bench.app)
        assert len(site.json("events --kind elements.stale")) == (day > 9)


@pytest.mark.parametrize(
    ("text", "name", "propagator"),
    [(opm(epoch="2021-02-08T00:00:00"), "TEST", "numerical"), (sp3(), "G01", "ephemeris")],
    ids=["state", "sp3"],
)
def test_passes_of_other_kinds_of_orbit_are_announced(site, bench, text, name, propagator):
    site.settings("[daemon]\ndays_ahead = 1\n[propagators.numerical]\ngravity_degree = 2")
    site.cli("sat untrack 27848")
    site.cli("ingest -", input=text)
    site.cli(f"sat track {name}")
    if propagator == "ephemeris":  # It lasts 40 minutes, so the station must be under it.
        site.cli("station set tokyo --lat 48 --lon 78")
    listed = site.json("passes")[0]
    bench.app = bench.app.reloaded()
    for moment in ("aos", "los"):
        bench.jump(listed[moment], 1)
    (aos,) = site.json("events --kind pass.aos")
    assert (aos["data"]["name"], aos["data"]["propagator"]) == (name, propagator)
    assert abs(parse_time(aos["time"]) - parse_time(listed["aos"])).total_seconds() < 0.05
    assert ("pass.los", aos["data"]["id"]) in bench.fired()


def test_a_kind_that_cannot_be_is_refused_and_one_that_might_be_a_plugins_is_flagged(site):
    assert (
        "use contact.upcoming, contact.start"
        in site.cli("events --kind contact.strat", status=1).stderr
    )
    assert "like pass.aos" in site.cli("events --kind aos", status=1).stderr
    assert "'pas.aos' is none of tracker's kinds" in site.cli("events --kind pas.aos").stderr
    assert not site.cli("events --kind rotator.* --format json").stderr


def test_a_receiver_that_is_back_hears_a_pass_in_order_despite_a_bad_event():
    taken, tries = [], []

    def send(event):
        tries.append(event.id)
        if event.id == 1 or len(tries) <= 2:
            raise OSError("not now")
        taken.append(event.id)

    worker = DeliveryWorker(Subscriber("plugin", "flaky", send), Clock())
    worker.add([Event(1, "elements.updated", EPOCH, {}), Event(2, "pass.aos", EPOCH, {"id": 7})])
    wait_for(lambda: len(tries) >= 2)
    worker.add([Event(3, "pass.los", EPOCH, {"id": 7})])
    wait_for(lambda: worker.outcomes() == {1: "OSError: not now", 2: None, 3: None})
    worker.stop()
    assert taken == [2, 3]


def test_a_receiver_carries_on_when_its_station_went_and_came_back_during_a_call():
    taken, may_answer = [], threading.Event()
    first, second = (Event(n, "pass.aos", EPOCH, {"id": n}) for n in (1, 2))

    def send(event):
        taken.append(event.id)
        may_answer.wait(10)

    worker = DeliveryWorker(Subscriber("plugin", "slow", send), Clock())
    worker.add([first])
    wait_for(lambda: taken)
    worker.replace([])
    worker.replace([first, second])
    may_answer.set()
    wait_for(lambda: worker.outcomes() == {1: None, 2: None})
    worker.stop()
    assert taken == [1, 2]


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("", [1, 2, 3]),
        ("events = ['pass.*']", [1, 2]),
        ("events = ['pass.los', 'source.failed']", [2, 3]),
        ("satellites = [27848]", [1, 3]),
        ("satellites = ['xi-iv', 'nobody']", [1, 3]),
        ("stations = ['PERTH']", [2, 3]),
        ("min_peak_deg = 20", [2, 3]),
    ],
)
def test_filters(site, app, line, wanted):
    site.settings(f"[[notifiers]]\nkind = 'command'\ncommand = ['true']\n{line}")
    events = [
        Event(
            1, "pass.aos", EPOCH, {"satellite_id": 1, "station": "tokyo", "max_elevation_deg": 9}
        ),
        Event(
            2, "pass.los", EPOCH, {"satellite_id": 2, "station": "perth", "max_elevation_deg": 20}
        ),
        Event(3, "source.failed", EPOCH, {"source": "x"}),
    ]
    with app.db.read() as connection:
        assert [e.id for e in notifier_subscribers(app)[0].wanted(connection, events)] == wanted


@pytest.mark.integration
def test_a_trial_event_goes_through_the_notifiers(site):
    assert "there is no notifier" in site.cli("events test", status=1).stderr
    table = "[[notifiers]]\nkind = 'command'\ncommand = {}\n"
    site.settings(table.format("['tee', 'got']\nmin_peak_deg = 89") + table.format("['false']"))
    rows = site.json("events test", status=1)
    assert [(r["receiver"], r["ok"]) for r in rows] == [
        ("notifier command", True),
        ("notifier command-2", False),
    ]
    assert '"trial": true' in (site.home / "got").read_text()
    site.cli("events test --plugins recorder")
    assert [event["id"] for event in site.heard()] == [0]

    for line, message in (("events = ['aos']", "notifiers[1].events"), ("x = 1", "notifiers[1].x")):
        site.settings(table.format("['true']") + line)
        assert message in site.cli("events test", status=1).stderr


def test_a_backlog_with_events_that_keep_failing_is_retried_once(monkeypatch):
    """Each success must not bring round again all that failed before it."""
    monkeypatch.setattr("tracker.daemon.retries._FIRST_RETRY_S", 3000)
    tries, is_back = Counter(), threading.Event()

    def send(event):
        tries[event.id] += 1
        if not is_back.is_set() or event.id % 2:
            raise TrackerError("not now")

    worker = DeliveryWorker(subscriber := Subscriber("plugin", "flaky", send), Clock())
    worker.add(Event(n, "pass.aos", EPOCH, {"id": n}) for n in range(1, 401))
    wait_for(lambda: worker.report().failed == 400)
    is_back.set()
    worker.reloaded(subscriber)
    wait_for(lambda: worker.report().failed == 200)
    worker.stop()
    assert set(tries.values()) == {2}
