"""The process that does heavy jobs. SGP4 holds the GIL, so a thread would make events late."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from multiprocessing.connection import Connection, Pipe
from typing import Any

from sqlalchemy import event

from tracker.app import App
from tracker.daemon.incidents import note_incident
from tracker.daemon.jobs import Job
from tracker.daemon.logs import traceback_of
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.feedback import watching_progress
from tracker.text import span
from tracker.workers import Workers

log = logging.getLogger("tracker.daemon.job_process")

_PATIENCE_S = 90.0  # A write may wait a minute for its turn.
_LONGEST_PATIENCE_S = 3600.0
_LATE_S = 30.0
# A job that takes this much CPU time leaves the process holding much memory, so it is replaced.
_RETIRE_AFTER_S = 10
_PROGRESS = "progress"


class InterruptedJobError(Exception):
    """The daemon itself has cut a job short, so that is no failure."""


class JobProcess:
    """The process for heavy jobs. It starts on demand, and ends however the daemon ends.

    A job shows progress by using the database. One that shows none for too long is killed, and then
    gets twice as long, since it may only be slow.
    """

    def __init__(self, helpers: Workers) -> None:
        self._helpers = replace(helpers, fall_back=True)  # No pass may be missed for want of them.
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._pipe: Connection[Any, Any]
        self._app: App | None = None
        self._closed = False
        self._interruptions = 0
        self._patience_s: dict[str, float] = {}
        self._late: tuple[str, float] | None = None  # The job in hand, and when it will be late.

    def run(self, job: Job, app: App, asked: datetime) -> Any:
        """Run a job in the process, once it is free, and return its result."""
        interruptions = self._interruptions
        with self._turn:
            if self._closed or interruptions != self._interruptions:
                raise InterruptedJobError
            try:
                if app is not self._app or not self._process or self._process.poll() is not None:
                    self._start(app)
                self._pipe.send((job.run, asked))
                result, error, cpu_s = self._answer(job, job.silent_s(app))
            except (EOFError, OSError) as lost:
                status = self._end()
                if interruptions != self._interruptions:
                    raise InterruptedJobError from None
                cause = lost if status is None else f"status {status}"
                note_incident(f"the worker process died in the job {job.name!r}", is_problem=False)
                raise TrackerError(f"the worker process was lost ({cause})") from None
            finally:
                self._late = None
            if cpu_s > _RETIRE_AFTER_S:
                self._end()
        if error:
            raise TrackerError(error)
        return result

    def problems(self) -> list[str]:
        """Name a job that shows no progress."""
        if (late := self._late) and time.monotonic() > late[1]:
            return [f"the worker process shows no progress in the job {late[0]!r}"]
        return []

    def interrupt(self) -> None:
        """Cut short the job in hand, and those that wait for their turn."""
        self._interruptions += 1
        if self._turn.locked() and (process := self._process):
            process.kill()

    def close(self) -> None:
        """Kill the process, even in the middle of a job, and refuse further jobs."""
        self._closed = True
        self.interrupt()
        if self._turn.acquire(timeout=1):
            self._end()
            self._turn.release()

    def _start(self, app: App) -> None:
        self._end()
        self._pipe, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
            )
        self._app = app
        # The settings go as text, since the file may by now hold ones that were refused.
        self._pipe.send((app.home, app.db_url, app.clock, app.settings.text))
        self._pipe.send(self._helpers)

    def _answer(self, job: Job, extra_s: float) -> Any:
        patience_s = self._patience_s.get(job.name, _PATIENCE_S)
        while True:
            self._late = job.name, time.monotonic() + extra_s + patience_s * _LATE_S / _PATIENCE_S
            if not self._pipe.poll(extra_s + patience_s):
                break
            message = self._pipe.recv()
            if isinstance(message, tuple):
                return message
            if message != _PROGRESS:
                logger = logging.getLogger(message["name"])
                if logger.isEnabledFor(message["levelno"]):
                    logger.handle(logging.makeLogRecord(message))
        self._end()
        self._patience_s[job.name] = min(2 * patience_s, _LONGEST_PATIENCE_S)
        note_incident(f"the worker process hung in the job {job.name!r}", is_problem=False)
        raise TrackerError(f"it showed no progress for {span(extra_s + patience_s)}")

    def _end(self) -> int | None:
        process, self._process = self._process, None
        if not process:
            return None
        process.kill()
        process.communicate()
        self._pipe.close()
        return process.returncode


class _ToDaemon(logging.Handler):
    def __init__(self, pipe: "Connection[Any, Any]") -> None:
        super().__init__()
        self._pipe, self._turn = pipe, threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        kept = {key: getattr(record, key) for key in ("name", "levelno", "levelname")}
        self.send(kept | {"msg": record.getMessage(), "exc_text": traceback_of(record)})

    def send(self, message: object) -> None:
        with self._turn:
            self._pipe.send(message)


def _end_with_the_daemon() -> None:
    os.read(0, 1)
    os._exit(0)


def _main(pipe: "Connection[Any, Any]") -> None:
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # Sent to the whole group, they are the daemon's.
    threading.Thread(target=_end_with_the_daemon, daemon=True).start()
    logging.basicConfig(level=logging.INFO, handlers=[handler := _ToDaemon(pipe)])
    serve(pipe, handler.send)


def serve(pipe: "Connection[Any, Any]", send: Callable[[object], None]) -> None:
    """Do the jobs that come through the pipe, and `send` their progress and their results."""
    app = App(*pipe.recv())
    app.workers = pipe.recv()

    def show_progress(_: object) -> None:
        send(_PROGRESS)

    while True:
        function, asked = pipe.recv()
        app.clock, before_s = app.clock.for_task(asked), time.process_time()
        result = error = None
        try:
            if not event.contains(app.db.engine, "commit", show_progress):
                event.listen(app.db.engine, "commit", show_progress)
            with watching_progress(show_progress):
                result = function(app)
        except Exception as failure:
            error = describe_failure(failure)
            if not isinstance(failure, TrackerError):
                log.exception("%s raised", function.__name__)
        send((result, error, time.process_time() - before_s))


if __name__ == "__main__":
    try:
        _main(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):
        os._exit(0)
