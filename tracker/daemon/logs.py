"""The daemon's log: a line for each record on standard error, plain or as JSON."""

import json
import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tracker.clock import Clock
from tracker.text import format_time, printable

_REPEAT_AFTER_S = 600
_MAX_REMEMBERED = 1000


class DaemonLog(logging.Handler):
    """Writes the daemon's log. A warning that keeps coming is written once in ten minutes."""

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock
        self._as_json = False
        self._written_s: dict[str, float] = {}

    def configure(self, format_: str, level: str) -> None:
        """Set the format, plain or json, and the least level to write."""
        self._as_json = format_ == "json"
        logging.getLogger().setLevel(level.upper())
        self.forget()

    def forget(self) -> None:
        """Forget what has been written, so that the same trouble is news after a recovery."""
        self._written_s = {}

    def emit(self, record: logging.LogRecord) -> None:
        """Write one record to standard error."""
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
        if len(self._written_s) >= _MAX_REMEMBERED:
            self.forget()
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
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    try:
        yield handler
    finally:
        root.handlers = handlers
        root.setLevel(level)
