"""The line protocol that rotctld and rigctld share."""

import re
import select
import socket
import time
from contextlib import suppress

from tracker.kit import TrackerError
from tracker.kit.hardware import RefusedError

_LONGEST_LINE = 1000
_MOST_LINES = 500
_NEXT_LINE_S = 0.25
_REPORT = re.compile(r"RPRT (-?\d{1,3})")
_MEANINGS = {
    -1: "invalid argument",
    -2: "invalid configuration",
    -4: "not implemented",
    -5: "the device timed out",
    -6: "input or output error",
    -8: "protocol error",
    -9: "rejected by the device",
    -11: "not available",
    -16: "no such VFO",
    -20: "powered off",
    -21: "past a limit",
}


class ReportedError(RefusedError):
    """The device answered with an RPRT other than 0. Gqrx and SDR++ give 1 for everything."""

    def __init__(self, what: str, code: int, hint: str = "") -> None:
        meaning = f", {_MEANINGS[code]}" if code in _MEANINGS else ""
        super().__init__(f"refused to {what} (RPRT {code}{meaning}){hint}")
        self.code = code


class SilenceError(TrackerError):
    """No answer came in time."""


class Link:
    """A connection to rotctld or rigctld.

    Replies carry no tag, so after a late or odd one only a new connection can be trusted.
    """

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        try:
            self._socket = socket.create_connection((host, port), timeout_s)
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            raise TrackerError(f"unreachable: {cause}") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._timeout_s = timeout_s
        self._unread = b""

    def set(self, command: str, what: str) -> None:
        """Send a command that answers only with a report. `what` describes it in an error."""
        (reply,) = self.get(command, what)
        if reply != "RPRT 0":
            raise unexpected(reply)

    def get(self, command: str, what: str, lines: int = 1) -> list[str]:
        """Send a command, and return the lines of its answer. `what` describes it in an error."""
        deadline_s = time.monotonic() + self._timeout_s
        if select.select([self._socket], [], [], 0)[0]:
            self._receive(deadline_s)
        if self._unread.strip():
            raise unexpected(self._unread.decode("ascii", "replace"))
        self._socket.sendall(f"{command}\n".encode("ascii"))
        first = self._line(deadline_s)
        # A report is all there is, however many lines success would have had.
        if report := _REPORT.fullmatch(first):
            if code := int(report[1]):
                raise ReportedError(what, code)
            return [first]
        return [first, *(self._line(deadline_s) for _ in range(lines - 1))]

    def survey(self, command: str, wait_s: float) -> tuple[list[str], bool]:
        """Send a command that the server may not know, and return whatever lines it answers.

        The flag says whether they ended in `done` or a report. If not, the link is of no more use.
        """
        lines: list[str] = []
        with suppress(TrackerError, OSError):
            self._socket.sendall(f"{command}\n".encode("ascii"))
            deadline_s = time.monotonic() + min(wait_s, self._timeout_s)
            while len(lines) < _MOST_LINES:
                lines.append(self._line(deadline_s))
                if lines[-1] == "done" or _REPORT.fullmatch(lines[-1]):
                    return lines, not self._unread.strip()
                if len(lines) == 1:
                    deadline_s = time.monotonic() + _NEXT_LINE_S
        return lines, False

    def skip_repeat(self, wait_s: float) -> bool:
        """Drop a report that comes a second time within `wait_s`, and say whether one did."""
        if not (self._unread.strip() or select.select([self._socket], [], [], wait_s)[0]):
            return False
        if not _REPORT.fullmatch(line := self._line(time.monotonic() + self._timeout_s)):
            raise unexpected(line)
        return True

    def close(self) -> None:
        """Close the connection."""
        self._socket.close()

    def _line(self, deadline_s: float) -> str:
        while b"\n" not in self._unread.lstrip():
            if len(self._unread) > _LONGEST_LINE:
                raise unexpected(self._unread.decode("ascii", "replace"))
            self._receive(deadline_s)
        line, _, self._unread = self._unread.lstrip().partition(b"\n")
        return line.decode("ascii", "replace").strip()

    def _receive(self, deadline_s: float) -> None:
        self._socket.settimeout(max(deadline_s - time.monotonic(), 1e-3))
        try:
            data = self._socket.recv(4096)
        except TimeoutError:
            raise SilenceError(f"no answer in {self._timeout_s:g} s (timeout_s)") from None
        except ConnectionError:
            data = b""
        if not data:
            raise TrackerError("the connection was lost")
        self._unread += data


def unexpected(reply: str) -> TrackerError:
    """Return the error for a reply that does not fit its command."""
    return TrackerError(f"unexpected reply {reply.strip()[:40]!r}")
