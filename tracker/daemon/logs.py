"""The daemon's log: a line for each record on standard error, plain or as JSON."""

import json
import logging
import re
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tracker.clock import Clock
from tracker.daemon.incidents import Incidents
from tracker.text import format_time, printable

_REPEAT_AFTER_S = 600
_MAX_REMEMBERED = 1000
_MOST_ALIKE = 5
_NUMBERS = re.compile(r"\d+")


class DaemonLog(logging.Handler):
    """Writes the daemon's log. A warning that keeps coming is written once in ten minutes.

    Of warnings that differ only in their numbers, such as a time, five are written in that span.
    """

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self.incidents = Incidents()
        self._clock = clock
        self._as_json = False
        self._written_s: dict[str, float] = {}
        self._alike_s: dict[str, deque[float]] = {}

    def configure(self, format_: str, level: str) -> None:
        """Set the format, plain or json, and the least level to write."""
        self._as_json = format_ == "json"
        logging.getLogger().setLevel(level.upper())
        self.forget()

    def forget(self) -> None:
        """Forget all that has been written."""
        self._written_s, self._alike_s = {}, {}

    def expect_repeats(self) -> None:
        """Make the same trouble news after a recovery, unless it keeps coming and going."""
        self._written_s = {}

    def emit(self, record: logging.LogRecord) -> None:
        """Write one record to standard error."""
        self.incidents.keep(record, self._clock.now())
        message = record.getMessage()
        if record.levelno >= logging.WARNING:
            if self._is_repeat(message):
                return
        elif not record.name.startswith("tracker"):
            return  # Libraries tell of their requests, whose addresses may hold secrets.
        entry = {
            "time": format_time(self._clock.now()),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": message,
        }
        if trace := traceback_of(record):
            entry["traceback"] = trace
        if self._as_json:
            line = json.dumps(entry | getattr(record, "fields", {}), default=str)
        else:
            line = f"{entry['time']} {entry['level']:7} {printable(message)}"
            line += "".join(f"\n    {printable(part)}" for part in trace.splitlines())
        with suppress(OSError, ValueError):  # A log that cannot be written must not stop a pass.
            sys.stderr.write(line + "\n")
            sys.stderr.flush()

    def _is_repeat(self, message: str) -> bool:
        now_s = time.monotonic()
        if now_s < self._written_s.get(message, -_REPEAT_AFTER_S) + _REPEAT_AFTER_S:
            return True
        if max(len(self._written_s), len(self._alike_s)) >= _MAX_REMEMBERED:
            self.forget()
        alike_s = self._alike_s.setdefault(_NUMBERS.sub("", message), deque(maxlen=_MOST_ALIKE))
        if len(alike_s) == _MOST_ALIKE and now_s < alike_s[0] + _REPEAT_AFTER_S:
            return True
        alike_s.append(now_s)
        self._written_s[message] = now_s
        return False


def traceback_of(record: logging.LogRecord) -> str:
    """Return a log record's traceback as text, which is empty if it has none."""
    if record.exc_info:
        return logging.Formatter().formatException(record.exc_info)
    return record.exc_text or ""


@contextmanager
def daemon_log(clock: Clock) -> Iterator[DaemonLog]:
    """Send all logging to a `DaemonLog`, in place of the command line's own handler."""
    root = logging.getLogger()
    handlers, level = root.handlers, root.level
    root.handlers = [handler := DaemonLog(clock)]
    hook, threading.excepthook = threading.excepthook, _log_death
    try:
        yield handler
    finally:
        root.handlers, threading.excepthook = handlers, hook
        root.setLevel(level)


def _log_death(death: threading.ExceptHookArgs) -> None:
    name = death.thread.name if death.thread else "?"
    logging.getLogger(__name__).error("the thread %s died", name, exc_info=death.exc_value)
