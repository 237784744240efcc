"""A connection to rigctld, or to a program that speaks a dialect of its protocol."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

from tracker.kit.hardware import RefusedError

from .link import Link, ReportedError, unexpected

UNAVAILABLE = (1, -1, -4, -11)  # Gqrx and SDR++ give 1 for everything.
DUMMY, FT_847, TS_2000, IC_9700 = 1, 1001, 2014, 3081  # Hamlib's numbers for models.
KENWOODS = range(2000, 3000)

_NOT_IMPLEMENTED = -4
_REPEAT_WAIT_S = 0.2


class RigLink:
    """Sends commands in the form that the server wants.

    `is_sdrangel` is true of a server that sends its refusals twice. `is_old` is true of SDR++ and
    of Hamlib before 4.0, which does not answer a command that it does not know.
    """

    def __init__(self, host: str, port: int, timeout_s: float) -> None:
        self._link = Link(host, port, timeout_s)
        self.is_sdrangel = self.is_old = False
        try:
            # Under --vfo a command without one hangs, and otherwise a command with one is garbled.
            self._wants_vfo = self._check_vfo()
        except BaseException:
            self.close()
            raise

    def set(self, command: str, what: str, vfo: str | None = "currVFO") -> None:
        """Send a command that answers only with a report. `vfo` is None if it never takes one."""
        with self._skipping_repeats():
            self._link.set(self._addressed(command, vfo), what)

    def get(
        self, command: str, what: str, lines: int = 1, vfo: str | None = "currVFO"
    ) -> list[str] | None:
        """Return the lines of an answer, or None if the server or the radio has none to give."""
        try:
            with self._skipping_repeats():
                answer = self._link.get(self._addressed(command, vfo), what, lines)
        except ReportedError as error:
            if error.code in UNAVAILABLE:
                return None
            raise
        return None if answer == ["RPRT 0"] else answer

    def number(self, command: str, what: str, vfo: str | None = "currVFO") -> int | None:
        """Return an answer that is a whole number, or None if there is none to give."""
        if not (answer := self.get(command, what, vfo=vfo)):
            return None
        try:
            return round(float(answer[0].replace(",", ".")))
        except (ValueError, OverflowError):
            raise unexpected(answer[0]) from None

    @cached_property
    def cache_ms(self) -> int | None:
        """Hamlib's cache time as it was first found, or None if the server is not Hamlib."""
        if self.is_old or self.is_sdrangel:
            return None
        return self.number("\\get_cache", "give its cache's time", None)

    @cached_property
    def model(self) -> int | None:
        """Hamlib's number for the radio, or None if the server is not Hamlib."""
        if self.cache_ms is None:
            return None
        lines, _ = self._link.survey("\\dump_state", math.inf)
        return int(lines[1]) if lines[1:] and lines[1].isdecimal() else None

    @contextmanager
    def naming_vfos(self) -> Iterator[None]:
        """Let each command name its VFO for a while, even without --vfo."""
        if self._wants_vfo:
            yield
            return
        self._name_vfos(True)
        if not self._wants_vfo:
            raise RefusedError("it reaches its second VFO only if rigctld has --vfo")
        try:
            yield
        finally:
            self._name_vfos(False)

    def close(self) -> None:
        """Close the connection."""
        self._link.close()

    def _name_vfos(self, is_on: bool) -> None:
        with suppress(ReportedError):  # Hamlib 4.5 obeys, and then reports that it cannot.
            self._link.set(f"\\set_vfo_opt {is_on:d}", "take VFOs")
        self._wants_vfo = self._check_vfo()

    def _addressed(self, command: str, vfo: str | None) -> str:
        verb, *arguments = command.split()
        return " ".join([verb, vfo, *arguments]) if vfo and self._wants_vfo else command

    @contextmanager
    def _skipping_repeats(self) -> Iterator[None]:
        try:
            yield
        except ReportedError:
            if self.is_sdrangel:
                self._link.skip_repeat(_REPEAT_WAIT_S)
            raise

    def _check_vfo(self) -> bool:
        try:
            (reply,) = self._link.get("\\chk_vfo", "say whether it wants VFOs")
        except ReportedError as error:
            if error.code == _NOT_IMPLEMENTED:
                self.is_sdrangel = self._link.skip_repeat(_REPEAT_WAIT_S)
            return False
        answer = reply.removeprefix("CHKVFO ")
        if answer not in ("0", "1"):
            raise unexpected(reply)
        self.is_old = answer != reply
        return answer == "1"
