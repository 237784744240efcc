"""What went wrong and was put right, such as a thread that was restarted.

Any part notes an incident in the log, and the log keeps it for `tracker status`.
"""

import logging
import time
from datetime import datetime
from typing import NamedTuple

from tracker.text import format_time

log = logging.getLogger(__name__)

_PROBLEM_S = 15.0
_WARNING_S = 86_400.0
_MOST_KEPT = 5


def note_incident(
    message: str, is_problem: bool = True, cause: BaseException | None = None
) -> None:
    """Log an incident. It is no problem of its own if its part already reports one."""
    log.error("%s", message, exc_info=cause, extra={"is_problem": is_problem})


class _Incident(NamedTuple):
    noted_s: float
    time: datetime
    is_problem: bool


class Incidents:
    """The latest incidents. Each is a problem for a moment, and then a warning for a day."""

    def __init__(self) -> None:
        self._latest: dict[str, _Incident] = {}

    def keep(self, record: logging.LogRecord, now: datetime) -> None:
        """Keep a log record, if it is that of an incident."""
        if record.name == log.name:
            message, is_problem = record.getMessage(), getattr(record, "is_problem", True)
            others = [pair for pair in self._latest.items() if pair[0] != message]
            incident = _Incident(time.monotonic(), now, is_problem)
            self._latest = dict([*others[1 - _MOST_KEPT :], (message, incident)])

    def lines(self) -> tuple[list[str], list[str]]:
        """Return the problems and the warnings."""
        problems, warnings = [], []
        for message, incident in self._latest.items():
            age_s = time.monotonic() - incident.noted_s
            if incident.is_problem and age_s < _PROBLEM_S:
                problems.append(message)
            elif age_s < _WARNING_S:
                warnings.append(f"at {format_time(incident.time)}, {message}")
        return problems, warnings
