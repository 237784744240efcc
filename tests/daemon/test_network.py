"""Two stations, each with its own home and daemon, on one PostgreSQL database."""

import json
import signal
import time
from contextlib import ExitStack, closing

import pytest

from tests.support.daemons import RECORDER, Process, shifted, wait_for
from tests.support.inputs import omm_json
from tests.support.relay import Relay
from tracker.errors import DatabaseError
from tracker.sky.earth.time import parse_time
from tracker.store.engine.database import Database
from tracker.store.engine.locks import leases, open_locks
from tracker.store.events import record_event

# So that no test waits for the real lease. benchmarks/takeover.py measures that one.
SHORT_LEASE = "from tracker.store import leases\nleases.LEASE_S = 4\n"
HELD_UP = RECORDER.replace(
    "    with Path",
    "    while Path(__file__).with_name('hold').exists():\n"
    "        __import__('time').sleep(0.05)\n"
    "    with Path",
)
LONG_WRITE = """
from tracker import hookimpl
from tracker.kit.daemon import Service

def run(context):
    asked = context.app.home / "write"
    while not context.wait(0.05):
        if asked.exists():
            asked.unlink()
            with context.app.db.write():
                asked.with_name("writing").touch()
                while asked.with_name("writing").exists():
                    context.wait(0.05)

@hookimpl
def register_services():
    return [Service("long write", run)]
"""


class Shack:
    """A home whose source has an address of its own, so that each request tells who sent it."""

    def __init__(self, folder, name, url, providers, now):
        self.home, self.name, self._url, self._now = folder / name, name, url, now
        self.daemons = []
        (self.home / "plugins").mkdir(parents=True)
        for plugin, text in {name: HELD_UP, "lease": SHORT_LEASE, "writer": LONG_WRITE}.items():
            (self.home / "plugins" / f"{plugin}.py").write_text(text)
        (self.home / "tracker.toml").write_text(
            f"[[sources]]\nkind = 'url'\nurl = '{providers.url}/{name}'\n"
            f"[daemon]\ndays_ahead = 1\n[plan]\nhours = 12\nrolling = {json.dumps(name == 'osaka')}"
        )

    def start(self):
        options = ["--home", str(self.home), "--db", self._url, "--now", self._now]
        arguments = [*options, "daemon", "--live", "--station", self.name]
        self.daemons.append(Process(arguments, self.home / f"{len(self.daemons)}.log"))
        return self.daemons[-1].says("ready")

    def heard(self, kind):
        path = self.home / "plugins" / f"{self.name}.jsonl"
        events = map(json.loads, path.read_text().split("\n")[:-1] if path.exists() else [])
        return [event["data"] for event in events if event["kind"].startswith(kind)]

    def notes(self):
        return {data["note"] for data in self.heard("trial")}

    def close(self):
        for daemon in self.daemons:
            daemon.kill()


@pytest.fixture
def network(site, postgres, postgres_database, providers, tmp_path):
    """Tokyo, behind a relay, and Osaka. XI-IV is up at both."""
    site.cli("station add osaka --lat 34.69 --lon 135.5")
    providers.always(200, omm_json({"NORAD_CAT_ID": 5}))
    now = shifted(max(site.passes, key=lambda one: one["max_elevation_deg"])["tca"], -150)
    with ExitStack() as stack:
        link = stack.enter_context(closing(Relay(postgres.port)))
        urls = {"tokyo": link.url(postgres_database), "osaka": postgres_database}
        shacks = [Shack(tmp_path, name, url, providers, now) for name, url in urls.items()]
        yield link, now, *(stack.enter_context(closing(shack)) for shack in shacks)


@pytest.mark.parametrize("fate", ["killed", "frozen", "cut off"])
def test_one_daemon_leads_and_no_event_is_lost_when_it_goes(
    network, postgres_database, site, app, providers, fate
):
    link, now, tokyo, osaka = network

    def note(when):
        with app.db.write() as connection:
            for station in ("tokyo", "osaka", None):
                data = {"station": station, "note": f"{station} {when}"}
                record_event(connection, "trial.note", parse_time(now), data)

    def requests():
        return [request.path for request in providers.requests]

    def leaders():
        return {row["pid"]: row["leading"] for row in site.status()["daemons"]}

    link.round_trip_s = 0.01 * (fate == "cut off")
    first = tokyo.start()
    second = osaka.start()
    note("before")
    first.until(lambda: tokyo.heard("pass.aos") and len(tokyo.notes()) == 2 and requests())
    second.until(lambda: osaka.heard("pass.aos") and osaka.notes())
    assert leaders() == {first.pid: True, second.pid: False}
    assert requests() == ["/tokyo"] and "predicted" not in second.log()
    assert site.json("contact list") == []  # Only Osaka's settings ask for a plan.
    assert "the daemons differ in [plan]:" in str(site.status()["warnings"])

    # It goes with events in hand, and in the middle of a write.
    (tokyo.home / "plugins/hold").touch()
    note("in hand")
    first.until(lambda: str(site.json("events --kind trial.*")[3:]).count("plugin tokyo") == 2)
    (tokyo.home / "write").touch()
    first.until((tokyo.home / "writing").exists)
    if fate == "cut off":
        link.up.clear()
    else:
        first.send(signal.SIGKILL if fate == "killed" else signal.SIGSTOP)
    second.says("serving osaka; fetching and planning")
    second.until(lambda: leaders() == {second.pid: True})  # So it has been able to write.
    note("after")
    second.until(lambda: len(osaka.notes()) == 5 and osaka.heard("plan.changed"))
    second.until(lambda: len(requests()) == 2)
    assert "no running daemon has plugin tokyo" in str(site.status()["warnings"])

    for name in ("plugins/hold", "writing"):
        (tokyo.home / name).unlink()
    link.up.set()
    if fate == "killed":
        first = tokyo.start()
    first.send(signal.SIGCONT)
    first.says("serving tokyo\n")
    note("back")
    first.until(lambda: {e["status"] for e in site.json("events --kind trial.*")} == {"delivered"})
    first.until(lambda: leaders() == {first.pid: False, second.pid: True})
    assert requests() == ["/tokyo", "/osaka"]
    for shack, led in ((tokyo, ["before", "in hand"]), (osaka, ["in hand", "after", "back"])):
        own = {f"{shack.name} {when}" for when in ("before", "in hand", "after", "back")}
        assert shack.notes() == own | {f"None {when}" for when in led}
        assert {data["station"] for data in shack.heard("pass.")} == {shack.name}
        assert len(shack.heard("pass.aos")) == 1


def test_status_warns_when_alerts_would_go_to_a_leader_with_no_notifier(network, site):
    _, _, tokyo, osaka = network
    with (osaka.home / "tracker.toml").open("a") as settings:
        settings.write("\n[[notifiers]]\nkind = 'command'\ncommand = ['true']\n")

    def warned():
        return "leads but has no notifier" in str(site.status()["warnings"])

    first = tokyo.start()
    second = osaka.start()
    second.until(warned)
    first.kill()
    second.says("serving osaka; fetching and planning")
    tokyo.start().until(lambda: len(site.status()["daemons"]) == 2 and not warned())


def test_a_busy_holder_keeps_its_lease_and_a_silent_one_cannot_write(
    postgres, postgres_database, app, monkeypatch
):
    monkeypatch.setattr(leases, "LEASE_S", 2)
    with (
        closing(Relay(postgres.port)) as link,
        closing(Database(link.url(postgres_database))) as far,
        closing(open_locks(far)) as holder,
        closing(open_locks(app.db)) as rival,
    ):
        assert holder.take("lead")
        time.sleep(3)
        with app.db.write() as connection:
            holder.assert_held(connection)
        assert not rival.take("lead")
        link.up.clear()
        wait_for(lambda: rival.take("lead"))
        assert not holder.is_confirmed
        with pytest.raises(DatabaseError, match="were lost"), app.db.write() as connection:
            holder.assert_held(connection)
        link.up.set()
        holder.confirm()
        assert not holder.held and not holder.take("lead")
