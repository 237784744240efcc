"""Runs programs with each one's output as the next one's input. No shell is involved."""

import atexit
import os
import re
import shutil
import signal
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO

from tracker.control.devices import cause_of
from tracker.control.recording.processes import MARK, Family
from tracker.errors import TrackerError
from tracker.platforms import require_posix
from tracker.reception.placeholders import filled
from tracker.sources.settings import Secret, expanded, redact
from tracker.text import printable

Commands = Sequence[Sequence[str]]

# The command notifier has a copy of these two, and a test holds it the same.
_SYSTEMD = ("NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC")
_LOOKS_SECRET = re.compile("PASS|TOKEN|SECRET|KEY|IDENTITY|^TRACKER_DB$", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_TAIL_BYTES = 2000
_LOG_LINES = 3
_OPENING_BYTES = 16_384
_DRAIN_S = 1.0


def find_program(program: str, directory: Path) -> str:
    """Return where a program is. Raises TrackerError if it cannot be run from this directory."""
    require_posix("running a recorder's programs")
    if not directory.is_dir():
        raise TrackerError(f"its directory {directory} does not exist")
    if os.sep not in program:
        if found := shutil.which(program):
            return os.path.abspath(found)  # noqa: PTH100 (A link must keep its name.)
        raise TrackerError(f"the program {program} is not installed, or is not on the PATH")
    path = directory / expanded(program)
    if not shutil.which(path):
        reason = "cannot be run: see its permissions" if path.exists() else "does not exist"
        raise TrackerError(f"the program {path} {reason}")
    return str(path)


class Pipeline:
    """Running programs. What they print goes to the end of `log`.

    While they run, a note in `notes` tells a later daemon how to find them.
    """

    def __init__(
        self,
        commands: Commands,
        values: Mapping[str, str],
        directory: Path,
        log: Path,
        notes: Path,
        is_low_priority: bool = False,
    ) -> None:
        """Start the programs in `directory`, with `values` in place of their placeholders."""
        prefix = ["nice", "-n", "19"] if is_low_priority else []
        lines = [
            [*prefix, find_program(program, directory), *(filled(a, values) for a in arguments)]
            for program, *arguments in commands
        ]
        self._names = [Path(program).name for program, *_ in commands]
        self._family, self._log, self._notes = Family(), log, notes
        self._processes: list[subprocess.Popen[bytes]] = []
        environment = {name: text for name, text in os.environ.items() if name not in _SYSTEMD}
        environment |= {f"TRACKER_{name.upper()}": text for name, text in values.items()}
        # A second Ctrl-C ends the thread that would have stopped them.
        self._kill = atexit.register(partial(self._family.end, 0))
        try:
            self._family.write(notes)
            with log.open("ab") as output:
                self._logged_from = output.tell()
                self._start(lines, directory, environment | {MARK: self._family.mark}, output)
            self._family.write(notes)
        except OSError as error:
            self.stop(0)
            raise TrackerError(f"cannot start: {cause_of(error)}") from None

    @property
    def has_ended(self) -> bool:
        """Whether any of the programs has ended."""
        return any(process.poll() is not None for process in self._processes)

    @property
    def is_over(self) -> bool:
        """Whether the last program has ended."""
        return self._processes[-1].poll() is not None

    def failure(self) -> str | None:
        """Say how programs have failed, or return None if none has."""
        programs = zip(self._names, self._processes, strict=True)
        ends = [(name, status) for name, process in programs if (status := process.poll())]
        # A program whose reader has died gets a broken pipe, and is not the cause.
        ends = [(name, status) for name, status in ends if status != -signal.SIGPIPE] or ends
        told = [
            f"{name} exited with status {status}"
            if status > 0
            else f"{name} died of signal {-status}"
            for name, status in ends
        ]
        return " and ".join(told) or None

    def early_end(self) -> str:
        """Say why it has ended, once the last program has had time to finish what it was given."""
        first = next(
            n for n, p in zip(self._names, self._processes, strict=True) if p.poll() is not None
        )
        with suppress(subprocess.TimeoutExpired):
            self._processes[-1].wait(_DRAIN_S)
        return self.failure() or f"{first} ended before the contact did"

    def log_end(self) -> str:
        """Return the last lines that the programs have printed."""
        with suppress(OSError), self._log.open("rb") as file:
            return _last_lines(file, self._logged_from)
        return ""

    def began_by_printing(self, text: str) -> bool:
        """Return whether this text is among the first things that the programs have printed."""
        with suppress(OSError), self._log.open("rb") as file:
            file.seek(self._logged_from)
            return text.encode() in file.read(_OPENING_BYTES)
        return False

    def stop(self, patience_s: float, is_hurried: Callable[[], bool] = lambda: False) -> None:
        """End the programs and all their children: politely, and after `patience_s` by force."""
        self._family.end(patience_s, is_hurried)
        atexit.unregister(self._kill)
        for process in self._processes:
            process.poll()
        with suppress(OSError):
            (self._notes / self._family.mark).unlink()

    def _start(
        self, lines: Commands, directory: Path, environment: Mapping[str, str], log: IO[bytes]
    ) -> None:
        source = None
        for line in lines:
            try:
                process = subprocess.Popen(
                    line,
                    stdin=source or subprocess.DEVNULL,
                    stdout=log if line is lines[-1] else subprocess.PIPE,
                    stderr=log,
                    cwd=directory,
                    env=environment,
                    process_group=self._processes[0].pid if self._processes else 0,
                )
            finally:
                if source:
                    source.close()
            if not self._processes:
                self._family.led_by(process.pid)
            self._processes.append(process)
            source = process.stdout


def _last_lines(file: IO[bytes], from_byte: int) -> str:
    """Return the end of a program's output in one line, without colours or secrets."""
    file.seek(max(from_byte, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
    text = _COLOUR.sub("", file.read(_TAIL_BYTES).decode(errors="replace"))
    lines = [line.strip() for line in text.splitlines() if line.strip()][-_LOG_LINES:]
    secrets = [Secret(env=name) for name in os.environ if _LOOKS_SECRET.search(name)]
    return printable(" / ".join(redact(line, secrets)[:200] for line in lines))
