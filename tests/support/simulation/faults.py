"""The daemon's safeguards taken out one at a time, to show that the simulation notices."""

from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple
from unittest.mock import patch

from sqlalchemy import delete

from tests.support.simulation.mishaps import DAY_S, Mishap
from tracker.control.loop import Control
from tracker.daemon import agenda, contact_runner, job_process, lifecycle
from tracker.daemon.call_marks import CallMarks
from tracker.daemon.contact_runner import ContactRunner
from tracker.daemon.jobs import contacts as contact_jobs
from tracker.daemon.jobs import passes as pass_jobs
from tracker.daemon.logs import DaemonLog
from tracker.daemon.ownership import Ownership
from tracker.daemon.scheduler import Scheduler
from tracker.daemon.services import RunningService
from tracker.operations.catalogue import identities, stations
from tracker.operations.contacts import changes
from tracker.operations.monitoring import status
from tracker.store import predictions
from tracker.store.tables.daemon import passes


class Fault(NamedTuple):
    """With the `patches` in place, the `mishaps` give a breach that holds the text `breach`."""

    mishaps: list[Mishap]
    breach: str
    patches: list[tuple]


def _nothing(*_):
    return None


def _tick_after_a_write(runner, entries, real=ContactRunner.tick):
    runner._results.write()
    if runner._results.problem:
        entries = [entry for entry in entries if entry.contact.id == runner._following]
    real(runner, entries)


def _only_unsettled(connection, station, now, until, real=agenda.contacts_to_work):
    return real(connection, station, now + timedelta(days=36500), until)


def _failing_for_good(self, app, entry, before, now_s, real=agenda.Agenda._aimed):
    if before.failure:
        return replace(entry, failure=before.failure)
    return real(self, app, entry, before, now_s)


def _delete_until_risen(connection, which, now):
    connection.execute(delete(passes).where(which, passes.c.stage <= 1))


def _with_no_far_end(connection, made, since, until, real=predictions.store_predictions):
    real(connection, made, since, until + timedelta(days=36500))


def _reload_in_the_main_thread(daemon):
    lifecycle.Setup.of(daemon.app.reloaded(), daemon._jobs, False)


_TWO_HOURS_FAST = [Mishap(0, "clock", 10, 7200)]
_WAITS_FOR_WRITES = [(ContactRunner, "tick", _tick_after_a_write)]
_FORGETS_PASSES = (predictions, "_withdraw", _delete_until_risen)
_NO_CONTACT_END = (changes, "end_contacts", _nothing)

FAULTS = {
    "events stay missed": Fault(
        _TWO_HOURS_FAST,
        "pass.aos of SAT-1 was due",
        [(pass_jobs, "reopen_passes", _nothing), (contact_jobs, "reopen_contacts", _nothing)],
    ),
    "contacts stay missed": Fault(
        _TWO_HOURS_FAST, "SAT-1 had no command", [(agenda, "contacts_to_work", _only_unsettled)]
    ),
    "a slow clock deletes passes": Fault(
        [Mishap(5, "clock", 10, -10 * DAY_S)],
        "('pass.upcoming', 1) has the ids",
        [_FORGETS_PASSES, (predictions, "store_predictions", _with_no_far_end)],
    ),
    "a step goes unreported": Fault(
        [Mishap(0, "clock", 80, -7200)], "SAT-1 was lost", [(status, "cost_of_step", _nothing)]
    ),
    "a full disk stops the next contact": Fault(
        [Mishap(60, "full_disk", 80)], "SAT-2 had no command", _WAITS_FOR_WRITES
    ),
    "a lock delays the next contact": Fault(
        [Mishap(62, "lock", 50)], "SAT-2 had no command", _WAITS_FOR_WRITES
    ),
    "a catalogue delays events": Fault(
        [Mishap(20, "catalogue", 15)], "SAT-1 was due", [(Ownership, "long_write", False)]
    ),
    "a lost track is not made again": Fault(
        [Mishap(10, "typo", 2, 2)],
        "SAT-2 had no command",
        [(agenda.Agenda, "_aimed", _failing_for_good)],
    ),
    "a withdrawn pass loses its id": Fault(
        [Mishap(5, "typo", 3, 1)], "('pass.upcoming', 1) has the ids", [_FORGETS_PASSES]
    ),
    "a hung worker has an hour": Fault(
        [Mishap(20, "hang", 0, "worker")],
        "worker hangs",
        [(job_process, "_PATIENCE_S", 3600), (job_process, "_LATE_S", 3600)],
    ),
    "a hung driver is not timed": Fault(
        [Mishap(40, "hang", 0, "driver")],
        "SAT-1 is done, but",
        [(Control, "_waited_s", lambda _: 0)],
    ),
    "a frozen daemon counts on": Fault(
        [Mishap(40, "freeze", 35)], "SAT-1 is done, but", [(contact_runner, "_LONGEST_GAP_S", 3600)]
    ),
    "a dead thread stays dead": Fault(
        [Mishap(20, "death", 0, "storing events")],
        "storing events dies",
        [(Scheduler, "revive", _nothing)],
    ),
    "a service may return": Fault(
        [Mishap(20, "early_return")],
        "service returns",
        [(RunningService, "_run", lambda self: self.service.run(self))],
    ),
    "calls are not marked": Fault(
        [Mishap(1, "fatal_event", 0, 3)],
        "one event crashed the daemon",
        [(CallMarks, "calling", lambda *_: nullcontext())],
    ),
    "a reload blocks signals": Fault(
        [Mishap(40, "hung_reload")],
        "it never recovered",
        [(lifecycle.Daemon, "reload", _reload_in_the_main_thread)],
    ),
    "the log repeats itself": Fault(
        [Mishap(20, "database_away", 30)],
        "times: ",
        [(DaemonLog, "_is_repeat", lambda *_: False)],
    ),
    "a removed satellite has no end": Fault(
        [Mishap(50, "remove", 0, 1)],
        "has no contact.end",
        [_NO_CONTACT_END, (identities, "end_all_of_satellite", _nothing)],
    ),
    "a removed station has no end": Fault(
        [Mishap(50, "remove", 0, "roof")],
        "has no pass.los",
        [_NO_CONTACT_END, (stations, "end_all_at_station", _nothing)],
    ),
    "events spell the station as the settings do": Fault(
        [Mishap(40, "unplug", 5)], "is of the station ROOF", [(RunningService, "stations", [])]
    ),
}


@contextmanager
def without(name):
    with ExitStack() as stack:
        for target, attribute, value in FAULTS[name].patches:
            stack.enter_context(patch.object(target, attribute, value))
        yield
