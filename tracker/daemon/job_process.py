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

from tracker.app import App
from tracker.daemon.logs import traceback_of
from tracker.errors import TrackerError
from tracker.events import describe_failure
from tracker.workers import Workers

log = logging.getLogger("tracker.daemon.job_process")

_TIMEOUT_S = 3600
_RETIRE_AFTER_S = 10  # Of CPU time in one job, which will have left it holding much memory.


class JobProcess:
    """The process for heavy jobs. It starts on demand, and ends however the daemon ends."""

    def __init__(self, helpers: Workers) -> None:
        self._helpers = replace(helpers, fall_back=True)  # No pass may be missed for want of them.
        self._turn = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._pipe: Connection[Any, Any]
        self._app: App | None = None
        self._closed = False

    def run(self, function: Callable[[App], Any], app: App, asked: datetime) -> Any:
        """Call `function(app)` in the process, once it is free, and return its result."""
        with self._turn:
            if self._closed:
                raise TrackerError("the daemon is stopping")
            try:
                if app is not self._app or not self._process or self._process.poll() is not None:
                    self._start(app)
                self._pipe.send((function, asked))
                result, error, cpu_s = self._answer()
            except (EOFError, OSError) as lost:
                status = self._end()
                cause = lost if status is None else f"status {status}"
                raise TrackerError(f"the worker process was lost ({cause})") from None
            if cpu_s > _RETIRE_AFTER_S:
                self._end()
        if error:
            raise TrackerError(error)
        return result

    def close(self) -> None:
        """Kill the process, even in the middle of a job, and refuse further jobs."""
        self._closed = True
        if process := self._process:
            process.kill()
        with self._turn:
            self._end()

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

    def _answer(self) -> Any:
        deadline_s = time.monotonic() + _TIMEOUT_S
        while self._pipe.poll(max(0, deadline_s - time.monotonic())):
            message = self._pipe.recv()
            if not isinstance(message, dict):
                return message
            logger = logging.getLogger(message["name"])
            if logger.isEnabledFor(message["levelno"]):
                logger.handle(logging.makeLogRecord(message))
        self._end()
        raise TrackerError("it took over an hour, and was stopped")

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
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        kept = {key: getattr(record, key) for key in ("name", "levelno", "levelname")}
        self._pipe.send(kept | {"msg": record.getMessage(), "exc_text": traceback_of(record)})


def _end_with_the_daemon() -> None:
    os.read(0, 1)
    os._exit(0)


def _serve(pipe: "Connection[Any, Any]") -> None:
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # Sent to the whole group, they are the daemon's.
    threading.Thread(target=_end_with_the_daemon, daemon=True).start()
    logging.basicConfig(level=logging.INFO, handlers=[_ToDaemon(pipe)])
    app = App(*pipe.recv())
    app.workers = pipe.recv()
    while True:
        function, asked = pipe.recv()
        app.clock, before_s = app.clock.for_task(asked), time.process_time()
        result = error = None
        try:
            result = function(app)
        except Exception as failure:
            error = describe_failure(failure)
            if not isinstance(failure, TrackerError):
                log.exception("%s raised", function.__name__)
        pipe.send((result, error, time.process_time() - before_s))


if __name__ == "__main__":
    try:
        _serve(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):
        os._exit(0)
