"""One run: a computer with a daemon on it, a rotator, a database, and what was seen of them."""

import io
import logging
import math
import signal
import sys
from contextlib import ExitStack, closing, contextmanager, nullcontext, redirect_stderr
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

from sqlalchemy import Engine, event

from tests.support.simulation import plugin, sky
from tests.support.simulation.kernel import Kernel, Lock, Process, Queue, Thread
from tracker import registry
from tracker.app import App
from tracker.daemon import call_marks, job_process, jobs, process
from tracker.daemon.lifecycle import Daemon
from tracker.daemon.logs import DaemonLog
from tracker.errors import DatabaseError, TrackerError
from tracker.kit.operations import Operations
from tracker.operations.monitoring import status
from tracker.store.engine.database import Database

_PATCHED = (
    "tracker.attempt",
    "tracker.clock",
    "tracker.control",
    "tracker.daemon",
    status.__name__,
)
_RESTART_S = 2  # As the systemd unit has it.
_BUSY_TIMEOUT_S = 60
_entry_points = cache(registry.entry_points)


class InjectedError(BaseException):
    """Nothing catches it but by accident, so it kills its thread."""


class Mast:
    """A rotator that turns at its full speed towards its last command."""

    def __init__(self, world):
        self.goal_deg, self.commands, self.unplugged = None, [], 0
        self._world, self._at_deg, self._at_s = world, (0.0, 5.0), 0.0

    @property
    def at_deg(self):
        reach_deg = sky.SPEED_DEG_S * (self._world.time_s - self._at_s)
        self._at_s = self._world.time_s
        self._at_deg = tuple(
            min(max(goal, at - reach_deg), at + reach_deg)
            for at, goal in zip(self._at_deg, self.goal_deg or self._at_deg, strict=True)
        )
        return self._at_deg

    def connect(self):
        if self.unplugged:
            raise OSError("unplugged")
        return self

    def position(self):
        self._world.reach("driver")
        return self.connect().at_deg

    def point(self, *goal_deg):
        self.commands.append(goal_deg)
        _, self.goal_deg = self.connect().at_deg, goal_deg

    def stop(self):
        _, self.goal_deg = self.connect().at_deg, None

    def close(self):
        pass


class World:
    """The counters `full`, `locked`, `away` and `off` say how many mishaps cause that just now."""

    def __init__(self, home):
        self.home, self.kernel, self.mast = home, Kernel(sky.START), Mast(self)
        self.full = self.locked = self.away = self.off = 0
        self.traps = {}  # By place: what happens to the next thread that gets there.
        self.sprung = []  # The time, the place and the fate.
        self.stuck = []  # The place and the thread of each hang.
        self.fatal = None  # The kind and the satellite of the event on which the plugin crashes.
        self.heard, self.crashes = [], 0
        self.log = io.StringIO()
        self.process = self._daemon = self._signals = None
        self._start_s, self._apps = 0.0, []

    @property
    def time_s(self):
        return self.kernel.time_s

    @property
    def is_up(self):
        return bool(self.process and self.process.alive and self._daemon)

    @property
    def is_writable(self):
        return not (self.full or self.locked or self.away)

    def is_stuck(self, place):
        """Whether a thread hangs there, and no other has been started in its stead."""
        newest = {thread.name: thread for thread in self.kernel.threads}
        return any(
            at == place and thread.process.alive and newest[thread.name] is thread
            for at, thread in self.stuck
        )

    @contextmanager
    def running(self):
        jobs.discover()
        with ExitStack() as stack:
            for target, name, value in self._stand_ins():
                stack.enter_context(patch.object(target, name, value))
            stack.enter_context(redirect_stderr(self.log))
            stack.callback(logging.root.setLevel, logging.root.level)
            event.listen(Engine, "connect", _spare_the_disk)
            stack.callback(event.remove, Engine, "connect", _spare_the_disk)
            self.app = stack.enter_context(closing(App(self.home)))
            self.operations, _ = Operations(self.app), self.app.settings
            try:
                yield
            finally:
                self.kill()
                with redirect_stderr(io.StringIO()):
                    self.away += 1
                    self.kernel.close()
                for app in self._apps:
                    app.close()

    def advance(self, time_s):
        """Runs until then. Like systemd, it restarts a daemon that has ended, unless `off`."""
        if not ((self.process and self.process.alive) or self.off or self.time_s < self._start_s):
            self.process, self._signals = Process(), Queue(self.kernel)
            call_marks._suspects = Lock(self.kernel)
            Thread(self.kernel, self._main, name="main", process=self.process).start()
        self.kernel.run_until(time_s)

    def send(self, number):
        if self._signals:
            self._signals.put(number)

    def terminate(self):
        self.send(signal.SIGTERM)

    def kill(self):
        if self.process and self.process.alive:
            self.process.killed, self._start_s = True, self.time_s + _RESTART_S
            if self._daemon:
                self._daemon.ownership.close()
            self._daemon = None

    def status(self):
        """The problems and the warnings of `tracker status`."""
        try:
            found = self.operations.status()
        except DatabaseError as error:
            return [str(error)], []
        return found["problems"], found["warnings"]

    def hear(self, heard):
        if not self.kernel.current.process.alive:  # The run is over, and its threads unwind.
            self.kernel.sleep()
        self.reach("subscriber")
        if (heard.kind, heard.data.get("norad_id")) == self.fatal:
            self.crashes += 1
            self.kill()
            self.kernel.sleep()
        self.heard.append((self.time_s, heard))

    def springs(self, place):
        if fate := self.traps.pop(place, None):
            self.sprung.append((self.time_s, place, fate))
        return fate

    def reach(self, place):
        """A thread that gets to a place with a trap hangs there for good, or dies."""
        if (fate := self.springs(place)) == "hangs":
            self.stuck.append((place, self.kernel.current))
            self.kernel.sleep()
        elif fate:
            raise InjectedError(place)

    def _main(self):
        self._apps.append(app := App(self.home))
        logging.root.handlers = [handler := DaemonLog(app.clock)]
        try:
            self._daemon = Daemon(app, handler)
            process.obey(self._signals, self._daemon)
        except TrackerError as error:
            print(f"Error: {error}", file=sys.stderr)
        finally:
            if self.kernel.current.process is self.process:
                self.kill()

    def _stand_ins(self):
        for name, module in list(sys.modules.items()):
            if name.startswith(_PATCHED) or name == "tracker.store.engine.locks":
                for attribute, value in self.kernel.modules.items():
                    if getattr(getattr(module, attribute, None), "__name__", None) == attribute:
                        yield module, attribute, value
        worker = _Worker(self.kernel)
        transaction, revision = Database.transaction, Database.revision
        yield from (
            (plugin.running, "world", self),
            (logging.root, "handlers", [logging.NullHandler()]),
            (registry, "entry_points", _entry_points),
            (call_marks, "_suspects", None),
            (job_process, "Pipe", worker.pipe),
            (job_process, "subprocess", SimpleNamespace(Popen=worker.start, PIPE=None)),
            (job_process, "App", lambda *given: self._apps.append(App(*given)) or self._apps[-1]),
            (status, "shutil", SimpleNamespace(disk_usage=self._disk_usage)),
            (Database, "transaction", lambda *given: self._transaction(transaction, *given)),
            (Database, "revision", lambda database: self._use_database() or revision(database)),
            (Database, "is_locked", lambda _: bool(self.locked)),
        )

    def _disk_usage(self, _):
        return SimpleNamespace(free=0 if self.full else math.inf)

    def _use_database(self):
        if self.kernel.current:
            self.reach(self.kernel.current.name)
        if self.away:
            raise DatabaseError("cannot use the database: the file has gone")

    @contextmanager
    def _transaction(self, real, database, *opening):
        self._use_database()
        deadline_s = self.time_s + _BUSY_TIMEOUT_S
        while self.locked and "BEGIN IMMEDIATE" in opening:
            if self.time_s > deadline_s:
                raise DatabaseError("cannot use the database: database is locked")
            self.kernel.sleep(0.1)
        with real(database, *opening) as connection:
            driver = connection.connection.driver_connection
            before = driver.total_changes
            yield connection
            if self.full and driver.total_changes != before:
                raise DatabaseError("cannot use the database: database or disk is full")


def _spare_the_disk(connection, _):
    connection.execute("PRAGMA synchronous = OFF")


class _Worker:
    """Starts the worker's own loop as a process of the kernel, in place of a real one."""

    def __init__(self, kernel):
        self._kernel = kernel

    def pipe(self):
        there, back = Queue(self._kernel), Queue(self._kernel)
        self._theirs = SimpleNamespace(recv=there.get, send=back.put, close=back.close)
        ours = SimpleNamespace(send=there.put, recv=back.get, poll=back.poll, close=there.close)
        descriptor = nullcontext()
        descriptor.fileno = int
        return ours, descriptor

    def start(self, *_, **__):
        child, pipe = Process(self._kernel.current.process), self._theirs

        def kill():
            child.killed = True
            pipe.close()

        def serve():
            try:
                job_process.serve(pipe, pipe.send)
            finally:
                kill()

        Thread(self._kernel, serve, name="worker", process=child).start()
        return SimpleNamespace(
            kill=kill, poll=lambda: None if child.alive else -9, communicate=int, returncode=-9
        )
